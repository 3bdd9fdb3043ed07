// A term's tests by least squares: with the pooled variance where the residuals bear it out, and else the sandwich.
import type { Run } from "../../engine/run.js";
import { sum } from "../../linalg/matrix.js";
import { moderated, priorOf, tailOfF } from "./moderation.js";
import type { TermSandwich } from "./sandwich.js";

/** A term's sandwich variances may differ from the pooled ones by this share, on average, and count as equal. */
const ALIKE = 0.1;
/** One edge's may be higher by this many of its standard errors. */
const STANDS_OUT = 2;

export interface RobustTest {
  pValue: number;
  /** Whether the pooled variance was set aside. */
  robust: boolean;
}

/** Gives the test of any edge of `band`. With `skewed` edges, no variance is taken as lower than the edge's own. */
export function robustTests(
  run: Run,
  band: readonly number[],
  pooled: { dispersions: Float64Array; freedom: number },
  { products, variances, freedom }: TermSandwich,
  { clustered, skewed }: { clustered: boolean; skewed: boolean },
): (edge: number) => RobustTest {
  const { dispersions } = pooled;
  const pooledPrior = priorOf(run, band, dispersions, () => pooled.freedom);
  const prior = priorOf(run, band, variances, () => freedom);
  const ratios = band.filter((edge) => dispersions[edge] > 0).map((edge) => variances[edge] / dispersions[edge]);
  const usual = ratios.length > 0 ? sum(ratios) / ratios.length : 1;
  const noise = Math.sqrt(2 * Math.max(0, 1 / freedom - 1 / pooled.freedom));
  return (edge) => {
    const [square, own, dispersion] = [products[edge] * products[edge], variances[edge], dispersions[edge]];
    const standsOut = own > (1 + 1e-6 + STANDS_OUT * noise) * usual * dispersion;
    const plain = moderated(pooledPrior, dispersion, pooled.freedom);
    if (!(clustered || standsOut || Math.abs(usual - 1) > ALIKE)) {
      const variance = Math.max(Math.max(1, usual) * plain, skewed ? own : 0);
      return { pValue: tailOfF(run, square / variance, pooled.freedom + pooledPrior.freedom), robust: false };
    }
    // Residuals that are all 0 in a small group, as sparse edges often have, are no evidence of a small variance.
    const variance = Math.max(
      moderated(prior, own, freedom),
      standsOut || skewed ? own : 0,
      clustered ? 0 : Math.min(1, usual) * plain,
    );
    return { pValue: tailOfF(run, square / variance, freedom + prior.freedom), robust: true };
  };
}
