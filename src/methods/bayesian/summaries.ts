// The parameters' posteriors, given the point partition.
import type { Kernels } from "../../engine/generated/kernels.js";
import { range, sum } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import type { Fit } from "../fit.js";
import type { ChainData } from "./chain-job.js";
import type { Scaled } from "./preparation.js";
import type { BayesianFit, CovariateProfile } from "./types.js";

/** Gamma(a) is the limit of b * Beta(a, b) for large b. */
const GAMMA_LIMIT = 1e13;

export function blockProbabilities(
  kernels: Kernels,
  { rows, masses, priors }: ChainData,
  { labels, k }: Fit,
): BayesianFit["blockProbabilities"] {
  const { edges } = blockCounts(rows, labels, k);
  const [totals, squares] = [new Float64Array(k), new Float64Array(k)];
  for (const [node, label] of labels.entries()) {
    const mass = masses ? masses[node] : 1;
    totals[label] += mass;
    squares[label] += mass * mass;
  }
  const table = (summarise: (a: number, b: number) => number): number[][] => {
    const lower = range(k).map((i) =>
      range(i + 1).map((j) => {
        const [links, pairs] = [
          edges[i * k + j],
          i === j ? (totals[i] * totals[i] - squares[i]) / 2 : totals[i] * totals[j],
        ];
        const shape = links + priors.edgeA;
        return masses
          ? (GAMMA_LIMIT * summarise(shape, GAMMA_LIMIT)) / (pairs + priors.edgeB)
          : summarise(shape, pairs - links + priors.edgeB);
      }),
    );
    return range(k).map((i) => range(k).map((j) => lower[Math.max(i, j)][Math.min(i, j)]));
  };
  return {
    mean: table((a, b) => a / (a + b)),
    lower: table((a, b) => kernels.betaQuantile(0.025, a, b)),
    upper: table((a, b) => kernels.betaQuantile(0.975, a, b)),
  };
}

export function covariateProfile(covariate: Scaled, { priors }: ChainData, { labels, k }: Fit): CovariateProfile {
  const { values, origin, unit, ...info } = covariate;
  const described = range(labels.length).filter((node) => labels[node] >= 0 && !Number.isNaN(values[node]));
  if (info.levels) {
    const { length } = info.levels;
    const counts = range(k).map(() => new Array<number>(length).fill(priors.categoryPrior));
    for (const node of described) counts[labels[node]][values[node]]++;
    return {
      ...info,
      shares: counts.map((row) => [row, sum(row)] as const).map(([row, total]) => row.map((count) => count / total)),
    };
  }
  const precisions = new Array<number>(k).fill(1 / priors.centreVariance);
  const sums = new Float64Array(k);
  for (const node of described) {
    precisions[labels[node]]++;
    sums[labels[node]] += values[node] - origin;
  }
  return {
    ...info,
    spread: unit,
    means: precisions.map((precision, c) => origin + sums[c] / precision),
    standardErrors: precisions.map((precision) => unit / Math.sqrt(precision)),
  };
}

export function kPosterior(visited: readonly number[]): BayesianFit["kPosterior"] {
  return [...new Set(visited)]
    .sort((a, b) => a - b)
    .map((k) => ({ k, probability: visited.filter((other) => other === k).length / visited.length }));
}
