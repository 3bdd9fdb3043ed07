// The two steps of a fit of log weight = level + the strength of one end + that of the other + normal noise.
import { LOG_ROOT_TWO_PI, millsRatio } from "../../math/gaussian";
import { add, get, put } from "../../memory";

@unmanaged
class Strengths {
  /** As in `Multigraph`. */
  directed: i32;
  indptr: usize;
  keys: usize;
  sides: usize;
  /** Doubles for each entry: its log weight, the same with censored ones estimated, and that less both strengths. */
  logs: usize;
  completed: usize;
  residuals: usize;
  /** A double for each node, or with directions two: out and in. A key with its direction reversed finds the other end's. */
  strengths: usize;
  /** The least log weight, which stands for any value up to itself. */
  floor: f64;
  level: f64;
  variance: f64;
  /** Two doubles each, by direction or else by side: the strengths' prior variance, squares and degrees of freedom. */
  priors: usize;
  squares: usize;
  freedoms: usize;
  /** Over the entries: the sum of the residuals, and that of their expected squares. */
  residualSum: f64;
  residualSquares: f64;
}

/** Sets the strengths of the nodes from `from` to `to`, each to its posterior mean given the others. */
export function updateStrengths(_chunk: i32, fit: Strengths, from: i32, to: i32): void {
  const directed = fit.directed;
  for (let end = from << directed; end < to << directed; end++) {
    const node = end >> directed;
    let excess: f64 = 0;
    let degree = 0;
    for (let entry = get<i32>(fit.indptr, node), last = get<i32>(fit.indptr, node + 1); entry < last; entry++) {
      const key = get<i32>(fit.keys, entry);
      if ((key ^ end) & directed) continue;
      excess += get<f64>(fit.completed, entry) - fit.level - get<f64>(fit.strengths, key ^ directed);
      degree++;
    }
    const kind = directed ? end & 1 : get<i32>(fit.sides, node);
    const prior = get<f64>(fit.priors, kind);
    const share = prior / (degree * prior + fit.variance);
    put<f64>(fit.strengths, end, share * excess);
    add<f64>(fit.squares, kind, share * excess * share * excess);
    add<f64>(fit.freedoms, kind, share * degree);
  }
}

/** The mean of a standard normal variable that is known to lie below `limit`. */
function meanBelow(limit: f64): f64 {
  if (limit <= 0) return -1 / millsRatio(-limit);
  const density = Math.exp(-0.5 * limit * limit - LOG_ROOT_TWO_PI);
  return -density / (1 - density * millsRatio(limit));
}

/** Estimates the same nodes' censored weights, and writes their entries' residuals. */
export function updateResiduals(_chunk: i32, fit: Strengths, from: i32, to: i32): void {
  const directed = fit.directed;
  const deviation = Math.sqrt(fit.variance);
  for (let node = from; node < to; node++) {
    for (let entry = get<i32>(fit.indptr, node), last = get<i32>(fit.indptr, node + 1); entry < last; entry++) {
      const key = get<i32>(fit.keys, entry);
      const own = get<f64>(fit.strengths, (node << directed) + (key & directed));
      const both = own + get<f64>(fit.strengths, key ^ directed);
      if (get<f64>(fit.logs, entry) === fit.floor) {
        const limit = (fit.floor - fit.level - both) / deviation;
        const mean = meanBelow(limit);
        put<f64>(fit.completed, entry, fit.level + both + deviation * mean);
        fit.residualSquares += fit.variance * (1 + mean * (limit - mean));
      }
      const residual = get<f64>(fit.completed, entry) - both;
      put<f64>(fit.residuals, entry, residual);
      fit.residualSum += residual;
      fit.residualSquares += residual * residual;
    }
  }
}
