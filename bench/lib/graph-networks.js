// The two baselines of Duranthon and Zdeborova, "Neural-prior stochastic block model".
import { eigs } from "blockfit";

function dot(x, y, offset = 0) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[offset + i];
  return sum;
}

function addScaled(y, factor, x, offset = 0) {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[offset + i];
  return y;
}

function neighbourSums({ indptr, indices }, x) {
  return x.map((_, node) => indices.subarray(indptr[node], indptr[node + 1]).reduce((sum, other) => sum + x[other], 0));
}

const times = ({ rows, columns, values }, w) => new Float64Array(rows).map((_, row) => dot(w, values, row * columns));

function transposedTimes({ columns, values }, x) {
  const out = new Float64Array(columns);
  for (const [row, factor] of x.entries()) if (factor !== 0) addScaled(out, factor, values, row * columns);
  return out;
}

/** The sign of the leading component of (I + a A)^steps F. */
export async function convolutionPca({ graph, features }, a = 0.1, steps = 4) {
  const convolve = (x, left = steps) =>
    left ? convolve(addScaled(Float64Array.from(x), a, neighbourSums(graph, x)), left - 1) : x;
  const multiply = (x) => convolve(times(features, transposedTimes(features, convolve(x))));
  const { vectors } = await eigs({ size: graph.nodeCount, multiply }, { k: 1, tolerance: 1e-2 });
  return Array.from(vectors[0], (value) => Number(value < 0));
}

/**
 * Two steps of F <- F + (neighbour sums of F) B, then a linear readout w, by gradient descent on the known nodes'
 * logistic loss. Scores are F w + 2 A F u + A^2 F v with u = B w and v = B u, so B is kept as its rank-one updates.
 */
export function trainedNetwork({ graph, features, known }, { rate = 1e-3, penalty = 1e-2, epochs = 60 } = {}) {
  let w = new Float64Array(features.columns);
  let updates = [];
  const apply = (x, from = 1, to = 0) =>
    updates.reduce(
      (out, update) => addScaled(out, update.scale * dot(update.pair[from], x), update.pair[to]),
      new Float64Array(x.length),
    );
  const scores = (u) => {
    const inner = addScaled(neighbourSums(graph, times(features, apply(u))), 2, times(features, u));
    return addScaled(neighbourSums(graph, inner), 1, times(features, w));
  };
  for (let epoch = 0; epoch < epochs; epoch++) {
    const u = apply(w);
    const errors = scores(u).map((score, node) =>
      known[node] < 0 ? 0 : 1 / (1 + Math.exp(-score)) - (1 - known[node]),
    );
    const once = neighbourSums(graph, errors);
    const byV = transposedTimes(features, neighbourSums(graph, once));
    const byU = addScaled(apply(byV, 0, 1), 2, transposedTimes(features, once));
    const byW = addScaled(apply(byU, 0, 1), 1, transposedTimes(features, errors));
    const kept = 1 - rate * penalty;
    updates = [
      ...updates.map(({ pair, scale }) => ({ pair, scale: scale * kept })),
      { pair: [byU, w], scale: -rate },
      { pair: [byV, u], scale: -rate },
    ];
    w = addScaled(
      w.map((value) => value * kept),
      -rate,
      byW,
    );
  }
  return Array.from(scores(apply(w)), (score) => Number(score < 0));
}
