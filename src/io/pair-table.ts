import { show } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { SIDES } from "../graph/sides.js";
import { range } from "../linalg/matrix.js";
import { unguarded } from "./csv.js";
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

/** A table of pairs of a graph's nodes. Its first row is a header if neither of its ends is a node. */
export function readPairs(source: Source, text: string, { ids }: Graph): [string, string][] {
  const table = new Table(source, text, (cells) => namedEnds(cells) !== undefined);
  const [{ cells: first, line }] = table.sample;
  const known = new Set(ids.map(idKey));
  const isNode = (cell: string): boolean => ["", ...SIDES].some((side) => known.has(idKey(side + cell)));
  const idIn = (cell = ""): string => (isNode(cell) ? cell : unguarded(cell));
  const named = first.some((cell) => isNode(idIn(cell))) ? undefined : namedEnds(first);
  const [from, to] = named ?? range(first.length).filter((column) => first[column] !== "");
  if (to === undefined) throw source.error("A table of pairs needs two columns of ids.", line);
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
