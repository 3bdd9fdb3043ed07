// From many blocks to few, and the levels above them.
import type { Steps } from "../../engine/run.js";
import { apart, blockCount, type Hierarchy, type Measured, type Scored, shorter } from "./hierarchy.js";
import { type LoadedGraph, quotientOf, withoutWeights } from "./model.js";
import { type Bench, State } from "./state.js";

/** The blocks offered to a node, and to a block that might merge. */
export const [NODE_TURNS, MERGE_TURNS] = [10, 16];
/** Each round divides the number of blocks by this. */
const SHRINKAGE = 1.5;
/** The same while the blocks are too many to be plausible. */
const [HASTY_SHRINKAGE, HASTY_TURNS] = [3, 5];

/** Opens a hierarchy, changes it, and reads it back. */
export function changed(
  bench: Bench,
  graph: LoadedGraph,
  levels: Hierarchy,
  change?: (state: State) => Steps<unknown>,
  spare = 0,
): Steps<Scored> {
  function* steps(): Steps<Scored> {
    const state = yield* State.open(bench, graph, levels, spare);
    if (change) yield* change(state);
    return state.scored;
  }
  return bench.scratch.scoped(steps());
}

/** A hierarchy's length with weights that depend on its blocks, or that do not, whichever is shorter. */
export function* measured(bench: Bench, levels: Hierarchy): Steps<Measured> {
  const unweighted = yield* changed(bench, withoutWeights(bench.model).graph, levels);
  const best = bench.model.graph.scores
    ? shorter(unweighted, yield* changed(bench, bench.model.graph, levels))
    : unweighted;
  return { ...best, usesWeights: best !== unweighted };
}

/** Greedy sweeps, until few nodes move. */
export function* settle(state: State, nodes: number, most: number, turns = NODE_TURNS): Steps<void> {
  for (let sweep = 0; sweep < most; sweep++) if ((yield* state.sweep(turns, 0)) <= nodes / 500) break;
}

export function* mergeDown(bench: Bench, graph: LoadedGraph, start: Scored, fewest: number): Steps<Scored> {
  let found = start;
  for (let turns = MERGE_TURNS, blocks = blockCount(start.levels[0]); blocks > fewest; ) {
    found = yield* changed(bench, graph, found.levels, (state) => state.merge(turns, fewest, Infinity));
    // A block on a side that has few may find no partner by chance.
    if (blockCount(found.levels[0]) === blocks) turns *= 2;
    blocks = blockCount(found.levels[0]);
  }
  return found;
}

/** Single partitions of ever fewer blocks, down to `exactly` or else to just past the shortest. */
export function* descend(bench: Bench, graph: LoadedGraph, start: Int32Array, exactly?: number): Steps<Scored[]> {
  const fewest = exactly ?? bench.model.sides;
  // A single level cannot tell apart more blocks than the square root of the edges, and few hierarchies have many more.
  const plausible = 1.5 * Math.sqrt(graph.entries / 2);
  const swept = (levels: Hierarchy, most: number, turns?: number): Steps<Scored> =>
    changed(bench, graph, levels, (state) => settle(state, graph.nodes, most, turns));
  const path = [yield* swept([start], 1)];
  for (let blocks = blockCount(start), rises = 0; blocks > fewest && (exactly || rises < 2); ) {
    const last = path[path.length - 1];
    const stalled = blocks === blockCount(path.at(-2)?.levels[0] ?? new Int32Array());
    const hasty = blocks > Math.max(32, plausible) && !stalled;
    const wanted = Math.max(fewest, Math.floor(blocks / (hasty ? HASTY_SHRINKAGE : SHRINKAGE)));
    const merged = hasty
      ? yield* changed(bench, graph, last.levels, (state) => state.merge(HASTY_TURNS, wanted, Infinity))
      : yield* mergeDown(bench, graph, last, wanted);
    const next = yield* swept(merged.levels, hasty ? 1 : 2, hasty ? HASTY_TURNS : NODE_TURNS);
    path.push(next);
    rises = next.length > last.length ? rises + 1 : 0;
    blocks = blockCount(next.levels[0]);
  }
  return path;
}

/** Levels for a graph of blocks, each the shortest single partition of the one below. */
function* levelsOver(bench: Bench, blocks: LoadedGraph): Steps<Hierarchy> {
  if (blocks.nodes <= bench.model.sides + 1) return [];
  const [labels] = (yield* descend(bench, blocks, apart(blocks.nodes))).slice(1).reduce(shorter).levels;
  const count = blockCount(labels);
  if (count <= bench.model.sides) return [];
  return [labels, ...(yield* levelsOver(bench, (yield* quotientOf(bench.scratch, blocks, labels, count)).graph))];
}

/** A partition with new levels above it. */
export function* crowned(bench: Bench, graph: LoadedGraph, labels: Int32Array): Steps<Scored> {
  function* above(): Steps<Hierarchy> {
    return yield* levelsOver(bench, (yield* quotientOf(bench.scratch, graph, labels, blockCount(labels))).graph);
  }
  const levels = bench.model.data.nested ? yield* bench.scratch.scoped(above()) : [];
  return yield* changed(bench, graph, [labels, ...levels]);
}

/** Divides each block in two by its spectrum, `times` over, whether that pays or not. */
export function* bisected(bench: Bench, start: Int32Array, times: number): Steps<Int32Array> {
  const { graph } = bench.model;
  function* divide(state: State): Steps<void> {
    yield* state.split(Infinity);
    yield* settle(state, graph.nodes, 2);
  }
  let labels = start;
  for (let done = 0; done < times; done++)
    [labels] = (yield* changed(bench, graph, [labels], divide, blockCount(labels))).levels;
  return labels;
}

/** The best hierarchy on the way down from a start. Levels make blocks cheaper, so it lies at or before the best single partition. */
export function* agglomerate(bench: Bench, start: Int32Array, exactly?: number): Steps<Scored> {
  const { graph } = bench.model;
  const path = yield* descend(bench, graph, blockCount(start) < (exactly ?? 1) ? apart(graph.nodes) : start, exactly);
  let place = exactly ? path.length - 1 : path.indexOf(path.reduce(shorter));
  let best = yield* crowned(bench, graph, path[place].levels[0]);
  while (!exactly && bench.model.data.nested && --place >= 0) {
    const finer = yield* crowned(bench, graph, path[place].levels[0]);
    if (finer.length > best.length) break;
    best = finer;
  }
  return best;
}
