// Each node's community, from a saved result or a table.
import { show } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import type { PreviousFit } from "../methods/previous.js";
import { parseResult } from "./json.js";
import { NODE_ID_NAMES, readKeyedTable } from "./node-table.js";
import type { Source } from "./source.js";
import { findColumn } from "./table.js";

const LABEL_NAMES = ["community", "cluster", "group", "modularityclass", "label"];

/** An empty cell is a node without a community. */
export function readLabelFile(source: Source, text: string, graph: Graph): PreviousFit {
  if (/^\s*[{[]/.test(text)) return parseResult(text);
  const known = new Set(graph.ids.map(idKey));
  const { ids, columns } = readKeyedTable(source, text, NODE_ID_NAMES, (id) => known.has(idKey(id)));
  const names = [...columns.keys()];
  const named = LABEL_NAMES.map((name) => findColumn(names, [name])).find((column) => column >= 0);
  const cells = columns.get(names[named ?? (names.length === 1 ? 0 : -1)]);
  if (!cells) throw source.error("It has no column named community. Give a saved result, or a table of id,community.");
  const wrong = cells.findIndex((cell) => cell !== undefined && !Number.isInteger(Number(cell)));
  if (wrong >= 0)
    throw source.error(`The community of ${show(ids[wrong])} is ${show(cells[wrong])}, which is not a whole number.`);
  return { ids, labels: cells.map((cell) => Number(cell ?? -1)) };
}
