// The cells of an Excel workbook (ECMA-376, SpreadsheetML).
import { counted, show } from "../errors.js";
import { walkXml } from "./formats/xml.js";
import type { Element } from "./formats/xml-element.js";
import { MAX_TEXT_BYTES, mebibytes } from "./limits.js";
import { type Block, checkExtent, type Grid, sheetOf } from "./sheet-layout.js";
import { dateText, type Sheet } from "./sheets.js";
import { Source } from "./source.js";
import type { Archive } from "./zip.js";

const DAY_MILLISECONDS = 86_400_000;
/** The built-in number formats that show a date or a time of day, as ranges of ids. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 45],
  [47, 47],
  [50, 58],
];

const isTrue = (value: string | undefined): boolean => value === "1" || value === "true";

/** A duration, such as [h]:mm, stays a number. */
function showsDate(id: number, code: string | undefined): boolean {
  if (code === undefined) return DATE_FORMATS.some(([first, last]) => id >= first && id <= last);
  const bare = code.replace(/"[^"]*"|[\\_*]./g, "");
  return !/\[[hms]+\]/i.test(bare) && /[dmyhs]/i.test(bare.replace(/\[[^[\]]*\]/g, ""));
}

/** A reference such as C12, as a row and a column from 0. */
function placeOf(reference: string): [row: number, column: number] {
  const [, letters = "", digits] = reference.toUpperCase().match(/^\$?([A-Z]+)\$?(\d+)$/) ?? [];
  let column = 0;
  for (const letter of letters) column = 26 * column + letter.charCodeAt(0) - 64;
  return [Number(digits) - 1, column - 1];
}

/** A run of a string's text, but not the phonetic guide that Japanese Excel stores beside it. */
function runText({ name, parent, text }: Element): string {
  if (name !== "t" || parent?.name === "rPh") return "";
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

class Workbook {
  private readonly strings: string[] = [];
  private readonly dateStyles: boolean[] = [];
  private from1904 = false;

  constructor(
    private readonly source: Source,
    private readonly archive: Archive,
  ) {}

  sheets(): Sheet[] {
    const worksheets = new Map<string | undefined, string>();
    this.walk("xl/_rels/workbook.xml.rels", ({ attributes: { Id, Type = "", Target = "" } }) => {
      const part = Target.startsWith("/") ? Target.slice(1) : `xl/${Target}`.replace(/^xl\/\.\.\/|(?<=\/)\.\//, "");
      if (Type.endsWith("/worksheet")) worksheets.set(Id, part);
      else if (Type.endsWith("/sharedStrings")) this.readStrings(part);
      else if (Type.endsWith("/styles")) this.readStyles(part);
    });
    const listed = new Map<string, { name: string; hidden: boolean }>();
    this.walk("xl/workbook.xml", ({ name, attributes }) => {
      if (name === "workbookPr") this.from1904 ||= isTrue(attributes.date1904);
      const relation = Object.keys(attributes).find((key) => key.endsWith(":id"));
      const part = name === "sheet" && relation && worksheets.get(attributes[relation]);
      if (part) listed.set(part, { name: attributes.name ?? part, hidden: /hidden/i.test(attributes.state ?? "") });
    });
    return [...listed]
      .sort(([, a], [, b]) => Number(a.hidden) - Number(b.hidden))
      .map(([part, { name }]) => this.readSheet(part, name))
      .filter(({ text }) => /\S/.test(text));
  }

  /** Visits each element as it closes. */
  private walk(part: string, close: (element: Element) => void, open: (element: Element) => void = () => {}): void {
    const member = this.archive.names.find((name) => name.toLowerCase() === part.toLowerCase());
    if (!member) throw this.source.error(`The workbook is damaged: it lacks its part ${show(part)}.`);
    const bytes = this.archive.read(member);
    if (bytes.length > MAX_TEXT_BYTES)
      throw this.source.error(
        `A sheet is larger than the limit of ${mebibytes(MAX_TEXT_BYTES)}.`,
        undefined,
        "too-large",
      );
    const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
    const inner = new Source(`${this.source.name} (${part})`, {});
    walkXml(inner, new TextDecoder(encoding).decode(bytes), () => ({ open, close }));
  }

  private readStrings(part: string): void {
    let text = "";
    this.walk(part, (element) => {
      text += runText(element);
      if (element.name !== "si") return;
      this.strings.push(text);
      text = "";
    });
  }

  private readStyles(part: string): void {
    const codes = new Map<number, string | undefined>();
    this.walk(part, ({ name, parent, attributes }) => {
      const id = Number(attributes.numFmtId ?? 0);
      if (name === "numFmt" && parent?.name === "numFmts") codes.set(id, attributes.formatCode);
      if (name === "xf" && parent?.name === "cellXfs") this.dateStyles.push(showsDate(id, codes.get(id)));
    });
  }

  /** Undefined if the cell points to a string that is not there. */
  private cellText({ t: type = "n", s: style = "0" }: Element["attributes"], value: string): string | undefined {
    if (type === "s") return this.strings[Number(value)];
    if (type === "b") return String(isTrue(value));
    if (type === "d") return value.replace(/T00:00:00(\.0+)?Z?$/, "");
    const number = Number(value);
    if (type !== "n" || !Number.isFinite(number)) return value;
    // Writers spell one number as 7 or 7.0, and 1.1 as 1.1000000000000001.
    if (!this.dateStyles[Number(style)]) return /^-?\d+$/.test(value) ? value : String(number);
    // The 1900 system counts a 29 February 1900, which never was.
    const days = this.from1904 ? number - 24107 : number - 25569 + Number(number >= 1 && number < 60);
    return dateText(new Date(Math.round(days * DAY_MILLISECONDS))) || value;
  }

  private readSheet(part: string, title: string): Sheet {
    const { source } = this;
    const grid: Grid = [];
    const merges: Block[] = [];
    let [row, column] = [-1, -1];
    let value: string | undefined;
    let hasFormula = false;
    let uncalculated = 0;
    let width = 0;
    const open = ({ name, attributes }: Element): void => {
      if (name === "row") [row, column] = [attributes.r ? Number(attributes.r) - 1 : row + 1, -1];
      if (name !== "c") return;
      [row, column] = attributes.r ? placeOf(attributes.r) : [row, column + 1];
      value = undefined;
      hasFormula = false;
    };
    const closeCell = ({ attributes }: Element): void => {
      if (hasFormula && !value && attributes.t !== "str") uncalculated++;
      if (!value?.trim()) return;
      const text = this.cellText(attributes, value);
      if (text === undefined || !(Number.isInteger(row) && row >= 0 && column >= 0))
        throw source.error(`The workbook is damaged at the cell ${show(attributes.r ?? "")} of ${show(title)}.`);
      if (!text.trim()) return;
      width = Math.max(width, column + 1);
      checkExtent(source, Math.max(grid.length, row + 1), width);
      grid[row] ??= [];
      grid[row][column] = text;
    };
    const close = (element: Element): void => {
      const { name, attributes } = element;
      if (name === "v") value = element.text;
      else if (name === "t") value = (value ?? "") + runText(element);
      else if (name === "f") hasFormula = true;
      else if (name === "c") closeCell(element);
      else if (name === "mergeCell") {
        const [first, last = first] = (attributes.ref ?? "").split(":");
        const [[top, left], [bottom, right]] = [placeOf(first), placeOf(last)];
        merges.push({ top, left, bottom, right });
      }
    };
    this.walk(part, close, open);
    if (uncalculated > 0)
      source.warn(
        `The sheet ${show(title)} has ${counted(uncalculated, "formula")} with no saved value, read as empty. Open and save it in a spreadsheet.`,
      );
    return sheetOf(source, title, grid, width, merges);
  }
}

/** The sheets that hold any cell, with hidden ones last. A row's line in the text is its number in the sheet. */
export function readSheets(source: Source, archive: Archive): Sheet[] {
  return new Workbook(source, archive).sheets();
}
