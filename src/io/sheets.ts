// A workbook's sheet or a Parquet table as delimited text, so that every table is read by the same rules.
import { setting, show, showSome } from "../errors.js";
import type { GraphFileOptions } from "./file-options.js";
import { MAX_TEXT_BYTES, mebibytes } from "./limits.js";
import { Source } from "./source.js";
import { findColumn } from "./table.js";

export interface Sheet {
  /** Empty for a file's only table. */
  name: string;
  text: string;
  /** What the file's own layout settles, unless the user's options say otherwise. */
  layout?: Pick<GraphFileOptions, "header" | "source" | "target">;
}

export function dateText(date: Date): string {
  return (date.toJSON() ?? "").replace(/T00:00:00.000Z$/, "");
}

function quoted(cell: string): string {
  const text = cell.trim();
  return /["\t\r\n]|^[#%{]/.test(text) ? `"${text.replace(/\r\n?/g, "\n").replaceAll('"', '""')}"` : text;
}

/** Gathers rows as text. Both formats store a repeated string once, so a small file can hold a great deal. */
export class SheetText {
  private readonly lines: string[] = [];
  private size = 0;

  constructor(private readonly source: Source) {}

  add(cells: readonly string[]): void {
    for (const cell of cells) this.size += cell.length + 1;
    if (this.size > MAX_TEXT_BYTES)
      throw this.source.error(
        `The table holds more text than the limit of ${mebibytes(MAX_TEXT_BYTES)}.`,
        undefined,
        "too-large",
      );
    this.lines.push(cells.map(quoted).join("\t"));
  }

  toString(): string {
    return this.lines.join("\n");
  }
}

/** A cover sheet has notes, and no run of rows with two cells. */
function isTable({ text }: Sheet): boolean {
  const rows = text.split("\n", 50).filter((row) => row.trim() !== "");
  return rows.length > 1 && 2 * rows.filter((row) => row.trim().includes("\t")).length > rows.length;
}

/** The sheet that the options name, or one with a usual name, or the first table. It comes with a source that knows its dialect. */
export function openSheet(source: Source, sheets: readonly Sheet[], usualNames: readonly string[]): [Source, string] {
  const names = sheets.map(({ name }) => name);
  const { sheet: wanted, decimal = ".", header, source: from, target: to } = source.options;
  const usual = findColumn(names, usualNames);
  const index =
    wanted === undefined
      ? usual >= 0
        ? usual
        : Math.max(0, sheets.findIndex(isTable))
      : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  if (!sheets[index])
    throw source.error(
      wanted === undefined
        ? "The workbook is empty."
        : `There is no sheet ${show(wanted)} with data. The sheets are ${showSome(names, 20)}.`,
    );
  if (wanted === undefined && usual < 0 && sheets.length > 1)
    source.warn(
      `Read the sheet ${show(names[index])}, of ${showSome(names, 20)}. For another, set ${setting("sheet")}.`,
    );
  const { name, text, layout } = sheets[index];
  if (name) source.notes.push(`sheet ${show(name)}`);
  const settled = { ...((from ?? to) === undefined && layout), header: header ?? layout?.header };
  return [new Source(source.name, { ...source.options, ...settled, delimiter: "\t", decimal }, source), text];
}
