// An Excel sheet as the text of a table, so that it is read by the same rules.
import { BlockfitError, messageOf, show, showSome } from "../errors.js";
import { MAX_SHEET_CELLS } from "./limits.js";
import { Source } from "./source.js";
import { findColumn } from "./table.js";
import type { Archive } from "./zip.js";

export interface Sheet {
  name: string;
  text: string;
}

export function isWorkbook({ names }: Archive): boolean {
  return names.includes("xl/workbook.xml");
}

/** The library fills the rectangle out to the farthest cell, however few there are. */
function checkExtent(source: Source, xml: string): void {
  let [rows, columns] = [0, 1];
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)(\d*)/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters.toUpperCase()].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
    );
  }
  if (Math.max(1, rows) * columns > MAX_SHEET_CELLS)
    throw source.error(
      `A sheet spans ${rows} rows and ${columns} columns, but the limit is ${MAX_SHEET_CELLS} cells. Delete its stray cells.`,
      undefined,
      "too-large",
    );
}

function cellText(value: unknown): string {
  const text =
    value instanceof Date ? (value.toJSON() ?? "").replace(/T00:00:00.000Z$/, "") : String(value ?? "").trim();
  return /["\t\r\n]|^[#%]/.test(text) ? `"${text.replace(/\r\n?/g, "\n").replaceAll('"', '""')}"` : text;
}

/** The sheets that hold anything. A row's line in the text is its number in the sheet. */
export async function readSheets(source: Source, archive: Archive, bytes: Uint8Array): Promise<Sheet[]> {
  for (const name of archive.names.filter(
    (each) => /^xl\/.*\.xml$/.test(each) && !/sharedStrings|styles|theme|calcChain|draw|chart/.test(each),
  ))
    checkExtent(source, new TextDecoder().decode(archive.read(name)));
  const { default: readWorkbook } = await import("read-excel-file/universal");
  try {
    const sheets = await readWorkbook(new Uint8Array(bytes).buffer, {
      parseNumber: (text: string) => text,
    });
    return sheets
      .map(({ sheet, data }) => ({ name: sheet, text: data.map((row) => row.map(cellText).join("\t")).join("\n") }))
      .filter(({ text }) => /\S/.test(text));
  } catch (error) {
    throw error instanceof BlockfitError
      ? error
      : source.error(`The workbook cannot be read (${messageOf(error).slice(0, 120)}). Save the sheet as CSV.`);
  }
}

/** The sheet that the options name, or one with a usual name, or the first. It comes with a source that knows its dialect. */
export function openSheet(source: Source, sheets: readonly Sheet[], usualNames: readonly string[]): [Source, string] {
  const names = sheets.map(({ name }) => name);
  const { sheet: wanted, decimal = "." } = source.options;
  const usual = findColumn(names, usualNames);
  const index =
    wanted === undefined ? Math.max(0, usual) : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  if (!sheets[index])
    throw source.error(
      wanted === undefined
        ? "The workbook is empty."
        : `There is no sheet ${show(wanted)} with data. The sheets are ${showSome(names, 20)}.`,
    );
  if (wanted === undefined && usual < 0 && sheets.length > 1)
    source.warn(`Read the sheet ${show(names[0])}, of ${showSome(names, 20)}. For another, set --sheet.`);
  source.notes.push(`sheet ${show(names[index])}`);
  return [new Source(source.name, { ...source.options, delimiter: "\t", decimal }, source), sheets[index].text];
}
