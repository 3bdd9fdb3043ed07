// Saade, Krzakala and Zdeborova, "Spectral clustering of graphs with the Bethe Hessian".
// H(r) = (r^2 - 1) I - r A + D has a negative eigenvalue, at r or -r, for each community that stands out from noise.
// By Sylvester's law of inertia those are the eigenvalues beyond 1 / r of the Laplacian regularised by r^2 - 1.
import type { Run } from "../../engine/run.js";
import { degreeOf } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { type Eigenpairs, leadingEigenpairs } from "../../linalg/eigensolver.js";
import { SpectralProblem } from "./problem.js";
import { withWeights } from "./start.js";

export interface SignalSpectrum {
  problem: SpectralProblem;
  /** The eigenpairs above the threshold, and at least one more unless `most` was reached. */
  pairs: Eigenpairs;
  threshold: number;
  count: number;
}

/** The graph needs an edge. Its weights are ignored. */
export async function signalSpectrum(run: Run, graph: Graph, most: number): Promise<SignalSpectrum> {
  let squares = 0;
  for (let node = 0; node < graph.nodeCount; node++) squares += degreeOf(graph, node) * degreeOf(graph, node);
  const branching = Math.max(1, squares / (2 * graph.edgeCount) - 1);
  const threshold = 1 / Math.sqrt(branching);
  const problem = await SpectralProblem.prepare(run, withWeights(graph), 12);
  const operator = problem.adjacency.scaled((await problem.regularize(1, () => branching - 1)).scale);
  const limit = Math.min(most + 1, graph.nodeCount);
  for (let wanted = 12, top = run.arena.top; ; wanted = Math.ceil(2.4 * wanted)) {
    run.arena.top = top;
    const request = {
      count: Math.min(wanted, limit),
      which: "magnitude",
      tolerance: problem.tolerance,
      noise: problem.adaptive ? threshold : undefined,
    } as const;
    const pairs = await leadingEigenpairs(problem.space, operator, request);
    const count = pairs.values.filter((value) => Math.abs(value) > threshold * (1 + 1e-6)).length;
    if (count < request.count || request.count === limit)
      return { problem, pairs, threshold, count: Math.min(count, most) };
  }
}
