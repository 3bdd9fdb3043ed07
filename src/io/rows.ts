// Delimited text to rows of trimmed cells, each with its line number.
import Papa from "papaparse";
import { MAX_LINE_LENGTH, mebibytes } from "./limits.js";
import type { Source } from "./source.js";

export interface Row {
  cells: string[];
  line: number;
}

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = " ";

const WORD = /"((?:[^"\\]|\\.|"")*)"(?=\s|$)|\S+/g;

export function splitWords(line: string): string[] {
  if (!line.includes('"')) return line.trim().split(/[ \t]+/);
  return Array.from(line.matchAll(WORD), ([word, quoted]) => quoted?.replace(/\\"|""/g, '"') ?? word);
}

/** Visits each line that is not blank, with its number. */
export function forEachLine(source: Source, text: string, visit: (content: string, line: number) => unknown): void {
  for (let from = 0, line = 1; from < text.length; line++) {
    const end = text.indexOf("\n", from);
    const to = end < 0 ? text.length : end;
    if (to - from > MAX_LINE_LENGTH)
      throw source.error(`The line is longer than the limit of ${mebibytes(MAX_LINE_LENGTH)}.`, line, "too-large");
    if (to > from && visit(text.slice(from, to), line) === false) return;
    from = to + 1;
  }
}

/** Undefined while a quoted cell is still open. */
function splitQuoted(record: string, delimiter: string): string[] | undefined {
  const padding = new RegExp(`(^|[${delimiter.replace(/[\\\]^]/, "\\$&")}]) +"`, "g");
  const { data, errors } = Papa.parse<string[]>(`${record.replace(padding, '$1"')}${delimiter}`, {
    delimiter,
    newline: "\n",
  });
  if (errors.length === 0) return data[0].slice(0, -1);
  // A cell that goes on after its closing quote, as in `"Big" Joe`, is not a quoted cell.
  return record.split('"').length % 2 === 1 ? record.split(delimiter) : undefined;
}

/** Visits each row that has any text, until the visitor returns false. A quoted cell may span lines. */
export function forEachRow(source: Source, text: string, delimiter: string, visit: (row: Row) => unknown): void {
  let open: { record: string; line: number; last: number } | undefined;
  forEachLine(source, text, (content, line) => {
    let cells: string[] | undefined;
    if (delimiter === SPACES) cells = splitWords(content);
    else if (!open && (!content.includes('"') || /^[#%] /.test(content))) cells = content.split(delimiter);
    else {
      open = open
        ? { ...open, record: open.record + "\n".repeat(line - open.last) + content, last: line }
        : { record: content, line, last: line };
      if (line - open.line > 1000 || open.record.length > MAX_LINE_LENGTH) return false;
      if (content.includes('"')) cells = splitQuoted(open.record, delimiter);
      if (!cells) return true;
    }
    const row = { cells: cells.map((cell) => cell.trim()), line: open?.line ?? line };
    open = undefined;
    return row.cells.every((cell) => cell === "") || visit(row);
  });
  if (open) throw source.error("A quotation mark opens here and is never closed.", open.line);
}
