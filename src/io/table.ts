// Works out a table's dialect and shape from its first rows: delimiter, decimal mark, comments and titles.
import { BlockfitError, counted, setting, show } from "../errors.js";
import { argMax } from "../linalg/matrix.js";
import { type DecimalMark, looksNumeric, markEvidence, parseNumber } from "./numbers.js";
import { forEachRow, type Row, SPACES, splitWords } from "./rows.js";
import type { Source } from "./source.js";

const SAMPLE_ROWS = 200;
const SAMPLE_CELLS = 200_000;
const DELIMITERS = new Map([
  ["\t", "tabs"],
  [";", "semicolons"],
  [",", "commas"],
  ["|", "bars"],
  [SPACES, "spaces"],
]);
/** A spreadsheet's error, such as #N/A or #DIV/0!, is a cell. */
const COMMENT_MARK = /^(%|#(?!N\/A$|[A-Z/0]+[!?]$))/;
const SURE_COMMENT = /^[#%]([\s#%]|$)/;

function sampleRows(source: Source, text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  let cells = 0;
  forEachRow(source, text, delimiter, (row) => {
    cells += row.cells.length;
    if (!SURE_COMMENT.test(row.lead) || rows.length < SAMPLE_ROWS / 2) rows.push(row);
    return rows.length < SAMPLE_ROWS && (cells < SAMPLE_CELLS || rows.length < 5);
  });
  return rows;
}

/** Returns the commonest number of cells in a row. Later rows win a tie, since titles come first. */
function usualWidth(rows: readonly Row[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows.toReversed()) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, count] = [...counts][argMax([...counts.values()])] ?? [0, 0];
  return { width, share: count / (rows.length || 1) };
}

/** Picks the delimiter that splits the first rows most evenly. Spaces score lower, since names often contain them. */
function chooseDelimiter(source: Source, text: string): string {
  const scores = [...DELIMITERS.keys()].map((delimiter) => {
    let rows: Row[];
    try {
      rows = sampleRows(source, text, delimiter).filter(({ lead }) => !SURE_COMMENT.test(lead));
    } catch (error) {
      if (error instanceof BlockfitError && error.code === "invalid-file") return text.includes(delimiter) ? 0.5 : 0;
      throw error;
    }
    const { width } = usualWidth(rows);
    // In "1 2 0,5" and "1 2<tab>3" the spaces separate, although another character does so as evenly.
    const spaced = rows.filter(({ cells }) => /^\d+\s+\d/.test(cells[0]) && splitWords(cells[0]).every(looksNumeric));
    if (width < 2 || spaced.length > rows.length / 2) return 0;
    const share =
      rows.filter(({ cells }) => (delimiter === SPACES ? cells.length === width : cells.length > 1)).length /
      rows.length;
    return delimiter === SPACES ? 0.51 * share : 0.9 * share + 0.1 * usualWidth(rows).share;
  });
  return [...DELIMITERS.keys()][Math.max(...scores) > 0 ? argMax(scores) : 2];
}

/** Column names compare without case, spaces or punctuation. */
export function nameKey(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The position of the first of `keys` among the names, or -1. */
export function findColumn(names: readonly string[], keys: readonly string[]): number {
  const present = names.map(nameKey);
  return keys.map((key) => present.indexOf(key)).find((index) => index >= 0) ?? -1;
}

export class Table {
  readonly delimiter: string;
  /** The first rows, from the header if there is one, without comments or titles. */
  readonly sample: Row[];
  /** The usual number of cells in a row. */
  readonly width: number;
  /** The words of a comment just above the first row, if it has one for each column. */
  readonly heading: string[] | undefined;
  /** Whether the first row was a header behind a comment mark. */
  readonly markedHeader: boolean;
  private readonly numericIds: boolean;
  private readonly emptyColumns: number;
  private mark: DecimalMark | undefined;

  /** `isHeader` recognises a header for certain, even behind a comment mark or below a title. */
  constructor(
    readonly source: Source,
    readonly text: string,
    isHeader: (cells: string[]) => boolean = () => false,
  ) {
    const declared = text.match(/^"?sep=(.)"?\n/i);
    this.delimiter = source.options.delimiter ?? declared?.[1] ?? chooseDelimiter(source, text);
    const rows = sampleRows(source, text, this.delimiter).slice(declared ? 1 : 0);
    const plain = rows.filter(({ lead }) => !COMMENT_MARK.test(lead));
    this.numericIds = plain.filter(({ cells }) => looksNumeric(cells[0])).length > plain.length / 2;
    const filled = rows.filter(({ cells }) => cells.filter(Boolean).length > 1);
    this.emptyColumns = filled.length > 1 ? Math.min(...filled.map(({ cells }) => cells.findIndex(Boolean))) : 0;
    this.width = usualWidth(rows.filter(({ lead }) => !SURE_COMMENT.test(lead))).width - this.emptyColumns;
    this.sample = this.skipPreamble(
      rows.map((row) => this.tidied(row)),
      isHeader,
    );
    if (this.sample.length === 0) throw source.error("The file has no data.");
    const [top] = this.sample;
    const above = rows.findLast(({ line }) => line < top.line);
    this.markedHeader = COMMENT_MARK.test(top.lead) && top.lead !== top.cells[0];
    const words = above && this.isComment(above) && source.options.header !== false ? this.unmarked(above) : [];
    const named = words.length === this.width && words.every((word) => word !== "" && !looksNumeric(word));
    this.heading = named ? words : undefined;
    this.mark = source.options.decimal;
    if (!source.outer)
      source.notes.push(`cells separated by ${DELIMITERS.get(this.delimiter) ?? show(this.delimiter)}`);
  }

  /** Visits the rows from a line on, until the visitor returns false. */
  forEach(firstLine: number, visit: (row: Row) => unknown): void {
    forEachRow(this.source, this.text, this.delimiter, (raw) => {
      const row = this.tidied(raw);
      return row.line < firstLine || this.isComment(row) || visit(row);
    });
  }

  rowsFrom(firstLine: number): Row[] {
    const rows: Row[] = [];
    this.forEach(firstLine, (row) => rows.push(row));
    return rows;
  }

  /** Refuses a row with text beyond `width` cells, which would otherwise be lost or shifted. */
  checkWidth({ cells, line }: Row, width: number, remedy = ""): void {
    if (cells.length <= width || !cells.slice(width).some(Boolean)) return;
    throw this.source.error(
      `Expected ${counted(width, "cell")} but found ${cells.length}. Quote any cell that holds the delimiter, or set ${setting("delimiter")}.${remedy}`,
      line,
    );
  }

  /** Settles the decimal mark from every cell of the columns that hold numbers, and returns it. */
  decimalMark(firstLine: number, numeric: (column: number) => boolean): DecimalMark {
    if (this.mark) return this.mark;
    let doubtful: { cell: string; line: number } | undefined;
    if (this.delimiter === "," ? this.text.includes('"') : this.text.includes(",")) {
      this.forEach(firstLine, ({ cells, line }) => {
        for (const [column, cell] of cells.entries()) {
          const evidence = numeric(column) ? markEvidence(cell) : undefined;
          if (evidence === "either") doubtful ??= { cell, line };
          else if (evidence && this.mark !== ",") this.mark = evidence;
        }
        return this.mark !== ",";
      });
    }
    if (!this.mark && doubtful && this.delimiter !== ";") {
      throw this.source.error(
        `In ${show(doubtful.cell)} the comma may be a decimal mark or group thousands. Set ${setting("decimal")} to "," or ".".`,
        doubtful.line,
      );
    }
    this.mark ??= doubtful ? "," : ".";
    if (this.mark === ",") this.source.notes.push("decimal commas");
    return this.mark;
  }

  number(cell: string | undefined, line: number, what: () => string): number {
    const value = parseNumber(cell?.trim() ?? "", this.mark);
    if (value !== undefined) return value;
    throw this.source.error(`${what()} is ${cell ? show(cell) : "empty"}, which is not a number.`, line);
  }

  private tidied(row: Row): Row {
    // A line of numbers may have been typed with spaces in a file that otherwise has tabs.
    if (this.delimiter === "\t" && row.cells.length === 1 && /^\d+( +[\d.]+)+$/.test(row.cells[0]))
      return { ...row, cells: splitWords(row.cells[0]) };
    if (this.emptyColumns === 0 || row.cells.slice(0, this.emptyColumns).some(Boolean)) return row;
    return { ...row, cells: row.cells.slice(this.emptyColumns) };
  }

  /** A row such as `#rust,#wasm` is data where ids are text. */
  private isComment({ cells, lead }: Row): boolean {
    return COMMENT_MARK.test(lead) && (SURE_COMMENT.test(lead) || this.numericIds || cells.length !== this.width);
  }

  private unmarked({ cells, lead }: Row): string[] {
    const first = lead === "" ? cells[0] : lead.replace(/^[#%]+\s*/, "");
    return first === "" && this.delimiter === SPACES && cells[0] !== "" ? cells.slice(1) : [first, ...cells.slice(1)];
  }

  /** Drops the comments and title lines above the table, so that the header or the first row of data comes first. */
  private skipPreamble(rows: Row[], isHeader: (cells: string[]) => boolean): Row[] {
    const data = rows.filter((row) => !this.isComment(row));
    const isTitle = ({ cells }: Row): boolean => {
      const filled = cells.filter(Boolean);
      const misfit =
        this.delimiter === SPACES
          ? Math.abs(cells.length - this.width + 0.5) > 1
          : filled.length === 1 || cells.length < this.width - 1;
      return this.width > 1 && misfit && !filled.every(looksNumeric);
    };
    const firstRegular = data.find((row) => !isTitle(row));
    const firstNumeric = data.find(({ cells }) => cells.filter(Boolean).every(looksNumeric));
    const lastLine = Math.min(data[5]?.line ?? Infinity, firstNumeric?.line ?? Infinity);
    const fits = (row: Row): boolean => !this.isComment(row) || this.unmarked(row).length === this.width;
    const header =
      this.source.options.header === false
        ? undefined
        : rows.find((row) => row.line <= lastLine && fits(row) && isHeader(this.unmarked(row)));
    const start = header ?? firstRegular;
    for (const title of data.filter(({ line }) => start && line < start.line)) {
      this.source.notes.push(`line ${title.line} skipped as a title: ${show(title.cells.filter(Boolean).join(" "))}`);
    }
    if (!start) return data;
    return [
      header ? { ...header, cells: this.unmarked(header) } : start,
      ...data.filter(({ line }) => line > start.line),
    ];
  }
}
