// Spectral clustering as the first step of a likelihood method.
import type { Run } from "../../engine/run.js";
import { Graph } from "../../graph/graph.js";
import { type Eigenpairs, leadingEigenpairs } from "../../linalg/eigensolver.js";
import type { Operator } from "../../linalg/space.js";
import { clusterNodes } from "./clustering.js";
import { embed } from "./embedding.js";
import { SpectralProblem } from "./problem.js";

export interface StartRecipe {
  /** Links every pair with this times the mean degree over n (Amini and others), in place of the usual regulariser. */
  perturbation?: number;
  /** Eigenvectors beyond k. */
  extra?: number;
  /** Edge weights to use. The graph's own are ignored. */
  weights?: Float64Array;
}

export function withWeights(graph: Graph, weights?: Float64Array): Graph {
  return weights === graph.weights
    ? graph
    : new Graph({ ...graph, rows: { indptr: graph.indptr, indices: graph.indices, weights } });
}

/** k-means on the first eigenvectors, weighted by their eigenvalues, in rows of unit length. */
export function clusterSpectrum(
  problem: SpectralProblem,
  pairs: Eigenpairs,
  k: number,
  vectors = k,
  starts?: number,
): Promise<Int32Array> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const nodes = await embed(problem, pairs, { weights: pairs.values.slice(0, vectors), shrinkage: 0 });
    return (await clusterNodes(run, nodes, rows, { k, starts })).labels;
  });
}

export function spectralStart(
  run: Run,
  graph: Graph,
  k: number,
  { perturbation, extra = 0, weights }: StartRecipe = {},
): Promise<Int32Array> {
  return run.scoped(async () => {
    if (k === 1 || graph.edgeCount === 0) return new Int32Array(graph.nodeCount).map((_, node) => node % k);
    const problem = await SpectralProblem.prepare(run, withWeights(graph, weights), k + extra);
    const { space } = problem;
    const { scale, tau } = await problem.regularize(1, (_, total) => ((perturbation ?? 1) * total) / graph.nodeCount);
    const laplacian = problem.adjacency.scaled(scale);
    const perturbed: Operator = async (out, x) => {
      await laplacian(out, x);
      const { dots } = await space.measure(x, { first: scale, count: 1 });
      await space.scale(out, (tau[0] * dots[0]) / graph.nodeCount, scale, 0, out);
    };
    const request = {
      count: Math.min(k + extra, graph.nodeCount),
      which: "magnitude",
      tolerance: 1e-2,
      essential: k,
    } as const;
    const pairs = await run.within(0, 0.8, () =>
      leadingEigenpairs(space, perturbation ? perturbed : laplacian, request),
    );
    // The perturbed matrix's leading vector is known, and its eigenvalue of 1 would outweigh the others.
    if (perturbation) pairs.values[0] = Math.abs(pairs.values[1]);
    return run.within(0.8, 1, () => clusterSpectrum(problem, pairs, k, k + extra, 10));
  });
}
