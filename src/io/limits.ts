// Limits on input, set well above real use. docs/files.md lists them.
import { MAX_NODES } from "../graph/csr.js";
import type { Source } from "./source.js";

const MIB = 2 ** 20;

/** A file, after decompression. Only plain edge lists and .npy arrays can use all of it. */
export const MAX_FILE_BYTES = 2000 * MIB;
/** A file that has to become one JavaScript string. */
export const MAX_TEXT_BYTES = 500 * MIB;
/** A line of a table. */
export const MAX_LINE_LENGTH = 4 * MIB;
/** No stretch of a gzip file, and no zip archive, may expand to more than this plus MAX_EXPANSION times its size. */
export const FREE_EXPANSION_BYTES = 48 * MIB;
export const MAX_EXPANSION = 100;

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / MIB)} MiB`;
}

/** Levels of XML, JSON, GML or DOT. */
export const MAX_NESTING = 100;
/** A sheet's rows times its columns. */
export const MAX_SHEET_CELLS = 20_000_000;
/** A Parquet table's rows times its columns. */
export const MAX_PARQUET_CELLS = 30_000_000;
/** Nodes that a header may declare beyond those that the rest of the file could mention. */
const MAX_UNMENTIONED_NODES = 300_000;

export function checkDeclaredNodes(source: Source, declared: number, mentions: number, line?: number): void {
  const limit = Math.min(MAX_NODES, Math.floor(MAX_UNMENTIONED_NODES + mentions));
  if (declared > limit)
    throw source.error(
      `The header declares ${declared} nodes, but the limit for a file of this size is ${limit}.`,
      line,
      "too-large",
    );
}
