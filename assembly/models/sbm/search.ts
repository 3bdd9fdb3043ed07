// A search over the partitions of one graph, and the blocks that it proposes (Peixoto, "Efficient Monte Carlo and greedy
// heuristic for the inference of stochastic block models").
import { below } from "../../math/random";
import { get, put } from "../../memory";
import { Tables } from "./counting";
import { Mover, makeMove, pickUpNode } from "./mover";
import { Multigraph } from "./multigraph";
import { DEGREE_CORRECTED, edgeLength, Tier } from "./tier";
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
  tier: Tier;
  mover: Mover;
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

/** The description length of a tier and those above, without the terms that no partition changes. */
export function lengthFrom(tables: Tables, tier: Tier): f64 {
  const length = edgeLength(tables, tier);
  return tier.scores ? length + weightLength(tier) : length;
}

export function pickUp(search: Search, node: i32): void {
  pickUpNode(search.mover, search.tier, search.graph, search.labels, node, search.classes);
}

export function putDown(search: Search, node: i32, to: i32, change: f64): void {
  makeMove(search.mover, search.tier, get<i32>(search.labels, node), to);
  put<i32>(search.labels, node, to);
  search.change += change;
  search.moves++;
}

/** Whether some counts have outgrown their pool, and so must be loaded again. */
export function isSpent(search: Search): bool {
  let spent = search.tier.kind === DEGREE_CORRECTED ? search.tier.degrees.spent : 0;
  for (let tier: Tier | null = search.tier; tier; tier = tier.above) spent |= tier.between.spent;
  return spent !== 0;
}

export function degreeOf(graph: Multigraph, node: i32): i32 {
  return get<i32>(graph.indptr, node + 1) - get<i32>(graph.indptr, node);
}

/** At random, with a lean towards heavy edges. A node without neighbours gives any node. */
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
 * The block to weigh on a turn, or -1 if it is no use. With no more blocks than `turns`, each has one. Otherwise they
 * are neighbours' blocks, which suit communities, and the blocks of neighbours' neighbours, which suit any role.
 */
// @inline
export function proposal(search: Search, node: i32, from: i32, turn: i32, turns: i32): i32 {
  const tier = search.tier;
  let block = turn;
  if (search.used <= turns) {
    if (turn >= search.used) return -1;
  } else if (turn === turns - 1) {
    block = below(search.used);
  } else {
    const near = neighbourOf(search, node);
    const direct = turn % 3 === 0 && get<i32>(tier.totals, 1) === 0 && get<i32>(search.labels, near) !== from;
    block = get<i32>(search.labels, direct ? near : neighbourOf(search, near));
  }
  const fresh = block !== from && get<i32>(tier.stamps, block) !== search.mover.stamp;
  put<i32>(tier.stamps, block, search.mover.stamp);
  return fresh && get<i32>(tier.sizes, block) > 0 && get<i32>(tier.sides, block) === get<i32>(tier.sides, from)
    ? block
    : -1;
}
