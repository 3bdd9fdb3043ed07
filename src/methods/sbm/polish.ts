// Rounds of splits, sweeps and merges at every level, each kept only if it shortens the description.
import type { Steps } from "../../engine/run.js";
import {
  agglomerate,
  applyAndScore,
  bisected,
  greedySweeps,
  MERGE_ATTEMPTS,
  mergeDown,
  NODE_ATTEMPTS,
  withUpperLevels,
} from "./agglomerate.js";
import { blockCount, type Hierarchy, type Scored, shorter, trimmed } from "./hierarchy.js";
import { type LoadedGraph, quotientOf } from "./model.js";
import type { SearchContext, State } from "./state.js";

/** In nats. A split may pay only once the other nodes have adapted to it; if it does not, a merge undoes it. */
const SPLIT_ALLOWANCE = 8;
const COOLING = [1, 0.75, 0.5, 0.25];
const UPPER_ROUNDS = 2;

/**
 * Splits blocks, moves nodes at a falling temperature, and then merges blocks wherever that shortens the description.
 */
function* splitMergeRound(
  context: SearchContext,
  graph: LoadedGraph,
  levels: Hierarchy,
  exactly?: number,
): Steps<Scored> {
  const blocks = blockCount(levels[0]);
  function* splitAndAnneal(state: State): Steps<void> {
    yield* state.split(SPLIT_ALLOWANCE);
    for (const temperature of COOLING) yield* state.sweep(NODE_ATTEMPTS, temperature);
    yield* greedySweeps(state, graph.nodes, 2);
  }
  let found = yield* applyAndScore(context, graph, levels, splitAndAnneal, blocks);
  if (exactly) found = yield* mergeDown(context, graph, found, exactly);
  for (let before = Infinity; !exactly && found.length < before; ) {
    before = found.length - 1e-6;
    found = yield* applyAndScore(context, graph, found.levels, (state) =>
      state.merge(MERGE_ATTEMPTS, context.model.sides, 0),
    );
  }
  return yield* applyAndScore(context, graph, found.levels, (state) => greedySweeps(state, graph.nodes, 3));
}

/** Improves the levels above the finest, from the lowest up. Each is also tried with new ones above it. */
function* polishAbove(context: SearchContext, graph: LoadedGraph, [labels, ...above]: Hierarchy): Steps<Hierarchy> {
  if (above.length === 0) return [labels];
  const { graph: blocks } = yield* quotientOf(context.scratch, graph, labels, blockCount(labels));
  let best = yield* applyAndScore(context, blocks, above);
  for (let i = 0; i < UPPER_ROUNDS; i++) best = shorter(best, yield* splitMergeRound(context, blocks, best.levels));
  best = shorter(best, yield* withUpperLevels(context, blocks, best.levels[0]));
  return [labels, ...(yield* polishAbove(context, blocks, best.levels))];
}

export function* polishUpperLevels(context: SearchContext, levels: Hierarchy): Steps<Scored> {
  const { graph, sides } = context.model;
  const polished = yield* context.scratch.scoped(polishAbove(context, graph, trimmed(levels, sides)));
  return yield* applyAndScore(context, graph, trimmed(polished, sides));
}

/** Stops after `rounds`, or when one gains less than `enough` nats and a fresh division does no better. */
export function* polish(
  context: SearchContext,
  start: Scored,
  rounds: number,
  enough: number,
  report: (fraction: number) => void,
  exactly?: number,
): Steps<Scored> {
  const { graph, sides, data } = context.model;
  let best = start;
  for (let round = 0; round < rounds; round++) {
    const before = best.length;
    best = shorter(best, yield* splitMergeRound(context, graph, best.levels, exactly));
    if (data.nested) {
      const rebuilt =
        round % 3 === 1 || best.levels.length === 1 ? [yield* withUpperLevels(context, graph, best.levels[0])] : [];
      for (const { levels } of [best, ...rebuilt]) best = shorter(best, yield* polishUpperLevels(context, levels));
    }
    report((round + 1) / rounds);
    if (before - best.length >= enough) continue;
    // Blocks that link to each other may gain only when all are split, or all merged.
    const fresh = yield* agglomerate(context, yield* bisected(context, best.levels[0], 1), exactly);
    if (fresh.length > best.length - enough) break;
    best = fresh;
  }
  return yield* applyAndScore(context, graph, trimmed(best.levels, sides));
}
