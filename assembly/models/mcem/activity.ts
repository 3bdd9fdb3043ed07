// Node effects: the log-odds of a pair gain a_i + a_j.
import { degreeOf } from "../../graph/csr";
import { addScaled, dot, mulAdd, sumLanes } from "../../math/lanes";
import { log1p32, log32 } from "../../math/vector";
import { add, at, clear, get, put } from "../../memory";
import { selfPattern } from "./counted";
import { cellsOf, countMoments, EmState, partnerColumn } from "./state";

/** Every node steps at once, and each pair answers to two of them. */
const DAMPING: f64 = 0.7;
/** The precision of a prior that only keeps the effect of a node linked to all others finite. */
const RIDGE: f64 = 1e-3;

/** Takes the mimicked parts off the listed partners' values of a covariate, and returns what is left on the edges. */
export function removeMimicked(state: EmState, node: i32, block: i32, dim: i32, cases: i32, count: i32): f64 {
  const dims = state.model.dims;
  const parts = at<f64>(state.nodes.nodeParts, dim);
  const column = partnerColumn(state, dim);
  const partners = state.partners;
  const shared =
    get<f64>(parts, node * dims) +
    get<f64>(state.nodes.blockParts, (get<i32>(state.labels, node) * state.k + block) * dims + dim);
  for (let i = 0; i < count; i++) add<f64>(column, i, -shared - get<f64>(parts, get<i32>(partners, i) * dims));
  let total: f64 = 0;
  for (let i = 0; i < cases; i++) total += get<f64>(column, i);
  return total;
}

/** Takes from each node's values, which lie `stride` apart, their weighted mean over its block. The blocks own that mean. */
function centreInBlocks(state: EmState, values: usize, stride: i32, means: usize): void {
  const graph = state.model.graph;
  clear<f64>(means, 2 * state.k);
  for (let node = 0; node < graph.rows; node++) {
    const degree = <f64>degreeOf(graph, node);
    add<f64>(means, 2 * get<i32>(state.labels, node), degree * get<f64>(values, node * stride));
    add<f64>(means, 2 * get<i32>(state.labels, node) + 1, degree);
  }
  for (let node = 0; node < graph.rows; node++) {
    const mean = at<f64>(means, 2 * get<i32>(state.labels, node));
    if (degreeOf(graph, node) > 0) add<f64>(values, node * stride, -load<f64>(mean) / load<f64>(mean, 8));
  }
}

/** The log of a node's degree over the mean. A node without an edge has an effect so low that its pairs drop out. */
function degreeTerm(state: EmState, node: i32): f64 {
  const graph = state.model.graph;
  const degree = <f64>degreeOf(graph, node);
  return degree > 0 ? Math.log((degree * graph.rows) / get<i32>(graph.indptr, graph.rows)) : -20;
}

export function startNodeEffects(state: EmState): void {
  for (let node = 0; node < state.model.graph.rows; node++) put<f64>(state.nodes.terms, node, degreeTerm(state, node));
}

/** Follows a change in the effects with the node effects that leave each node's expected degree as it was. */
export function offsetNodeEffects(state: EmState, change: usize): void {
  const dims = state.model.dims;
  for (let node = 0; node < state.model.graph.rows; node++)
    add<f64>(state.nodes.terms, node, -dot<f64>(at<f64>(state.nodes.nodeParts, node * dims), change, dims));
}

/**
 * A damped Newton step for each node's effect and parts, from the sums over `draws` labellings, which it overwrites.
 * In each block the effects keep the mean of the degree terms, so that a node's degree does not tie it to its block.
 * Returns the squared length of the step, in standard errors.
 */
export function stepNodeEffects(state: EmState, draws: f64, withTerms: bool, withParts: bool): f64 {
  const graph = state.model.graph;
  const nodes = state.nodes;
  const dims = state.model.dims;
  for (let node = 0; node < graph.rows; node++) {
    const sums = at<f64>(nodes.sums, node * (2 + dims));
    const degree = degreeOf(graph, node);
    const excess = get<f64>(nodes.terms, node) - degreeTerm(state, node);
    const variance = get<f64>(sums, 1) / draws + RIDGE;
    const step = (degree - get<f64>(sums, 0) / draws - RIDGE * excess) / variance;
    put<f64>(sums, 0, degree > 0 ? excess + DAMPING * min(1.0, max(-1.0, step)) : 0);
    put<f64>(sums, 1, variance);
    for (let dim = 0; dim < dims; dim++)
      put<f64>(sums, 2 + dim, degree > 0 ? get<f64>(sums, 2 + dim) / (draws * variance) : 0);
  }
  centreInBlocks(state, nodes.sums, 2 + dims, state.scores);
  for (let dim = 0; dim < dims; dim++) centreInBlocks(state, at<f64>(nodes.sums, 2 + dim), 2 + dims, state.scores);
  let length: f64 = 0;
  for (let node = 0; node < graph.rows; node++) {
    const sums = at<f64>(nodes.sums, node * (2 + dims));
    const term = degreeTerm(state, node) + get<f64>(sums, 0);
    const change = term - get<f64>(nodes.terms, node);
    if (degreeOf(graph, node) > 0) length += get<f64>(sums, 1) * change * change;
    if (withTerms) put<f64>(nodes.terms, node, term);
    if (withParts) addScaled<f64>(at<f64>(nodes.nodeParts, node * dims), DAMPING, at<f64>(sums, 2), dims);
  }
  return length;
}

/** Call after the parameters change. `byType` has room for two doubles for each type and block. */
export function tabulateMoments(_chunk: i32, state: EmState, byType: usize): void {
  const model = state.model;
  const nodes = state.nodes;
  const cells = cellsOf(state);
  clear<f64>(byType, 2 * model.typeCount * state.k);
  for (let node = 0; node < model.graph.rows; node++) {
    const activity = Math.exp(get<f64>(nodes.terms, node));
    const sums = at<f64>(byType, 2 * (get<i32>(model.types, node) * state.k + get<i32>(state.labels, node)));
    put<f64>(nodes.activities, node, activity);
    add<f64>(sums, 0, activity);
    add<f64>(sums, 1, activity * activity);
  }
  clear<f32>(nodes.moments, 2 * cells * model.typeCount);
  for (let index = 0; index < model.typeCount * state.k; index++) {
    const first = get<f64>(byType, 2 * index);
    if (first > 0) countMoments(state, index / state.k, index % state.k, first, get<f64>(byType, 2 * index + 1));
  }
  for (let pattern = 0; pattern < model.patternCount; pattern++) {
    const term = dot<f64>(state.effects, at<f64>(model.patterns, pattern * model.dims), model.dims);
    for (let pair = 0; pair < state.k * state.k; pair++) {
      const odds = Math.exp(min(30.0, max(-30.0, term + get<f64>(state.logOdds, pair))));
      put<f32>(nodes.odds, (pair / state.k) * cells + (pair % state.k) * model.patternCount + pattern, <f32>odds);
    }
  }
}

/**
 * Subtracts from each block's score the sum of log(1 + odds) over the node's pairs. The nodes of one block and pattern
 * are taken as fewer nodes of equal activity with the same two moments, which is exact to second order in the odds.
 */
export function scoreByMoments(state: EmState, node: i32): void {
  const model = state.model;
  const cells = cellsOf(state);
  const activity = <f32>get<f64>(state.nodes.activities, node);
  const firsts = at<f32>(state.nodes.moments, 2 * cells * get<i32>(model.types, node));
  const counts = at<f32>(state.nodes.odds, state.k * cells);
  const means = at<f32>(counts, cells);
  memory.copy(counts, firsts, 8 * <usize>cells);
  const own = get<i32>(state.labels, node) * model.patternCount + selfPattern(model, node);
  add<f32>(counts, own, -activity);
  add<f32>(means, own, -activity * activity);
  for (let i = 0; 4 * i < cells; i++) {
    // Rounding leaves a trace in a cell that its nodes have left.
    const first = f32x4.pmax(get<v128>(counts, i), f32x4.splat(1e-6));
    const mean = f32x4.pmin(first, f32x4.div(f32x4.pmax(get<v128>(means, i), f32x4.splat(1e-9)), first));
    put<v128>(counts, i, f32x4.div(first, mean));
    put<v128>(means, i, f32x4.mul(mean, f32x4.splat(activity)));
  }
  const ones = f32x4.splat(1);
  for (let block = 0; block < state.k; block++) {
    const table = at<f32>(state.nodes.odds, block * cells);
    let total = f32x4.splat(0);
    for (let i = 0; 4 * i < cells; i++) {
      const odds = f32x4.mul(get<v128>(table, i), get<v128>(means, i));
      const large = f32x4.gt(odds, ones);
      let logs = log1p32(f32x4.pmin(odds, ones));
      if (v128.any_true(large)) logs = v128.bitselect(log32(f32x4.add(ones, odds)), logs, large);
      total = mulAdd<f32>(total, get<v128>(counts, i), logs);
    }
    add<f64>(state.scores, block, -sumLanes<f32>(total));
  }
}
