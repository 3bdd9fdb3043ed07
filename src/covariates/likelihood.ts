import { portableMath } from "../engine/core.js";
import { sum } from "../linalg/matrix.js";
import { type Covariate, meanAndSpread } from "./infer.js";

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
