// k-means on covariates, as a start for EM.
import type { Run } from "../engine/run.js";
import { kMeans } from "../linalg/kmeans.js";
import { range, sum } from "../linalg/matrix.js";
import { type Covariate, meanAndSpread } from "./infer.js";

/** Levels beyond this many share coordinates. */
const MOST_LEVELS = 64;

/** Each covariate has a variance near 1, and a missing value sits at the centre. */
export function clusterCovariates(
  run: Run,
  covariates: readonly Pick<Covariate, "values" | "levels">[],
  k: number,
): Promise<Int32Array> {
  const rows = covariates[0].values.length;
  const widths = covariates.map(({ levels }) => Math.min(MOST_LEVELS, levels?.length ?? 1));
  const dims = sum(widths);
  return run.scoped(async () => {
    const matrix = run.arena.allocate(4 * rows * dims);
    const points = run.arena.view(Float32Array, matrix, rows * dims);
    let first = 0;
    for (const [index, { values, levels }] of covariates.entries()) {
      const { mean, spread } = meanAndSpread(values);
      for (let row = 0; row < rows; row++) {
        if (Number.isNaN(values[row])) continue;
        if (levels) points[row * dims + first + (values[row] % MOST_LEVELS)] = Math.SQRT2;
        else points[row * dims + first] = Math.max(-4, Math.min(4, (values[row] - mean) / spread));
      }
      first += widths[index];
      await run.pause();
    }
    return (await kMeans(run, { matrix, dims, rows: Int32Array.from(range(rows)), k, starts: 4 })).labels;
  });
}
