// Pair covariates, worked out from node columns or read from a matrix, and centred.
import { Csr, rowStart } from "../../graph/csr";
import { addScaled, dot, mulAdd } from "../../math/lanes";
import { below, selectStream } from "../../math/random";
import { exp64 } from "../../math/vector";
import { at, copy, get, put } from "../../memory";

const SAME = 0;
const DIFFERENCE = 1;
const EXPLICIT = 3;
const MOST_PATTERNS = 256;
const HASH_SLOTS = 1024;
const SAMPLED_PAIRS = 20000;
const LEAST_WEIGHT = 1e-3;
const MOST_WEIGHT = 8;

@unmanaged
export class PairModel {
  graph: Csr;
  dims: i32;
  /** Per covariate: 0 same category, 1 absolute difference, 2 product, 3 given for each pair. */
  rules: usize;
  /** Per covariate: a double for each node (NaN if missing), or a single for each pair. */
  columns: usize;
  centres: usize;
  spreads: usize;
  origins: usize;
  /** The covariates summed over the edges. */
  edgeSums: usize;
  /** Nodes with the same covariates share a type, and a pair of types has one of a few patterns of values. */
  types: usize;
  typeCount: i32;
  patternOf: usize;
  patternCount: i32;
  patterns: usize;
}

/** A missing category matches nothing. Any other missing value gives the mean over pairs, which is 0 once centred. */
export function pairValues(model: PairModel, i: i32, j: i32, out: usize): void {
  for (let dim = 0; dim < model.dims; dim++) {
    const value = rawValue(model, dim, i, j) - get<f64>(model.centres, dim);
    put<f64>(out, dim, Number.isNaN(value) ? 0 : value);
  }
}

function rawValue(model: PairModel, dim: i32, i: i32, j: i32): f64 {
  const rule = get<i32>(model.rules, dim);
  const column = get<usize>(model.columns, dim);
  if (rule === EXPLICIT) return get<f32>(column, i * model.graph.rows + j);
  const a = get<f64>(column, i);
  const b = get<f64>(column, j);
  return rule === SAME ? f64(a === b) : rule === DIFFERENCE ? abs(a - b) : a * b;
}

/** A node's covariate in single precision. Differences are from the first known value, so that a large offset costs no digits. */
export function singleValue(model: PairModel, dim: i32, node: i32): f32 {
  const column = get<usize>(model.columns, dim);
  return <f32>(get<f64>(column, node) - get<f64>(model.origins, dim));
}

/** Stores centred values, with 0 for a missing one, and adds their effect to `terms`. */
// @inline
function keepSingles(raw: v128, centre: v128, effect: v128, out: usize, terms: usize): void {
  const centred = f32x4.sub(raw, centre);
  const values = v128.and(centred, f32x4.eq(centred, centred));
  v128.store(out, values);
  v128.store(terms, mulAdd<f32>(v128.load(terms), effect, values));
}

/**
 * One covariate as `pairValues` gives it, between a node and a run of others' `singleValue`s. The `recipe` is the rule,
 * the node's value, the centre and the effect.
 */
// @inline
export function addSingleColumn(recipe: usize, others: usize, bytes: usize, out: usize, terms: usize): void {
  const rule = load<i32>(recipe);
  const own = v128.load32_splat(recipe, 4);
  const centre = v128.load32_splat(recipe, 8);
  const effect = v128.load32_splat(recipe, 12);
  if (rule === SAME) {
    const ones = f32x4.splat(1);
    for (let i: usize = 0; i < bytes; i += 16)
      keepSingles(v128.and(f32x4.eq(own, v128.load(others + i)), ones), centre, effect, out + i, terms + i);
  } else if (rule === DIFFERENCE) {
    for (let i: usize = 0; i < bytes; i += 16)
      keepSingles(f32x4.abs(f32x4.sub(own, v128.load(others + i))), centre, effect, out + i, terms + i);
  } else {
    for (let i: usize = 0; i < bytes; i += 16)
      keepSingles(f32x4.mul(own, v128.load(others + i)), centre, effect, out + i, terms + i);
  }
}

/** One covariate between a node and each of `others`, as `pairValues` gives it. `out` has room for one more. */
export function pairColumn(model: PairModel, dim: i32, node: i32, others: usize, count: i32, out: usize): void {
  const rule = get<i32>(model.rules, dim);
  const column = get<usize>(model.columns, dim);
  const centre = f64x2.splat(get<f64>(model.centres, dim));
  const row = at<f32>(column, node * model.graph.rows);
  const own = f64x2.splat(rule === EXPLICIT ? 0 : get<f64>(column, node));
  for (let m = 0; m < count; m += 2) {
    const first = get<i32>(others, m);
    const second = get<i32>(others, m + 1);
    let values: v128;
    if (rule === EXPLICIT) {
      values = f64x2(get<f32>(row, first), get<f32>(row, second));
    } else {
      values = v128.load64_lane(at<f64>(column, second), v128.load64_splat(at<f64>(column, first)), 1);
      if (rule === SAME) values = v128.and(f64x2.eq(own, values), f64x2.splat(1));
      else values = rule === DIFFERENCE ? f64x2.abs(f64x2.sub(own, values)) : f64x2.mul(own, values);
    }
    values = f64x2.sub(values, centre);
    v128.store(at<f64>(out, m), v128.and(values, f64x2.eq(values, values)));
  }
}

/** Each covariate's mean and spread over pairs: all of them in a small graph, and a fixed sample in a large one. */
export function measurePairs(model: PairModel): void {
  const n = model.graph.rows;
  const all = <f64>n * n <= SAMPLED_PAIRS;
  for (let dim = 0; dim < model.dims; dim++) {
    selectStream(0, 0);
    let count: f64 = 0;
    let mean: f64 = 0;
    let squares: f64 = 0;
    for (let pair = 0, pairs = all ? n * n : SAMPLED_PAIRS; pair < pairs; pair++) {
      const i = all ? pair / n : below(n);
      const j = all ? pair % n : below(n);
      const value = rawValue(model, dim, i, j);
      if (i === j || Number.isNaN(value)) continue;
      const gap = value - mean;
      mean += gap / ++count;
      squares += gap * (value - mean);
    }
    for (
      let node = n - 1, column = get<usize>(model.columns, dim);
      get<i32>(model.rules, dim) === DIFFERENCE && node >= 0;
      node--
    )
      if (!Number.isNaN(get<f64>(column, node))) put<f64>(model.origins, dim, get<f64>(column, node));
    put<f64>(model.centres, dim, mean);
    put<f64>(model.spreads, dim, squares > 0 ? Math.sqrt(squares / count) : 1.0);
  }
}

/** Fills `edgeSums`. */
export function sumOverEdges(model: PairModel, values: usize): void {
  const graph = model.graph;
  for (let node = 0; node < graph.rows; node++) {
    const end = rowStart(graph, node + 1);
    for (let entry = rowStart(graph, node); entry < end && get<i32>(graph.indices, entry) < node; entry++) {
      pairValues(model, node, get<i32>(graph.indices, entry), values);
      addScaled<f64>(model.edgeSums, 1, values, model.dims);
    }
  }
}

/** For each entry of the graph, how much less likely the covariates make it than a typical edge, within limits. */
export function discountEdges(model: PairModel, values: usize, effects: usize, weights: usize): void {
  const graph = model.graph;
  const entries = rowStart(graph, graph.rows);
  const typical = (2 * dot<f64>(effects, model.edgeSums, model.dims)) / entries;
  for (let node = 0; node < graph.rows; node++) {
    for (let entry = rowStart(graph, node); entry < rowStart(graph, node + 1); entry++) {
      pairValues(model, node, get<i32>(graph.indices, entry), values);
      put<f64>(weights, entry, typical - dot<f64>(effects, values, model.dims));
    }
  }
  const least = f64x2.splat(LEAST_WEIGHT);
  const most = f64x2.splat(MOST_WEIGHT);
  for (let i = 0; 2 * i < entries; i++)
    put<v128>(weights, i, f64x2.pmax(f64x2.pmin(exp64(get<v128>(weights, i)), most), least));
}

/** Lists the distinct patterns, from one node of each type. Leaves `patternCount` at 0 if there are too many. */
export function findPatterns(model: PairModel, representatives: usize, table: usize, values: usize): void {
  const types = model.typeCount;
  const dims = model.dims;
  let count = 0;
  for (let t = 0; t < types; t++) {
    for (let u = 0; u <= t; u++) {
      pairValues(model, get<i32>(representatives, t), get<i32>(representatives, u), values);
      let hash: u64 = 0;
      for (let dim = 0; dim < dims; dim++) hash = (rotl<u64>(hash, 29) ^ get<u64>(values, dim)) * 0x9e3779b97f4a7c15;
      let slot = <i32>(hash >> 54);
      while (
        get<i32>(table, slot) &&
        !sameValues(values, at<f64>(model.patterns, (get<i32>(table, slot) - 1) * dims), dims)
      ) {
        slot = (slot + 1) % HASH_SLOTS;
      }
      if (!get<i32>(table, slot)) {
        if (count === MOST_PATTERNS) return;
        copy<f64>(at<f64>(model.patterns, count * dims), values, dims);
        put<i32>(table, slot, ++count);
      }
      put<u8>(model.patternOf, t * types + u, <u8>(get<i32>(table, slot) - 1));
      put<u8>(model.patternOf, u * types + t, <u8>(get<i32>(table, slot) - 1));
    }
  }
  model.patternCount = count;
}

function sameValues(a: usize, b: usize, dims: i32): bool {
  for (let dim = 0; dim < dims; dim++) if (get<u64>(a, dim) !== get<u64>(b, dim)) return false;
  return true;
}
