// Edge weights, as counts that a Poisson block model can use.
import { portableMath } from "../../engine/math.js";
import { sum } from "../../linalg/matrix.js";
import type { OrientedRows } from "../multilevel/multilevel.js";

export interface CountedRows extends OrientedRows {
  /** The variance of a pair's weight over its mean, which is 1 for Poisson counts. Weights are scaled to make it so. */
  dispersion: number;
}

/** Enough to place a median within about one percentile. */
const SAMPLED_WEIGHTS = 4096;
/** A tail longer than a Poisson count's lets chance pass for communities. Weights stop at this quantile, or this many medians if that is more. */
const [CAPPED_QUANTILE, LEAST_CAP] = [0.9, 4];
/** Keeps counts positive, and finite where all weights are nearly equal. */
const [LEAST_COUNT, LEAST_DISPERSION] = [1e-4, 1e-4];

function quantile(values: Float64Array, share: number): number {
  const stride = Math.max(1, values.length / SAMPLED_WEIGHTS);
  const sample = new Float64Array(Math.min(values.length, SAMPLED_WEIGHTS));
  return sample.map((_, i) => values[Math.floor(i * stride)]).sort()[Math.floor(share * sample.length)];
}

/** Each node's strength and imbalance, over the root of the volume. A pair's expected weight is `s * s - d * d`. */
function nullModel({ indptr, weights, orientation }: OrientedRows): { s: Float64Array; d: Float64Array } {
  const [s, d] = [new Float64Array(indptr.length - 1), new Float64Array(indptr.length - 1)];
  let volume = 0;
  for (let node = 0; node < s.length; volume += s[node++]) {
    if (!weights) s[node] = indptr[node + 1] - indptr[node];
    for (let entry = indptr[node]; weights && entry < indptr[node + 1]; entry++) s[node] += weights[entry];
    for (let entry = indptr[node]; orientation && entry < indptr[node + 1]; entry++)
      d[node] += orientation[entry] * (weights ? weights[entry] : 1);
  }
  const root = Math.sqrt(volume);
  for (let node = 0; node < s.length; node++) {
    s[node] /= root;
    d[node] /= root;
  }
  return { s, d };
}

/** The sum over all pairs of the squared residual of the null model, over the sum of the weights. */
function dispersionOf(rows: OrientedRows): number {
  const { indptr, indices, weights, orientation } = rows;
  const { s, d } = nullModel(rows);
  let [ss, sd, dd] = [0, 0, 0];
  let [loops, products] = [0, 0];
  for (let node = 0; node < s.length; node++) {
    let along = 0;
    let against = 0;
    for (let entry = indptr[node], end = indptr[node + 1]; entry < end; entry++) {
      const weight = weights ? weights[entry] : 1;
      along += weight * s[indices[entry]];
      if (orientation) against += weight * d[indices[entry]];
    }
    const loop = s[node] * s[node] - d[node] * d[node];
    products += s[node] * along - d[node] * against;
    ss += s[node] * s[node];
    sd += s[node] * d[node];
    dd += d[node] * d[node];
    loops += loop * loop;
  }
  const total = weights ? sum(weights) : indices.length;
  let squares = weights ? 0 : total;
  for (let entry = 0; weights && entry < weights.length; entry++) squares += weights[entry] * weights[entry];
  const expectedSquares = ss * ss - 2 * sd * sd + dd * dd - loops;
  // The null model expects several edges from a hub to a node, where only one can exist. That is not dispersion, so the
  // residuals are capped at those of a sparse graph.
  const residuals = Math.min(squares, squares - 2 * products + expectedSquares);
  return Math.max(residuals, LEAST_DISPERSION * squares) / total;
}

/**
 * If most pairs are linked, as in a correlation matrix, the median pair's weight is only background. This subtracts it
 * in place, in proportion to each pair's expected weight.
 */
function subtractBaseline(rows: OrientedRows, weights: Float64Array): void {
  const { indptr, indices } = rows;
  const density = indices.length / ((indptr.length - 1) * (indptr.length - 2));
  if (density <= 0.5) return;
  const { s, d } = nullModel({ ...rows, weights });
  const expected = new Float64Array(weights.length);
  for (let node = 0; node < s.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      expected[entry] = s[node] * s[indices[entry]] - d[node] * d[indices[entry]];
  const ratios = weights.map((weight, entry) => weight / expected[entry]);
  const baseline = quantile(ratios, 1 - 0.5 / density);
  for (let entry = 0; entry < weights.length; entry++)
    weights[entry] = Math.max(LEAST_COUNT * weights[entry], weights[entry] - baseline * expected[entry]);
}

/** The edges alone. */
export function withoutWeights({ indptr, indices, orientation }: OrientedRows): CountedRows {
  const rows = { indptr, indices, orientation };
  return { ...rows, dispersion: dispersionOf(rows) };
}

/**
 * Weights count by log(1 + weight / median), so that their unit does not matter and a few heavy edges cannot pass for
 * communities. They are then scaled so that their variance equals their mean.
 */
export function asCounts(rows: OrientedRows): CountedRows {
  const { indptr, indices, weights, orientation } = rows;
  if (!weights || weights.every((weight) => weight === weights[0])) return withoutWeights(rows);
  const { log } = portableMath();
  const median = quantile(weights, 0.5);
  const heaviest = Math.min(1e300, Math.max(quantile(weights, CAPPED_QUANTILE) / median, LEAST_CAP));
  const counts = weights.map((weight) => Math.max(LEAST_COUNT, log(1 + Math.min(heaviest, weight / median))));
  subtractBaseline(rows, counts);
  const counted = { indptr, indices, orientation, weights: counts };
  const dispersion = dispersionOf(counted);
  for (let entry = 0; entry < counts.length; entry++) counts[entry] /= dispersion;
  return { ...counted, dispersion: 1 };
}

/** How much heavier the edges inside communities are than those between, in standard errors. */
export function innerWeightZScore({ indptr, indices, weights }: OrientedRows, labels: Int32Array): number {
  const sums = { all: 0, squares: 0, inside: 0, count: 0 };
  for (let node = 0; weights && node < labels.length; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1] && indices[entry] < node; entry++) {
      const within = Number(labels[indices[entry]] === labels[node]);
      sums.all += weights[entry];
      sums.squares += weights[entry] * weights[entry];
      sums.inside += within * weights[entry];
      sums.count += within;
    }
  }
  const edges = indices.length / 2;
  const mean = sums.all / edges;
  const variance = (sums.squares / edges - mean * mean) * sums.count * (1 - sums.count / edges);
  return (sums.inside - mean * sums.count) / Math.sqrt(variance) || 0;
}
