// The dyadic sandwich (Aronow, Samii and Assenova, "Cluster-robust variance estimation for dyadic data").
import type { Steps } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import type { Sampler } from "./sampler.js";

/** A node may be in every pair that tells of an effect. */
const MOST_LEVERAGE = 0.9;

/**
 * By how much each effect's variance grows when pairs that share a node may be dependent. It is never below 1: the
 * sandwich is noisy, and even negative, where few nodes carry an effect.
 */
export function* varianceInflations(sampler: Sampler, dims: number): Steps<number[]> {
  yield* sampler.gather();
  const sums = yield* sampler.pulls();
  return range(dims).map((dim) => {
    // Each pair is met from both ends.
    let modelled = 0;
    for (let at = 4 * dim; at < sums.length; at += 4 * dims) modelled += sums[at + 2] / 2;
    let sandwich = 0;
    for (let at = 4 * dim; at < sums.length; at += 4 * dims) {
      // The fit has already yielded to a node in proportion to its share of the information.
      const leverage = Math.min(MOST_LEVERAGE, sums[at + 2] / modelled);
      sandwich += (sums[at] * sums[at] - sums[at + 3]) / (1 - leverage) - sums[at + 1] / 2;
    }
    return sandwich > modelled ? sandwich / modelled : 1;
  });
}
