// One level of the hierarchy: a partition of the level below, its block counts and its share of the description length
// (Peixoto, "Nonparametric Bayesian inference of the microcanonical stochastic block model").
import { add, get, put } from "../../memory";
import { logFactorial, logMultiset, logOf, logPartitions, Tables, useTables } from "./counting";
import { addCount, Counts, countAt, firstSlot, headOf, keyAt, lastSlot, openRow, slotsFor } from "./counts";
import { Multigraph } from "./multigraph";

/** How a level describes the graph below it: the network with or without its degrees, or a graph of blocks. */
export const DEGREE_CORRECTED = 0;
export const PLAIN = 1;
export const OF_BLOCKS = 2;

@unmanaged
export class BlockLevel {
  kind: i32;
  directed: i32;
  /** Whether the model is nested, and the number of edges: both price the highest level's counts. */
  nested: i32;
  edges: i32;
  /** Room for this many blocks, of which some may be empty. */
  capacity: i32;
  above: BlockLevel | null;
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
  /** The cost of leaving the current block, infinite until it is known, and whether the level above has this tally. */
  leaving: f64;
  passedUp: i32;
  /** Per block: the stamp of the last move that was priced against it, and the change that was found. */
  stamps: usize;
  changes: usize;

  /** With weights, in the finest level: a float for each of the graph's entries. Otherwise 0. */
  scores: usize;
  /** Doubles: the sums of the scores that `inner`, `tally` and `loops` count. */
  innerSums: usize;
  tallySums: usize;
  loopSum: f64;
}

/** The moving nodes' edges that lie inside a block while it is there. */
export function edgesWithin(level: BlockLevel, block: i32): i32 {
  if (!level.directed) return level.loops + get<i32>(level.tally, block);
  return level.loops + get<i32>(level.tally, 2 * block) + get<i32>(level.tally, 2 * block + 1);
}

export function pairsWithin(level: BlockLevel, size: i32): f64 {
  return level.directed ? <f64>size * size : 0.5 * size * (size + 1);
}

/** The terms that depend only on a block's size and degree. Its members' orderings cancel those of one list of degrees. */
// @inline
export function blockCost(level: BlockLevel, size: i32, outward: i32, inward: i32): f64 {
  if (size === 0) return 0;
  if (level.kind === OF_BLOCKS) return -logFactorial(size);
  if (level.kind === PLAIN) return (<f64>outward + inward) * logOf(size) - logFactorial(size);
  const cost = logFactorial(outward) + logPartitions(outward, size);
  return level.directed ? cost + logFactorial(inward) + logPartitions(inward, size) + logFactorial(size) : cost;
}

// @inline
export function innerCost(level: BlockLevel, size: i32, edges: i32): f64 {
  if (level.kind === OF_BLOCKS) return logMultiset(pairsWithin(level, size), edges);
  return -logFactorial(edges) - (level.directed ? 0 : edges * Math.LN2);
}

/** The prior of one side's number of blocks and of their sizes, and the orderings of all its members. */
export function sideCost(members: i32, blocks: i32): f64 {
  return members ? 2 * logFactorial(members) - logFactorial(blocks - 1) - logFactorial(members - blocks) : 0;
}

/**
 * The cost of the highest level's edge counts, under one root block for each side, with `gained` more blocks on `side`.
 */
export function topCost(level: BlockLevel, side: i32, gained: i32): f64 {
  const own = get<i32>(level.occupied, side) + gained;
  const other = get<i32>(level.occupied, 1 - side);
  const pairs = other && own ? <f64>own * other * (1 + level.directed) : pairsWithin(level, own + other);
  return logMultiset(pairs, level.edges) + (level.nested ? logOf(max(1, own)) + logOf(max(1, other)) : 0);
}

/** The slots that `loadLevel` needs for counts with this many entries, or members, in each of the first rows. */
export function slotsNeeded(indptr: usize, rows: i32, capacity: i32, keys: i32): f64 {
  let slots = <f64>(capacity - rows) * slotsFor(keys, 0);
  for (let row = 0; row < rows; row++) slots += slotsFor(keys, get<i32>(indptr, row + 1) - get<i32>(indptr, row));
  return slots;
}

/** Fills a zeroed level from its blocks' graph and their members. `classes` is as in `Search`. */
export function loadLevel(
  _chunk: i32,
  tables: Tables,
  level: BlockLevel,
  blocks: Multigraph,
  starts: usize,
  members: usize,
  classes: usize,
): void {
  useTables(tables);
  for (let block = 0; block < level.capacity; block++) {
    const real = block < blocks.nodes;
    const first = real ? get<i32>(blocks.indptr, block) : 0;
    const end = real ? get<i32>(blocks.indptr, block + 1) : 0;
    const size = real ? get<i32>(starts, block + 1) - get<i32>(starts, block) : 0;
    openRow(level.between, headOf(level.between, block), end - first);
    if (level.kind === DEGREE_CORRECTED) openRow(level.degrees, headOf(level.degrees, block), size << level.directed);
    if (!real) continue;
    const loops = get<i32>(blocks.loops, block);
    const side = get<i32>(blocks.sides, block);
    add<i32>(level.outward, block, loops);
    add<i32>(level.directed ? level.inward : level.outward, block, loops);
    for (let entry = first; entry < end; entry++) {
      const key = get<i32>(blocks.keys, entry);
      addCount(level.between, block, key, get<i32>(blocks.counts, entry));
      add<i32>(key & level.directed ? level.inward : level.outward, block, get<i32>(blocks.counts, entry));
    }
    for (let i = 0; i < size && level.kind === DEGREE_CORRECTED; i++) {
      const member = get<i32>(members, get<i32>(starts, block) + i);
      for (let way = 0; way <= level.directed; way++)
        addCount(level.degrees, block, get<i32>(classes, (member << level.directed) + way), 1);
    }
    put<i32>(level.sizes, block, size);
    put<i32>(level.inner, block, loops);
    put<i32>(level.sides, block, side);
    put<f64>(level.costs, block, blockCost(level, size, get<i32>(level.outward, block), get<i32>(level.inward, block)));
    add<i32>(level.totals, side, size);
    add<i32>(level.occupied, side, 1);
  }
}

/** The description length of this level and those above, without the weights and the terms that no partition changes. */
export function edgeLength(tables: Tables, level: BlockLevel): f64 {
  useTables(tables);
  let length: f64 = 0;
  for (let side = 0; side < 2; side++) length += sideCost(get<i32>(level.totals, side), get<i32>(level.occupied, side));
  for (let block = 0; block < level.capacity; block++) {
    const size = get<i32>(level.sizes, block);
    if (size === 0) continue;
    length += get<f64>(level.costs, block) + innerCost(level, size, get<i32>(level.inner, block));
    let head = headOf(level.between, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
      const other = keyAt(slot) >> level.directed;
      if (other < block) continue;
      length +=
        level.kind === OF_BLOCKS
          ? logMultiset(<f64>size * get<i32>(level.sizes, other), countAt(slot))
          : -logFactorial(countAt(slot));
    }
    if (level.kind !== DEGREE_CORRECTED) continue;
    head = headOf(level.degrees, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
      length -= logFactorial(countAt(slot));
  }
  const above = level.above;
  return length + (above ? edgeLength(tables, above) : topCost(level, 0, 0));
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
