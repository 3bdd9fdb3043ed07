// Finds communities from the eigenvalues that stand beyond the noise. This shows weak and disassortative structure.

import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import type { Matrix } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import { refineLabels } from "../refine.js";
import { betheLaplacian, roughSignal, signalSpectrum } from "./bethe-hessian.js";
import { clusterNodes } from "./clustering.js";
import { type EmbeddedNodes, embed } from "./embedding.js";
import type { SpectralProblem } from "./problem.js";

export interface Spectrum {
  eigenvalues: number[];
  threshold: number;
  /** How many eigenvalues stand beyond the noise, if the noise was reached. */
  count?: number;
  embedding: Matrix;
  /** A community for each eigenvalue beyond the noise, if there are two or more. */
  labels?: Int32Array;
}

/** Hubs and chance push eigenvalues of noise up to this far past the threshold. */
const STRAY = 0.04;

/** Counts the eigenvalues, of either sign, that lie clearly outside the bulk that noise produces. */
function countSignal(values: readonly number[], threshold: number, { nodeCount, weights }: Graph): number {
  const { exp, log } = portableMath();
  // The edge of a random matrix's spectrum wanders by about n^(-2/3). Without weights the threshold already errs high.
  const wander = 0.002 + 2 * exp((-2 / 3) * log(nodeCount));
  const edge = threshold * (1 + (weights ? wander : Math.min(STRAY, wander)));
  // Where a pair's weight counts as many edges, the missing diagonal shifts the noise down by up to 1 / n.
  const shift = weights ? 1 / nodeCount : 0;
  return values.filter((value) => value > edge || value < -edge - shift).length;
}

function embedVectors(problem: SpectralProblem, pairs: Eigenpairs, weights: number[]): Promise<EmbeddedNodes> {
  return embed(problem, pairs, { weights, shrinkage: 0 });
}

function matrixOf({ space: { run, rows } }: SpectralProblem, { matrix, dims }: EmbeddedNodes): Matrix {
  return { rows, columns: dims, values: run.arena.read(Float32Array, matrix, rows * dims) };
}

/** Clusters the first eigenvectors, each at its weight, and refines the labels by the degree-corrected pseudo-likelihood. */
export function clusterAndRefine(
  problem: SpectralProblem,
  pairs: Eigenpairs,
  k: number,
  weights: number[],
): Promise<{ labels: Int32Array; embedding: Matrix }> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const nodes = await embedVectors(problem, pairs, weights);
    const start = await run.within(0, 0.5, () => clusterNodes(run, nodes, rows, { k }));
    // The mixture would sort a two-mode graph's nodes by side.
    if (problem.graph.twoMode) return { labels: start.labels, embedding: matrixOf(problem, nodes) };
    const plan = { k, degreeCorrected: true, maxIterations: 30, mixtureSteps: 20, tolerance: 1e-3 };
    const csr = await uploadRows(run, problem.graph);
    const { labels } = await run.within(0.5, 1, () => refineLabels(run, problem.graph, csr, start.labels, plan));
    return { labels, embedding: matrixOf(problem, nodes) };
  });
}

/** Weights for the eigenvectors of the k largest positive eigenvalues, whose groups link to themselves. */
export function assortativeWeights(values: readonly number[], k: number): number[] | undefined {
  const positive = values.flatMap((value, index) => (value > 0 ? [index] : []));
  return k > positive.length ? undefined : values.slice(0, positive[k - 1] + 1).map((value) => Math.max(0, value));
}

/**
 * Finds a few eigenvectors at a small fixed cost. If they include all the signal, the assortative ones give a
 * partition.
 */
export function roughSpectrum(run: Run, graph: Graph, vectors: number): Promise<Spectrum> {
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, graph, vectors);
    const { problem, threshold } = laplacian;
    const pairs = await run.within(0, 0.7, () => roughSignal(laplacian, vectors));
    const { values } = pairs;
    const signal = countSignal(values, threshold, graph);
    const count = signal < values.length ? signal : undefined;
    const k = values.slice(0, count ?? 0).filter((value) => value > 0).length;
    const weights = k < 2 ? undefined : assortativeWeights(values, k);
    const labels = await run.scoped(async () => {
      if (!weights) return undefined;
      const nodes = await embedVectors(problem, pairs, weights);
      return (await run.within(0.7, 1, () => clusterNodes(run, nodes, graph.nodeCount, { k, starts: 2, rough: true })))
        .labels;
    });
    const embedding = matrixOf(problem, await embedVectors(problem, pairs, values.slice(0, Math.max(2, signal))));
    return { eigenvalues: values, threshold, count, embedding, labels };
  });
}

/**
 * Resolves the edge of the noise, and gives a partition with a community for each of up to `most` eigenvalues beyond it.
 * A two-mode graph has each eigenvalue at both signs, and the negative ones only tell its sides apart.
 */
export function resolvedSpectrum(run: Run, graph: Graph, rough: Spectrum, most: number): Promise<Spectrum> {
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, graph);
    const { problem, threshold } = laplacian;
    const pairs = await run.within(0, 0.7, () => signalSpectrum(laplacian, most));
    const { values } = pairs;
    const signal = countSignal(values, threshold, graph);
    const k = graph.twoMode ? values.slice(0, signal).filter((value) => value > 0).length : Math.min(most, signal);
    const spectrum = {
      ...rough,
      eigenvalues: values,
      count: signal < values.length ? signal : undefined,
      labels: undefined,
    };
    const weights = graph.twoMode ? assortativeWeights(values, k) : values.slice(0, k);
    if (k < 2 || !weights) return spectrum;
    const { labels, embedding } = await run.within(0.7, 1, () => clusterAndRefine(problem, pairs, k, weights));
    return { ...spectrum, embedding, labels };
  });
}
