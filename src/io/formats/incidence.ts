// Tables whose rows and columns are two kinds of node, such as people by events.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { range } from "../../linalg/matrix.js";
import { isMissing, looksNumeric, parseFlag } from "../numbers.js";
import type { Table } from "../table.js";
import { namedEnds } from "./edge-columns.js";
import { warnOfMissing } from "./entries.js";

export interface IncidenceLayout {
  columns: string[];
  rowNames: boolean;
  firstLine: number;
}

const TICK = /^(x|y|yes|✓|✔)$/i;
const CROSS = /^(n|no|-)$/i;
const entryValue = (cell: string): number | undefined =>
  parseFlag(cell) ?? (TICK.test(cell) ? 1 : CROSS.test(cell) || cell === "" ? 0 : undefined);
const isEntry = (cell: string): boolean => looksNumeric(cell) || entryValue(cell) !== undefined || isMissing(cell);
const isBinary = (cell: string): boolean => /^[01](\.0)?$/.test(cell) || entryValue(cell) !== undefined;

/** How the table is laid out, if it looks like one of these and not like a list of edges. */
export function incidenceLayout({ sample, width, source }: Table): IncidenceLayout | undefined {
  const [{ cells: top, line }, ...rest] = sample;
  const forced = source.options.format === "matrix";
  if (rest.length === 0 || (namedEnds(top) && !forced)) return undefined;
  const names = rest.map(({ cells }) => cells[0]);
  const body = rest.flatMap(({ cells }) => cells.slice(1));
  // Once two modes are asked for, a few stray cells are errors in such a table, not a sign of another kind.
  const binary = body.filter(isBinary).length >= (source.options.twoMode ? 0.7 : 1) * body.length;
  if (!binary && !body.every(isEntry)) return undefined;
  if (top.every(isEntry) && top[0] !== "" && names.every(isEntry)) {
    const unnamed = forced || width > 5 || (width > 2 && binary && names.every(isBinary));
    return unnamed ? { columns: range(width).map(String), rowNames: false, firstLine: line } : undefined;
  }
  const columns = top.slice(Number(top.length >= rest[0].cells.length), top.findLastIndex(Boolean) + 1);
  const headed = top[0] === "" || source.options.header || !columns.some(looksNumeric);
  const plain = names.every(looksNumeric)
    ? binary && columns.length > 2
    : binary
      ? columns.length > 1
      : columns.length > (top[0] === "" ? 1 : 3);
  return forced || (headed && plain && new Set(names).size === names.length)
    ? { columns, rowNames: true, firstLine: line + 1 }
    : undefined;
}

/** Whether an edge list's first two columns would be nothing but ticks, as when the rows' names stand elsewhere. */
export function beginsWithTicks({ sample, width }: Table): boolean {
  return width > 2 && sample.length > 3 && sample.slice(1).every(({ cells }) => cells.slice(0, 2).every(isBinary));
}

export function readIncidence(table: Table, { columns, rowNames, firstLine }: IncidenceLayout): GraphParts {
  const { source } = table;
  const collector = source.collector();
  const rows = table.rowsFrom(firstLine);
  const skip = Number(rowNames);
  table.decimalMark(firstLine, (column) => column >= skip);
  for (const [index, { cells, line }] of rows.entries()) {
    if (rowNames && !cells[0]) throw source.error("The row has no name.", line);
    source.at(line, () => collector.declare(`left:${rowNames ? cells[0] : index}`));
  }
  if (columns.includes("")) throw source.error("A column has no name.", table.sample[0].line);
  const total = [rows.at(-1)?.cells[0], columns.at(-1)].find((name) => /^(grand )?(total|sum)s?$/i.test(name ?? ""));
  if (total) source.warn(`${show(total)} was read as a node. If it only adds up the others, delete it.`);
  for (const name of columns) source.at(table.sample[0].line, () => collector.declare(`right:${name}`));
  let missing = 0;
  for (const [index, row] of rows.entries()) {
    table.checkWidth(row, columns.length + skip);
    for (const [column, cell] of row.cells.slice(skip, columns.length + skip).entries()) {
      if (entryValue(cell) === undefined && isMissing(cell, true)) {
        missing++;
        continue;
      }
      const value = entryValue(cell) ?? table.number(cell, row.line, () => `The entry under ${show(columns[column])}`);
      if (value !== 0) source.at(row.line, () => collector.link(index, rows.length + column, value));
    }
  }
  warnOfMissing(source, missing);
  source.notes.push("rows and columns are the two sides");
  source.refuseNamedWeight();
  return { ...collector.finish("list"), twoMode: true };
}
