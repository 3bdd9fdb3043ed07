// Edge weights, as a block model can use them.
import { portableMath } from "../../engine/math.js";
import type { SparseRows } from "../../graph/csr.js";

const SAMPLED_WEIGHTS = 4096;
/** Weights count in full up to this quantile, and then by their logarithm, up to HEAVIEST times it. */
const KNEE = 0.9;
const HEAVIEST = 3;
/** In a sparse graph an edge tells something by being there, so it counts at least this much of that quantile. */
const LIGHTEST = 0.3;
/** Keeps the counts finite where all weights are nearly equal. */
const LEAST_DISPERSION = 1e-4;

/**
 * Weights as the counts that a Poisson block model expects: in no unit, with a long tail drawn in so that a few heavy
 * edges cannot pass for communities, and with a variance that equals their mean over all pairs of nodes. In a dense
 * graph that variance is small, so small differences of weight count for much.
 */
export function withCountWeights({ indptr, indices, weights }: SparseRows): SparseRows {
  if (!weights) return { indptr, indices };
  const { log } = portableMath();
  const stride = Math.max(1, weights.length / SAMPLED_WEIGHTS);
  const sample = new Float64Array(Math.min(weights.length, SAMPLED_WEIGHTS));
  const knee = sample.map((_, i) => weights[Math.floor(i * stride)]).sort()[Math.floor(KNEE * sample.length)];
  const pairs = (indptr.length - 1) * (indptr.length - 2);
  const lightest = Math.max(1e-6, LIGHTEST * (1 - (4 * weights.length) / pairs));
  const counts = new Float64Array(weights.length);
  let [total, squares] = [0, 0];
  for (let entry = 0; entry < counts.length; entry++) {
    const ratio = weights[entry] / knee;
    const tamed = ratio > 1 ? 1 + log(Math.min(HEAVIEST, ratio)) : Math.max(lightest, ratio);
    counts[entry] = tamed;
    total += tamed;
    squares += tamed * tamed;
  }
  if (counts.every((count) => count === counts[0])) return { indptr, indices };
  const dispersion = Math.max(squares / total - total / pairs, (LEAST_DISPERSION * squares) / total);
  for (let entry = 0; entry < counts.length; entry++) counts[entry] /= dispersion;
  return { indptr, indices, weights: counts };
}
