// Adjacency matrices written as tables, with or without names.
import { setting, show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { isMissing, looksNumeric, parseFlag } from "../numbers.js";
import type { Row } from "../rows.js";
import type { Table } from "../table.js";
import { namedEnds } from "./edge-columns.js";
import { warnOfMissing } from "./entries.js";

export interface MatrixLayout {
  ids: string[];
  /** The node of each column, where they are not in the rows' order. */
  columns?: number[];
  /** Whether each row begins with its name. */
  rowNames: boolean;
  firstLine: number;
}

function withoutTrailingBlanks(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

/** R prefixes X to a column name that begins with a digit, and turns punctuation into dots. */
function sameName(column: string, row: string): boolean {
  const dotted = row.replace(/[^\p{L}\p{N}_]/gu, ".");
  return (
    column.normalize().toLowerCase() === row.normalize().toLowerCase() ||
    column === dotted ||
    column === `X${dotted}` ||
    column === `V${row}`
  );
}

/** Whether a square of numbers has ids along its top and side: distinct whole numbers, beside a corner unlike the diagonal. */
function namesByNumber([{ cells: top }, ...rest]: readonly Row[]): boolean {
  const [corner, ...ids] = top;
  if (
    new Set(ids).size < ids.length ||
    !ids.every((id) => /^\d+$/.test(id)) ||
    rest.some(({ cells }, row) => cells[0] !== ids[row])
  )
    return false;
  const rising = ids.every((id, i) => i === 0 || Number(id) > Number(ids[i - 1]));
  if (corner === "") return rising || rest.some(({ cells }, row) => cells[row + 1] !== "");
  return rising && ids.length > 2 && rest.every(({ cells }) => cells.slice(1).every((cell) => !(Number(cell) > 1)));
}

/** How the table would be laid out as a square matrix, if it can be one. */
export function matrixLayout(table: Table): MatrixLayout | undefined {
  const [first, ...rest] = table.sample;
  if (namedEnds(first.cells)) return undefined;
  const rows: Pick<Row, "line">[] = [];
  const names: string[] = [];
  table.forEach(first.line, ({ cells, line }) => {
    names.push(cells[0]);
    return rows.push({ line }) <= table.width + 1;
  });
  const isEntry = (cell: string): boolean =>
    isMissing(cell, true) || /^[+-]?inf$/i.test(cell) || looksNumeric(cell) || parseFlag(cell) !== undefined;
  const forced = table.source.options.format === "matrix";
  const numericFrom = (sample: Row[], column: number): boolean =>
    forced || sample.filter(({ cells }) => cells.slice(column).every(isEntry)).length >= 0.6 * sample.length;
  const top = withoutTrailingBlanks(first.cells);
  const width = Math.max(withoutTrailingBlanks(rest[0]?.cells ?? []).length, top.length);
  const below = names.slice(1);

  // The first row of a symmetric matrix repeats its first column, just as names do.
  const isSquare =
    rows.length === table.width &&
    table.sample.every(({ cells }) => cells.length === table.width && cells.every(isEntry));
  if (isSquare && !namesByNumber(table.sample))
    return { ids: names.map((_, i) => String(i)), rowNames: false, firstLine: first.line };

  // The usual layout has the same names along the top and down the side, perhaps in another order.
  const rowOf = (column: string): number => below.findIndex((name) => sameName(column, name));
  const columnNames = top.slice(-below.length);
  const fits = below.length >= Math.max(2, width - 1) && top.length >= below.length && top.length <= below.length + 1;
  if (
    fits &&
    new Set(below).size === below.length &&
    numericFrom(rest, 1) &&
    (width > below.length || top.length > below.length)
  ) {
    const columns = columnNames.map((name, i) =>
      sameName(name, below[i]) ? i : below.every(looksNumeric) ? -1 : rowOf(name),
    );
    if (new Set([-1, ...columns]).size === below.length + 1)
      return { ids: below, columns, rowNames: true, firstLine: first.line + 1 };
  }
  // A damaged matrix must not pass for an edge list with many spare columns.
  const namesRow = (name: string): boolean =>
    !isEntry(name) && (rowOf(name) >= 0 || rest.some(({ cells }) => cells.at(-1) === name));
  const mostlyEntries = ({ cells }: Row): boolean => cells.filter(isEntry).length >= 0.6 * width;
  if (
    width > 3 &&
    !mostlyEntries(first) &&
    top.slice(1, 20).filter(namesRow).length >= 2 &&
    rest.filter(mostlyEntries).length >= 0.6 * rest.length
  ) {
    const stray =
      top.slice(1).find((name) => rowOf(name) < 0) ?? below.find((row) => !top.some((name) => sameName(name, row)));
    throw table.source.error(
      `The table looks like an adjacency matrix, but its rows and columns name different nodes${stray === undefined ? "" : `, such as ${show(stray)}`}. The first row and the first column must list the same ones.`,
      first.line,
    );
  }
  if (
    rows.length === width + 1 &&
    numericFrom(rest, 0) &&
    new Set(top).size === width &&
    (width > 3 || forced || rest.every(({ cells }, i) => Number(cells[i]) === 0))
  ) {
    return { ids: top, rowNames: false, firstLine: first.line + 1 };
  }
  if (rows.length === width - 1 && width > 3 && numericFrom(table.sample, 1) && !names.every(looksNumeric))
    return { ids: names, rowNames: true, firstLine: first.line };
  if (rows.length === width && top.every(isEntry) && numericFrom(rest, 0))
    return { ids: names.map((_, i) => String(i)), rowNames: false, firstLine: first.line };
  return undefined;
}

/** Decides between a matrix and an edge list, or says which flag does. */
export function isMatrix(table: Table, layout: MatrixLayout | undefined): layout is MatrixLayout {
  const { source, sample, width } = table;
  const unnamedNumbers = sample.every(({ cells }) => cells.filter(Boolean).every(looksNumeric));
  if (!layout) {
    const wide =
      withoutTrailingBlanks(sample[0].cells).length > 5 && unnamedNumbers && source.options.format !== "edges";
    if (source.options.format !== "matrix" && !wide) return false;
    throw source.error(
      `The table has ${width} columns but is not a square matrix. If its first two columns are edges, set ${setting("format", "edges")}; if rows and columns are two kinds of node, set ${setting("twoMode", true)}.`,
    );
  }
  const size = layout.ids.length;
  if (source.options.format === "matrix" || size > 4 || !unnamedNumbers) return true;
  const entries = sample.slice(-size).map(({ cells }) => cells.map(Number));
  if (!entries.every((row) => Number.isInteger(row[0]) && Number.isInteger(row[1]))) return true;
  const likely =
    entries.every((row, i) => row[i] === 0) ||
    (size > 2 && entries.every((row, i) => row.every((entry, j) => entry === entries[j][i]))) ||
    entries.every((row) => row.every((entry) => entry === 0 || entry === 1));
  if (size < 3 && (!likely || sample.length > size)) return false;
  if (size === 4 && likely) return true;
  throw source.error(
    `A ${size}-by-${size} table of numbers may be an adjacency matrix or a list of edges. Set ${setting("format")} to matrix or edges.`,
  );
}

/** Visits every entry that is not zero or blank. Without `onMissing`, a missing one off the diagonal is an error. */
export function forEachEntry(
  table: Table,
  layout: MatrixLayout,
  visit: (row: number, column: number, value: number, line: number) => void,
  onMissing?: () => void,
): void {
  const { ids, firstLine } = layout;
  const skip = Number(layout.rowNames);
  table.decimalMark(firstLine, (column) => column >= skip);
  let index = 0;
  table.forEach(firstLine, (row) => {
    const { cells, line } = row;
    table.checkWidth(row, ids.length + skip);
    if (cells.length < ids.length + skip)
      throw table.source.error(
        `The row has ${cells.length - skip} entries, but the matrix has ${ids.length} columns.`,
        line,
      );
    const own = layout.columns?.indexOf(index) ?? index;
    for (let column = 0; column < ids.length; column++) {
      const cell = cells[column + skip];
      if (cell === "0" || cell === "" || (column === own && (isMissing(cell, true) || /^[+-]?inf$/i.test(cell))))
        continue;
      if (onMissing && isMissing(cell, true)) {
        onMissing();
        continue;
      }
      const value =
        parseFlag(cell) ?? table.number(cell, line, () => `The entry from ${show(ids[index])} to ${show(ids[column])}`);
      if (value !== 0) visit(index, layout.columns?.[column] ?? column, value, line);
    }
    index++;
  });
}

export function readAdjacency(table: Table, layout: MatrixLayout): GraphParts {
  const { source } = table;
  const collector = source.collector();
  for (const id of layout.ids) source.at(table.sample[0].line, () => collector.declare(id));
  source.notes.push(
    layout.rowNames || layout.firstLine > table.sample[0].line ? "nodes named in the table" : "nodes numbered from 0",
  );
  source.refuseNamedWeight();
  let missing = 0;
  forEachEntry(
    table,
    layout,
    (row, column, value, line) => source.at(line, () => collector.link(row, column, value)),
    () => missing++,
  );
  warnOfMissing(source, missing);
  return collector.finish("matrix");
}
