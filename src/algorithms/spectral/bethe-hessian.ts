// Saade, Krzakala and Zdeborova, "Spectral clustering of graphs with the Bethe Hessian".
// H(r) = (r^2 - 1) I - r A + D has a negative eigenvalue, at r or -r, for each community that stands out from noise.
// By Sylvester's law of inertia those are the eigenvalues beyond 1 / r of the Laplacian regularised by r^2 - 1.
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { type Eigenpairs, leadingEigenpairs } from "../../linalg/eigensolver.js";
import { sum } from "../../linalg/matrix.js";
import type { Operator } from "../../linalg/space.js";
import { SpectralProblem } from "./problem.js";

export interface BetheLaplacian {
  problem: SpectralProblem;
  operator: Operator;
  /** The magnitude at which the eigenvalues of noise end. */
  threshold: number;
}

/**
 * `PATIENCE` products can tell an eigenvalue half a percent beyond the threshold from noise. The others bound the work.
 */
const PATIENCE = 120;
const MOST_PRODUCTS = 400;
const ROUGH_PRODUCTS = 44;

/** The graph needs an edge. Its weights are taken as counts of edges. */
export async function betheLaplacian(run: Run, graph: Graph, vectors = 12): Promise<BetheLaplacian> {
  const { indptr, weights } = graph;
  let [total, squares] = [0, 0];
  for (let node = 0; node < graph.nodeCount; node++) {
    const degree = weights ? sum(weights.subarray(indptr[node], indptr[node + 1])) : indptr[node + 1] - indptr[node];
    total += degree;
    squares += degree * degree;
  }
  const branching = Math.max(1, squares / total - 1);
  const problem = await SpectralProblem.prepare(run, graph, vectors);
  const operator = problem.adjacency.scaled((await problem.regularize(1, () => branching - 1)).scale);
  return { problem, operator, threshold: 1 / Math.sqrt(branching) };
}

/** The leading eigenpairs. On a large graph, those of noise are left rough. */
export function leadingSignal({ problem, operator, threshold }: BetheLaplacian, count: number): Promise<Eigenpairs> {
  return leadingEigenpairs(problem.space, operator, {
    count: Math.min(count, problem.space.rows),
    which: "magnitude",
    tolerance: problem.tolerance,
    noise: problem.adaptive ? threshold : undefined,
    patience: PATIENCE,
    maxProducts: MOST_PRODUCTS + 12 * count,
  });
}

/** The leading eigenpairs, as far as a fixed number of products resolves them. No magnitude is overstated. */
export function roughSignal({ problem, operator, threshold }: BetheLaplacian, count: number): Promise<Eigenpairs> {
  return leadingEigenpairs(problem.space, operator, {
    count: Math.min(count, problem.space.rows),
    which: problem.graph.twoMode ? "largest" : "magnitude",
    tolerance: 1e-2,
    noise: threshold,
    maxProducts: ROUGH_PRODUCTS,
  });
}

export function countAbove(values: readonly number[], threshold: number): number {
  return values.filter((value) => Math.abs(value) > threshold * (1 + 1e-6)).length;
}

/** The eigenpairs above the threshold, up to `most`, and at least one more unless the graph has no more. */
export async function signalSpectrum(laplacian: BetheLaplacian, most: number): Promise<Eigenpairs> {
  const { run, rows } = laplacian.problem.space;
  const limit = Math.min(most + 1, rows);
  for (let wanted = 12, top = run.arena.top; ; wanted = Math.ceil(2.4 * wanted)) {
    run.arena.top = top;
    const pairs = await run.within(1 - 12 / wanted, 1 - 5 / wanted, () =>
      leadingSignal(laplacian, Math.min(wanted, limit)),
    );
    const count = countAbove(pairs.values, laplacian.threshold);
    if (count < pairs.values.length || wanted >= limit) return pairs;
  }
}
