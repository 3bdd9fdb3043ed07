import { show } from "../../errors.js";
import { Collector, type GraphParts } from "../../graph/collector.js";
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

export function readEdgeList(table: Table): GraphParts {
  const { source: file } = table;
  const { source, target, weight, type, width, firstLine } = edgeColumns(table);
  const collector = new Collector();
  // KONECT numbers the two sides of a bipartite graph separately.
  const [left, right] = /^% *bip\b/.test(table.text) ? ["left:", "right:"] : ["", ""];
  if (left) file.notes.push("bipartite: ids are prefixed with left: and right:");
  collector.directed = /^% *asym\b/.test(table.text);
  if (weight !== undefined) table.decimalMark(firstLine, (column) => column === weight);
  table.forEach(firstLine, (row) => {
    const { cells, line } = row;
    table.checkWidth(row, width);
    if (!cells[source] || !cells[target])
      throw file.error(`The ${cells[source] ? "target" : "source"} id is empty. Every edge needs both ends.`, line);
    const value =
      weight === undefined
        ? undefined
        : table.number(
            cells[weight],
            line,
            () => `The weight of the edge from ${show(cells[source])} to ${show(cells[target])}`,
          );
    file.at(line, () => collector.addEdge(left + cells[source], right + cells[target], value));
    if (type !== undefined) collector.directed ||= cells[type]?.toLowerCase() === "directed";
  });
  return collector.finish("list", weight !== undefined);
}
