// What the spectrum adds to the ladder: clean coarse divisions, weak signal, and groups that avoid themselves.

import { refineLabels } from "../../algorithms/refine.js";
import { betheLaplacian, glimpseSignal, signalSpectrum } from "../../algorithms/spectral/bethe-hessian.js";
import { clusterNodes } from "../../algorithms/spectral/clustering.js";
import { type EmbeddedNodes, embed } from "../../algorithms/spectral/embedding.js";
import type { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import type { Matrix } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";

export interface Spectrum {
  eigenvalues: number[];
  threshold: number;
  /** How many eigenvalues stand beyond the noise, if the noise was reached and none of them is negative. */
  count?: number;
  embedding: Matrix;
  /** Partitions of the embedding. */
  partitions: Int32Array[];
}

/** The eigenvectors found for every graph, and the most for one on which the ladder finds nothing. */
export const FIRST_VECTORS = 10;
export const MOST_VECTORS = 64;
/** Hubs and chance push eigenvalues of noise up to this far past the threshold. */
const STRAY = 0.04;

function countSignal(values: readonly number[], threshold: number, { nodeCount, weights }: Graph): number {
  const { exp, log } = portableMath();
  // The edge of a random matrix's spectrum wanders by about n^(-2/3). Without weights the threshold already errs high.
  const wander = 0.002 + 2 * exp((-2 / 3) * log(nodeCount));
  const edge = threshold * (1 + (weights ? wander : Math.min(STRAY, wander)));
  // Where a pair's weight counts as many edges, the missing diagonal shifts the noise down by up to 1 / n.
  const shift = weights ? 1 / nodeCount : 0;
  return values.filter((value) => value > edge || value < -edge - shift).length;
}

function plainCount(values: readonly number[], signal: number): number | undefined {
  return signal < values.length && values.slice(0, signal).every((value) => value > 0) ? signal : undefined;
}

function embedVectors(problem: SpectralProblem, pairs: Eigenpairs, weights: number[]): Promise<EmbeddedNodes> {
  return embed(problem, pairs, { weights, shrinkage: 0 });
}

function matrixOf({ space: { run, rows } }: SpectralProblem, { matrix, dims }: EmbeddedNodes): Matrix {
  return { rows, columns: dims, values: run.arena.read(Float32Array, matrix, rows * dims) };
}

/** Clusters the first `vectors` eigenvectors, and refines the labels by the degree-corrected pseudo-likelihood. */
export function clusterAndRefine(
  problem: SpectralProblem,
  pairs: Eigenpairs,
  k: number,
  vectors: number,
): Promise<{ labels: Int32Array; embedding: Matrix }> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const nodes = await embedVectors(problem, pairs, pairs.values.slice(0, vectors));
    const start = await run.within(0, 0.5, () => clusterNodes(run, nodes, rows, { k }));
    const plan = { k, degreeCorrected: true, maxIterations: 30, mixtureSteps: 20, tolerance: 1e-3 };
    const csr = await uploadRows(run, problem.graph);
    const { labels } = await run.within(0.5, 1, () => refineLabels(run, problem.graph, csr, start.labels, plan));
    return { labels, embedding: matrixOf(problem, nodes) };
  });
}

/** A few rough eigenvectors, and partitions of those that show groups linking to themselves. */
export function glimpseSpectrum(run: Run, graph: Graph): Promise<Spectrum> {
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, graph, FIRST_VECTORS);
    const { problem, threshold } = laplacian;
    const pairs = await run.within(0, 0.7, () => glimpseSignal(laplacian, FIRST_VECTORS));
    const { values } = pairs;
    const positive = values.flatMap((value, index) => (value > 0 ? [index] : []));
    const signal = countSignal(values, threshold, graph);
    const count = plainCount(values, signal);
    const partitions: Int32Array[] = [];
    // Merging upward is least reliable at the top, so halves are always offered.
    for (const k of new Set([2, Math.max(2, count ?? 0)])) {
      if (k > positive.length) break;
      const weights = values.slice(0, positive[k - 1] + 1).map((value) => Math.max(0, value));
      const { labels } = await run.scoped(async () => {
        const nodes = await embedVectors(problem, pairs, weights);
        return run.within(0.7, 1, () => clusterNodes(run, nodes, graph.nodeCount, { k, starts: 2, rough: true }));
      });
      partitions.push(labels);
    }
    const shown = values.slice(0, Math.max(2, signal));
    const embedding = matrixOf(problem, await embedVectors(problem, pairs, shown));
    return { eigenvalues: values, threshold, count, embedding, partitions };
  });
}

/** Resolves the edge of the noise. If eigenvalues stand beyond it, gives a partition with a community for each. */
export function searchSpectrum(run: Run, graph: Graph, glimpse: Spectrum, most: number): Promise<Spectrum> {
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, graph);
    const { problem, threshold } = laplacian;
    const pairs = await run.within(0, 0.7, () => signalSpectrum(laplacian, most));
    const signal = countSignal(pairs.values, threshold, graph);
    const k = Math.min(most, signal);
    const spectrum = { ...glimpse, eigenvalues: pairs.values, count: plainCount(pairs.values, signal), partitions: [] };
    if (k < 2) return spectrum;
    const { labels, embedding } = await run.within(0.7, 1, () => clusterAndRefine(problem, pairs, k, k));
    return { ...spectrum, embedding, partitions: [labels] };
  });
}
