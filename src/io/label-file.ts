// Each node's community, from a saved result or a table.
import { show, showSome } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import type { Partition } from "../meaning/compare.js";
import type { PreviousFit } from "../methods/previous.js";
import { parseResult } from "./json.js";
import { readLongTable } from "./long-table.js";
import { NODE_ID_NAMES, readKeyedTable } from "./node-table.js";
import type { Source } from "./source.js";
import { findColumn, nameKey } from "./table.js";

const LABEL_NAMES = ["community", "cluster", "group", "modularityclass", "label"];

const labelNames = (column?: string): string[] => (column === undefined ? LABEL_NAMES : [nameKey(column)]);

type Cells = (string | undefined)[];

function readLabelTable(
  source: Source,
  text: string,
  isId: (id: string) => boolean,
  column?: string,
): { ids: string[]; cells: Cells } {
  const { ids, columns } = readKeyedTable(source, text, NODE_ID_NAMES, isId);
  const names = [...columns.keys()];
  const named = findColumn(names, labelNames(column));
  const cells = columns.get(names[named < 0 && names.length === 1 ? 0 : named]);
  if (cells) return { ids, cells };
  throw source.error(
    `It has no column named ${column ?? "community"}, only ${showSome(names, 12) || "ids"}. Give a saved result, or a table of id,community.`,
  );
}

const isJson = (text: string): boolean => /^\s*[{[]/.test(text);

/** An empty cell is a node without a community. Of a node's several rows, its most frequent or strongest community counts. */
export function readLabelFile(source: Source, text: string, graph: Graph): PreviousFit {
  if (isJson(text)) return parseResult(text);
  const known = new Set(graph.ids.map(idKey));
  const long = readLongTable(source, text, LABEL_NAMES);
  const { ids, cells } = long
    ? { ids: long.ids, cells: long.labels.map(String) }
    : readLabelTable(source, text, (id) => known.has(idKey(id)));
  const wrong = cells.findIndex((cell) => cell !== undefined && !Number.isInteger(Number(cell)));
  if (wrong >= 0)
    throw source.error(`The community of ${show(ids[wrong])} is ${show(cells[wrong])}, which is not a whole number.`);
  return { ids, labels: cells.map((cell) => Number(cell ?? -1)) };
}

/** The same with no graph to check against, and with names for communities as well as numbers. */
export function readPartition(source: Source, text: string, column?: string): Partition {
  if (isJson(text)) return source.at(undefined, () => parseResult(text));
  const long = readLongTable(source, text, labelNames(column));
  if (long) return long;
  const { ids, cells } = readLabelTable(source, text, () => false, column);
  const numbered = cells.every((cell) => cell === undefined || Number.isInteger(Number(cell)));
  return { ids, labels: numbered ? cells.map((cell) => Number(cell ?? -1)) : cells };
}
