import { show } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { SIDES } from "../graph/sides.js";
import { range } from "../linalg/matrix.js";
import { unguarded } from "./csv.js";
import { firstRows, namedEnds } from "./formats/edge-columns.js";
import { acceptEnds, chooseEnds } from "./formats/edge-ends.js";
import type { ColumnPair } from "./formats/end-names.js";
import { isMissing, looksNumeric } from "./numbers.js";
import type { Source } from "./source.js";
import { Table } from "./table.js";

function endsAmong(source: Source, rows: string[][], free: readonly number[], names?: string[]): ColumnPair {
  const label = (column: number): string => (names ? show(names[column]) : `column ${column + 1}`);
  return acceptEnds(source, chooseEnds(rows, free, names), free, label, false);
}

/** A table of source, target and one column for each pair covariate. */
export function readPairTable(source: Source, text: string): Record<string, { pairs: [string, string, number][] }> {
  const table = new Table(source, text, (cells) => namedEnds(cells) !== undefined);
  const [{ cells: first, line }] = table.sample;
  const rows = firstRows(table, line);
  const tooNarrow = (): Error =>
    source.error("A table of pair covariates needs a source, a target and at least one value.", line);
  if (first.length < 3) throw tooNarrow();
  // Outside its ends, a row of data holds only numbers.
  const { ends } = chooseEnds(rows.slice(1), range(first.length));
  const header = first.some((cell, column) => !ends.includes(column) && !looksNumeric(cell) && !isMissing(cell));
  const names = header ? first : range(table.width).map((column) => `column${column + 1}`);
  const free = range(names.length).filter((column) => names[column] !== "");
  if (free.length < 3) throw tooNarrow();
  const [from, to] = endsAmong(source, rows.slice(Number(header)), free, header ? names : undefined);
  const columns = free.filter((column) => column !== from && column !== to);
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

/** A table of pairs of a graph's nodes. Its first row is a header if neither of its ends is a node. */
export function readPairs(source: Source, text: string, { ids }: Graph): [string, string][] {
  const table = new Table(source, text, (cells) => namedEnds(cells) !== undefined);
  const [{ cells: first, line }] = table.sample;
  const known = new Set(ids.map(idKey));
  const isNode = (cell: string): boolean => ["", ...SIDES].some((side) => known.has(idKey(side + cell)));
  const idIn = (cell = ""): string => (isNode(cell) ? cell : unguarded(cell));
  const names = first.some((cell) => isNode(idIn(cell))) ? undefined : first;
  const named = names && namedEnds(names);
  const filled = range(first.length).filter((column) => first[column] !== "");
  if (filled.length < 2) throw source.error("A table of pairs needs two columns of ids.", line);
  const rows = firstRows(table, names ? line + 1 : line);
  const ofNodes = filled.filter((column) => 2 * rows.filter((row) => isNode(idIn(row[column]))).length > rows.length);
  const free = ofNodes.length < 2 ? filled : ofNodes;
  const [from, to] = endsAmong(source, rows, free, names);
  const header =
    named !== undefined || [first[from], first[to]].every((cell) => !isNode(idIn(cell)) && !looksNumeric(cell));
  if (header && !named)
    source.warn(`Took the first row for a header, since ${show(first[from])} and ${show(first[to])} are not nodes.`);
  const pairs: [string, string][] = [];
  table.forEach(line + Number(header), (row) => {
    const pair: [string, string] = [idIn(row.cells[from]), idIn(row.cells[to])];
    const unknown = pair.find((id) => !isNode(id));
    if (unknown !== undefined) throw source.error(`${show(unknown)} is not a node of the graph.`, row.line);
    pairs.push(pair);
  });
  if (pairs.length === 0) throw source.error("It lists no pair of the graph's nodes.");
  return pairs;
}
