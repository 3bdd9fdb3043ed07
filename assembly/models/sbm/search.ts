// A search over the partitions of one graph, and the blocks that it proposes (Peixoto, "Efficient Monte Carlo and greedy
// heuristic for the inference of stochastic block models").
import { below } from "../../math/random";
import { get, put } from "../../memory";
import { Tables } from "./counting";
import { BlockLevel, DEGREE_CORRECTED, edgeLength } from "./level";
import { Move, makeMove, prepareNodeMove } from "./move";
import { Multigraph } from "./multigraph";
import { weightLength } from "./weights";

@unmanaged
export class Search {
  tables: Tables;
  graph: Multigraph;
  /** With degree correction: each node's class of degree, or with directions its two, out and in, which never coincide. */
  classes: usize;
  /** Whether any edge is repeated. */
  weighted: i32;
  labels: usize;
  level: BlockLevel;
  move: Move;
  /** As `sortMembers` leaves them. */
  starts: usize;
  members: usize;
  /** A byte for each node: whether it was far from moving, and no neighbour has moved since. */
  settled: usize;
  /** Blocks from this number on have never had members. */
  used: i32;
  /** The sum of the changes made, and their number. */
  change: f64;
  moves: i32;
  /** Where a kernel stopped, for the next call to go on from. */
  cursor: i32;
}

/** The description length of a level and those above, without the terms that no partition changes. */
export function lengthFrom(tables: Tables, level: BlockLevel): f64 {
  const length = edgeLength(tables, level);
  return level.scores ? length + weightLength(level) : length;
}

export function prepareMove(search: Search, node: i32): void {
  prepareNodeMove(search.move, search.level, search.graph, search.labels, node, search.classes);
}

export function moveNode(search: Search, node: i32, to: i32, change: f64): void {
  makeMove(search.move, search.level, get<i32>(search.labels, node), to);
  put<i32>(search.labels, node, to);
  search.change += change;
  search.moves++;
}

/** Whether some counts have outgrown their pool, and so must be loaded again. */
export function hasOverflowed(search: Search): bool {
  let overflowed = search.level.kind === DEGREE_CORRECTED ? search.level.degrees.overflowed : 0;
  for (let level: BlockLevel | null = search.level; level; level = level.above) overflowed |= level.between.overflowed;
  return overflowed !== 0;
}

export function degreeOf(graph: Multigraph, node: i32): i32 {
  return get<i32>(graph.indptr, node + 1) - get<i32>(graph.indptr, node);
}

/** Draws a neighbour, favouring heavy edges. A node without neighbours gets any node. */
// @inline
export function neighbourOf(search: Search, node: i32): i32 {
  const graph = search.graph;
  const first = get<i32>(graph.indptr, node);
  const degree = degreeOf(graph, node);
  if (degree === 0) return below(graph.nodes);
  let entry = first + below(degree);
  for (let rivals = search.weighted ? below(4) : 0; rivals > 0; rivals--) {
    const rival = first + below(degree);
    if (get<i32>(graph.counts, rival) > get<i32>(graph.counts, entry)) entry = rival;
  }
  return get<i32>(graph.keys, entry) >> graph.directed;
}

/**
 * Proposes a block for one attempt, or -1 if it is of no use. With no more blocks than `attempts`, each is tried once.
 * Otherwise proposals are neighbours' blocks, which suit communities, and those of neighbours' neighbours, which suit
 * any role.
 */
// @inline
export function proposal(search: Search, node: i32, from: i32, attempt: i32, attempts: i32): i32 {
  const level = search.level;
  let block = attempt;
  if (search.used <= attempts) {
    if (attempt >= search.used) return -1;
  } else if (attempt === attempts - 1) {
    block = below(search.used);
  } else {
    const near = neighbourOf(search, node);
    const direct = attempt % 3 === 0 && get<i32>(level.totals, 1) === 0 && get<i32>(search.labels, near) !== from;
    block = get<i32>(search.labels, direct ? near : neighbourOf(search, near));
  }
  const fresh = block !== from && get<i32>(level.stamps, block) !== search.move.stamp;
  put<i32>(level.stamps, block, search.move.stamp);
  return fresh && get<i32>(level.sizes, block) > 0 && get<i32>(level.sides, block) === get<i32>(level.sides, from)
    ? block
    : -1;
}
