// Options that the command line gives as file names.

import type { Graph } from "../graph/graph.js";
import type { TableOptions } from "../io/file-options.js";
import { openFile, readFeatures } from "../io/files.js";
import { readLabelFile } from "../io/label-file.js";
import { readPairTable } from "../io/pair-table.js";
import { tableText } from "../io/unwrap.js";
import { sayWarnings } from "./output.js";

export async function withFiles(
  options: Record<string, unknown>,
  graph: Graph,
  { encoding, decimal }: TableOptions,
): Promise<Record<string, unknown>> {
  const loaded = { ...options };
  if (typeof options.pairCovariates === "string") {
    const [source, bytes] = await openFile(options.pairCovariates, { encoding, decimal });
    loaded.pairCovariates = readPairTable(...(await tableText(source, bytes, "pairs")));
    sayWarnings(source.warnings);
  }
  if (typeof options.previous === "string") {
    const [source, bytes] = await openFile(options.previous, { encoding });
    loaded.previous = readLabelFile(...(await tableText(source, bytes, "communities")), graph);
    sayWarnings(source.warnings);
  }
  if (typeof options.features === "string")
    loaded.features = await readFeatures(options.features, graph, { encoding, decimal });
  return loaded;
}
