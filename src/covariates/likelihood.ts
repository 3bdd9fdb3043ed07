import { portableMath } from "../engine/math.js";
import type { Run } from "../engine/run.js";
import { range, sum } from "../linalg/matrix.js";
import { type Covariate, meanAndSpread } from "./infer.js";
import type { Weighed } from "./relevance.js";

/** The covariates' log likelihood at its maximum, with a mean or category shares for each community. */
export function covariateLogLikelihood(covariates: readonly Covariate[], labels: Int32Array, k: number): number {
  const { log } = portableMath();
  return sum(
    covariates.map(({ values, levels }) => {
      const width = levels?.length ?? 1;
      const { mean, spread } = meanAndSpread(values);
      const [sizes, totals] = [new Float64Array(k), new Float64Array(k * width)];
      for (let node = 0; node < labels.length; node++) {
        if (Number.isNaN(values[node])) continue;
        sizes[labels[node]]++;
        if (levels) totals[labels[node] * width + values[node]]++;
        else totals[labels[node]] += (values[node] - mean) / spread;
      }
      if (levels) return sum(totals.map((count, i) => count && count * log(count / sizes[Math.floor(i / width)])));
      const explained = sum(totals.map((total, label) => total && (total * total) / sizes[label])) / sum(sizes);
      return -0.5 * sum(sizes) * log(1 - explained);
    }),
  );
}

/**
 * One EM step for covariates that are independent given the community: fits each community's mean or category shares
 * to the memberships, and writes every node's weighted log likelihood under each. Both arrays have `width` columns.
 */
export async function writeCovariateEvidence(
  run: Run,
  covariates: readonly Weighed[],
  memberships: Float32Array,
  out: Float32Array,
  width: number,
): Promise<void> {
  const { log } = portableMath();
  out.fill(0);
  for (const { values, levels, weight } of covariates) {
    const { mean, spread } = meanAndSpread(values);
    const described = range(values.length).filter((node) => !Number.isNaN(values[node]));
    const sizes = new Float64Array(width).fill(levels?.length ?? 1);
    const totals = new Float64Array(width * (levels?.length ?? 1)).fill(levels ? 1 : 0);
    for (const node of described) {
      const [row, amount] = levels ? [values[node] * width, 1] : [0, (values[node] - mean) / spread];
      for (let c = 0; c < width; c++) {
        sizes[c] += memberships[node * width + c];
        totals[row + c] += amount * memberships[node * width + c];
      }
    }
    const fitted = totals.map((total, i) => (levels ? log(total / sizes[i % width]) : total / sizes[i]));
    const variance = levels
      ? 1
      : Math.max(0.01, 1 - sum(fitted.map((centre, c) => centre * centre * sizes[c])) / described.length);
    const constant = 0.5 * log(variance);
    for (const node of described) {
      for (let c = 0; c < width; c++) {
        const gap = (values[node] - mean) / spread - fitted[c];
        out[node * width + c] +=
          weight * (levels ? fitted[values[node] * width + c] : (-0.5 * gap * gap) / variance - constant);
      }
    }
    await run.pause();
  }
}

/**
 * Turns each node's log likelihoods into the log of what its covariates do to the shares. Returns the covariates' log
 * likelihood as a mixture, and the mean entropy of a node's community given them.
 */
export function conditionOnCovariates(
  evidence: Float32Array,
  width: number,
  shares: readonly number[],
): { mixture: number; entropy: number } {
  const { exp, log } = portableMath();
  const logShares = shares.map((share) => log(share));
  let [mixture, entropy] = [0, 0];
  for (let row = 0; row < evidence.length; row += width) {
    let [top, total, weighted] = [-Infinity, 0, 0];
    for (let c = 0; c < shares.length; c++) top = Math.max(top, evidence[row + c] + logShares[c]);
    for (let c = 0; c < shares.length; c++) {
      const score = evidence[row + c] + logShares[c] - top;
      const chance = exp(score);
      total += chance;
      weighted += chance * score;
    }
    const logTotal = log(total);
    for (let c = 0; c < shares.length; c++) evidence[row + c] -= top + logTotal;
    mixture += top + logTotal;
    entropy += logTotal - weighted / total;
  }
  return { mixture, entropy: (entropy * width) / evidence.length };
}
