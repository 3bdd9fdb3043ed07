// The agglomerative search: it merges many blocks down to few, and builds the levels above them (Peixoto, "Efficient
// Monte Carlo and greedy heuristic for the inference of stochastic block models").
import type { Steps } from "../../engine/run.js";
import { apart, blockCount, type Hierarchy, type Measured, type Scored, shorter } from "./hierarchy.js";
import { type LoadedGraph, quotientOf, withoutWeights } from "./model.js";
import { type SearchContext, State } from "./state.js";

/** How many blocks are proposed to a node that might move, and to a block that might merge. */
export const [NODE_ATTEMPTS, MERGE_ATTEMPTS] = [10, 16];
/** Each round divides the number of blocks by this. */
const SHRINKAGE = 1.5;
/** While there are implausibly many blocks, rounds merge more and try fewer partners. */
const [FAST_SHRINKAGE, FAST_ATTEMPTS] = [3, 5];

/** Loads a hierarchy, applies `change` if there is one, and returns the result with its description length. */
export function applyAndScore(
  context: SearchContext,
  graph: LoadedGraph,
  levels: Hierarchy,
  change?: (state: State) => Steps<unknown>,
  spare = 0,
): Steps<Scored> {
  function* steps(): Steps<Scored> {
    const state = yield* State.open(context, graph, levels, spare);
    if (change) yield* change(state);
    return state.scored;
  }
  return context.scratch.scoped(steps());
}

/**
 * Scores a hierarchy with edge weights that depend on the blocks and with weights that do not, and keeps the shorter.
 */
export function* scoreBestWeighting(context: SearchContext, levels: Hierarchy): Steps<Measured> {
  const unweighted = yield* applyAndScore(context, withoutWeights(context.model).graph, levels);
  const best = context.model.graph.scores
    ? shorter(unweighted, yield* applyAndScore(context, context.model.graph, levels))
    : unweighted;
  return { ...best, usesWeights: best !== unweighted };
}

export function* greedySweeps(state: State, nodes: number, most: number, attempts = NODE_ATTEMPTS): Steps<void> {
  for (let sweep = 0; sweep < most; sweep++) if ((yield* state.sweep(attempts, 0)) <= nodes / 500) break;
}

export function* mergeDown(context: SearchContext, graph: LoadedGraph, start: Scored, fewest: number): Steps<Scored> {
  let found = start;
  for (let attempts = MERGE_ATTEMPTS, blocks = blockCount(start.levels[0]); blocks > fewest; ) {
    found = yield* applyAndScore(context, graph, found.levels, (state) => state.merge(attempts, fewest, Infinity));
    // A block on a side that has few may find no partner by chance.
    if (blockCount(found.levels[0]) === blocks) attempts *= 2;
    blocks = blockCount(found.levels[0]);
  }
  return found;
}

/**
 * Returns flat partitions with ever fewer blocks, down to `exactly`, or else until the length has risen twice in a row.
 */
export function* mergePath(
  context: SearchContext,
  graph: LoadedGraph,
  start: Int32Array,
  exactly?: number,
): Steps<Scored[]> {
  const fewest = exactly ?? context.model.sides;
  // A single level cannot tell apart more blocks than the square root of the edges, and few hierarchies have many more.
  const plausible = 1.5 * Math.sqrt(graph.entries / 2);
  const swept = (levels: Hierarchy, most: number, attempts?: number): Steps<Scored> =>
    applyAndScore(context, graph, levels, (state) => greedySweeps(state, graph.nodes, most, attempts));
  const path = [yield* swept([start], 1)];
  for (let blocks = blockCount(start), rises = 0; blocks > fewest && (exactly || rises < 2); ) {
    const last = path[path.length - 1];
    const stalled = blocks === blockCount(path.at(-2)?.levels[0] ?? new Int32Array());
    const fast = blocks > Math.max(32, plausible) && !stalled;
    const wanted = Math.max(fewest, Math.floor(blocks / (fast ? FAST_SHRINKAGE : SHRINKAGE)));
    const merged = fast
      ? yield* applyAndScore(context, graph, last.levels, (state) => state.merge(FAST_ATTEMPTS, wanted, Infinity))
      : yield* mergeDown(context, graph, last, wanted);
    const next = yield* swept(merged.levels, fast ? 1 : 2, fast ? FAST_ATTEMPTS : NODE_ATTEMPTS);
    path.push(next);
    rises = next.length > last.length ? rises + 1 : 0;
    blocks = blockCount(next.levels[0]);
  }
  return path;
}

/** Builds levels over a graph of blocks. Each is the best flat partition of the one below. */
function* levelsOver(context: SearchContext, blocks: LoadedGraph): Steps<Hierarchy> {
  if (blocks.nodes <= context.model.sides + 1) return [];
  const [labels] = (yield* mergePath(context, blocks, apart(blocks.nodes))).slice(1).reduce(shorter).levels;
  const count = blockCount(labels);
  if (count <= context.model.sides) return [];
  return [labels, ...(yield* levelsOver(context, (yield* quotientOf(context.scratch, blocks, labels, count)).graph))];
}

export function* withUpperLevels(context: SearchContext, graph: LoadedGraph, labels: Int32Array): Steps<Scored> {
  function* above(): Steps<Hierarchy> {
    return yield* levelsOver(context, (yield* quotientOf(context.scratch, graph, labels, blockCount(labels))).graph);
  }
  const levels = context.model.data.nested ? yield* context.scratch.scoped(above()) : [];
  return yield* applyAndScore(context, graph, [labels, ...levels]);
}

/** Bisects each block spectrally, `times` over, even if that lengthens the description. */
export function* bisected(context: SearchContext, start: Int32Array, times: number): Steps<Int32Array> {
  const { graph } = context.model;
  function* divide(state: State): Steps<void> {
    yield* state.split(Infinity);
    yield* greedySweeps(state, graph.nodes, 2);
  }
  let labels = start;
  for (let done = 0; done < times; done++)
    [labels] = (yield* applyAndScore(context, graph, [labels], divide, blockCount(labels))).levels;
  return labels;
}

/**
 * Merges down from a start, and returns the best hierarchy on the way. Upper levels make blocks cheaper to describe, so
 * it has at least as many blocks as the best flat partition.
 */
export function* agglomerate(context: SearchContext, start: Int32Array, exactly?: number): Steps<Scored> {
  const { graph } = context.model;
  const path = yield* mergePath(
    context,
    graph,
    blockCount(start) < (exactly ?? 1) ? apart(graph.nodes) : start,
    exactly,
  );
  let place = exactly ? path.length - 1 : path.indexOf(path.reduce(shorter));
  let best = yield* withUpperLevels(context, graph, path[place].levels[0]);
  while (!exactly && context.model.data.nested && --place >= 0) {
    const finer = yield* withUpperLevels(context, graph, path[place].levels[0]);
    if (finer.length > best.length) break;
    best = finer;
  }
  return best;
}
