// Options that the command line gives as file names.

import type { Graph } from "../graph/graph.js";
import { decodeText, unpack } from "../io/bytes.js";
import { openFile, readFeatures } from "../io/files.js";
import { readLabelFile } from "../io/label-file.js";
import { readPairTable } from "../io/pair-table.js";
import type { TableOptions } from "../io/source.js";
import { sayWarnings } from "./output.js";

export async function withFiles(
  options: Record<string, unknown>,
  graph: Graph,
  { encoding, decimal }: TableOptions,
): Promise<Record<string, unknown>> {
  const loaded = { ...options };
  if (typeof options.pairCovariates === "string") {
    const [source, bytes] = await openFile(options.pairCovariates, { encoding, decimal });
    loaded.pairCovariates = readPairTable(source, await decodeText(source, await unpack(source, bytes)));
    sayWarnings(source.warnings);
  }
  if (typeof options.previous === "string") {
    const [source, bytes] = await openFile(options.previous, { encoding });
    loaded.previous = readLabelFile(source, await decodeText(source, await unpack(source, bytes)), graph);
    sayWarnings(source.warnings);
  }
  if (typeof options.features === "string")
    loaded.features = await readFeatures(options.features, graph, { encoding, decimal });
  return loaded;
}
