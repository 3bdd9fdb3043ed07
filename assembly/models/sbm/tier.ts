// One level of the hierarchy: a partition of the level below, its block counts and its share of the description length
// (Peixoto, "Nonparametric Bayesian inference of the microcanonical stochastic block model").
import { add, get, put } from "../../memory";
import { logFactorial, logMultiset, logOf, logPartitions, Tables, useTables } from "./counting";
import { addCount, Counts, countAt, firstSlot, headOf, keyAt, lastSlot, openRow, slotsFor } from "./counts";
import { Multigraph } from "./multigraph";

/** How a tier describes the graph below it: the network with or without its degrees, or a graph of blocks. */
export const DEGREE_CORRECTED = 0;
export const PLAIN = 1;
export const OF_BLOCKS = 2;

@unmanaged
export class Tier {
  kind: i32;
  directed: i32;
  /** Whether the model is nested, and the number of edges: both price the highest tier's counts. */
  nested: i32;
  edges: i32;
  /** Room for this many blocks, of which some may be empty. */
  capacity: i32;
  above: Tier | null;
  /** For each of the two sides: its members, and its blocks that have any. */
  totals: usize;
  occupied: usize;
  /** Per block. Without directions, `outward` counts all its edges' ends and `inward` stays 0. */
  sizes: usize;
  inner: usize;
  outward: usize;
  inward: usize;
  sides: usize;
  parents: usize;
  /** Doubles: `blockCost` as it stands. */
  costs: usize;
  /** The edges between blocks, by key, and with degree correction each block's members by class of degree. */
  between: Counts;
  degrees: Counts;

  /** The edges of whatever is being moved: a count for each key, the keys that have one, and its loops. */
  tally: usize;
  tallied: usize;
  length: i32;
  loops: i32;
  /** The cost of its leaving, infinite until it is known, and whether the tier above has its tally. */
  leaving: f64;
  passedUp: i32;
  /** Per block: the last mover that weighed it, and the change that it found. */
  stamps: usize;
  changes: usize;

  /** With weights, in the finest tier: a float for each of the graph's entries. Otherwise 0. */
  scores: usize;
  /** Doubles: the sums of the scores that `inner`, `tally` and `loops` count. */
  innerSums: usize;
  tallySums: usize;
  loopSum: f64;
}

/** The mover's edges that lie inside a block while it is there. */
export function edgesWithin(tier: Tier, block: i32): i32 {
  if (!tier.directed) return tier.loops + get<i32>(tier.tally, block);
  return tier.loops + get<i32>(tier.tally, 2 * block) + get<i32>(tier.tally, 2 * block + 1);
}

export function pairsWithin(tier: Tier, size: i32): f64 {
  return tier.directed ? <f64>size * size : 0.5 * size * (size + 1);
}

/** The terms that depend only on a block's size and degree. Its members' orderings cancel those of one list of degrees. */
// @inline
export function blockCost(tier: Tier, size: i32, outward: i32, inward: i32): f64 {
  if (size === 0) return 0;
  if (tier.kind === OF_BLOCKS) return -logFactorial(size);
  if (tier.kind === PLAIN) return (<f64>outward + inward) * logOf(size) - logFactorial(size);
  const cost = logFactorial(outward) + logPartitions(outward, size);
  return tier.directed ? cost + logFactorial(inward) + logPartitions(inward, size) + logFactorial(size) : cost;
}

// @inline
export function innerCost(tier: Tier, size: i32, edges: i32): f64 {
  if (tier.kind === OF_BLOCKS) return logMultiset(pairsWithin(tier, size), edges);
  return -logFactorial(edges) - (tier.directed ? 0 : edges * Math.LN2);
}

/** The prior of one side's number of blocks and of their sizes, and the orderings of all its members. */
export function sideCost(members: i32, blocks: i32): f64 {
  return members ? 2 * logFactorial(members) - logFactorial(blocks - 1) - logFactorial(members - blocks) : 0;
}

/** The highest tier's counts under one last block, or one for each side, with `gained` more blocks on `side`. */
export function topCost(tier: Tier, side: i32, gained: i32): f64 {
  const own = get<i32>(tier.occupied, side) + gained;
  const other = get<i32>(tier.occupied, 1 - side);
  const pairs = other && own ? <f64>own * other * (1 + tier.directed) : pairsWithin(tier, own + other);
  return logMultiset(pairs, tier.edges) + (tier.nested ? logOf(max(1, own)) + logOf(max(1, other)) : 0);
}

/** The slots that `loadTier` needs for counts with this many entries, or members, in each of the first rows. */
export function slotsNeeded(indptr: usize, rows: i32, capacity: i32, keys: i32): f64 {
  let slots = <f64>(capacity - rows) * slotsFor(keys, 0);
  for (let row = 0; row < rows; row++) slots += slotsFor(keys, get<i32>(indptr, row + 1) - get<i32>(indptr, row));
  return slots;
}

/** Fills a zeroed tier from its blocks' graph and their members. `classes` is as in `Search`. */
export function loadTier(
  _chunk: i32,
  tables: Tables,
  tier: Tier,
  blocks: Multigraph,
  starts: usize,
  members: usize,
  classes: usize,
): void {
  useTables(tables);
  for (let block = 0; block < tier.capacity; block++) {
    const real = block < blocks.nodes;
    const first = real ? get<i32>(blocks.indptr, block) : 0;
    const end = real ? get<i32>(blocks.indptr, block + 1) : 0;
    const size = real ? get<i32>(starts, block + 1) - get<i32>(starts, block) : 0;
    openRow(tier.between, headOf(tier.between, block), end - first);
    if (tier.kind === DEGREE_CORRECTED) openRow(tier.degrees, headOf(tier.degrees, block), size << tier.directed);
    if (!real) continue;
    const loops = get<i32>(blocks.loops, block);
    const side = get<i32>(blocks.sides, block);
    add<i32>(tier.outward, block, loops);
    add<i32>(tier.directed ? tier.inward : tier.outward, block, loops);
    for (let entry = first; entry < end; entry++) {
      const key = get<i32>(blocks.keys, entry);
      addCount(tier.between, block, key, get<i32>(blocks.counts, entry));
      add<i32>(key & tier.directed ? tier.inward : tier.outward, block, get<i32>(blocks.counts, entry));
    }
    for (let i = 0; i < size && tier.kind === DEGREE_CORRECTED; i++) {
      const member = get<i32>(members, get<i32>(starts, block) + i);
      for (let way = 0; way <= tier.directed; way++)
        addCount(tier.degrees, block, get<i32>(classes, (member << tier.directed) + way), 1);
    }
    put<i32>(tier.sizes, block, size);
    put<i32>(tier.inner, block, loops);
    put<i32>(tier.sides, block, side);
    put<f64>(tier.costs, block, blockCost(tier, size, get<i32>(tier.outward, block), get<i32>(tier.inward, block)));
    add<i32>(tier.totals, side, size);
    add<i32>(tier.occupied, side, 1);
  }
}

/** The description length of this tier and those above, without the weights and the terms that no partition changes. */
export function edgeLength(tables: Tables, tier: Tier): f64 {
  useTables(tables);
  let length: f64 = 0;
  for (let side = 0; side < 2; side++) length += sideCost(get<i32>(tier.totals, side), get<i32>(tier.occupied, side));
  for (let block = 0; block < tier.capacity; block++) {
    const size = get<i32>(tier.sizes, block);
    if (size === 0) continue;
    length += get<f64>(tier.costs, block) + innerCost(tier, size, get<i32>(tier.inner, block));
    let head = headOf(tier.between, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
      const other = keyAt(slot) >> tier.directed;
      if (other < block) continue;
      length +=
        tier.kind === OF_BLOCKS
          ? logMultiset(<f64>size * get<i32>(tier.sizes, other), countAt(slot))
          : -logFactorial(countAt(slot));
    }
    if (tier.kind !== DEGREE_CORRECTED) continue;
    head = headOf(tier.degrees, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
      length -= logFactorial(countAt(slot));
  }
  const above = tier.above;
  return length + (above ? edgeLength(tables, above) : topCost(tier, 0, 0));
}

/** The terms that no partition changes, for a graph without loops: its repeated edges, and perhaps its degrees. */
export function constantLength(tables: Tables, graph: Multigraph, degreeCorrected: bool): f64 {
  useTables(tables);
  let length: f64 = 0;
  for (let node = 0; node < graph.nodes; node++) {
    let outward = 0;
    let inward = 0;
    for (let entry = get<i32>(graph.indptr, node); entry < get<i32>(graph.indptr, node + 1); entry++) {
      const count = get<i32>(graph.counts, entry);
      if (get<i32>(graph.keys, entry) & graph.directed) inward += count;
      else outward += count;
      length += 0.5 * logFactorial(count);
    }
    if (degreeCorrected) length -= logFactorial(outward) + logFactorial(inward);
  }
  return length;
}
