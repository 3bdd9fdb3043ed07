// Labels for a given k: spectral starts, each refined by the degree-corrected pseudo-likelihood.
import { portableMath } from "../../engine/core.js";
import { counted } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import { type Matrix, sum } from "../../linalg/matrix.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { type Refined, refineLabels } from "../pseudo-likelihood/refine.js";
import { type BetheLaplacian, countAbove } from "../spectral/bethe-hessian.js";
import { DEFAULT_GAMMA } from "../spectral/dual.js";
import { embed } from "../spectral/embedding.js";
import { clusterNodes } from "../spectral/pipeline.js";
import type { SpectralProblem } from "../spectral/problem.js";
import { slimOperator } from "../spectral/slim-operator.js";
import { withWeights } from "../spectral/start.js";

export interface Partition extends Refined {
  /** The spectral method that it started from. */
  start: "drslim" | "rsc";
  embedding: Matrix;
  /** The nodes on which the eigenvectors do not vanish. */
  seen: Int32Array;
}

/** DRSLIM is the more accurate start on real networks, but costs several times more, so large graphs go without. */
const DRSLIM_WORK = 5e6;
/** Real networks are not block models, so a slightly higher likelihood is no reason to leave the better start. */
const CLEARLY_BETTER = 1.02;

/** In medians. */
const HEAVIEST = 10;

/**
 * Weights as the counts that a Poisson block model expects: in no unit, with a long tail drawn in so that a few heavy
 * edges cannot pass for communities, and with a variance that equals their mean.
 */
export function withCountWeights(graph: Graph): Graph {
  if (!graph.weights) return graph;
  const { log } = portableMath();
  const median = graph.weights.toSorted()[graph.edgeCount];
  const tamed = graph.weights.map((weight) => log(1 + Math.min(HEAVIEST, Math.max(1e-6, weight / median))));
  const factor = sum(tamed) / tamed.reduce((squares, weight) => squares + weight * weight, 0);
  return withWeights(
    graph,
    tamed.every((weight) => weight === tamed[0]) ? undefined : tamed.map((weight) => weight * factor),
  );
}

/** `rough` spends less, for partitions that are only compared. */
export function clusterAndRefine(
  problem: SpectralProblem,
  pairs: Eigenpairs,
  k: number,
  extra: number,
  rough = false,
): Promise<Partition> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const nodes = await embed(problem, pairs, { weights: pairs.values.slice(0, k + extra), shrinkage: 0, quiet: true });
    const { labels } = await run.within(0, 0.5, () => clusterNodes(run, nodes, rows, { k }));
    const plan = {
      k,
      degreeCorrected: true,
      maxIterations: rough ? 3 : 30,
      mixtureSteps: rough ? 1 : 20,
      tolerance: 1e-3,
    };
    const refined = await run.within(0.5, 1, () => refineLabels(run, problem.graph, problem.csr, labels, plan));
    const values = run.arena.read(Float32Array, nodes.matrix, rough ? 0 : rows * nodes.dims);
    return { ...refined, start: "rsc", embedding: { rows, columns: nodes.dims, values }, seen: nodes.rows };
  });
}

function fromDrslim(problem: SpectralProblem, k: number): Promise<Partition> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const regularized = await problem.regularize(2, (_, total) => total / rows);
    const pairs = await problem.solve(await slimOperator(problem, regularized, DEFAULT_GAMMA), k, 2);
    return { ...(await run.within(0.9, 1, () => clusterAndRefine(problem, pairs, k, 2))), start: "drslim" };
  });
}

/** Nodes in components that the eigenvectors miss have an arbitrary label, which their neighbours only echo. */
function doubtUnseen(problem: SpectralProblem, { seen, confidence }: Partition, k: number): void {
  const linked = problem.components.sizes.reduce((nodes, size) => nodes + (size > 1 ? size : 0), 0);
  if (seen.length === linked) return;
  const kept = confidence.slice();
  confidence.fill(1 / k);
  for (const node of seen) confidence[node] = kept[node];
  problem.space.run.warn(
    `${counted(linked - seen.length, "node")} in small components have no path to any community, so their labels are guesses.`,
  );
}

/** `pairs` are the Laplacian's, at least k of them. */
export async function bestPartition(
  { problem, threshold }: BetheLaplacian,
  pairs: Eigenpairs,
  k: number,
): Promise<Partition> {
  const { graph, space } = problem;
  const affordable = (graph.edgeCount + k * graph.nodeCount) * k <= DRSLIM_WORK;
  const starts = [
    ...(affordable ? [() => fromDrslim(problem, k)] : []),
    () => clusterAndRefine(problem, pairs, k, 0),
    // Where signal is left over, the k leading vectors may miss one of the main divisions.
    ...(countAbove(pairs.values, threshold) > k ? [() => clusterAndRefine(problem, pairs, k, 2)] : []),
  ];
  let best = await space.run.within(0, 1 / starts.length, starts[0]);
  const likelihood = ({ labels }: Partition): number => blockLogLikelihood(graph, labels, k, graph.weights);
  for (let index = 1; index < starts.length; index++) {
    const other = await space.run.within(index / starts.length, (index + 1) / starts.length, starts[index]);
    if (likelihood(other) > likelihood(best) * (best.start === "drslim" ? CLEARLY_BETTER : 1)) best = other;
  }
  doubtUnseen(problem, best, k);
  return best;
}
