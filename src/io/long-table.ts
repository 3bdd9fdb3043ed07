// Tables with several rows for a node: one for each slice of time, or for each of its communities.
import { counted, show } from "../errors.js";
import { idKey } from "../graph/join.js";
import type { Label } from "../meaning/compare.js";
import type { Fit } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { slicesOf } from "../methods/slices.js";
import { unguarded } from "./csv.js";
import { NODE_ID_NAMES } from "./node-table.js";
import { isMissing, plainNumber } from "./numbers.js";
import type { Source } from "./source.js";
import { findColumn, Table } from "./table.js";
import { shortShare } from "./write-columns.js";

/** Each slice holds a label for every node, and more than this many would exhaust the memory. */
const MOST_SLICE_LABELS = 50_000_000;

/** The name of the third column and the rows, each ending in its node's `scores`. Undefined for a plain partition. */
export function longRows(
  fit: Fit & RicherFields,
  scores: readonly ArrayLike<number>[],
): { column: string; rows: Iterable<unknown[]> } | undefined {
  const { ids, overlaps, overlapStrengths } = fit;
  const slices = slicesOf(fit);
  const row = (node: number, community: number, third: unknown): unknown[] => [
    ids[node],
    community,
    third,
    ...scores.map((score) => score[node]),
  ];
  function* bySlice(): Generator<unknown[]> {
    for (const { name, labels } of slices ?? [])
      for (let node = 0; node < ids.length; node++) if (labels[node] >= 0) yield row(node, labels[node], name);
  }
  function* byMembership(): Generator<unknown[]> {
    for (const [node, own] of (overlaps ?? []).entries()) {
      if (own.length === 0) yield row(node, -1, undefined);
      for (const [place, community] of own.entries())
        yield row(node, community, overlapStrengths && shortShare(overlapStrengths[node][place]));
    }
  }
  return slices ? { column: "time", rows: bySlice() } : overlaps && { column: "strength", rows: byMembership() };
}

/** What a long table says, in the fields of a result. -1 is no community. */
export interface LongTable {
  ids: string[];
  labels: Label[];
  layers?: { name: string; labels: Label[] }[];
  events?: never[];
  overlaps?: Label[][];
}

interface Row {
  node: number;
  label: Label;
  third: string;
  line: number;
}

/** Of equally frequent labels, the later, as in a fit. */
function mostFrequent(labels: readonly Label[]): Label {
  const counts = new Map<Label, number>();
  let best: Label = -1;
  for (const label of labels) {
    if (label === -1) continue;
    counts.set(label, (counts.get(label) ?? 0) + 1);
    if ((counts.get(label) ?? 0) >= (counts.get(best) ?? 0)) best = label;
  }
  return best;
}

function overTime(source: Source, ids: string[], rows: readonly Row[]): LongTable {
  const names = new Set(rows.map(({ third }) => third));
  if (names.size * ids.length > MOST_SLICE_LABELS)
    throw source.error(
      `It has ${counted(names.size, "time")} for ${counted(ids.length, "node")}, which is too many. Each time must name a whole slice.`,
    );
  const slices = new Map([...names].map((name) => [name, new Array<Label>(ids.length).fill(-1)]));
  for (const { node, label, third, line } of rows) {
    const labels = slices.get(third) as Label[];
    if (third === "") throw source.error("The time is empty.", line);
    if (labels[node] !== -1)
      throw source.error(`${show(ids[node])} already has a community at the time ${show(third)}.`, line);
    labels[node] = label;
  }
  const layers = [...slices].map(([name, labels]) => ({ name, labels }));
  return {
    ids,
    labels: ids.map((_, node) => mostFrequent(layers.map(({ labels }) => labels[node]))),
    layers,
    events: [],
  };
}

function withOverlap(source: Source, ids: string[], rows: readonly Row[], mark: "." | ","): LongTable {
  const strengths = ids.map(() => new Map<Label, number>());
  for (const { node, label, third, line } of rows) {
    if (label === -1) continue;
    const strength = Number(plainNumber(third, mark));
    if (!(strength >= 0)) throw source.error(`The strength is ${show(third)}, but must be a number from 0.`, line);
    if (strengths[node].has(label)) throw source.error(`${show(ids[node])} is already in ${show(label)}.`, line);
    strengths[node].set(label, strength);
  }
  const overlaps = strengths.map((own) => [...own].sort((a, b) => b[1] - a[1]).map(([label]) => label));
  return { ids, labels: overlaps.map(([first = -1]) => first), overlaps };
}

/** Undefined unless the table has a column of times or of strengths, and lists some id twice. */
export function readLongTable(source: Source, text: string, labelNames: readonly string[]): LongTable | undefined {
  if (!/time|strength/i.test(text.slice(0, 1 << 16))) return undefined;
  const table = new Table(source, text, (cells) => findColumn(cells, NODE_ID_NAMES) >= 0);
  const [header] = table.sample;
  const [id, community, time, strength] = [NODE_ID_NAMES, labelNames, ["time"], ["strength"]].map((names) =>
    findColumn(header.cells, names),
  );
  if (id < 0 || community < 0 || Math.max(time, strength) < 0) return undefined;
  const listed = table.rowsFrom(header.line + 1);
  const ids: string[] = [];
  const nodes = new Map<string, number>();
  const numbered = listed.every(
    ({ cells }) => isMissing(cells[community] ?? "") || Number.isInteger(Number(cells[community])),
  );
  const rows = listed.map((row): Row => {
    table.checkWidth(row, header.cells.length);
    const [name, label, third] = [id, community, time < 0 ? strength : time].map((column) =>
      unguarded(row.cells[column] ?? ""),
    );
    if (name === "") throw source.error("The id is empty.", row.line);
    const node = nodes.get(idKey(name)) ?? ids.push(name) - 1;
    nodes.set(idKey(name), node);
    return { node, label: isMissing(label) ? -1 : numbered ? Number(label) : label, third, line: row.line };
  });
  if (nodes.size === rows.length) return undefined;
  if (time >= 0) return overTime(source, ids, rows);
  const mark = table.decimalMark(header.line + 1, (column) => column === strength);
  return withOverlap(source, ids, rows, mark);
}
