// The logistic regression's score and information, summed over labellings. They are laid out as: k by k blocks (lower
// triangle used) of [edges, pairs, expected edges, variance, variance * covariates]; expected covariate sums; their
// information matrix; block sizes; the log likelihood.
import { degreeOf } from "../../graph/csr";
import { addScaled, dot, mulAdd, sumLanes } from "../../math/lanes";
import { selectStream } from "../../math/random";
import { add, at, clear, get, put } from "../../memory";
import { removeMimicked } from "./activity";
import { controlWeight, EmState, listPartners, meetNeighbours, partnerColumn, sumLogOnePlus } from "./state";
import { addWindow, focusOn } from "./windows";

export function blockOf(state: EmState, statistics: usize, a: i32, b: i32): usize {
  return at<f64>(statistics, (max(a, b) * state.k + min(a, b)) * (4 + state.model.dims));
}

export function totalsOf(state: EmState, statistics: usize): usize {
  return at<f64>(statistics, state.k * state.k * (4 + state.model.dims));
}

export function sizesOf(state: EmState, statistics: usize): usize {
  return at<f64>(totalsOf(state, statistics), state.model.dims * (state.model.dims + 1));
}

function addPairs(block: usize, totals: usize, dims: i32, count: f64, chance: f64, values: usize): void {
  const variance = count * chance * (1 - chance);
  add<f64>(block, 1, count);
  add<f64>(block, 2, count * chance);
  add<f64>(block, 3, variance);
  for (let dim = 0; dim < dims; dim++) {
    const value = get<f64>(values, dim);
    add<f64>(block, 4 + dim, variance * value);
    add<f64>(totals, dim, count * chance * value);
    for (let other = 0; other <= dim; other++)
      add<f64>(totals, (dim + 1) * dims + other, variance * value * get<f64>(values, other));
  }
}

/** Returns the pairs' share of the log likelihood. */
function addListedPairs(state: EmState, statistics: usize, node: i32, other: i32): f64 {
  const own = get<i32>(state.labels, node);
  const block = blockOf(state, statistics, own, other);
  const totals = totalsOf(state, statistics);
  const cases = get<i32>(state.neighbours, other);
  const count = listPartners(state, node, other);
  const weight = controlWeight(state, other);
  const scale = get<f64>(state.table, own * state.k + other);
  const dims = state.model.dims;
  const means = partnerColumn(state, dims);
  const variances = partnerColumn(state, dims + 1);
  const ones = f64x2.splat(1);
  let meanSum = f64x2.splat(0);
  let varianceSum = meanSum;
  for (let i = 0; i < count; i += 2) {
    const counts = f64x2(i < cases ? 0.5 : 0.5 * weight, i + 1 < cases ? 0.5 : i + 1 < count ? 0.5 * weight : 0);
    const odds = f64x2.mul(f64x2.splat(scale), v128.load(at<f64>(state.odds, i)));
    const absent = f64x2.div(ones, f64x2.add(ones, odds));
    const mean = f64x2.mul(counts, f64x2.mul(odds, absent));
    v128.store(at<f64>(means, i), mean);
    v128.store(at<f64>(variances, i), f64x2.mul(mean, absent));
    meanSum = f64x2.add(meanSum, mean);
    varianceSum = mulAdd<f64>(varianceSum, mean, absent);
  }
  add<f64>(block, 1, 0.5 * (cases + weight * (count - cases)));
  add<f64>(block, 2, sumLanes<f64>(meanSum));
  add<f64>(block, 3, sumLanes<f64>(varianceSum));
  const withNodes = changetype<usize>(state.nodes) !== 0;
  const nodeSums = withNodes ? at<f64>(state.nodes.sums, node * (2 + dims)) : 0;
  if (withNodes) {
    add<f64>(nodeSums, 0, 2 * sumLanes<f64>(meanSum));
    add<f64>(nodeSums, 1, 2 * sumLanes<f64>(varianceSum));
    for (let dim = 0; dim < dims; dim++) {
      add<f64>(totals, dim, -0.5 * removeMimicked(state, node, other, dim, cases, count));
      add<f64>(nodeSums, 2 + dim, 2 * dot<f64>(variances, partnerColumn(state, dim), count));
    }
  }
  for (let dim = 0; dim < dims; dim++) add<f64>(totals, dim, dot<f64>(means, partnerColumn(state, dim), count));
  for (let dim = 0; dim < dims; dim++) {
    const column = partnerColumn(state, dim);
    for (let i = 0; 2 * i < count; i++) put<v128>(means, i, f64x2.mul(get<v128>(variances, i), get<v128>(column, i)));
    add<f64>(block, 4 + dim, dot<f64>(variances, column, count));
    for (let second = 0; second <= dim; second++)
      add<f64>(totals, (dim + 1) * dims + second, dot<f64>(means, partnerColumn(state, second), count));
  }
  return (
    -0.5 *
    (sumLogOnePlus(state.odds, cases, scale) + weight * sumLogOnePlus(at<f64>(state.odds, cases), count - cases, scale))
  );
}

/** Adds the blocks' sizes and links, and returns their share of the log likelihood. */
export function addLinks(state: EmState, statistics: usize): f64 {
  const k = state.k;
  const model = state.model;
  addScaled<f64>(sizesOf(state, statistics), 1, state.sizes, k);
  for (let a = 0; a < k; a++)
    for (let b = 0; b < k; b++) add<f64>(blockOf(state, statistics, a, b), 0, get<f64>(state.links, a * k + b));
  const linked = dot<f64>(state.links, state.logOdds, k * k) + dot<f64>(state.effects, model.edgeSums, model.dims);
  return linked + dot<f64>(state.sizes, state.logShares, k);
}

/** Adds the statistics of nodes from..to. Each pair is met from both ends, and counts half each time. */
function gatherStatistics(state: EmState, from: i32, to: i32, seed: f64, statistics: usize): void {
  const k = state.k;
  let logLikelihood = from === 0 ? addLinks(state, statistics) : 0.0;
  selectStream(seed, from);
  for (let node = from; node < to; node++) {
    const own = get<i32>(state.labels, node);
    if (changetype<usize>(state.nodes))
      logLikelihood += degreeOf(state.model.graph, node) * get<f64>(state.nodes.terms, node);
    if (state.ordered) focusOn(state, node);
    else meetNeighbours(state, node);
    for (let other = 0; other < k; other++) {
      logLikelihood += state.ordered
        ? addWindow(state, blockOf(state, statistics, own, other), totalsOf(state, statistics), node, other)
        : addListedPairs(state, statistics, node, other);
    }
  }
  add<f64>(sizesOf(state, statistics), k, logLikelihood);
}

/** The same on two threads. `twin` has the labels and parameters of `state`, and scratch of its own. */
export function gatherHalves(
  half: i32,
  state: EmState,
  twin: EmState,
  from: i32,
  to: i32,
  seed: f64,
  statistics: usize,
  twinStatistics: usize,
): void {
  const middle = (from + to + 1) >> 1;
  if (half === 0) gatherStatistics(state, from, middle, seed, statistics);
  else gatherStatistics(twin, middle, to, seed, twinStatistics);
}

/** The same from the tallies, for all the nodes. The pairs are only added to `cells`, for `addCountedPairs` to finish. */
export function gatherTallies(_chunk: i32, state: EmState, statistics: usize, cells: usize): void {
  const pairs = state.tallies.pairs;
  const count = state.k * state.k * state.model.patternCount;
  addScaled<f64>(cells, 1, pairs, count);
  add<f64>(sizesOf(state, statistics), state.k, addLinks(state, statistics) - dot<f64>(pairs, state.table, count));
}

/** Adds to the statistics the pairs of all the labellings gathered at the present parameters, and clears `cells`. */
export function addCountedPairs(state: EmState, statistics: usize, cells: usize): void {
  const k = state.k;
  const model = state.model;
  const patterns = model.patternCount;
  for (let a = 0; a < k; a++) {
    for (let b = 0; b <= a; b++) {
      for (let pattern = 0; pattern < patterns; pattern++) {
        const cell = (a * k + b) * patterns + pattern;
        const count = get<f64>(cells, cell) + (a === b ? 0.0 : get<f64>(cells, (b * k + a) * patterns + pattern));
        if (count === 0) continue;
        const chance = -Math.expm1(-get<f64>(state.table, cell));
        const values = at<f64>(model.patterns, pattern * model.dims);
        addPairs(blockOf(state, statistics, a, b), totalsOf(state, statistics), model.dims, count, chance, values);
      }
    }
  }
  clear<f64>(cells, k * k * patterns);
}
