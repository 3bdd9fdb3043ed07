// Variances shrunk toward those of other edges.
import { meanAndSpread } from "../../covariates/infer.js";
import type { Run } from "../../engine/run.js";

/** Degrees of freedom at which t is as good as normal. */
export const MOST_FREEDOM = 1e5;

interface Prior {
  scale: number;
  freedom: number;
}

function digamma({ kernels }: Run, x: number): number {
  return (kernels.logGamma(x + 1e-4) - kernels.logGamma(x - 1e-4)) / 2e-4;
}

function trigamma(x: number): number {
  return x < 6 ? 1 / (x * x) + trigamma(x + 1) : (1 + (1 + (1 - 1 / (5 * x * x)) / (3 * x)) / (2 * x)) / x;
}

/** The scaled inverse chi-squared prior that matches the dispersions' first two logarithmic moments (Smyth's limma). */
export function priorOf(
  run: Run,
  edges: readonly number[],
  dispersions: Float64Array,
  freedomOf: (edge: number) => number,
): Prior {
  const { log, exp } = run.kernels;
  const bias = (freedom: number): number => digamma(run, freedom / 2) - log(freedom / 2);
  const varying = edges.filter((edge) => dispersions[edge] > 0);
  if (varying.length < 10) return { scale: 0, freedom: 0 };
  const { mean, spread } = meanAndSpread(
    Float64Array.from(varying, (edge) => log(dispersions[edge]) - bias(freedomOf(edge))),
  );
  const excess =
    spread * spread - varying.reduce((total, edge) => total + trigamma(freedomOf(edge) / 2), 0) / varying.length;
  // The prior is itself estimated, and can lend no more than part of what the edges have.
  let [low, high] = [0.01, Math.min(MOST_FREEDOM, (varying.length * freedomOf(varying[0])) / 4)];
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    [low, high] = trigamma(middle / 2) > excess ? [middle, high] : [low, middle];
  }
  return { scale: exp(mean + bias(low)), freedom: low };
}

export function moderated(prior: Prior, own: number, freedom: number): number {
  return (own * freedom + prior.scale * prior.freedom) / (freedom + prior.freedom);
}

/** The p-value of a squared t statistic. */
export function tailOfF({ kernels }: Run, statistic: number, freedom: number): number {
  return statistic > 0 ? kernels.betaCdf(freedom / (freedom + statistic), freedom / 2, 0.5) : 1;
}
