// Sampled pairs in a graph so sparse that a node's neighbours are a negligible part of its pairs. They then need no
// stratum of their own, and a window of a block's list is a run of memory, read four pairs at a time.
import { mulAdd, sumLanes } from "../../math/lanes";
import { below, selectStream } from "../../math/random";
import { log1p32, log32, unclampedExp32 } from "../../math/vector";
import { add, at, get, put } from "../../memory";
import { addSingleColumn, singleValue } from "./pairs";
import { controlWeight, EmState, partnerColumn } from "./state";

/** With x cubed below this, log(1 + x) is its series to the third power, to a few parts in a million. */
const SMALL_CUBE = 8e-6;

/** On a pair's term, so that the cube of its odds stays a normal single. */
const BOUNDS = memory.data<f32>([-25, 25]);

/** Writes each covariate's rule, the node's value, the centre and the effect, for the windows that follow. */
export function focusOn(state: EmState, node: i32): void {
  const model = state.model;
  for (let dim = 0; dim < model.dims; dim++) {
    const recipe = at<v128>(state.values, dim);
    store<i32>(recipe, get<i32>(model.rules, dim));
    store<f32>(recipe, singleValue(model, dim, node), 4);
    store<f32>(recipe, <f32>get<f64>(model.centres, dim), 8);
    store<f32>(recipe, <f32>get<f64>(state.effects, dim), 12);
  }
}

/** Lists the pairs with places from..to after `listed` vectors, with odds of 0 for padding. Returns the new count of vectors. */
function listRun(state: EmState, node: i32, from: i32, to: i32, listed: i32): i32 {
  const model = state.model;
  const vectors = (to - from + 3) >> 2;
  const bytes = <usize>vectors * 16;
  const odds = at<v128>(state.odds, listed);
  for (let i: usize = 0; i < bytes; i += 16) v128.store(odds + i, f32x4.splat(0));
  for (let dim = 0; dim < model.dims; dim++) {
    const others = at<f32>(state.ordered, dim * (model.graph.rows + 4) + from);
    addSingleColumn(at<v128>(state.values, dim), others, bytes, at<v128>(partnerColumn(state, dim), listed), odds);
  }
  const low = v128.load32_splat(BOUNDS);
  const high = v128.load32_splat(BOUNDS, 4);
  for (let i: usize = 0; i < bytes; i += 16)
    v128.store(odds + i, unclampedExp32(f32x4.pmax(f32x4.pmin(v128.load(odds + i), high), low)));
  for (let i = to - from; i < 4 * vectors; i++) put<f32>(odds, i, 0);
  const place = get<i32>(state.positions, node);
  if (place >= from && place < to) put<f32>(odds, place - from, 0);
  return listed + vectors;
}

/** Lists a window at a random place in the block, wrapping at its end, and returns its length in vectors. */
function listWindow(state: EmState, node: i32, block: i32): i32 {
  const first = get<i32>(state.blockStarts, block);
  const end = get<i32>(state.blockStarts, block + 1);
  if (end - first <= state.controls) return listRun(state, node, first, end, 0);
  const from = first + below(end - first);
  const over = from + state.controls - end;
  const listed = listRun(state, node, from, min(end, from + state.controls), 0);
  return over > 0 ? listRun(state, node, first, first + over, listed) : listed;
}

function sumSingleLogs(odds: usize, vectors: i32, scale: f64): f64 {
  const ones = f32x4.splat(1);
  const scales = f32x4.splat(<f32>scale);
  let total = f32x4.splat(0);
  for (let i = 0; i < vectors; i++) {
    const x = f32x4.mul(scales, get<v128>(odds, i));
    const large = f32x4.gt(x, ones);
    total = f32x4.add(
      total,
      v128.any_true(large) ? v128.bitselect(log32(f32x4.add(ones, x)), log1p32(x), large) : log1p32(x),
    );
  }
  return sumLanes<f32>(total);
}

/** For one half of the nodes from..to, writes to `costs` minus the log chance of having no links, in each block. */
export function costHalves(
  half: i32,
  first: EmState,
  twin: EmState,
  from: i32,
  to: i32,
  seed: f64,
  costs: usize,
): void {
  const state = half ? twin : first;
  const k = state.k;
  const middle = (from + to + 1) >> 1;
  selectStream(seed, half ? middle : from);
  for (let node = half ? middle : from, end = half ? to : middle; node < end; node++) {
    const row = at<f64>(costs, (node - from) * k);
    focusOn(state, node);
    for (let block = 0; block < k; block++) put<f64>(row, block, 0);
    for (let other = 0; other < k; other++) {
      const vectors = listWindow(state, node, other);
      let sums = f32x4.splat(0);
      let squares = sums;
      let cubes = sums;
      for (let i = 0; i < vectors; i++) {
        const x = get<v128>(state.odds, i);
        sums = f32x4.add(sums, x);
        squares = mulAdd<f32>(squares, x, x);
        cubes = mulAdd<f32>(cubes, f32x4.mul(x, x), x);
      }
      const sum = sumLanes<f32>(sums);
      const square = sumLanes<f32>(squares);
      const cube = sumLanes<f32>(cubes);
      const weight = controlWeight(state, other);
      for (let block = 0; block < k; block++) {
        const s = get<f64>(state.table, other * k + block);
        const small = s * s * s * cube < SMALL_CUBE;
        add<f64>(
          row,
          block,
          weight * (small ? s * (sum - s * (square / 2 - (s * cube) / 3)) : sumSingleLogs(state.odds, vectors, s)),
        );
      }
    }
  }
}

/** The node's expected links to a block, from one window. */
export function expectInWindow(state: EmState, node: i32, block: i32): f64 {
  focusOn(state, node);
  const scales = f32x4.splat(<f32>get<f64>(state.table, get<i32>(state.labels, node) * state.k + block));
  const ones = f32x4.splat(1);
  let total = f32x4.splat(0);
  for (let i = 0, vectors = listWindow(state, node, block), all = state.odds; i < vectors; i++) {
    const odds = f32x4.mul(scales, get<v128>(all, i));
    total = f32x4.add(total, f32x4.div(odds, f32x4.add(ones, odds)));
  }
  return controlWeight(state, block) * sumLanes<f32>(total);
}

/** After `focusOn`, adds a window's pairs to their `block` of the statistics and to the `totals`, and returns their share of the log likelihood. */
export function addWindow(state: EmState, block: usize, totals: usize, node: i32, other: i32): f64 {
  const dims = state.model.dims;
  const vectors = listWindow(state, node, other);
  const weight = 0.5 * controlWeight(state, other);
  const scale = get<f64>(state.table, get<i32>(state.labels, node) * state.k + other);
  const scales = f32x4.splat(<f32>scale);
  const means = partnerColumn(state, dims);
  const variances = partnerColumn(state, dims + 1);
  const ones = f32x4.splat(1);
  let count = i32x4.splat(0);
  let meanSum = count;
  let varianceSum = count;
  let squares = count;
  let cubes = count;
  for (let i = 0; i < vectors; i++) {
    const odds = f32x4.mul(scales, get<v128>(state.odds, i));
    const absent = f32x4.div(ones, f32x4.add(ones, odds));
    const mean = f32x4.mul(odds, absent);
    put<v128>(means, i, mean);
    put<v128>(variances, i, f32x4.mul(mean, absent));
    count = f32x4.add(count, v128.and(ones, f32x4.gt(get<v128>(state.odds, i), f32x4.splat(0))));
    meanSum = f32x4.add(meanSum, mean);
    varianceSum = mulAdd<f32>(varianceSum, mean, absent);
    squares = mulAdd<f32>(squares, mean, mean);
    cubes = mulAdd<f32>(cubes, f32x4.mul(mean, mean), mean);
  }
  add<f64>(block, 1, weight * sumLanes<f32>(count));
  add<f64>(block, 2, weight * sumLanes<f32>(meanSum));
  add<f64>(block, 3, weight * sumLanes<f32>(varianceSum));
  for (let dim = 0; dim < dims; dim++) {
    const column = partnerColumn(state, dim);
    let expected = f32x4.splat(0);
    let cross = expected;
    let own = expected;
    for (let i = 0; i < vectors; i++) {
      const values = get<v128>(column, i);
      const varied = f32x4.mul(get<v128>(variances, i), values);
      expected = mulAdd<f32>(expected, get<v128>(means, i), values);
      cross = f32x4.add(cross, varied);
      own = mulAdd<f32>(own, varied, values);
    }
    add<f64>(totals, dim, weight * sumLanes<f32>(expected));
    add<f64>(block, 4 + dim, weight * sumLanes<f32>(cross));
    add<f64>(totals, (dim + 1) * dims + dim, weight * sumLanes<f32>(own));
    for (let second = 0; second < dim; second++) {
      let both = f32x4.splat(0);
      for (let i = 0, others = partnerColumn(state, second); i < vectors; i++)
        both = mulAdd<f32>(both, f32x4.mul(get<v128>(variances, i), get<v128>(column, i)), get<v128>(others, i));
      add<f64>(totals, (dim + 1) * dims + second, weight * sumLanes<f32>(both));
    }
  }
  const cube = sumLanes<f32>(cubes);
  if (cube >= SMALL_CUBE) return -weight * sumSingleLogs(state.odds, vectors, scale);
  return -weight * (sumLanes<f32>(meanSum) + sumLanes<f32>(squares) / 2 + cube / 3);
}
