// A Parquet file as a table. This module and its libraries are loaded only for one.
import { type Compressors, type FileMetaData, parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { BlockfitError, messageOf, showSome } from "../errors.js";
import { MAX_FILE_BYTES, MAX_PARQUET_CELLS } from "./limits.js";
import { dateText, type Sheet, SheetText } from "./sheets.js";
import type { Source } from "./source.js";

const BUILT_IN_CODECS = ["UNCOMPRESSED", "SNAPPY"];
const UNNAMED_INDEX = /^__index_level_\d+__$/;

/** Data frames write a missing number as NaN, which must not become a node's id. */
function cellText(value: unknown): string {
  if (value instanceof Date) return dateText(value);
  if (value === null || value === undefined || Number.isNaN(value)) return "";
  if (value instanceof Uint8Array) return Array.from(value, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** The columns of single values. pandas stores a frame's index last, and it goes first, as in its CSV. */
function plainColumns(source: Source, metadata: FileMetaData): string[] {
  const plain: string[] = [];
  const nested: string[] = [];
  for (const { element, children } of parquetSchema(metadata).children)
    (children.length > 0 || element.repetition_type === "REPEATED" ? nested : plain).push(element.name);
  if (nested.length > 0) source.notes.push(`ignored, as lists or records: ${showSome(nested, 20)}`);
  if (plain.length === 0) throw source.error("The Parquet file has no column of plain numbers or text.");
  const pandas = metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value;
  const index: unknown[] = JSON.parse(pandas?.match(/"index_columns":\s*(\["[^\]]*"\])/)?.[1] ?? "[]");
  return plain.sort((a, b) => Number(index.includes(b)) - Number(index.includes(a)));
}

async function readTable(source: Source, bytes: Uint8Array): Promise<string> {
  // A copy, because the library takes a whole ArrayBuffer.
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const columns = plainColumns(source, metadata);
  const groups = metadata.row_groups;
  const chunks = groups
    .flatMap((group) => group.columns.flatMap(({ meta_data }) => meta_data ?? []))
    .filter(({ path_in_schema }) => columns.includes(path_in_schema[0]));
  const rows = groups.reduce((sum, { num_rows }) => sum + Number(num_rows), 0);
  const size = chunks.reduce((sum, { total_uncompressed_size }) => sum + Number(total_uncompressed_size), 0);
  if (rows * columns.length > MAX_PARQUET_CELLS || size > MAX_FILE_BYTES)
    throw source.error(
      `The table has ${rows} rows and ${columns.length} columns, which is past the limit for Parquet. Save the columns that you need as CSV.`,
      undefined,
      "too-large",
    );
  const codecs = chunks.map(({ codec }) => codec).filter((codec) => !BUILT_IN_CODECS.includes(codec));
  const compressors: Compressors = codecs.length > 0 ? (await import("./parquet-codecs.js")).CODECS : {};
  const unknown = codecs.find((codec) => !compressors[codec]);
  if (unknown) throw source.error(`The Parquet file is compressed with ${unknown}. Save it with Snappy, zstd or gzip.`);

  const text = new SheetText(source);
  text.add(columns.map((name) => (UNNAMED_INDEX.test(name) ? "" : name)));
  let rowStart = 0;
  for (const group of groups) {
    source.options.signal?.throwIfAborted();
    const rowEnd = rowStart + Number(group.num_rows);
    let found: unknown[][] = [];
    const onComplete = (all: unknown[][]): void => {
      found = all;
    };
    if (rowEnd > rowStart) await parquetRead({ file, metadata, columns, compressors, rowStart, rowEnd, onComplete });
    if (found.length !== rowEnd - rowStart) throw new Error("rows are missing");
    for (const row of found) text.add(row.map(cellText));
    rowStart = rowEnd;
  }
  return text.toString();
}

/** The column names are the text's first line. */
export async function readParquet(source: Source, bytes: Uint8Array): Promise<Sheet> {
  try {
    return { name: "", text: await readTable(source, bytes), layout: { header: true } };
  } catch (error) {
    if (error instanceof BlockfitError || source.options.signal?.aborted) throw error;
    throw source.error(`The Parquet file is damaged, cut short or unreadable (${messageOf(error).slice(0, 120)}).`);
  }
}
