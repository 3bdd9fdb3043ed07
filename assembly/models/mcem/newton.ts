// The M-step: Newton's step from the statistics gathered.
import { invert } from "../../linalg/inverse";
import { addScaled, dot } from "../../math/lanes";
import { add, at, clear, get, put } from "../../memory";
import { EmState } from "./state";
import { blockOf, sizesOf, totalsOf } from "./statistics";

/** A block with no edges, or no non-edges, has no finite estimate. It is treated as having half of one. */
function blockScore(block: usize, draws: f64): f64 {
  const margin = 0.5 * min(draws, get<f64>(block, 1));
  return min(max(get<f64>(block, 0), margin), get<f64>(block, 1) - margin) - get<f64>(block, 2);
}

/** Moves the step to the nearest point where the effects sum to zero, and conditions the covariance on that. */
function constrainSum(state: EmState, step: usize, covariance: usize, work: usize): void {
  const dims = state.model.dims;
  let excess: f64 = 0;
  let total: f64 = 0;
  clear<f64>(work, dims);
  for (let dim = 0; dim < dims; dim++) addScaled<f64>(work, 1, at<f64>(covariance, dim * dims), dims);
  for (let dim = 0; dim < dims; dim++) {
    excess += get<f64>(state.effects, dim) + get<f64>(step, dim);
    total += get<f64>(work, dim);
  }
  addScaled<f64>(step, -excess / total, work, dims);
  for (let dim = 0; dim < dims; dim++)
    addScaled<f64>(at<f64>(covariance, dim * dims), -get<f64>(work, dim) / total, work, dims);
}

/**
 * Newton's step for statistics summed over `draws` labellings. The block log-odds are eliminated first, as their
 * information is diagonal. Writes k * k block steps, then the effects' steps, then the effects' covariance.
 * Returns the squared length of the step in standard errors.
 */
export function newtonStep(state: EmState, statistics: usize, draws: f64, sumToZero: bool, out: usize): f64 {
  const k = state.k;
  const model = state.model;
  const dims = model.dims;
  const totals = totalsOf(state, statistics);
  const step = at<f64>(out, k * k);
  const covariance = at<f64>(step, dims);
  const score = state.values;
  for (let dim = 0; dim < dims; dim++) {
    // With node effects the edges' sums change with the parts removed, and are already in the totals.
    put<f64>(
      score,
      dim,
      (changetype<usize>(state.nodes) ? 0 : draws * get<f64>(model.edgeSums, dim)) - get<f64>(totals, dim),
    );
    for (let other = 0; other < dims; other++)
      put<f64>(covariance, dim * dims + other, get<f64>(totals, (max(dim, other) + 1) * dims + min(dim, other)));
    // Keeps a collinear covariate solvable; its huge standard error then shows the fault.
    const spread = get<f64>(model.spreads, dim);
    add<f64>(covariance, dim * dims + dim, 1e-11 * get<f64>(covariance, dim * dims + dim) + 1e-9 * spread * spread);
  }
  let length: f64 = 0;
  for (let index = 0; index < k * k; index++) {
    const block = at<f64>(statistics, index * (4 + dims));
    const variance = get<f64>(block, 3);
    if (variance <= 0) continue;
    const cross = at<f64>(block, 4);
    const own = blockScore(block, draws);
    length += (own * own) / variance;
    addScaled<f64>(score, -(get<f64>(block, 0) - get<f64>(block, 2)) / variance, cross, dims);
    for (let dim = 0; dim < dims; dim++)
      addScaled<f64>(at<f64>(covariance, dim * dims), -get<f64>(cross, dim) / variance, cross, dims);
  }
  invert(covariance, dims);
  for (let dim = 0; dim < dims; dim++) put<f64>(step, dim, dot<f64>(at<f64>(covariance, dim * dims), score, dims));
  if (sumToZero) constrainSum(state, step, covariance, at<f64>(covariance, dims * dims));
  for (let index = 0; index < k * k; index++) {
    const block = blockOf(state, statistics, index / k, index % k);
    const variance = get<f64>(block, 3);
    put<f64>(
      out,
      index,
      variance > 0 ? (blockScore(block, draws) - dot<f64>(at<f64>(block, 4), step, dims)) / variance : 0,
    );
  }
  return (length + abs(dot<f64>(step, score, dims))) / draws;
}

/** Takes the step, shortened where the quadratic model cannot be trusted, and updates the shares. */
export function applyStep(state: EmState, statistics: usize, draws: f64, step: usize): void {
  const k = state.k;
  const model = state.model;
  let reach: f64 = 1;
  for (let dim = 0; dim < model.dims; dim++)
    reach = max(reach, 2 * abs(get<f64>(step, k * k + dim)) * get<f64>(model.spreads, dim));
  addScaled<f64>(state.effects, 1 / reach, at<f64>(step, k * k), model.dims);
  for (let index = 0; index < k * k; index++)
    add<f64>(state.logOdds, index, min(1.5, max(-1.5, get<f64>(step, index) / reach)));
  for (let index = 0; changetype<usize>(state.nodes) && index < k * k; index++) {
    const block = blockOf(state, statistics, index / k, index % k);
    const parts = at<f64>(state.nodes.blockParts, index * model.dims);
    add<f64>(state.logOdds, index, -dot<f64>(parts, at<f64>(step, k * k), model.dims) / reach);
    if (get<f64>(block, 3) > 0) addScaled<f64>(parts, 1 / get<f64>(block, 3), at<f64>(block, 4), model.dims);
  }
  for (let block = 0; block < k; block++) {
    put<f64>(
      state.logShares,
      block,
      Math.log(max(1e-3, get<f64>(sizesOf(state, statistics), block) / draws) / model.graph.rows),
    );
  }
}
