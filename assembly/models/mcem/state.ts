// The labels of one EM run, with what makes a node's pairs quick to sum: counts by pattern where the covariates take
// few values, and otherwise the nodes listed by block.
import { rowStart } from "../../graph/csr";
import { addScaled, mulAdd } from "../../math/lanes";
import { below } from "../../math/random";
import { exp64 } from "../../math/vector";
import { add, at, get, put } from "../../memory";
import { PairModel, pairColumn } from "./pairs";

@unmanaged
export class EmState {
  model: PairModel;
  k: i32;
  labels: usize;
  /** Doubles: each block's size, and k by k, the links between two blocks, split in any way between their two orders. */
  sizes: usize;
  links: usize;
  /** k by k, for centred covariates. */
  logOdds: usize;
  singleLogOdds: usize;
  effects: usize;
  logShares: usize;
  /** types by k by patterns: how many nodes of each block a node of this type meets in each pattern. Or null. */
  histograms: usize;
  /** With histograms: k by k by patterns, -log(1 - p). Without: k by k, exp(logOdds). */
  table: usize;
  /** With histograms, these spare a node most of its work. counted.ts keeps them. */
  tallies: Tallies;
  /** The nodes in block order, where each block begins, and where each node is. */
  members: usize;
  blockStarts: usize;
  positions: usize;
  /** Dims by (nodes + 4) singles: the covariates in that order, where windows.ts samples the pairs. Or null. */
  ordered: usize;
  /** How many non-neighbours to sample from each block; all of them if it is no smaller. */
  controls: i32;
  /** Marks the current node and its neighbours with the node's number plus 1. */
  stamps: usize;
  listLength: i32;
  /** Scratch: a list of that many nodes, columns of doubles as long, one pair's covariates, and k counts and scores. */
  partners: usize;
  odds: usize;
  values: usize;
  neighbours: usize;
  scores: usize;
  /** Scratch for `sumRows`: its list and its result. */
  listed: usize;
  sums: usize;
  /** Null without node effects. */
  nodes: NodeEffects;
}

@unmanaged
export class Tallies {
  /** k by k by patterns: the pairs between two blocks, split as `links` are. */
  pairs: usize;
  /** k by patterns by k singles: `table` with the node's own block last. */
  columns: usize;
  /** Types by k, made even: what a node of each type pays for its pairs in each block, and how many moves each row has seen. */
  costs: usize;
  seen: usize;
  /** A ring of the latest moves, three integers each: the node's type, and the `columns` of its old and new block. */
  moves: usize;
  moveCount: f64;
  /** Nodes by k: each node's neighbours in each block. Null where that is more than its links. */
  neighbours: usize;
}

/** A term a_i in the log-odds of each of a node's pairs. activity.ts updates them. */
@unmanaged
export class NodeEffects {
  /** Doubles: each node's a, and its exponential. */
  terms: usize;
  activities: usize;
  /**
   * Nodes by dims, and k by k by dims: the parts g and h of each covariate that node effects and blocks can mimic. The
   * statistics are those of x - g_i - g_j - h, so that an effect's step and variance allow for both.
   */
  nodeParts: usize;
  blockParts: usize;
  /** Per node, over the labellings gathered: its expected degree, that degree's variance, and its covariance with each covariate. */
  sums: usize;
  /**
   * Singles, types by two moments by k by patterns: the sums of the activities, and of their squares, that a node of each
   * type meets. With `odds`, k by k by patterns, they make sweeps quick. Rows are padded to whole vectors. Or null.
   */
  moments: usize;
  odds: usize;
}

export function cellsOf(state: EmState): i32 {
  return (state.k * state.model.patternCount + 3) & ~3;
}

/** Adds a node of this type and these moments to those that every type meets in a block. */
export function countMoments(state: EmState, type: i32, block: i32, first: f64, second: f64): void {
  const model = state.model;
  const patterns = model.patternOf + <usize>(type * model.typeCount);
  const cells = cellsOf(state);
  let row = at<f32>(state.nodes.moments, block * model.patternCount);
  for (let other = 0, types = model.typeCount; other < types; other++, row = at<f32>(row, 2 * cells)) {
    add<f32>(row, get<u8>(patterns, other), <f32>first);
    add<f32>(row, cells + get<u8>(patterns, other), <f32>second);
  }
}

/** Counts the node's neighbours by block and, for the sake of sampling controls, marks them. */
export function meetNeighbours(state: EmState, node: i32): void {
  const graph = state.model.graph;
  const stamps = state.stamps;
  if (state.histograms && state.tallies.neighbours) {
    for (let i = 0, row = at<i32>(state.tallies.neighbours, node * state.k); 4 * i < state.k; i++)
      put<v128>(state.neighbours, i, get<v128>(row, i));
    return;
  }
  const counts = state.neighbours;
  for (let i = 0; 4 * i < state.k; i++) put<v128>(counts, i, i32x4.splat(0));
  const end = at<i32>(graph.indices, rowStart(graph, node + 1));
  for (let entry = at<i32>(graph.indices, rowStart(graph, node)), labels = state.labels; entry < end; entry += 4) {
    const other = load<i32>(entry);
    add<i32>(counts, get<i32>(labels, other), 1);
    if (stamps) put<i32>(stamps, other, node + 1);
  }
  if (stamps) put<i32>(stamps, node, node + 1);
}

/** A covariate's values for the listed partners. Two more such columns follow the last, as scratch. */
export function partnerColumn(state: EmState, dim: i32): usize {
  return at<f64>(state.odds, (dim + 1) * state.listLength);
}

/** Each listed control stands for this many. */
export function controlWeight(state: EmState, block: i32): f64 {
  return max(1.0, <f64>(get<i32>(state.blockStarts, block + 1) - get<i32>(state.blockStarts, block)) / state.controls);
}

/**
 * Lists the node's neighbours in a block (the cases) and then its controls there, with their odds apart from the block's for
 * each, and returns the length. The controls are the non-neighbours in a window at a random place in the block's
 * list: each has the same chance, so the weighted sum is unbiased.
 */
export function listPartners(state: EmState, node: i32, block: i32): i32 {
  const graph = state.model.graph;
  const partners = state.partners;
  let count = 0;
  for (let entry = rowStart(graph, node), cases = get<i32>(state.neighbours, block); count < cases; entry++) {
    const other = get<i32>(graph.indices, entry);
    if (get<i32>(state.labels, other) === block) put<i32>(partners, count++, other);
  }
  const size = get<i32>(state.blockStarts, block + 1) - get<i32>(state.blockStarts, block);
  const members = at<i32>(state.members, get<i32>(state.blockStarts, block));
  const stamps = state.stamps;
  for (let left = min(size, state.controls), place = left < size ? below(size) : 0; left > 0; left--) {
    const other = get<i32>(members, place);
    put<i32>(partners, count, other);
    count += i32(get<i32>(stamps, other) !== node + 1);
    if (++place === size) place = 0;
  }
  const odds = state.odds;
  put<i32>(partners, count, node);
  if (changetype<usize>(state.nodes)) {
    const terms = state.nodes.terms;
    for (let i = 0; i <= count; i++) put<f64>(odds, i, get<f64>(terms, node) + get<f64>(terms, get<i32>(partners, i)));
  } else {
    for (let i = 0; 2 * i < count; i++) put<v128>(odds, i, f64x2.splat(0));
  }
  for (let dim = 0; dim < state.model.dims; dim++) {
    pairColumn(state.model, dim, node, partners, count, partnerColumn(state, dim));
    addScaled<f64>(odds, get<f64>(state.effects, dim), partnerColumn(state, dim), count);
  }
  for (let i = 0; 2 * i < count; i++) put<v128>(odds, i, exp64(f64x2.pmin(get<v128>(odds, i), f64x2.splat(60))));
  return count;
}

/** The sum of log(1 + scale * odds[i]), with one logarithm for a long product. */
export function sumLogOnePlus(odds: usize, count: i32, scale: f64): f64 {
  const ones = f64x2.splat(1);
  const scales = f64x2.splat(scale);
  let total: f64 = 0;
  let even = ones;
  let odd = ones;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    even = f64x2.mul(even, mulAdd<f64>(ones, scales, v128.load(at<f64>(odds, i))));
    odd = f64x2.mul(odd, mulAdd<f64>(ones, scales, v128.load(at<f64>(odds, i), 16)));
    if (!v128.any_true(f64x2.gt(f64x2.pmax(even, odd), f64x2.splat(1e15)))) continue;
    total += Math.log(productOfLanes(f64x2.mul(even, odd)));
    even = ones;
    odd = ones;
  }
  let product = productOfLanes(f64x2.mul(even, odd));
  for (; i < count; i++) product *= 1 + scale * get<f64>(odds, i);
  return count === 0 ? 0 : total + Math.log(product);
}

export function productOfLanes(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) * f64x2.extract_lane(lanes, 1);
}
