// Which fields or items of JSON's edges are their ends. They are judged as a table's columns are.
import { setting, show, showSome } from "../../errors.js";
import { stampFields } from "../../graph/edge-options.js";
import { type Fields, isFields } from "../../graph/from-objects.js";
import { range } from "../../linalg/matrix.js";
import { cellOf } from "../records.js";
import type { Source } from "../source.js";
import { nameKey } from "../table.js";
import { WEIGHT_NAMES } from "./edge-columns.js";
import { acceptEnds, chooseEnds, JUDGED_ROWS } from "./edge-ends.js";
import { type ColumnPair, namedEnds } from "./end-names.js";

const isPlain = (value: unknown): boolean => typeof value !== "object" || value === null;

function askedItems(file: Source, width: number): ColumnPair | undefined {
  const { source, target } = file.options;
  if ((source ?? "source") === "source" && (target ?? "target") === "target") return undefined;
  const [from, to] = [source, target].map((wanted) => range(width).find((item) => String(item + 1) === wanted));
  if (from !== undefined && to !== undefined && from !== to) return [from, to];
  throw file.error(
    `An edge is a list of ${width} items. Give ${setting("source")} and ${setting("target")} as two numbers from 1 to ${width}.`,
  );
}

/** Edges that are lists of plain values, as `[source, target, weight?]`. Undefined for any others. */
function withEndsFirst(file: Source, edges: readonly unknown[]): readonly unknown[] | undefined {
  const width = Array.isArray(edges[0]) ? edges[0].length : 0;
  const isRow = (edge: unknown): edge is unknown[] =>
    Array.isArray(edge) && edge.length === width && edge.every(isPlain);
  if (width < 2 || !edges.every(isRow)) return undefined;
  const label = (item: number): string => `item ${item + 1}`;
  const stamped = stampFields(file.options);
  const items = range(width).filter((item) => !stamped.includes(String(item + 1)));
  if (items.length < 2) return edges;
  let ends = askedItems(file, width);
  if (!ends) {
    if (width === 2) return edges;
    const rows = edges.slice(0, JUDGED_ROWS).map((edge) => edge.map(cellOf));
    const chosen = chooseEnds(rows, items, undefined, file.options.twoMode);
    // Longer lists may be the rows of any table.
    if (items.length > 3 && !chosen.evident) return edges;
    ends = acceptEnds(file, chosen, items, label);
  }
  const [source, target] = ends;
  if (source === 0 && target === 1 && width <= 3 && items.length === width) return edges;
  const last = items[items.length - 1];
  const weighted = Math.max(source, target) === items.at(-2) && typeof edges[0][last] === "number";
  const kept = weighted ? [source, target, last] : [source, target];
  const ignored = items.filter((item) => !kept.includes(item));
  file.notes.push(
    `edges from ${label(source)} to ${label(target)}, ${weighted ? `weights in ${label(last)}` : "unweighted"}`,
  );
  if (ignored.length > 0) file.notes.push(`ignored: ${ignored.map(label).join(", ")}`);
  const couldWeigh = ignored.find((item) => item > source && typeof edges[0][item] === "number");
  if (!weighted && couldWeigh !== undefined && file.options.weight !== null)
    file.warn(
      `The numbers in ${label(couldWeigh)} were ignored. If they are weights, save each edge as [source, target, weight].`,
    );
  if (stamped.length === 0) return edges.map((edge) => kept.map((item) => edge[item]));
  return edges.map((edge) => ({
    ...Object.fromEntries(stamped.map((name) => [name, edge[Number(name) - 1]])),
    source: edge[source],
    target: edge[target],
    weight: weighted ? edge[last] : undefined,
  }));
}

/**
 * Guesses which two fields are the ends. Their order says little, so their names or shared ids must support the choice.
 */
function guessFields(file: Source, records: readonly Fields[], keys: readonly string[]): string[] {
  const named = namedEnds(keys);
  const free = range(keys.length).filter(
    (field) => isPlain(records[0][keys[field]]) && !WEIGHT_NAMES.includes(nameKey(keys[field])),
  );
  if (free.length < 2 && !named) return [];
  const rows = records.map((record) => keys.map((key) => cellOf(record[key])));
  const chosen = chooseEnds(rows, [...new Set([...free, ...(named ?? [])])], keys, file.options.twoMode);
  if (!chosen.evident) return [];
  const label = (field: number): string => show(keys[field]);
  const ends = acceptEnds(file, chosen, free, label);
  file.notes.push(`edges from ${label(ends[0])} to ${label(ends[1])}, since ${chosen.reason}`);
  return ends.map((field) => keys[field]);
}

function withNamedEnds(file: Source, edges: unknown[]): unknown[] {
  const { source, target } = file.options;
  const stamped = stampFields(file.options);
  const keys = isFields(edges[0]) ? Object.keys(edges[0]).filter((key) => !stamped.includes(key)) : [];
  const usual = keys.includes("source") && keys.includes("target");
  if (keys.length === 0) return edges;
  const [from = "source", to = "target"] =
    usual || (source ?? target) !== undefined
      ? [source, target]
      : guessFields(file, edges.slice(0, JUDGED_ROWS).filter(isFields), keys);
  if (!keys.includes(from) || !keys.includes(to))
    throw file.error(
      `An edge has the fields ${showSome(keys, 12)}. Name its two ends with ${setting("source")} and ${setting("target")}.`,
    );
  if (from === "source" && to === "target") return edges;
  return edges.map((edge) => {
    if (!isFields(edge)) return edge;
    const { [from]: first, [to]: second, ...rest } = edge;
    return { ...rest, source: first, target: second };
  });
}

/** An edge as an object. In an array the third item is a weight, or NetworkX's attributes. */
export function edgeFields(edge: unknown): unknown {
  if (!Array.isArray(edge)) return isFields(edge) && isFields(edge.data) ? edge.data : edge;
  const [source, target, ...rest] = edge;
  if (rest.length > 1) return undefined;
  return { ...(isFields(rest[0]) ? rest[0] : { weight: rest[0] }), source, target };
}

/** The edges as objects with a `source` and a `target`. */
export function edgeRecords(file: Source, edges: readonly unknown[]): unknown[] {
  return withEndsFirst(file, edges)?.map(edgeFields) ?? withNamedEnds(file, edges.map(edgeFields));
}
