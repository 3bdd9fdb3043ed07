// Tracks communities from one slice to the next, and finds their births, deaths, splits and merges.
import { range } from "../../linalg/matrix.js";
import type { SupraGraph } from "./supra-graph.js";

/** A change in the communities from one slice of time to the next. */
export interface CommunityEvent {
  type: "birth" | "death" | "split" | "merge";
  /** The index of the first slice that shows it. */
  layer: number;
  /** The communities before it, which are none for a birth. */
  from: number[];
  /** The communities after it, which are none for a death. */
  to: number[];
}

/** Fewer nodes than this that leave or join a community for a while are moves, and no split or merge. */
const SMALLEST_GROUP = 3;

type Flows = Map<number, Map<number, number>>;

function count(flows: Flows, own: number, other: number): void {
  const row = flows.get(own) ?? new Map<number, number>();
  flows.set(own, row.set(other, (row.get(other) ?? 0) + 1));
}

function totalOf(row?: Map<number, number>): number {
  return [...(row?.values() ?? [])].reduce((sum, nodes) => sum + nodes, 0);
}

/** For each step, whether it is its node's first. */
function firstSteps({ firsts, bySlice }: SupraGraph): Uint8Array {
  const isFirst = new Uint8Array(bySlice.length + 1);
  for (const first of firsts) isFirst[first] = 1;
  return isFirst;
}

function stepsIn({ bySlice, sliceStarts }: SupraGraph, slice: number): Int32Array {
  return bySlice.subarray(sliceStarts[slice], sliceStarts[slice + 1]);
}

/**
 * The optimiser gives groups in successive slices one number if they share any nodes. Here a community keeps its number
 * only if those that stay are at least half of its old members or of its new ones. Renumbers in place, and returns the
 * count.
 */
export function keepContinuity(graph: SupraGraph, labels: Int32Array, k: number): number {
  const isFirst = firstSteps(graph);
  const numbers = range(k);
  let next = k;
  for (let slice = 0; slice < graph.prices.length; slice++) {
    const steps = stepsIn(graph, slice);
    const [sources, destinations]: Flows[] = [new Map(), new Map()];
    for (const step of steps) {
      if (isFirst[step]) continue;
      count(sources, labels[step], labels[step - 1]);
      count(destinations, labels[step - 1], labels[step]);
    }
    for (const [label, row] of sources) {
      const least = Math.min(totalOf(row), totalOf(destinations.get(numbers[label])));
      if (least >= SMALLEST_GROUP && 2 * (row.get(numbers[label]) ?? 0) < least) numbers[label] = next++;
    }
    for (const step of steps) labels[step] = numbers[labels[step]];
  }
  return next;
}

/**
 * The communities that are in `own` and not in `other`, by the community of `other` that has most of their members. Those
 * that have none are under -1. `isEnd` says whether one is never seen on that side; others may only be absent for a while.
 */
function groupByMatch(own: Flows, other: Flows, isEnd: (label: number) => boolean): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const [label, row] of own) {
    if (other.has(label)) continue;
    const size = totalOf(row);
    const [match = -1] = [...row].find(([, nodes]) => 2 * nodes > size) ?? [];
    const related = match >= 0 && match !== label && (size >= SMALLEST_GROUP || isEnd(label));
    if (related || isEnd(label)) groups.set(related ? match : -1, [...(groups.get(related ? match : -1) ?? []), label]);
  }
  return groups;
}

export function findEvents(graph: SupraGraph, labels: Int32Array, k: number): CommunityEvent[] {
  const isFirst = firstSteps(graph);
  const slices = graph.masses.indices;
  const born = new Int32Array(k).fill(graph.prices.length);
  const last = new Int32Array(k);
  for (let step = 0; step < labels.length; step++) {
    born[labels[step]] = Math.min(born[labels[step]], slices[step]);
    last[labels[step]] = Math.max(last[labels[step]], slices[step]);
  }
  const rising = (list: number[]): number[] => list.sort((a, b) => a - b);
  const events: CommunityEvent[] = [];
  for (let layer = 1; layer < graph.prices.length; layer++) {
    // Where each community's members were last seen, and where those of the slice before are seen next.
    const [after, before]: Flows[] = [new Map(), new Map()];
    for (const step of stepsIn(graph, layer)) count(after, labels[step], isFirst[step] ? -1 : labels[step - 1]);
    for (const step of stepsIn(graph, layer - 1))
      count(before, labels[step], isFirst[step + 1] ? -1 : labels[step + 1]);
    for (const [match, gone] of groupByMatch(before, after, (label) => last[label] < layer)) {
      if (match < 0) for (const label of rising(gone)) events.push({ type: "death", layer, from: [label], to: [] });
      else
        events.push({ type: "merge", layer, from: rising(born[match] < layer ? [match, ...gone] : gone), to: [match] });
    }
    for (const [match, come] of groupByMatch(after, before, (label) => born[label] === layer)) {
      if (match < 0) for (const label of rising(come)) events.push({ type: "birth", layer, from: [], to: [label] });
      else
        events.push({
          type: "split",
          layer,
          from: [match],
          to: rising(last[match] >= layer ? [match, ...come] : come),
        });
    }
  }
  return events;
}
