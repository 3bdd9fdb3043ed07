import { show } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { namedEnds } from "./formats/edge-columns.js";
import { isMissing, looksNumeric } from "./numbers.js";
import type { Source } from "./source.js";
import { Table } from "./table.js";

/** A table of source, target and one column for each pair covariate. */
export function readPairTable(source: Source, text: string): Record<string, { pairs: [string, string, number][] }> {
  const table = new Table(source, text, (cells) => namedEnds(cells) !== undefined);
  const [{ cells: first, line }] = table.sample;
  const header = !first.slice(2).every((cell) => looksNumeric(cell) || isMissing(cell));
  const names = header ? first : range(table.width).map((column) => `column${column + 1}`);
  const [from, to] = namedEnds(names) ?? range(names.length).filter((column) => names[column] !== "");
  const columns = range(names.length).filter((column) => column !== from && column !== to && names[column] !== "");
  if (columns.length === 0)
    throw source.error("A table of pair covariates needs a source, a target and at least one value.", line);
  const firstLine = line + Number(header);
  const lists = columns.map((): [string, string, number][] => []);
  table.decimalMark(firstLine, (column) => columns.includes(column));
  table.forEach(firstLine, (row) => {
    table.checkWidth(row, names.length);
    for (const [i, column] of columns.entries()) {
      const cell = row.cells[column] ?? "";
      const value = isMissing(cell, true) ? NaN : table.number(cell, row.line, () => show(names[column]));
      if (value !== 0) lists[i].push([row.cells[from] ?? "", row.cells[to] ?? "", value]);
    }
  });
  return Object.fromEntries(columns.map((column, i) => [names[column], { pairs: lists[i] }]));
}
