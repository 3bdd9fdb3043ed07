import { setting, show } from "../../errors.js";
import type { Collector, GraphParts } from "../../graph/collector.js";
import { SIDES } from "../../graph/sides.js";
import { isMissing } from "../numbers.js";
import type { Table } from "../table.js";
import { edgeColumns } from "./edge-columns.js";

/** NetworkX ends each line with the edge's attributes as a Python dict. This leaves only the weight, if any has one. */
export function withoutPythonDicts(text: string, weight: string | null = "weight"): string {
  if (!/^[^{\n]+[\s,;]\{(\}|')/m.test(text.slice(0, 4096))) return text;
  const key = `'${weight}': `;
  const weighted = weight !== null && text.includes(key);
  return text.replace(/^([^{\n]+)([ \t,;])(\{.*\}) *$/gm, (_, ends: string, gap: string, dict: string) => {
    const value = dict.includes(key)
      ? dict.slice(dict.indexOf(key) + key.length).match(/^(?:np\.\w+\()?([^,})]*)/)?.[1]
      : "1";
    return weighted ? ends + gap + value : ends;
  });
}

/** Neo4j exports a whole graph as one table, in which a node's row has an `_id` and an edge's has none. */
function declareNeo4jNodes(table: Table, names: readonly string[], firstLine: number, collector: Collector): void {
  const id = names.indexOf("_id");
  table.forEach(firstLine, ({ cells, line }) => {
    if (!cells[id] || cells[names.indexOf("_start")]) return;
    const values = names.map((name, column): [string, string] => [name, cells[column] ?? ""]);
    const attributes = new Map(values.filter(([name, value]) => name !== "_id" && !isMissing(value)));
    table.source.at(line, () => collector.declare(cells[id], attributes));
  });
}

export function readEdgeList(table: Table): GraphParts {
  const { source: file } = table;
  const { source, target, weight, stamp, type, width, firstLine, names } = edgeColumns(table);
  const collector = file.collector();
  // KONECT numbers the two sides of a bipartite graph separately.
  const [left, right] = file.options.twoMode || /^% *bip\b/.test(table.text) ? SIDES : ["", ""];
  if (left) file.notes.push("bipartite: ids are prefixed with left: and right:");
  collector.directed = /^% *asym\b/.test(table.text);
  const times = file.options.time ? stamp : [];
  const isNumeric = (column: number): boolean => column === weight || times.includes(column);
  const commas = (weight !== undefined || times.length > 0) && table.decimalMark(firstLine, isNumeric) === ",";
  const stampOf = (cells: string[]): unknown[] =>
    stamp.map((column) =>
      commas && times.length > 0 ? cells[column]?.replace(/^(-?\d+),(\d+)$/, "$1.$2") : cells[column],
    );
  const listsNodes = names?.[source] === "_start" && names.includes("_id");
  if (listsNodes) declareNeo4jNodes(table, names, firstLine, collector);
  table.forEach(firstLine, (row) => {
    const { cells, line } = row;
    if (listsNodes && !cells[source] && !cells[target]) return;
    table.checkWidth(
      row,
      width,
      ` If each row is a node and its neighbours, set ${setting("format", "adjacency-list")}.`,
    );
    if (!cells[source] || !cells[target])
      throw file.error(`The ${cells[source] ? "target" : "source"} id is empty. Every edge needs both ends.`, line);
    const value =
      weight === undefined || (listsNodes && !cells[weight])
        ? undefined
        : table.number(
            cells[weight],
            line,
            () => `The weight of the edge from ${show(cells[source])} to ${show(cells[target])}`,
          );
    const kind = type === undefined ? undefined : cells[type]?.toLowerCase();
    const directed = kind === "directed" || (kind === "undirected" ? false : undefined);
    const attributes = file.options.keepOriginal
      ? cells.flatMap((cell, column): [string, string][] =>
          [source, target, weight].includes(column) || !cell || names?.[column] === ""
            ? []
            : [[names?.[column] ?? `column${column + 1}`, cell]],
        )
      : undefined;
    file.at(line, () =>
      collector.addEdge(left + cells[source], right + cells[target], value, {
        directed,
        attributes,
        stamp: stamp.length > 0 ? stampOf(cells) : undefined,
      }),
    );
  });
  return { ...file.at(undefined, () => collector.finish("list", weight !== undefined)), twoMode: left !== "" };
}
