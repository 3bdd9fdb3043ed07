import type { Steps } from "../../engine/run.js";
import { applyAndScore } from "./agglomerate.js";
import type { Hierarchy } from "./hierarchy.js";
import type { SearchContext, State } from "./state.js";

const ATTEMPTS = 14;

/**
 * Samples the posterior, starting at the optimum, and returns each node's mean probability of staying in its group.
 * `groups` maps the finest blocks to those of the level that is returned.
 */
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
  // A chain stops early if its tables of counts fill up. A new one then takes over.
  for (let chain = 0; chain < wanted && sweeps < wanted; chain++)
    yield* applyAndScore(context, model.graph, levels, sample);
  return totals.map((total) => Math.min(1, total / Math.max(1, sweeps)));
}
