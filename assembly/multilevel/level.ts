// What the multilevel kernels share: a graph whose nodes stand for groups of nodes, and scratch space.
import { shuffle } from "../math/random";
import { at, get, put, threadSlot } from "../memory";

/** Compressed rows without the diagonal. */
@unmanaged
export class Level {
  nodes: i32;
  indptr: usize;
  indices: usize;
  /** Singles, all positive unless `signed`; null when every entry is 1. */
  weights: usize;
  /** Doubles. Two nodes in one community cost the product of their masses, times a penalty. */
  masses: usize;
  /**
   * Doubles: the mass that points out of a node, less the mass that points in. May be null. The product of two nodes'
   * imbalances is taken off their cost, which gives the null models of directed and of two-mode graphs.
   */
  imbalances: usize;
  /** Doubles: what a node must gain to leave its community. May be null. */
  friction: usize;
  /** Each node's community, below `nodes`. */
  labels: usize;
  /** `LayerMasses`, which layered.ts uses in place of `masses`. May be null. */
  layerMasses: usize;
  signed: i32;
}

/** Every array has an entry for each node of the finest level, and one more. */
@unmanaged
export class Workspace {
  /** Per community: its mass and its imbalance, as doubles, and its number of nodes. */
  totals: usize;
  imbalanceTotals: usize;
  members: usize;
  /** Singles: the weight from one node to each of the communities listed in `touched`. Zero between uses. */
  tally: usize;
  touched: usize;
  /** A ring of nodes to visit, and a byte for each node that says whether it is there. */
  queue: usize;
  queued: usize;
  head: i32;
  waiting: i32;
  /** A stack of the communities that have no node. */
  vacant: usize;
  vacancies: i32;
  moves: i32;
  /** Takes the result of loads that are made only to fill the cache. WebAssembly has no prefetch. */
  sink: i32;
  /** For each thread, a workspace with its own `tally` and `touched`, and nothing else. */
  lanes: usize;
  /** Nodes taken from the ring together, three numbers each: the node, its best community, and the weight it would gain. */
  batch: usize;
  batchSize: i32;
}

export function laneOf(work: Workspace): Workspace {
  return changetype<Workspace>(get<usize>(work.lanes, threadSlot));
}

export function firstEntry(level: Level, node: i32): i32 {
  return get<i32>(level.indptr, node);
}

export function entryWeight(level: Level, entry: i32): f32 {
  return level.weights ? get<f32>(level.weights, entry) : 1;
}

// @inline
export function imbalanceOf(level: Level, node: i32): f64 {
  return level.imbalances ? get<f64>(level.imbalances, node) : 0;
}

/**
 * What a node pays to join a community. `cost` is its mass and `scaledImbalance` its imbalance, both times the penalty.
 */
// @inline
export function priceOf(work: Workspace, label: i32, cost: f64, scaledImbalance: f64): f64 {
  const price = cost * get<f64>(work.totals, label);
  return scaledImbalance === 0 ? price : max(0.0, price - scaledImbalance * get<f64>(work.imbalanceTotals, label));
}

/** Past this many nodes a level's arrays outgrow the cache. */
export const CACHED_NODES: i32 = 1 << 15;

/** The tally's stores make each of its loads wait for the last. Loaded here first, their cache misses overlap. */
function warmLabels(first: usize, end: usize, labels: usize, work: Workspace): void {
  let bits = 0;
  for (let entry = first; entry < end; entry += 4) bits |= get<i32>(labels, load<i32>(entry));
  work.sink = bits;
}

/** Adds a node's edges to the tally by the label of their other end, and returns the new length of `touched`. */
export function tallyEdges(level: Level, node: i32, labels: usize, work: Workspace, length: i32): i32 {
  const tally = work.tally;
  const touched = work.touched;
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  let entry = at<i32>(level.indices, firstEntry(level, node));
  let count = length;
  if (level.nodes > CACHED_NODES) warmLabels(entry, end, labels, work);
  if (level.signed) {
    for (const offset = level.weights - level.indices; entry < end; entry += 4) {
      const label = get<i32>(labels, load<i32>(entry));
      put<i32>(touched, count, label);
      count += i32(get<i32>(tally, label) === 0);
      // Weights that cancel leave a negative zero, whose bits still say that the label is listed.
      const sum = get<f32>(tally, label) + load<f32>(entry + offset);
      put<i32>(tally, label, sum === 0 ? i32.MIN_VALUE : reinterpret<i32>(sum));
    }
  } else if (level.weights) {
    for (const offset = level.weights - level.indices; entry < end; entry += 4) {
      const label = get<i32>(labels, load<i32>(entry));
      put<i32>(touched, count, label);
      count += i32(get<i32>(tally, label) === 0);
      put<f32>(tally, label, get<f32>(tally, label) + load<f32>(entry + offset));
    }
  } else {
    for (; entry < end; entry += 4) {
      const label = get<i32>(labels, load<i32>(entry));
      put<i32>(touched, count, label);
      count += i32(get<i32>(tally, label) === 0);
      put<f32>(tally, label, get<f32>(tally, label) + 1);
    }
  }
  return count;
}

/** Without weights: writes the labels of a node's neighbours that are not `own` from `out` on, and returns their end. */
export function listOutsiders(level: Level, node: i32, labels: usize, own: i32, out: usize): usize {
  let next = out;
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  for (let entry = at<i32>(level.indices, firstEntry(level, node)); entry < end; entry += 4) {
    const label = get<i32>(labels, load<i32>(entry));
    store<i32>(next, label);
    next += 4 * usize(label !== own);
  }
  return next;
}

/** Counts listed labels into the tally, and returns the new length of `touched`. The list may lie in `touched`, past its end. */
export function tallyListed(first: usize, end: usize, work: Workspace, length: i32): i32 {
  const tally = work.tally;
  const touched = work.touched;
  let count = length;
  for (let item = first; item < end; item += 4) {
    const label = load<i32>(item);
    put<i32>(touched, count, label);
    count += i32(get<i32>(tally, label) === 0);
    put<f32>(tally, label, get<f32>(tally, label) + 1);
  }
  return count;
}

/** Puts every node in the queue, at random. Large levels shuffle runs of nodes, whose rows are adjacent in memory. */
export function shuffleQueue(level: Level, work: Workspace): void {
  const nodes = level.nodes;
  const run = min(256, 1 + (nodes >> 7));
  const runs = (nodes + run - 1) / run;
  for (let i = 0; i < runs; i++) put<i32>(work.touched, i, i * run);
  shuffle(work.touched, runs);
  for (let i = 0, place = 0; i < runs; i++) {
    const first = get<i32>(work.touched, i);
    for (let node = first, end = min(nodes, first + run); node < end; node++) put<i32>(work.queue, place++, node);
  }
}
