// One edge's regression on its active terms, by Newton's method with backtracking.
import { invert } from "../../linalg/inverse";
import { addScaled, dot } from "../../math/lanes";
import { add, at, copy, get, put, threadSlot } from "../../memory";
import { applyFamily, cumulant, meanOf, Study, termColumn, varianceOf } from "./study";

/** A thread's working arrays, at the start of its scratch space. Position 0 of `terms` is always the intercept. */
@unmanaged
export class EdgeWork {
  edge: i32;
  active: i32;
  terms: usize;
  coefficients: usize;
  gradient: usize;
  step: usize;
  /** active by active, and the inverse of its block of free coefficients. */
  hessian: usize;
  inverse: usize;
  /** Per pattern, times its count. */
  means: usize;
  variances: usize;
  weighted: usize;
  spare: usize;
}

export function workOf(study: Study): EdgeWork {
  const work = changetype<EdgeWork>(study.scratch + <usize>threadSlot * study.scratchBytes);
  const terms = study.terms;
  work.terms = changetype<usize>(work) + 64;
  work.coefficients = at<f64>(work.terms, terms);
  work.gradient = at<f64>(work.coefficients, terms);
  work.step = at<f64>(work.gradient, terms);
  work.hessian = at<f64>(work.step, terms);
  work.inverse = at<f64>(work.hessian, terms * terms);
  work.means = at<f64>(work.inverse, terms * terms);
  work.variances = at<f64>(work.means, study.patterns);
  work.weighted = at<f64>(work.variances, study.patterns);
  work.spare = at<f64>(work.weighted, study.patterns);
  return work;
}

function ridgeAt(study: Study, position: i32): f64 {
  return position === 0 ? study.interceptRidge : study.slopeRidge;
}

export function observedSum(study: Study, work: EdgeWork, term: i32): f64 {
  return get<f64>(study.sums, work.edge * study.terms + term);
}

/** The edge's negative log likelihood over its dispersion, plus the ridge. Fills `means` and `variances`. */
export function edgeLoss(study: Study, work: EdgeWork, means: usize, variances: usize): f64 {
  const intercept = load<f64>(work.coefficients);
  let loss: f64 = 0;
  let penalty: f64 = 0;
  if (work.active > 1)
    for (let i = 0, pairs = study.patterns >> 1; i < pairs; i++) put<v128>(means, i, f64x2.splat(intercept));
  for (let position = 0; position < work.active; position++) {
    const term = get<i32>(work.terms, position);
    const coefficient = get<f64>(work.coefficients, position);
    if (position > 0) addScaled<f64>(means, coefficient, termColumn(study, term), study.patterns);
    loss -= coefficient * observedSum(study, work, term);
    penalty += 0.5 * ridgeAt(study, position) * coefficient * coefficient;
  }
  loss +=
    work.active > 1
      ? applyFamily(study, means, variances)
      : load<f64>(study.designSums) * cumulant(study.family, intercept);
  return loss * get<f64>(study.precisions, work.edge) + penalty;
}

/** The loss's derivative by a term's coefficient, without the ridge. With no slopes, it needs no pass over subjects. */
export function termGradient(study: Study, work: EdgeWork, term: i32, flatMean: f64): f64 {
  const expected =
    work.active > 1
      ? dot<f64>(work.means, termColumn(study, term), study.patterns)
      : flatMean * get<f64>(study.designSums, 2 * term);
  return get<f64>(study.precisions, work.edge) * (expected - observedSum(study, work, term));
}

/** Leaves variances times the term's column in `weighted`, and returns the loss's second derivative by it. */
export function termCurvature(study: Study, work: EdgeWork, term: i32, flatMean: f64): f64 {
  const precision = get<f64>(study.precisions, work.edge);
  if (work.active === 1)
    return precision * varianceOf(study.family, flatMean) * get<f64>(study.designSums, 2 * term + 1);
  const column = termColumn(study, term);
  for (let i = 0, pairs = study.patterns >> 1, weighted = work.weighted, variances = work.variances; i < pairs; i++) {
    put<v128>(weighted, i, f64x2.mul(get<v128>(variances, i), get<v128>(column, i)));
  }
  return precision * dot<f64>(work.weighted, column, study.patterns);
}

export function flatMeanOf(study: Study, work: EdgeWork): f64 {
  return work.active > 1 ? 0 : meanOf(study.family, load<f64>(work.coefficients));
}

/** After `edgeLoss`: the gradient, the Hessian and Newton's step for positions from `first`. Returns its predicted gain. */
function newtonStep(study: Study, work: EdgeWork, first: i32): f64 {
  const active = work.active;
  const free = active - first;
  const flatMean = flatMeanOf(study, work);
  for (let a = 0; a < active; a++) {
    const term = get<i32>(work.terms, a);
    put<f64>(
      work.gradient,
      a,
      termGradient(study, work, term, flatMean) + ridgeAt(study, a) * get<f64>(work.coefficients, a),
    );
    put<f64>(
      work.hessian,
      a * active + a,
      (1 + 1e-10) * termCurvature(study, work, term, flatMean) + ridgeAt(study, a) + 1e-300,
    );
    for (let b = 0; b < a; b++) {
      const entry =
        get<f64>(study.precisions, work.edge) *
        dot<f64>(work.weighted, termColumn(study, get<i32>(work.terms, b)), study.patterns);
      put<f64>(work.hessian, a * active + b, entry);
      put<f64>(work.hessian, b * active + a, entry);
    }
  }
  for (let a = 0; a < free; a++)
    for (let b = 0; b < free; b++)
      put<f64>(work.inverse, a * free + b, get<f64>(work.hessian, (a + first) * active + b + first));
  invert(work.inverse, free);
  const gradient = at<f64>(work.gradient, first);
  for (let a = 0; a < free; a++) put<f64>(work.step, a, -dot<f64>(at<f64>(work.inverse, a * free), gradient, free));
  return -0.5 * dot<f64>(work.step, gradient, free);
}

/** Lowers the loss over the coefficients from `first` and returns it, with the derivatives there left in `work`. */
export function minimiseEdge(study: Study, work: EdgeWork, first: i32, mostSteps: i32, enough: f64): f64 {
  const free = work.active - first;
  const coefficients = at<f64>(work.coefficients, first);
  let loss = edgeLoss(study, work, work.means, work.variances);
  for (let steps = 0; newtonStep(study, work, first) > enough && steps < mostSteps; steps++) {
    copy<f64>(work.gradient, coefficients, free);
    let trial = Infinity;
    for (let share: f64 = 1; !(trial <= loss); share = share > 1e-6 ? share / 3 : 0) {
      for (let a = 0; a < free; a++) put<f64>(coefficients, a, get<f64>(work.gradient, a));
      for (let a = 0; a < free && share > 0; a++) add<f64>(coefficients, a, share * get<f64>(work.step, a));
      trial = edgeLoss(study, work, work.means, work.variances);
      if (share === 0) break;
    }
    loss = trial;
  }
  return loss;
}
