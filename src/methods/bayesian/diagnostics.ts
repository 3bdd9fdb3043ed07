// Split R-hat and effective sample size, as in Gelman and others, "Bayesian Data Analysis", third edition.
import { meanAndSpread } from "../../covariates/infer.js";
import { sum } from "../../linalg/matrix.js";

/** Stands for infinity, where chains differ and none of them moves. */
const STUCK = 1000;

export function diagnose(chains: readonly (readonly number[])[]): { rHat: number; effectiveSampleSize: number } {
  const length = Math.floor(chains[0].length / 2);
  if (length < 2) return { rHat: STUCK, effectiveSampleSize: 0 };
  const halves = chains.flatMap((chain) => [chain.slice(0, length), chain.slice(-length)]);
  const moments = halves.map(meanAndSpread);
  const within = sum(moments.map(({ spread }) => spread * spread)) / halves.length;
  const between = meanAndSpread(moments.map(({ mean }) => mean)).spread;
  const pooled = ((length - 1) / length) * within + between * between;
  const total = halves.length * length;
  // Rounding alone makes the log posterior of one partition differ in its last digits.
  if (Math.sqrt(pooled) <= 1e-10 * Math.abs(moments[0].mean)) return { rHat: 1, effectiveSampleSize: total };

  const correlation = (lag: number): number => {
    let squares = 0;
    for (const half of halves)
      for (let i = lag; i < length; i++) squares += (half[i] - half[i - lag]) * (half[i] - half[i - lag]);
    return 1 - squares / (2 * halves.length * (length - lag) * pooled);
  };
  let time = -1;
  for (let lag = 0, last = Infinity; lag + 1 < length; lag += 2) {
    last = Math.min(last, correlation(lag) + correlation(lag + 1));
    if (last <= 0) break;
    time += 2 * last;
  }
  return { rHat: Math.min(STUCK, Math.sqrt(pooled / within)), effectiveSampleSize: total / Math.max(1, time) };
}
