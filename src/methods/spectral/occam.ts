// Zhang, Levina and Zhu, "Detecting overlapping communities in networks using spectral methods".

import type { Partition } from "../../algorithms/spectral/clustering.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { identity, solve } from "../../linalg/dense.js";
import { argMax, reorderColumns } from "../../linalg/matrix.js";
import { fitSpectral } from "./pipeline.js";
import type { OccamFit, RegularizedOptions } from "./types.js";

/** Writes each point in terms of the centres, and labels it by its largest share. */
function projectOntoCentres(run: Run, { labels, centres }: Partition, points: Float32Array, k: number): Float32Array {
  const memberships = new Float32Array(labels.length * k);
  const inverseColumns = centres.length === k ? solve(centres, identity(k)) : undefined;
  if (!inverseColumns)
    run.warn("The community centres are linearly dependent, so each node belongs to one community only.");
  const shares = new Float64Array(k);
  for (let node = 0; node < labels.length; node++) {
    let squared = 0;
    for (let c = 0; inverseColumns && c < k; c++) {
      let share = 0;
      for (let dim = 0; dim < k; dim++) share += points[node * k + dim] * inverseColumns[c][dim];
      shares[c] = Math.max(0, share);
      squared += shares[c] * shares[c];
    }
    if (squared === 0) {
      memberships[node * k + labels[node]] = 1;
      continue;
    }
    labels[node] = argMax(shares);
    for (let c = 0; c < k; c++) memberships[node * k + c] = shares[c] / Math.sqrt(squared);
  }
  return memberships;
}

export async function fitOccam(graph: Graph, options: RegularizedOptions): Promise<OccamFit> {
  const { k } = options;
  let shares: Float32Array = new Float32Array();
  const { fit, order } = await fitSpectral(graph, options, {
    method: "occam",
    extra: 0,
    medians: true,
    async spectrum(problem) {
      const { exp, log } = problem.space.run.kernels;
      const n = graph.nodeCount;
      const density = (2 * graph.edgeCount) / (n * (n - 1) * k);
      const tau = options.tau ?? 0.1 * exp(0.2 * log(density) + 1.5 * log(k) - 0.3 * log(n));
      // The regulariser is set for entries of 1, so weights are measured in units of their mean.
      const unit = graph.weights ? graph.weights.reduce((a, b) => a + b) / graph.weights.length : 1;
      const pairs = await problem.solve((out, x) => problem.adjacency.multiply(out, x), k, 0);
      return {
        pairs,
        tau: [tau],
        weights: pairs.values.map((value) => Math.sqrt(Math.abs(value) / unit)),
        shrinkage: tau,
      };
    },
    relabel(run, partition, points) {
      shares = projectOntoCentres(run, partition, points, k);
    },
  });
  return { ...fit, memberships: reorderColumns(shares, order, fit.labels) };
}
