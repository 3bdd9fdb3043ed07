// How far each node's pairs pull on the effects, for standard errors that let pairs with a node in common be dependent.
import { addScaled, dot, mulAdd, sumLanes } from "../../math/lanes";
import { selectStream } from "../../math/random";
import { add, at, clear, get, put } from "../../memory";
import { removeMimicked } from "./activity";
import { controlWeight, EmState, listPartners, meetNeighbours, partnerColumn } from "./state";
import { blockOf } from "./statistics";

/** Leaves in the partners' columns what neither the block nor the node effects can mimic. */
function removeNuisance(state: EmState, statistics: usize, node: i32, other: i32, count: i32): void {
  const block = blockOf(state, statistics, get<i32>(state.labels, node), other);
  const variance = get<f64>(block, 3);
  for (let dim = 0; dim < state.model.dims; dim++) {
    if (changetype<usize>(state.nodes)) removeMimicked(state, node, other, dim, 0, count);
    const mean = f64x2.splat(variance > 0 ? get<f64>(block, 4 + dim) / variance : 0);
    const column = partnerColumn(state, dim);
    for (let i = 0; 2 * i < count; i++) put<v128>(column, i, f64x2.sub(get<v128>(column, i), mean));
  }
}

/** A pair's pull on an effect is its residual times its lever: the covariance times its covariates. */
function addPulls(state: EmState, statistics: usize, covariance: usize, node: i32, other: i32, out: usize): void {
  const dims = state.model.dims;
  const cases = get<i32>(state.neighbours, other);
  const count = listPartners(state, node, other);
  const weight = controlWeight(state, other);
  const scale = f64x2.splat(get<f64>(state.table, get<i32>(state.labels, node) * state.k + other));
  const chances = state.odds;
  const levers = partnerColumn(state, dims);
  removeNuisance(state, statistics, node, other, count);
  for (let i = 0; 2 * i < count; i++) {
    const odds = f64x2.mul(scale, get<v128>(chances, i));
    put<v128>(chances, i, f64x2.div(odds, f64x2.add(f64x2.splat(1), odds)));
  }
  put<f64>(chances, count, 0);
  for (let dim = 0; dim < dims; dim++, out += 32) {
    clear<f64>(levers, count);
    for (let second = 0; second < dims; second++)
      addScaled<f64>(levers, get<f64>(covariance, dim * dims + second), partnerColumn(state, second), count);
    put<f64>(levers, count, 0);
    for (let i = 0; i < cases; i++) {
      const chance = get<f64>(chances, i);
      const lever = get<f64>(levers, i);
      const pull = (1 - chance) * lever;
      add<f64>(out, 0, pull);
      add<f64>(out, 1, pull * pull);
      add<f64>(out, 2, pull * chance * lever);
    }
    let squareSums = f64x2.splat(0);
    let meanSums = squareSums;
    for (let i = cases; i < count; i += 2) {
      const lever = v128.load(at<f64>(levers, i));
      const pull = f64x2.mul(v128.load(at<f64>(chances, i)), lever);
      squareSums = mulAdd<f64>(squareSums, pull, pull);
      meanSums = mulAdd<f64>(meanSums, pull, lever);
    }
    const total = dot<f64>(at<f64>(chances, cases), at<f64>(levers, cases), count - cases);
    const squares = sumLanes<f64>(squareSums);
    add<f64>(out, 0, -weight * total);
    add<f64>(out, 1, weight * squares);
    add<f64>(out, 2, weight * (sumLanes<f64>(meanSums) - squares));
    if (weight > 1) add<f64>(out, 3, weight * (weight - 1) * (squares - (total * total) / state.controls));
  }
}

/**
 * For one half of the nodes from..to, adds four doubles to `sums` for each node and effect: its pairs' pulls, their
 * squares, their variances under the model, and the variance that sampling the controls gives the first.
 */
export function pullHalves(
  half: i32,
  first: EmState,
  twin: EmState,
  from: i32,
  to: i32,
  seed: f64,
  statistics: usize,
  covariance: usize,
  sums: usize,
): void {
  const state = half ? twin : first;
  const middle = (from + to + 1) >> 1;
  selectStream(seed, half ? middle : from);
  for (let node = half ? middle : from, end = half ? to : middle; node < end; node++) {
    meetNeighbours(state, node);
    for (let other = 0; other < state.k; other++)
      addPulls(state, statistics, covariance, node, other, at<f64>(sums, 4 * node * state.model.dims));
  }
}
