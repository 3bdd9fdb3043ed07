import type { Steps } from "../../engine/run.js";
import { applyAndScore } from "./agglomerate.js";
import type { Hierarchy } from "./hierarchy.js";
import type { SearchContext, State } from "./state.js";

const ATTEMPTS = 14;

/** Each node's mean probability of its block's group, over sweeps of the posterior that start at the optimum. */
export function* confidenceAround(context: SearchContext, levels: Hierarchy, groups: Int32Array): Steps<Float32Array> {
  const { scratch, model } = context;
  const { nodes, entries } = model.graph;
  const homes = scratch.integers(levels[0]);
  const listed = scratch.integers(groups);
  const shares = scratch.reserve(4 * nodes);
  const totals = new Float32Array(nodes);
  const wanted = entries > 1e6 ? 4 : 6;
  let sweeps = 0;
  function* sample(state: State): Steps<void> {
    for (; sweeps < wanted; sweeps++) {
      scratch.arena.view(Float32Array, shares, nodes).fill(0);
      if (!(yield* state.sample(ATTEMPTS, homes, listed, shares))) return;
      const added = scratch.arena.view(Float32Array, shares, nodes);
      for (let node = 0; node < nodes; node++) totals[node] += added[node];
    }
  }
  // A chain whose counts outgrow their room is followed by another.
  for (let chain = 0; chain < wanted && sweeps < wanted; chain++)
    yield* applyAndScore(context, model.graph, levels, sample);
  return totals.map((total) => Math.min(1, total / Math.max(1, sweeps)));
}
