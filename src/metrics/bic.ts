import { portableMath } from "../engine/math.js";
import { BlockfitError } from "../errors.js";
import { degreeOf, type SparseRows } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { sum } from "../linalg/matrix.js";
import { checkOptions, flag } from "../options.js";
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

/** Each two blocks have a link probability, uniform between 0 and 1. */
function plainLogProbability(edges: Float64Array, sizes: Float64Array): number {
  const { logBeta } = portableMath();
  const k = sizes.length;
  let total = 0;
  for (let a = 0; a < k; a++) {
    for (let b = 0; b <= a; b++) {
      const pairs = a === b ? (sizes[a] * (sizes[a] - 1)) / 2 : sizes[a] * sizes[b];
      total += logBeta(edges[a * k + b] + 1, pairs - edges[a * k + b] + 1);
    }
  }
  return total;
}

/**
 * Links are Poisson. Each two blocks have a rate, exponential around the graph's density, and each node has a share of
 * its block's links, uniform on the simplex. Integrating the shares out charges the model for the degrees that it fits.
 */
function correctedLogProbability(graph: Graph, labels: Int32Array, edges: Float64Array, sizes: Float64Array): number {
  if (graph.edgeCount === 0) return 0;
  const { log, logGamma } = portableMath();
  const k = sizes.length;
  const pairsPerEdge = (graph.nodeCount * graph.nodeCount) / (2 * graph.edgeCount);
  const volumes = new Float64Array(k);
  let total = 0;
  for (const [node, label] of labels.entries()) {
    volumes[label] += degreeOf(graph, node);
    total += logGamma(degreeOf(graph, node) + 1);
  }
  for (let a = 0; a < k; a++) {
    total += volumes[a] * log(sizes[a]) + logGamma(sizes[a]) - logGamma(sizes[a] + volumes[a]);
    for (let b = 0; b <= a; b++) {
      const pairs = (sizes[a] * sizes[b]) / (a === b ? 2 : 1);
      const links = edges[a * k + b];
      total += log(pairsPerEdge) + logGamma(links + 1) - (links + 1) * log(pairs + pairsPerEdge);
    }
  }
  return total;
}

/**
 * The exact Bayesian information criterion of a partition under the stochastic block model, plain unless
 * `degreeCorrected`: -2 times the log probability of the graph and the labels, with the parameters integrated out.
 * Lower is better, and the two models can be compared. Weights are ignored.
 *
 * @see Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates"
 * @example
 * import { bic, simulateSbm } from "blockfit";
 * const { graph, labels } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * bic(graph, labels) < bic(graph, labels.map(() => 0)); // => true
 */
export function bic(graph: Graph, labels: Labels, options: { degreeCorrected?: boolean } = {}): number {
  checkOptions("bic", options, { degreeCorrected: flag });
  const { codes, values } = encodeNodeLabels(graph, labels, "bic");
  const k = values.length;
  const { edges, sizes } = blockCounts(graph, codes, k);
  const { logGamma } = portableMath();
  const ofLabels = k && sum(sizes.map((size) => logGamma(size + 1))) - logGamma(graph.nodeCount + k);
  const ofLinks = options.degreeCorrected
    ? correctedLogProbability(graph, codes, edges, sizes)
    : plainLogProbability(edges, sizes);
  return -2 * (ofLabels + ofLinks);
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
