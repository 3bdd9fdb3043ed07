// Continuing from an earlier result, and keeping its community numbers.
import { BlockfitError, counted, show, showSome } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { isList } from "../options.js";
import type { Fit } from "./fit.js";

/** An earlier fit, or just its ids and labels. */
export interface PreviousFit {
  ids: ArrayLike<NodeId>;
  labels: ArrayLike<number>;
}

/** An earlier fit, or each node's earlier community by its id. */
export type Previous = PreviousFit | ReadonlyMap<NodeId, number> | Readonly<Record<NodeId, number>>;

function asFit(previous: Previous): PreviousFit {
  // The tag also tells a Map or a plain object from another realm.
  const kind = Object.prototype.toString.call(previous);
  if (kind === "[object Map]") {
    const map = previous as ReadonlyMap<NodeId, number>;
    return { ids: [...map.keys()], labels: [...map.values()] };
  }
  // Nodes may be named "ids" and "labels", but their communities are no lists.
  const { ids, labels } = (previous ?? {}) as Partial<PreviousFit>;
  if (isList(ids) && isList(labels) && ids.length === labels.length) return { ids, labels };
  if (kind === "[object Object]" && !isList(ids) && !isList(labels))
    return { ids: Object.keys(previous), labels: Object.values(previous) };
  throw new BlockfitError(
    "invalid-option",
    `previous must be an earlier result with a label for each of its ids, or an object or a Map from id to community, but is ${show(previous)}.`,
  );
}

/** Each node's earlier community, matched by id, or -1. Undefined if there is nothing to start from. */
export function previousLabels(graph: Graph, previous: Previous | undefined): Int32Array | undefined {
  if (previous === undefined) return undefined;
  const { ids, labels } = asFit(previous);
  // Unused numbers below the highest become empty communities, so a huge one would fill the result with them.
  const limit = Math.max(ids.length, 100_000);
  const labelOf = new Map<string, number>();
  for (let i = 0; i < ids.length; i++) {
    if (!Number.isInteger(labels[i]) || labels[i] < -1 || labels[i] > limit)
      throw new BlockfitError(
        "invalid-data",
        `previous puts ${show(ids[i])} in community ${show(labels[i])}, but communities are whole numbers from -1 to ${limit}.`,
      );
    if ((labelOf.get(idKey(ids[i])) ?? labels[i]) !== labels[i])
      throw new BlockfitError("invalid-data", `previous puts ${show(ids[i])} in two communities.`);
    labelOf.set(idKey(ids[i]), labels[i]);
  }
  const matched = Int32Array.from(graph.ids, (id) => labelOf.get(idKey(id)) ?? -1);
  if (matched.some((label) => label >= 0)) return matched;
  // Only communities of wholly other nodes are a sign of a mistake.
  const placedNone = [...labelOf.values()].every((label) => label < 0);
  if (placedNone || graph.edgeCount === 0 || graph.ids.some((id) => labelOf.has(idKey(id)))) return undefined;
  const samples = `The graph has ${showSome(graph.ids, 3)} and previous has ${showSome(Array.from(ids), 3)}.`;
  throw new BlockfitError("invalid-data", `previous gives a community to none of the graph's nodes. ${samples}`);
}

/** Labels below the number of nodes: the earlier communities of these nodes, and one for each node that had none. */
export function startingLabels(earlier: Int32Array): Int32Array {
  let highest = 0;
  for (let node = 0; node < earlier.length; node++) highest = Math.max(highest, earlier[node]);
  const firstMembers = new Int32Array(1 + highest).fill(-1);
  const labels = new Int32Array(earlier.length);
  for (let node = 0; node < earlier.length; node++) {
    const label = earlier[node];
    if (label >= 0 && firstMembers[label] < 0) firstMembers[label] = node;
    labels[node] = label < 0 ? node : firstMembers[label];
  }
  return labels;
}

/** Gives each community the earlier number that it shares most nodes with, or -1, the largest overlaps first. */
export function inheritNumbers(
  labels: Int32Array,
  k: number,
  earlier: Int32Array,
): { numbers: Int32Array; moved: number } {
  const overlaps = new Map<number, number>();
  let moved = 0;
  for (let node = 0; node < labels.length; node++) {
    if (labels[node] < 0 || earlier[node] < 0) continue;
    const pair = earlier[node] * k + labels[node];
    overlaps.set(pair, (overlaps.get(pair) ?? 0) + 1);
    moved++;
  }
  const [numbers, taken] = [new Int32Array(k).fill(-1), new Set<number>()];
  for (const [pair, shared] of [...overlaps].sort((a, b) => b[1] - a[1] || a[0] - b[0])) {
    const [community, number] = [pair % k, Math.floor(pair / k)];
    if (numbers[community] >= 0 || taken.has(number)) continue;
    numbers[community] = number;
    taken.add(number);
    moved -= shared;
  }
  return { numbers, moved };
}

/** Renumbers a fit in place after `earlier`. New communities, and those numbered from `limit`, take the lowest free numbers. Returns each one's number. */
export function keepNumbers(fit: Fit, earlier: Int32Array, limit = Infinity): Int32Array {
  const { labels, sizes } = fit;
  const { numbers } = inheritNumbers(labels, fit.k, earlier);
  const taken = new Set(numbers);
  for (let community = 0, free = 0; community < fit.k; community++) {
    if (numbers[community] >= 0 && numbers[community] < limit) continue;
    while (taken.has(free)) free++;
    numbers[community] = free++;
  }
  for (let node = 0; node < labels.length; node++) if (labels[node] >= 0) labels[node] = numbers[labels[node]];
  fit.k = 1 + numbers.reduce((highest, number) => Math.max(highest, number));
  fit.sizes = new Array<number>(fit.k).fill(0);
  for (const [community, size] of sizes.entries()) fit.sizes[numbers[community]] = size;
  const empty = fit.sizes.flatMap((size, number) => (size === 0 ? [number] : []));
  if (empty.length > 0)
    fit.warnings.push(
      `To keep the previous numbers, k and sizes count ${counted(empty.length, "community", "communities")} with no members: ${showSome(empty)}.`,
    );
  return numbers;
}
