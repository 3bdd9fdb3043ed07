// The statistics of all pairs under node effects, where covariates take few patterns. For the nodes of one type, the
// others are sorted into cells by block and pattern, within which a pair's odds differ only by the other's activity.
//
// The covariates' statistics are those of u - g_i - g_j, where u is the same throughout a cell. Every pair is met from
// both ends, so g_j counts as g_i wherever it stands alone, and only the sum of variance * g_j needs a visit to each j.
import { degreeOf } from "../../graph/csr";
import { dots } from "../../linalg/vectors";
import { addScaled, dot, mulAdd, sumLanes } from "../../math/lanes";
import { add, at, clear, get, put } from "../../memory";
import { selfPattern } from "./counted";
import { EmState, productOfLanes } from "./state";
import { addLinks, blockOf, sizesOf, totalsOf } from "./statistics";

/** The information is a difference of sums. This share of them keeps rounding from passing for information. */
const ROUNDING = 1e-12;

/** One thread's scratch. */
@unmanaged
class TypeSort {
  /** The nodes in order of type. */
  nodes: usize;
  /** Per cell: its number of nodes, and where it ends in the columns, padded to whole vectors. */
  counts: usize;
  ends: usize;
  /** Per node: its cell, and then its place in the columns. */
  places: usize;
  /** Columns of `length` doubles: the variances, the activities, and each covariate's node parts, made up to fours. */
  columns: usize;
  length: i32;
  /** Per pattern: the odds that its covariates give. */
  odds: usize;
  /** Three rows of dims + 3: one cell's u, a node's sum of variance * u, and its sum of variance * g_j. */
  work: usize;
}

function columnOf(sort: TypeSort, index: i32): usize {
  return at<f64>(sort.columns, index * sort.length);
}

function sortForType(state: EmState, sort: TypeSort, type: i32): void {
  const model = state.model;
  const nodes = model.graph.rows;
  const cells = state.k * model.patternCount;
  const patterns = model.patternOf + <usize>(type * model.typeCount);
  const places = sort.places;
  const ends = sort.ends;
  clear<i32>(sort.counts, cells);
  for (let node = 0, labels = state.labels, types = model.types, width = model.patternCount; node < nodes; node++) {
    const cell = get<i32>(labels, node) * width + get<u8>(patterns, get<i32>(types, node));
    put<i32>(places, node, cell);
    add<i32>(sort.counts, cell, 1);
  }
  for (let cell = 0, start = 0; cell < cells; cell++) {
    const count = get<i32>(sort.counts, cell);
    if (count & 1) put<f64>(columnOf(sort, 1), start++, 0);
    put<i32>(ends, cell, start);
    start += count;
  }
  const dims = model.dims;
  const stride = <usize>sort.length * 8;
  for (let node = 0, activities = state.nodes.activities, parts = state.nodes.nodeParts; node < nodes; node++) {
    const cell = get<i32>(places, node);
    const place = get<i32>(ends, cell);
    put<i32>(ends, cell, place + 1);
    put<i32>(places, node, place);
    let out = at<f64>(sort.columns + stride, place);
    store<f64>(out, min(get<f64>(activities, node), 1e30));
    for (let dim = 0; dim < dims; dim++, parts += 8) {
      out += stride;
      store<f64>(out, load<f64>(parts));
    }
  }
}

/** Adds one cell's sums, each at half weight, to its block and to the totals. */
function addCell(
  state: EmState,
  sort: TypeSort,
  node: i32,
  block: usize,
  totals: usize,
  mean: f64,
  variance: f64,
): void {
  const dims = state.model.dims;
  const values = sort.work;
  const parts = at<f64>(state.nodes.nodeParts, node * dims);
  add<f64>(block, 2, 0.5 * mean);
  add<f64>(block, 3, 0.5 * variance);
  for (let dim = 0; dim < dims; dim++) {
    const value = get<f64>(values, dim);
    const rest = 0.5 * value - get<f64>(parts, dim);
    const varied = variance * value;
    add<f64>(block, 4 + dim, variance * rest);
    add<f64>(totals, dim, mean * rest);
    add<f64>(values, dims + 3 + dim, varied);
    const row = at<f64>(totals, (dim + 1) * dims);
    for (let other = 0; other < dim; other++) add<f64>(row, other, 0.5 * varied * get<f64>(values, other));
    add<f64>(row, dim, (0.5 + ROUNDING) * varied * value);
  }
}

/** The terms with the node's own parts, once its cells are done. */
function finishNode(state: EmState, sort: TypeSort, node: i32, totals: usize, mean: f64, variance: f64): void {
  const dims = state.model.dims;
  const parts = at<f64>(state.nodes.nodeParts, node * dims);
  const sums = at<f64>(state.nodes.sums, node * (2 + dims));
  const withValues = at<f64>(sort.work, dims + 3);
  const withParts = at<f64>(withValues, dims + 3);
  const bytes = <usize>get<i32>(sort.ends, state.k * state.model.patternCount - 1) * 8;
  const count = dims > 1 ? (dims + 3) & ~3 : dims;
  dots<f64>(sort.columns, bytes, columnOf(sort, 2), <usize>sort.length * 8, count, withParts);
  add<f64>(sums, 0, mean);
  add<f64>(sums, 1, variance);
  addScaled<f64>(totals, degreeOf(state.model.graph, node), parts, dims);
  for (let dim = 0; dim < dims; dim++) {
    const part = get<f64>(parts, dim);
    add<f64>(sums, 2 + dim, get<f64>(withValues, dim) - variance * part - get<f64>(withParts, dim));
    put<f64>(withParts, dim, 0.5 * (variance * part + get<f64>(withParts, dim)) - get<f64>(withValues, dim));
    for (let other = 0; other <= dim; other++) {
      const both = part * get<f64>(withParts, other) + get<f64>(parts, other) * get<f64>(withParts, dim);
      add<f64>(totals, (dim + 1) * dims + other, both);
    }
  }
}

/** Returns the share of the log likelihood of the node's pairs, were none of them linked. */
function addNode(state: EmState, sort: TypeSort, statistics: usize, node: i32): f64 {
  const model = state.model;
  const dims = model.dims;
  const own = get<i32>(state.labels, node);
  const totals = totalsOf(state, statistics);
  const variances = sort.columns;
  const activities = columnOf(sort, 1);
  const activity = get<f64>(activities, get<i32>(sort.places, node));
  put<f64>(activities, get<i32>(sort.places, node), 0);
  add<i32>(sort.counts, own * model.patternCount + selfPattern(model, node), -1);
  for (let dim = 0; dim < dims; dim++) put<f64>(sort.work, dims + 3 + dim, 0);
  const ones = f64x2.splat(1);
  const huge = f64x2.splat(1e50);
  let product = ones;
  let logs: f64 = 0;
  let allMeans: f64 = 0;
  let allVariances: f64 = 0;
  let i: usize = 0;
  for (let other = 0, cell = 0; other < state.k; other++) {
    const block = blockOf(state, statistics, own, other);
    const blockParts = at<f64>(state.nodes.blockParts, (own * state.k + other) * dims);
    const scale = activity * get<f64>(state.table, own * state.k + other);
    for (let pattern = 0; pattern < model.patternCount; pattern++, cell++) {
      const end = <usize>get<i32>(sort.ends, cell) * 8;
      if (i === end) continue;
      const scales = f64x2.splat(min(scale * get<f64>(sort.odds, pattern), 1e60));
      let meanSum = f64x2.splat(0);
      let varianceSum = meanSum;
      for (; i < end; i += 16) {
        const odds = f64x2.mul(scales, v128.load(activities + i));
        const both = f64x2.add(ones, odds);
        const absent = f64x2.div(ones, both);
        const mean = f64x2.mul(odds, absent);
        v128.store(variances + i, f64x2.mul(mean, absent));
        meanSum = f64x2.add(meanSum, mean);
        varianceSum = mulAdd<f64>(varianceSum, mean, absent);
        product = f64x2.mul(product, both);
        if (!v128.any_true(f64x2.gt(product, huge))) continue;
        logs += Math.log(productOfLanes(product));
        product = ones;
      }
      for (let dim = 0, values = at<f64>(model.patterns, pattern * dims); dim < dims; dim++)
        put<f64>(sort.work, dim, get<f64>(values, dim) - get<f64>(blockParts, dim));
      add<f64>(block, 1, 0.5 * get<i32>(sort.counts, cell));
      addCell(state, sort, node, block, totals, sumLanes<f64>(meanSum), sumLanes<f64>(varianceSum));
      allMeans += sumLanes<f64>(meanSum);
      allVariances += sumLanes<f64>(varianceSum);
    }
  }
  put<f64>(activities, get<i32>(sort.places, node), activity);
  add<i32>(sort.counts, own * model.patternCount + selfPattern(model, node), 1);
  finishNode(state, sort, node, totals, allMeans, allVariances);
  return -0.5 * (logs + Math.log(productOfLanes(product)));
}

/** Takes the edges' sums of u from the totals. */
function subtractEdges(state: EmState, totals: usize): void {
  const dims = state.model.dims;
  addScaled<f64>(totals, -1, state.model.edgeSums, dims);
  for (let pair = 0; pair < state.k * state.k; pair++)
    addScaled<f64>(totals, get<f64>(state.links, pair), at<f64>(state.nodes.blockParts, pair * dims), dims);
}

/** `gatherHalves`, for places from..to in the order of types. */
export function gatherTypeHalves(
  half: i32,
  state: EmState,
  first: TypeSort,
  twin: TypeSort,
  from: i32,
  to: i32,
  firstStatistics: usize,
  twinStatistics: usize,
): void {
  const model = state.model;
  const sort = half ? twin : first;
  const statistics = half ? twinStatistics : firstStatistics;
  const middle = (from + to + 1) >> 1;
  let logLikelihood: f64 = 0;
  if (half === 0 && from === 0) {
    logLikelihood = addLinks(state, statistics);
    subtractEdges(state, totalsOf(state, statistics));
  }
  for (let pattern = 0; pattern < model.patternCount; pattern++) {
    const term = dot<f64>(state.effects, at<f64>(model.patterns, pattern * model.dims), model.dims);
    put<f64>(sort.odds, pattern, Math.exp(min(term, 60)));
  }
  for (let place = half ? middle : from, end = half ? to : middle, sorted = -1; place < end; place++) {
    const node = get<i32>(sort.nodes, place);
    const type = get<i32>(model.types, node);
    if (type !== sorted) sortForType(state, sort, type);
    sorted = type;
    logLikelihood += degreeOf(model.graph, node) * get<f64>(state.nodes.terms, node);
    logLikelihood += addNode(state, sort, statistics, node);
  }
  add<f64>(sizesOf(state, statistics), state.k, logLikelihood);
}
