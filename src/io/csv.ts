import { inLargePieces } from "./json.js";

/** Apostrophes before a formula are guarded too, so that a reader can always take one off. */
const FORMULA = /^'*[=+\-@\t\r]/;
const NUMBER = /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text. */
function guarded(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

/** The text that a written cell stands for. */
export function unguarded(cell: string): string {
  return cell.startsWith("'") && guarded(cell.slice(1)) === cell ? cell.slice(1) : cell;
}

function csvCell(value: unknown): string {
  if (typeof value === "number") return String(value);
  const safe = guarded(String(value ?? ""));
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
