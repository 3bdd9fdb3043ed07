// Two partitions side by side, matched by id.
import { BlockfitError, show, showSome } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { isMissingValue } from "../graph/columns.js";
import { idKey } from "../graph/join.js";
import { slicesOf } from "../methods/slices.js";
import { ami, ari, nmi } from "../metrics/agreement.js";
import { contingency } from "../metrics/contingency.js";
import { bestMatching } from "../metrics/matching.js";
import { coverF1 } from "../metrics/overlap.js";
import { isList } from "../options.js";
import { compareSlices, type Slice, type TimeComparison } from "./compare-slices.js";
import { changeBetween, nestingOf } from "./nesting.js";

/** A community's number, or a group's name. */
export type Label = string | number;

/** A fit or anything else with `ids` and `labels`, or each id's label in a `Map` or an object. */
export type Partition =
  | { ids: ArrayLike<NodeId>; labels: ArrayLike<Label | undefined> }
  | ReadonlyMap<NodeId, Label>
  | Readonly<Record<string, Label>>;

/** What {@link compare} returns. The scores are over the nodes that have a community in both. */
export interface Comparison extends TimeComparison {
  nodes: number;
  ami: number;
  ari: number;
  nmi: number;
  /** The occupied cells, largest first. `matched` marks the one-to-one pairing that keeps most nodes. */
  contingency: { a: Label; b: Label; count: number; matched: boolean }[];
  /** The nodes outside the matched cells. */
  moved: { id: NodeId; from: Label; to: Label }[];
  /** The communities of the first that hold several of the second's. A part counts if it is the match, or four fifths of it lie inside. */
  splits: { from: Label; to: Label[] }[];
  /** The communities of the second that hold several of the first's. */
  merges: { from: Label[]; to: Label }[];
  /** Those of `moved` that no split or merge accounts for. It is empty if one partition is the other at a finer scale. */
  crossed: { id: NodeId; from: Label; to: Label }[];
  /** The nodes that have a community in only one. */
  onlyInA: NodeId[];
  onlyInB: NodeId[];
  /** If either has `overlaps`: each community's F1 with its best match, averaged by size. The other scores use each node's strongest. */
  coverF1?: number;
}

interface Placed {
  id: NodeId;
  label: Label;
  position: number;
}

/** A result's slices and overlaps. A map from ids has none, whatever its nodes are called. */
function richerParts(partition: Partition, which: string): { slices?: readonly Slice[]; overlaps?: Label[][] } {
  const result = partition as { ids?: unknown; layers?: Slice[]; events?: unknown; overlaps?: Label[][] };
  const { ids, overlaps } = result;
  if (!isList(ids)) return {};
  const slices = slicesOf(result);
  const coversIds = (list: unknown): boolean => isList(list) && list.length === ids.length;
  if (
    slices?.some((slice) => !coversIds(slice?.labels)) ||
    (overlaps && !(coversIds(overlaps) && overlaps.every(Array.isArray)))
  )
    throw new BlockfitError("invalid-data", `The ${which} result's layers or overlaps do not cover each of its ids.`);
  return { slices, overlaps };
}

function richerComparison(
  a: Partition,
  b: Partition,
  pairs: readonly (readonly [Placed, Placed])[],
): Partial<Comparison> {
  const parts = [richerParts(a, "first"), richerParts(b, "second")];
  const [first, second] = parts;
  const coverOf = (side: number): Label[][] =>
    pairs.map((pair) => parts[side].overlaps?.[pair[side].position] ?? [pair[side].label]);
  return {
    ...(first.slices &&
      second.slices &&
      compareSlices(
        first.slices,
        second.slices,
        pairs.map(([own, other]) => [own.position, other.position]),
      )),
    ...((first.overlaps || second.overlaps) && { coverF1: coverF1(coverOf(0), coverOf(1)) }),
  };
}

function placedNodes(partition: Partition, which: string): Map<string, Placed> {
  if (typeof partition !== "object" || partition === null || isList(partition) || partition instanceof Promise)
    throw new BlockfitError(
      "invalid-data",
      `compare takes two results, or maps from ids to labels, but the ${which} is ${show(partition)}. For two lists of labels, use ami.`,
    );
  const { ids, labels } = partition as Record<string, unknown>;
  if (isList(ids) && !(isList(labels) && labels.length === ids.length))
    throw new BlockfitError("invalid-data", `The ${which} result does not have one label for each of its ids.`);
  const entries =
    isList(ids) && isList(labels)
      ? Array.from(ids, (id, node) => [id, labels[node]])
      : partition instanceof Map
        ? [...partition]
        : Object.entries(partition);
  const placed = new Map<string, Placed>();
  for (const [position, [id, label]] of entries.entries()) {
    if (isMissingValue(label) || label === -1) continue;
    if (typeof label === "object" || placed.has(idKey(id)))
      throw new BlockfitError(
        "invalid-data",
        `In the ${which} partition, ${show(id)} must have one label, a number or text.`,
      );
    placed.set(idKey(id), { id, label, position });
  }
  return placed;
}

/**
 * How far two partitions agree, which communities correspond, split or merge, and which nodes moved. Nodes are matched
 * by id, and slices of time by name.
 *
 * @example
 * import { compare } from "blockfit";
 * const comparison = compare({ ann: 0, bo: 0, cy: 1, di: 1 }, { ann: 0, bo: 0, cy: 0, di: 1 });
 * comparison.moved; // => [{ id: "cy", from: 1, to: 0 }]
 */
export function compare(a: Partition, b: Partition): Comparison {
  const [first, second] = [placedNodes(a, "first"), placedNodes(b, "second")];
  const pairs = [...first].flatMap(([key, own]) => {
    const other = second.get(key);
    return other ? [[own, other] as const] : [];
  });
  const shared = pairs.map(([{ id, label }, other]) => ({ id, from: label, to: other.label }));
  const [onlyInA, onlyInB] = [
    [first, second],
    [second, first],
  ].map(([own, other]) => [...own].filter(([key]) => !other.has(key)).map(([, { id }]) => id));
  if (shared.length === 0)
    throw new BlockfitError(
      "invalid-data",
      `No node has a community in both. The first has ${showSome(onlyInA, 3) || "none"}, and the second ${showSome(onlyInB, 3) || "none"}.`,
    );
  const [from, to] = [shared.map((node) => node.from), shared.map((node) => node.to)];
  const { cells, rowLabels, columnLabels } = contingency(from, to);
  const matching = bestMatching(rowLabels.length, columnLabels.length, cells);
  const partners = new Map(rowLabels.map((label, row) => [label, columnLabels[matching[row]]]));
  const table = cells
    .map(({ row, column, count }) => ({
      a: rowLabels[row] as Label,
      b: columnLabels[column] as Label,
      count,
      matched: matching[row] === column,
    }))
    .sort((x, y) => y.count - x.count);
  const moved = shared.filter((node) => partners.get(node.from) !== node.to);
  const nesting = nestingOf(table);
  const changeOf = changeBetween(nesting);
  return {
    nodes: shared.length,
    ami: ami(from, to),
    ari: ari(from, to),
    nmi: nmi(from, to),
    contingency: table,
    moved,
    ...nesting,
    crossed: moved.filter((node) => changeOf(node.from, node.to) === "moved"),
    onlyInA,
    onlyInB,
    ...richerComparison(a, b, pairs),
  };
}
