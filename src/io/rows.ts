// Delimited text to rows of cells, each with its line number. Cells are trimmed, unless they are quoted.
import { MAX_LINE_LENGTH, mebibytes } from "./limits.js";
import type { Source } from "./source.js";

export interface Row {
  cells: string[];
  /** The first cell, or nothing if it was quoted: only this can mark a comment. */
  lead: string;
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
  const cells: string[] = [];
  const skipPadding = (from: number): number => {
    let at = from;
    while (record[at] !== delimiter && /[^\S\n]/.test(record[at] ?? "")) at++;
    return at;
  };
  for (let from = 0; from <= record.length; ) {
    const start = skipPadding(from);
    let close = start;
    if (record[start] === '"') {
      close = record.indexOf('"', start + 1);
      while (close >= 0 && record[close + 1] === '"') close = record.indexOf('"', close + 2);
      if (close < 0) return undefined;
    }
    const found = record.indexOf(delimiter, close);
    const end = found < 0 ? record.length : found;
    // A cell that goes on after its closing quote, as in `"Big" Joe`, is not a quoted cell.
    const quoted = close > start && skipPadding(close + 1) === end;
    cells.push(quoted ? record.slice(start + 1, close).replaceAll('""', '"') : record.slice(from, end).trim());
    from = end + 1;
  }
  return cells;
}

/** Visits each row that has any text, until the visitor returns false. A quoted cell may span lines. */
export function forEachRow(source: Source, text: string, delimiter: string, visit: (row: Row) => unknown): void {
  let open: { record: string; line: number; last: number } | undefined;
  forEachLine(source, text, (content, line) => {
    let cells: string[] | undefined;
    if (delimiter === SPACES) cells = splitWords(content);
    else if (!open && (!content.includes('"') || /^[#%] /.test(content)))
      cells = content.split(delimiter).map((cell) => cell.trim());
    else {
      open = open
        ? { ...open, record: open.record + "\n".repeat(line - open.last) + content, last: line }
        : { record: content, line, last: line };
      if (line - open.line > 1000 || open.record.length > MAX_LINE_LENGTH) return false;
      if (content.includes('"')) cells = splitQuoted(open.record, delimiter);
      if (!cells) return true;
    }
    const row = { cells, lead: /^\s*"/.test(open?.record ?? content) ? "" : cells[0], line: open?.line ?? line };
    open = undefined;
    return row.cells.every((cell) => cell.trim() === "") || visit(row);
  });
  if (open) throw source.error("A quotation mark opens here and is never closed.", open.line);
}
