import { inLargePieces } from "./json.js";

const FORMULA = /^[=+\-@\t\r]/;
const NUMBER = /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text. */
function csvCell(value: unknown): string {
  if (typeof value === "number") return String(value);
  const text = String(value ?? "");
  const safe = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^[\s#%]|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The table as CSV, in pieces that keep a large one out of a single string. */
export function csvPieces(header: readonly string[], rows: Iterable<readonly unknown[]>): Iterable<string> {
  function* lines(): Generator<string> {
    for (const part of [[header], rows]) for (const row of part) yield `${row.map(csvCell).join(",")}\n`;
  }
  return inLargePieces(lines());
}

/** Rows from columns of equal length. */
export function* zipColumns(columns: readonly ArrayLike<unknown>[]): Generator<unknown[]> {
  for (let row = 0; row < columns[0].length; row++) yield columns.map((column) => column[row]);
}
