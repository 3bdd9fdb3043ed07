// Options that the command line gives as file names.
import { decodeText, unpack } from "../io/bytes.js";
import { openFile } from "../io/files.js";
import { readPairTable } from "../io/pair-table.js";
import type { TableOptions } from "../io/source.js";
import { sayWarnings } from "./output.js";

export async function withFiles(
  options: Record<string, unknown>,
  { encoding, decimal }: TableOptions,
): Promise<Record<string, unknown>> {
  const loaded = { ...options };
  if (typeof options.pairCovariates === "string") {
    const [source, bytes] = await openFile(options.pairCovariates, { encoding, decimal });
    loaded.pairCovariates = readPairTable(source, await decodeText(source, await unpack(source, bytes)));
    sayWarnings(source.warnings);
  }
  return loaded;
}
