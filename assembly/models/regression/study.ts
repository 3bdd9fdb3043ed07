// A population of networks. With a canonical link, an edge's data enter only through their sums against the
// covariates, and subjects with equal covariates only through their number, so a fit never rereads the networks.
import { sumLanes } from "../../math/lanes";
import { softplus } from "../../math/scalar";
import { exp64 } from "../../math/vector";
import { add, at, clear, get, put } from "../../memory";

export const BINOMIAL = 0;
export const POISSON = 1;
export const GAUSSIAN = 2;
/** Keeps exp finite however far a trial step goes. */
const HIGHEST_LOG_MEAN: f64 = 200;

@unmanaged
export class Study {
  family: i32;
  nodes: i32;
  directed: i32;
  /** Pairs (i, j) by rows: j < i, or every j but i if directed. */
  edges: i32;
  chunkEdges: i32;
  subjects: i32;
  /** subjects by edges, singles. */
  responses: usize;
  /** The distinct covariate rows, padded to an even number; each subject's; and how many subjects have each. */
  patterns: i32;
  patternOf: usize;
  counts: usize;
  /** How many times each subject counts: 1, except in a resample. */
  repeats: usize;
  /** The columns of the design, the first all ones: terms by patterns. */
  terms: i32;
  design: usize;
  /** Per term: the sums over subjects of x and of x^2. */
  designSums: usize;
  /** edges by terms: the sum over subjects of response times x. */
  sums: usize;
  /** Per edge: 1 over its dispersion, and whether it may have slopes. */
  precisions: usize;
  eligible: usize;
  interceptRidge: f64;
  slopeRidge: f64;
  /** Per thread. */
  scratch: usize;
  scratchBytes: usize;
}

export function termColumn(study: Study, term: i32): usize {
  return at<f64>(study.design, term * study.patterns);
}

export function sumResponses(chunk: i32, study: Study): void {
  const first = chunk * study.chunkEdges;
  const count = min(study.chunkEdges, study.edges - first);
  const terms = study.terms;
  const sums = at<f64>(study.sums, first * terms);
  clear<f64>(sums, count * terms);
  for (let subject = 0; subject < study.subjects; subject++) {
    const responses = study.responses + (<usize>subject * <usize>study.edges + <usize>first) * 4;
    for (let term = 0; term < terms; term++) {
      const x =
        get<f64>(study.repeats, subject) * get<f64>(termColumn(study, term), get<i32>(study.patternOf, subject));
      for (let edge = 0; edge < count; edge++) add<f64>(sums, edge * terms + term, x * get<f32>(responses, edge));
    }
  }
}

export function cumulant(family: i32, eta: f64): f64 {
  return family === BINOMIAL
    ? softplus(eta)
    : family === POISSON
      ? Math.exp(min(eta, HIGHEST_LOG_MEAN))
      : 0.5 * eta * eta;
}

export function meanOf(family: i32, eta: f64): f64 {
  return family === BINOMIAL
    ? 1 / (1 + Math.exp(-eta))
    : family === POISSON
      ? Math.exp(min(eta, HIGHEST_LOG_MEAN))
      : eta;
}

export function varianceOf(family: i32, mean: f64): f64 {
  return family === BINOMIAL ? mean * (1 - mean) : family === POISSON ? mean : 1.0;
}

/** The link of the edge's mean, shrunk so that an edge that is always or never present stays finite. */
export function linkOfMean(study: Study, edge: i32): f64 {
  const total = get<f64>(study.sums, edge * study.terms);
  const count = load<f64>(study.designSums);
  return study.family === GAUSSIAN
    ? total / count
    : Math.log((total + 0.5) / (study.family === BINOMIAL ? count - total + 0.5 : count));
}

/** Turns linear predictors into counts times means, writes counts times variances, and returns the summed cumulant. */
export function applyFamily(study: Study, means: usize, variances: usize): f64 {
  const ones = f64x2.splat(1);
  const counts = study.counts;
  const family = study.family;
  let total = f64x2.splat(0);
  let product = ones;
  let logTotal: f64 = 0;
  for (let i = 0, pairs = study.patterns >> 1; i < pairs; i++) {
    const eta = get<v128>(means, i);
    const count = get<v128>(counts, i);
    let mean = f64x2.mul(count, eta);
    let variance = count;
    if (family === BINOMIAL) {
      const small = exp64(f64x2.pmax(f64x2.neg(f64x2.abs(eta)), f64x2.splat(-100)));
      const onePlus = f64x2.add(ones, small);
      const likely = f64x2.div(ones, onePlus);
      const unlikely = f64x2.mul(small, likely);
      total = f64x2.add(total, f64x2.pmax(mean, f64x2.splat(0)));
      mean = f64x2.mul(count, v128.bitselect(unlikely, likely, f64x2.lt(eta, f64x2.splat(0))));
      variance = f64x2.mul(count, f64x2.mul(likely, unlikely));
      // One logarithm serves a long product of the subjects that count once.
      if (i64x2.all_true(f64x2.eq(count, ones)) && (i & 255) !== 255) {
        product = f64x2.mul(product, onePlus);
      } else {
        logTotal +=
          f64x2.extract_lane(count, 0) * Math.log(f64x2.extract_lane(onePlus, 0)) +
          f64x2.extract_lane(count, 1) * Math.log(f64x2.extract_lane(onePlus, 1));
        if ((i & 255) === 255) {
          logTotal += Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1));
          product = ones;
        }
      }
    } else if (family === POISSON) {
      mean = f64x2.mul(count, exp64(f64x2.pmin(f64x2.pmax(eta, f64x2.splat(-200)), f64x2.splat(HIGHEST_LOG_MEAN))));
      variance = mean;
      total = f64x2.add(total, mean);
    } else {
      total = f64x2.add(total, f64x2.mul(f64x2.mul(mean, eta), f64x2.splat(0.5)));
    }
    put<v128>(means, i, mean);
    put<v128>(variances, i, variance);
  }
  return (
    sumLanes<f64>(total) +
    logTotal +
    (family === BINOMIAL ? Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1)) : 0)
  );
}

/** Pearson's statistic for an edge whose fitted means, times counts, are in `means`. */
export function pearson(study: Study, edge: i32, means: usize): f64 {
  let total: f64 = 0;
  for (let subject = 0; subject < study.subjects; subject++) {
    const pattern = get<i32>(study.patternOf, subject);
    const mean = get<f64>(means, pattern) / get<f64>(study.counts, pattern);
    const gap = load<f32>(study.responses + (<usize>subject * <usize>study.edges + <usize>edge) * 4) - mean;
    total += (gap * gap) / max(1e-9, varianceOf(study.family, mean));
  }
  return total;
}
