// Matrix Market files, in coordinate or array form. Collections such as Network Repository often bend the format:
// the banner may have one percent sign or be absent, and the size line may be short or commented out.
import { counted, setting, show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { MAX_NODES } from "../../graph/csr.js";
import { checkDeclaredNodes } from "../limits.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import { entriesGraph, type SparseEntries, withRepeatsAdded } from "./entries.js";
import type { FilePreview } from "./file-preview.js";

const BANNER = /^\s*%+\s*MatrixMarket\s+(\S+)\s+(\S+)\s+(\S+)[ \t]*(\S*)/i;

export function isMatrixMarket({ head, extension }: FilePreview): boolean {
  return BANNER.test(head) || extension === "mtx";
}

interface Line {
  cells: number[];
  line: number;
}

function readArray(source: Source, [size, ...lines]: Line[], symmetry: string): SparseEntries {
  const [rows, columns] = size.cells;
  const skip = symmetry === "skew-symmetric" ? 1 : 0;
  const symmetric = symmetry !== "general";
  const expected = symmetric ? ((rows - skip) * (rows + 1 - skip)) / 2 : rows * columns;
  if (lines.length !== expected)
    throw source.error(`The size line promises ${expected} values, but ${lines.length} follow.`, size.line);
  const entries = { row: [] as number[], column: [] as number[], value: [] as number[] };
  let [row, column] = [skip, 0];
  for (const { cells } of lines) {
    if (cells.some(Boolean)) {
      entries.row.push(row);
      entries.column.push(column);
      entries.value.push(cells.length > 1 ? Math.hypot(...cells) : cells[0]);
    }
    if (++row < rows) continue;
    column++;
    row = symmetric ? column + skip : 0;
  }
  return { rows, columns, mirror: skip ? -1 : Number(symmetric), entries };
}

export function readMatrixMarket(source: Source, text: string): SparseEntries {
  const [, object = "matrix", layout = "coordinate", field, symmetry] =
    text.slice(0, 500).toLowerCase().match(BANNER) ?? [];
  if (object !== "matrix" || !["coordinate", "array"].includes(layout))
    throw source.error(`A Matrix Market ${object} in ${layout} form cannot be read.`, 1);
  let size: Line | undefined;
  let commented: Line | undefined;
  const lines: Line[] = [];
  const entries = { row: [] as number[], column: [] as number[], value: [] as number[] };
  let [least, most] = [Infinity, 0];
  const addEntry = ({ cells, line }: Line): void => {
    if (cells.length < 2 || !cells.slice(0, 2).every((index) => Number.isInteger(index) && index >= 0))
      throw source.error("An entry needs a row and a column number.", line);
    if (cells.length < 3 && ["real", "integer", "double"].includes(field))
      throw source.error("The entry has no value.", line);
    [least, most] = [Math.min(least, cells[0], cells[1]), Math.max(most, cells[0], cells[1])];
    entries.row.push(cells[0] - 1);
    entries.column.push(cells[1] - 1);
    entries.value.push(field === "complex" ? Math.hypot(cells[2], cells[3] ?? 0) : (cells[2] ?? 1));
  };
  forEachLine(source, text, (content, line) => {
    if (/^%\s*\d+\s+\d+\s+\d+\s*$/.test(content) && !size)
      commented = { cells: splitWords(content.slice(1)).map(Number), line };
    if (/^\s*([%#]|$)/.test(content)) return;
    const cells = content
      .trim()
      .split(/[\s,]+/)
      .map((cell) => Number(cell.replace(/d/i, "e")));
    if (!cells.every(Number.isFinite)) throw source.error(`Expected numbers, but found ${show(content)}.`, line);
    if (layout === "array") lines.push({ cells, line });
    else if (size) addEntry({ cells, line });
    size ??= { cells, line };
  });
  if (!size) throw source.error("The file has no size line.");
  const count = entries.row.length;
  const declares = (cells: number[], total: number): boolean =>
    cells.length <= 3 && cells.at(-1) === total && most <= Math.max(cells[0], cells.at(-2) ?? 0);
  let [rows, columns] = size.cells;
  if (layout === "coordinate" && declares(size.cells, count)) {
    if (size.cells.length === 2) columns = rows;
  } else if (
    layout === "coordinate" &&
    ((commented && commented.cells[2] === count + 1) || (!field && size.cells.length === 2))
  ) {
    addEntry(size);
    [rows, columns] = commented?.cells ?? [most, most];
    source.notes.push(commented ? "sizes taken from a comment" : "no size line");
  } else if (layout === "coordinate" && Math.max(rows, columns) <= MAX_NODES) {
    throw source.error(
      `The size line does not fit the file, which has ${counted(count, "entry", "entries")} with indices up to ${most}. It may be cut short.`,
      size.line,
    );
  }
  if (![rows, columns].every((length) => Number.isInteger(length) && length >= 0))
    throw source.error("The size line needs a number of rows and of columns.", size.line);
  checkDeclaredNodes(source, Math.max(rows, columns), 8 * (count + lines.length), size.line);
  if (rows !== columns && symmetry && symmetry !== "general")
    throw source.error(`A ${symmetry} matrix must be square.`, size.line);
  if (layout === "array") return readArray(source, lines, symmetry || "general");
  if (least === 0 || entries.row.some((row) => row >= rows) || entries.column.some((column) => column >= columns)) {
    throw source.error(
      `Matrix Market counts rows from 1 to ${rows} and columns from 1 to ${columns}, but an entry lies outside.`,
    );
  }
  return {
    rows,
    columns,
    mirror: symmetry === "skew-symmetric" ? -1 : Number(Boolean(symmetry) && symmetry !== "general"),
    entries: {
      ...entries,
      value:
        (field ?? "pattern") === "pattern" && entries.value.every((value) => value === 1) ? undefined : entries.value,
    },
  };
}

export function readMarketGraph(source: Source, text: string): GraphParts {
  const matrix = withRepeatsAdded(source, readMatrixMarket(source, text));
  const { negative, weight } = source.options;
  const { value } = matrix.entries;
  source.refuseNamedWeight();
  // Most such files are from numerical problems, whose pattern is the graph.
  if (negative || weight === null || matrix.mirror < 0 || !value?.some((entry) => entry < 0))
    return entriesGraph(source, matrix, 1);
  source.warn(
    `The matrix has negative entries, which cannot be weights, so only its pattern was read. To keep weights, set ${setting("negative")}.`,
  );
  return entriesGraph(
    source,
    { ...matrix, entries: { ...matrix.entries, value: value.map((entry) => Number(entry !== 0)) } },
    1,
  );
}
