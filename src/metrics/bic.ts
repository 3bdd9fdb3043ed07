import { portableMath } from "../engine/math.js";
import { BlockfitError } from "../errors.js";
import type { SparseRows } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { sum } from "../linalg/matrix.js";
import type { Labels } from "./contingency.js";
import { encodeNodeLabels } from "./modularity.js";

const MAX_BLOCKS = 10_000;

/** Edges between each pair of blocks (k by k, symmetric), and the blocks' sizes. Nodes labelled -1 are left out. */
export function blockCounts(
  { indptr, indices }: SparseRows,
  labels: Int32Array,
  k: number,
  weights?: Float64Array,
): { edges: Float64Array; sizes: Float64Array } {
  if (k > MAX_BLOCKS)
    throw new BlockfitError("too-large", `The labels have ${k} communities; the limit is ${MAX_BLOCKS}.`);
  const [edges, sizes] = [new Float64Array(k * k), new Float64Array(k)];
  for (let node = 0; node < labels.length; node++) {
    const own = labels[node];
    if (own < 0) continue;
    sizes[own]++;
    for (let entry = indptr[node], end = indptr[node + 1]; entry < end && indices[entry] < node; entry++) {
      const other = labels[indices[entry]];
      if (other >= 0) edges[own * k + other] += weights ? weights[entry] : 1;
    }
  }
  for (let a = 0; a < k; a++) {
    for (let b = 0; b < a; b++) {
      edges[a * k + b] += edges[b * k + a];
      edges[b * k + a] = edges[a * k + b];
    }
  }
  return { edges, sizes };
}

/**
 * The exact Bayesian information criterion of a partition under the stochastic block model: -2 times the log
 * probability of the graph and the labels, with uniform priors integrated out. Lower is better. Weights are ignored.
 */
export function bic(graph: Graph, labels: Labels): number {
  const { codes, values } = encodeNodeLabels(graph, labels, "bic");
  const k = values.length;
  const { edges, sizes } = blockCounts(graph, codes, k);
  const { logBeta, logGamma } = portableMath();
  let logProbability = k && sum(sizes.map((size) => logGamma(size + 1))) - logGamma(graph.nodeCount + k);
  for (let a = 0; a < k; a++) {
    for (let b = 0; b <= a; b++) {
      const pairs = a === b ? (sizes[a] * (sizes[a] - 1)) / 2 : sizes[a] * sizes[b];
      logProbability += logBeta(edges[a * k + b] + 1, pairs - edges[a * k + b] + 1);
    }
  }
  return -2 * logProbability;
}

/** The degree-corrected block model's log likelihood at its maximum, less its value for one community. */
export function blockLogLikelihood(graph: SparseRows, labels: Int32Array, k: number, weights?: Float64Array): number {
  const { log } = portableMath();
  const ends = blockCounts(graph, labels, k, weights).edges.map((count, i) => (i % (k + 1) === 0 ? 2 * count : count));
  const volumes = new Float64Array(k).map((_, a) => sum(ends.subarray(a * k, (a + 1) * k)));
  const total = sum(volumes);
  return (
    sum(ends.map((count, i) => count && count * log((count * total) / (volumes[Math.floor(i / k)] * volumes[i % k])))) /
    2
  );
}
