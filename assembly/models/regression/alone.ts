// Each edge's own regression on all terms, with no penalty and an intercept of its own: its tests and its estimates.
import { invert, solvePositive } from "../../linalg/inverse";
import { addScaled, dot } from "../../math/lanes";
import { add, at, clear, copy, get, put } from "../../memory";
import { EdgeWork, workOf } from "./edge";
import { applyFamily, BINOMIAL, GAUSSIAN, linkOfMean, POISSON, pearson, Study, termColumn } from "./study";

const MOST_STEPS = 60;
const LONGEST_STEP: f64 = 3;
/** Newton's step stays this long only for a coefficient on its way to infinity. */
const DIVERGING: f64 = 0.02;
/** Below this, Wald's statistic is far from significance and saves a refit. */
const UNREMARKABLE: f64 = 2;
/** A standardised slope's variance is this large only between two groups that are both separated. */
const UNBOUNDED: f64 = 1e3;
/** Past this standardised slope Wald's statistic shrinks again, and cannot be trusted. */
const STEEP: f64 = 0.7;
/** And this large where a group's counts are small beside the dispersion. */
const VAGUE: f64 = 0.5;
const NO_TERM = -1;

/** The negative log likelihood. Leaves the fitted means and variances. */
function lossAt(study: Study, work: EdgeWork): f64 {
  clear<f64>(work.means, study.patterns);
  for (let term = 0; term < study.terms; term++)
    addScaled<f64>(work.means, get<f64>(work.coefficients, term), termColumn(study, term), study.patterns);
  const observed = dot<f64>(work.coefficients, at<f64>(study.sums, work.edge * study.terms), study.terms);
  return applyFamily(study, work.means, work.variances) - observed;
}

/** The log likelihood's gradient and the information, from the means and variances. */
function differentiate(study: Study, work: EdgeWork): void {
  const terms = study.terms;
  for (let a = 0; a < terms; a++) {
    const column = termColumn(study, a);
    const observed = get<f64>(study.sums, work.edge * terms + a);
    put<f64>(work.gradient, a, observed - dot<f64>(work.means, column, study.patterns));
    for (let i = 0, pairs = study.patterns >> 1; i < pairs; i++)
      put<v128>(work.weighted, i, f64x2.mul(get<v128>(work.variances, i), get<v128>(column, i)));
    for (let b = 0; b <= a; b++) {
      const entry = dot<f64>(work.weighted, termColumn(study, b), study.patterns);
      put<f64>(work.hessian, a * terms + b, entry);
      put<f64>(work.hessian, b * terms + a, entry);
    }
  }
}

/** Newton's step with one term held still. Returns twice its predicted gain, which is also the score statistic. */
function solveStep(study: Study, work: EdgeWork, held: i32): f64 {
  const terms = study.terms;
  copy<f64>(work.inverse, work.hessian, terms * terms);
  copy<f64>(work.step, work.gradient, terms);
  if (held !== NO_TERM) put<f64>(work.inverse, held * (terms + 1), 0);
  solvePositive(work.inverse, work.step, terms);
  return dot<f64>(work.step, work.gradient, terms);
}

function invertInformation(study: Study, work: EdgeWork): void {
  copy<f64>(work.inverse, work.hessian, study.terms * study.terms);
  invert(work.inverse, study.terms);
}

function startFlat(study: Study, work: EdgeWork): f64 {
  clear<f64>(work.coefficients, study.terms);
  store<f64>(work.coefficients, linkOfMean(study, work.edge));
  return lossAt(study, work);
}

function longestMove(study: Study, work: EdgeWork): f64 {
  let longest: f64 = 0;
  for (let term = 0; term < study.terms; term++) longest = max(longest, abs(get<f64>(work.step, term)));
  return longest;
}

/** Maximum likelihood. Returns the loss, and leaves the derivatives and the step that was not taken. */
function maximise(study: Study, work: EdgeWork, held: i32, enough: f64): f64 {
  const gaussian = study.family === GAUSSIAN;
  const least = enough * max(1.0, 1e-3 * get<f64>(study.sums, work.edge * study.terms));
  let loss = startFlat(study, work);
  for (let steps = 0; steps <= MOST_STEPS; steps++) {
    differentiate(study, work);
    const gain = solveStep(study, work, held);
    if (gaussian ? steps > 0 : !(gain > least) || steps === MOST_STEPS) break;
    let share = gaussian ? 1.0 : min(1.0, LONGEST_STEP / longestMove(study, work));
    addScaled<f64>(work.coefficients, share, work.step, study.terms);
    let trial = lossAt(study, work);
    for (; !gaussian && !(trial <= loss) && share > 1e-4; trial = lossAt(study, work)) {
      share /= 2;
      addScaled<f64>(work.coefficients, -share, work.step, study.terms);
    }
    loss = trial;
  }
  return loss;
}

/** Firth's estimate: each pattern gains half its leverage, in dispersions, as a success; if binary, also as a failure. */
function maximiseFirth(study: Study, work: EdgeWork, dispersion: f64): void {
  const terms = study.terms;
  if (study.family !== BINOMIAL || longestMove(study, work) > DIVERGING) startFlat(study, work);
  for (let steps = 0; steps < 4 * MOST_STEPS; steps++) {
    differentiate(study, work);
    invertInformation(study, work);
    for (let i = 0; i < study.patterns; i++) {
      const count = get<f64>(study.counts, i);
      if (count === 0) continue;
      for (let a = 0; a < terms; a++) put<f64>(work.step, a, get<f64>(termColumn(study, a), i));
      let leverage: f64 = 0;
      for (let a = 0; a < terms; a++)
        leverage += get<f64>(work.step, a) * dot<f64>(at<f64>(work.inverse, a * terms), work.step, terms);
      leverage *= get<f64>(work.variances, i);
      const added = study.family === BINOMIAL ? leverage / count : 0;
      add<f64>(work.means, i, added * get<f64>(work.means, i) - 0.5 * dispersion * leverage);
      add<f64>(work.variances, i, added * get<f64>(work.variances, i));
    }
    differentiate(study, work);
    const gain = solveStep(study, work, NO_TERM);
    addScaled<f64>(work.coefficients, min(1.0, 1 / longestMove(study, work)), work.step, terms);
    lossAt(study, work);
    if (!(gain > 1e-8)) break;
  }
  differentiate(study, work);
}

/** The subjects whose fitted variance has not gone to 0, as it does where an edge is absent from a whole group. */
function informativeSubjects(study: Study, work: EdgeWork): f64 {
  let count: f64 = 0;
  const least = study.family === POISSON ? 1e-3 : 0;
  for (let i = 0; i < study.patterns; i++)
    if (get<f64>(work.variances, i) > least * get<f64>(study.counts, i)) count += get<f64>(study.counts, i);
  return count;
}

function residualFreedom(study: Study, work: EdgeWork): f64 {
  return max(1.0, informativeSubjects(study, work) * (1 - <f64>study.terms / study.subjects));
}

/**
 * The variance of real counts often grows with the square of their mean, and one dispersion then understates it where
 * the means are high. After `invertInformation`, this leaves in `spare` by how much for each term: at least 1.
 */
function measureInflation(study: Study, work: EdgeWork, statistic: f64, freedom: f64): void {
  const terms = study.terms;
  clear<f64>(work.spare, terms);
  let exposure: f64 = 1e-300;
  for (let i = 0; i < study.patterns && study.family === POISSON && statistic > freedom; i++) {
    const count = get<f64>(study.counts, i);
    if (count === 0) continue;
    const mean = get<f64>(work.means, i) / count;
    for (let a = 0; a < terms; a++) put<f64>(work.gradient, a, get<f64>(termColumn(study, a), i));
    let leverage: f64 = 0;
    for (let a = 0; a < terms; a++) {
      const influence = mean * dot<f64>(at<f64>(work.inverse, a * terms), work.gradient, terms);
      leverage += influence * get<f64>(work.gradient, a);
      add<f64>(work.spare, a, count * influence * influence);
    }
    exposure += count * mean * max(0.0, 1 - leverage);
  }
  for (let a = 0; a < terms; a++) {
    const quadratic = get<f64>(work.spare, a) / exposure / get<f64>(work.inverse, a * (terms + 1));
    const inflation = ((1 + (statistic - freedom) * quadratic) * freedom) / statistic;
    put<f64>(work.spare, a, quadratic > 0 && inflation > 1 ? inflation : 1);
  }
}

function isConstant(study: Study, edge: i32): bool {
  const first = at<f32>(study.responses, edge);
  for (let subject = 1; subject < study.subjects; subject++)
    if (load<f32>(first + <usize>subject * <usize>study.edges * 4) !== load<f32>(first)) return false;
  return true;
}

/**
 * Writes for each edge Pearson's statistic, its degrees of freedom (0 if the edge never varies), and a chi-squared
 * statistic for each slope. That is the smaller of the likelihood ratio, which errs high under separation, and the
 * score statistic, which errs high in small groups.
 */
export function testEdges(chunk: i32, study: Study, out: usize): void {
  const work = workOf(study);
  const terms = study.terms;
  for (let edge = chunk * study.chunkEdges, end = min(study.edges, edge + study.chunkEdges); edge < end; edge++) {
    const row = at<f64>(out, edge * (terms + 1));
    clear<f64>(row, terms + 1);
    if (isConstant(study, edge)) continue;
    work.edge = edge;
    const loss = maximise(study, work, NO_TERM, 1e-5);
    const freedom = residualFreedom(study, work);
    put<f64>(row, 0, study.family === BINOMIAL ? freedom : pearson(study, edge, work.means));
    put<f64>(row, 1, freedom);
    invertInformation(study, work);
    measureInflation(study, work, load<f64>(row), freedom);
    for (let term = 1; term < terms; term++) {
      const slope = get<f64>(work.coefficients, term);
      const doubtful = study.family !== GAUSSIAN && (abs(get<f64>(work.step, term)) > DIVERGING || abs(slope) > STEEP);
      put<f64>(row, term + 1, doubtful ? Infinity : (slope * slope) / get<f64>(work.inverse, term * (terms + 1)));
    }
    const remarkable = UNREMARKABLE * max(1.0, load<f64>(row) / freedom);
    for (let term = 1; term < terms && study.family !== GAUSSIAN; term++) {
      if (abs(get<f64>(row, term + 1)) < remarkable) continue;
      const ratio = 2 * (maximise(study, work, term, 1e-3) - loss);
      put<f64>(row, term + 1, min(ratio, solveStep(study, work, NO_TERM)));
    }
    for (let term = 1; term < terms; term++)
      put<f64>(row, term + 1, get<f64>(row, term + 1) / get<f64>(work.spare, term));
  }
}

/**
 * For a listed edge, writes for each term its estimate, its variance at dispersion 1, 1 if it is separated, and the
 * first two again for the interval's end nearer 0. Binary edges always take Firth's estimate, since maximum likelihood
 * overstates their slopes. Counts take it if separated, and for that end if they are nearly so.
 */
export function estimateEdges(chunk: i32, study: Study, edges: usize, count: i32, out: usize): void {
  const work = workOf(study);
  const terms = study.terms;
  for (let place = chunk * study.chunkEdges, end = min(count, place + study.chunkEdges); place < end; place++) {
    const row = at<f64>(out, 5 * place * terms);
    work.edge = get<i32>(edges, place);
    maximise(study, work, NO_TERM, 1e-7);
    const statistic = pearson(study, work.edge, work.means);
    const freedom = residualFreedom(study, work);
    invertInformation(study, work);
    measureInflation(study, work, statistic, freedom);
    let firth = study.family === BINOMIAL;
    for (let term = 0; term < terms; term++) {
      const step = get<f64>(work.step, term);
      const variance = get<f64>(work.inverse, term * (terms + 1));
      const separated = study.family !== GAUSSIAN && (abs(step) > DIVERGING || !(variance > 0 && variance < UNBOUNDED));
      put<f64>(row, 5 * term, get<f64>(work.coefficients, term) + step);
      put<f64>(row, 5 * term + 1, variance * get<f64>(work.spare, term));
      put<f64>(row, 5 * term + 2, f64(separated));
      copy<f64>(at<f64>(row, 5 * term + 3), at<f64>(row, 5 * term), 2);
      firth = firth || separated || (study.family === POISSON && variance * statistic > VAGUE * freedom);
    }
    if (!firth) continue;
    maximiseFirth(study, work, study.family === BINOMIAL ? 1.0 : max(1.0, statistic / freedom));
    invertInformation(study, work);
    for (let term = 0; term < terms; term++) {
      const own = at<f64>(row, 5 * term);
      const whole = study.family === BINOMIAL || get<f64>(own, 2) === 1;
      if (!whole && get<f64>(own, 1) * statistic <= VAGUE * freedom) continue;
      put<f64>(own, 3, get<f64>(work.coefficients, term));
      put<f64>(own, 4, get<f64>(work.inverse, term * (terms + 1)));
      if (whole) copy<f64>(own, at<f64>(own, 3), 2);
    }
  }
}
