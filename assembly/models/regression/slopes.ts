// The sparse half of the fit: which slopes are kept, their values, and each edge's quadratic model for the intercept.
import { dot } from "../../math/lanes";
import { at, get, put } from "../../memory";
import { EdgeWork, edgeLoss, flatMeanOf, minimiseEdge, termCurvature, termGradient, workOf } from "./edge";
import { cumulant, GAUSSIAN, linkOfMean, meanOf, POISSON, pearson, Study, varianceOf } from "./study";

/** The arrays with a row for each edge have a column for each term; column 0 belongs to the intercept. */
@unmanaged
export class Solution {
  /** 0 marks a slope that is not kept. */
  coefficients: usize;
  /** The objective's derivatives by the coefficients. */
  gradients: usize;
  /** By how much the objective would rise without a kept slope, or fall with one that is not. */
  scores: usize;
  /** How a kept slope follows the intercept, or where one that is not would start. */
  moves: usize;
  /** Per edge: the objective's curvature in the intercept, with the slopes following. */
  weights: usize;
  /** Per chunk: the objective, and the number of kept slopes. */
  partials: usize;
}

/** Wald's statistic shrinks again for a very large slope, so a borderline one is also measured by removing it. */
function dropScore(study: Study, work: EdgeWork, position: i32, loss: f64, borderline: f64): f64 {
  const slope = get<f64>(work.coefficients, position);
  const variance = get<f64>(work.inverse, (position - 1) * work.active);
  const wald = (0.5 * slope * slope) / variance;
  if (wald > borderline || study.family === GAUSSIAN) return wald;
  put<f64>(work.coefficients, position, 0);
  const rise = edgeLoss(study, work, work.weighted, work.spare) - loss;
  put<f64>(work.coefficients, position, slope);
  return rise / (variance * get<f64>(work.hessian, position * (work.active + 1)));
}

function describeEdge(study: Study, work: EdgeWork, to: Solution, loss: f64, borderline: f64): void {
  const row = work.edge * study.terms;
  const active = work.active;
  const flatMean = flatMeanOf(study, work);
  const cross = at<f64>(work.hessian, 1);
  let weight = load<f64>(work.hessian);
  put<f64>(to.gradients, row, load<f64>(work.gradient));
  put<f64>(to.scores, row, 0);
  for (let term = 1, position = 1; term < study.terms; term++) {
    let slope: f64 = 0;
    let gradient: f64;
    let score: f64;
    let move: f64;
    if (position < active && get<i32>(work.terms, position) === term) {
      slope = get<f64>(work.coefficients, position);
      gradient = get<f64>(work.gradient, position);
      move = -dot<f64>(at<f64>(work.inverse, (position - 1) * (active - 1)), cross, active - 1);
      weight += move * get<f64>(cross, position - 1);
      score = dropScore(study, work, position++, loss, borderline);
    } else {
      gradient = termGradient(study, work, term, flatMean);
      const curvature = termCurvature(study, work, term, flatMean) + study.slopeRidge + 1e-300;
      move = study.family === GAUSSIAN ? -gradient / curvature : min(2.0, max(-2.0, -gradient / curvature));
      score = -move * (gradient + 0.5 * move * curvature);
    }
    put<f64>(to.coefficients, row + term, slope);
    put<f64>(to.gradients, row + term, gradient);
    put<f64>(to.moves, row + term, move);
    // The factor parts equal scores, so that exactly the wanted number is kept.
    put<f64>(to.scores, row + term, score > 0 ? score * (1 - 1e-15 * (row + term)) : 0);
  }
  // Raising the curvature bounds the step where the quadratic model would overshoot, and leaves the gradient exact.
  put<f64>(
    to.weights,
    work.edge,
    study.family === GAUSSIAN ? weight : max(weight, 0.5 * abs(load<f64>(work.gradient))),
  );
}

/** Most edges may have no slopes, and need only their intercept's model. Returns the loss. */
function describeFlatEdge(study: Study, edge: i32, to: Solution): f64 {
  const row = edge * study.terms;
  const intercept = get<f64>(to.coefficients, row);
  const precision = get<f64>(study.precisions, edge);
  const observed = get<f64>(study.sums, row);
  const count = load<f64>(study.designSums);
  const mean = meanOf(study.family, intercept);
  const gradient = precision * (count * mean - observed) + study.interceptRidge * intercept;
  const weight = precision * count * varianceOf(study.family, mean) + study.interceptRidge;
  put<f64>(to.gradients, row, gradient);
  put<f64>(to.weights, edge, study.family === GAUSSIAN ? weight : max(weight, 0.5 * abs(gradient)));
  const expected = count * (study.family === POISSON ? mean : cumulant(study.family, intercept));
  return precision * (expected - intercept * observed) + 0.5 * study.interceptRidge * intercept * intercept;
}

/**
 * With `to`'s intercepts, keeps the slopes whose score in `from` is at least `threshold` (the same ones, if that is
 * negative), refits them with up to `steps` Newton steps, and describes the result in `to`.
 */
export function updateSlopes(
  chunk: i32,
  study: Study,
  from: Solution,
  to: Solution,
  threshold: f64,
  steps: i32,
  borderline: f64,
): void {
  const work = workOf(study);
  let objective: f64 = 0;
  let kept = 0;
  for (let edge = chunk * study.chunkEdges, end = min(study.edges, edge + study.chunkEdges); edge < end; edge++) {
    const row = edge * study.terms;
    if (!get<u8>(study.eligible, edge)) {
      objective += describeFlatEdge(study, edge, to);
      continue;
    }
    const shift = get<f64>(to.coefficients, row) - get<f64>(from.coefficients, row);
    work.edge = edge;
    work.active = 1;
    store<i32>(work.terms, 0);
    store<f64>(work.coefficients, get<f64>(to.coefficients, row));
    for (let term = 1; term < study.terms; term++) {
      const slope = get<f64>(from.coefficients, row + term);
      const move = get<f64>(from.moves, row + term);
      if (threshold < 0 ? slope === 0 : get<f64>(from.scores, row + term) < threshold) continue;
      put<i32>(work.terms, work.active, term);
      put<f64>(work.coefficients, work.active++, slope === 0 ? move : slope + move * shift);
    }
    const loss = minimiseEdge(study, work, 1, steps, 0.02);
    describeEdge(study, work, to, loss, borderline);
    objective += loss;
    kept += work.active - 1;
  }
  put<v128>(to.partials, chunk, f64x2(objective, kept));
}

/** The `rank`-th largest of the values, from 1, by quickselect. It reorders them. */
export function selectLargest(values: usize, count: i32, rank: i32): f64 {
  for (let low = 0, high = count - 1; low < high; ) {
    const pivot = get<f64>(values, (low + high) >> 1);
    let i = low;
    let j = high;
    while (i <= j) {
      while (get<f64>(values, i) > pivot) i++;
      while (get<f64>(values, j) < pivot) j--;
      if (i > j) break;
      const held = get<f64>(values, i);
      put<f64>(values, i++, get<f64>(values, j));
      put<f64>(values, j--, held);
    }
    if (rank - 1 <= j) high = j;
    else if (rank - 1 >= i) low = i;
    else break;
  }
  return get<f64>(values, rank - 1);
}

/** Fits each edge alone on all terms. Writes its mean, the loss that the slopes remove, and Pearson's statistic. */
export function screenEdges(chunk: i32, study: Study, out: usize): void {
  const work = workOf(study);
  for (let edge = chunk * study.chunkEdges, end = min(study.edges, edge + study.chunkEdges); edge < end; edge++) {
    work.edge = edge;
    for (let term = 0; term < study.terms; term++) {
      put<i32>(work.terms, term, term);
      put<f64>(work.coefficients, term, term === 0 ? linkOfMean(study, edge) : 0);
    }
    work.active = 1;
    const flat = minimiseEdge(study, work, 0, 10, 1e-6);
    for (let i = 0, mean = flatMeanOf(study, work); i < study.patterns; i++)
      put<f64>(work.means, i, mean * get<f64>(study.counts, i));
    work.active = study.terms;
    put<f64>(out, 3 * edge, get<f64>(study.sums, edge * study.terms) / study.subjects);
    put<f64>(
      out,
      3 * edge + 1,
      flat - minimiseEdge(study, work, 0, study.family === GAUSSIAN ? 1 : 25, study.family === GAUSSIAN ? 0 : 0.05),
    );
    put<f64>(out, 3 * edge + 2, pearson(study, edge, work.means));
  }
}
