// What the links alone say: the number of communities, and their members.
import { Run } from "../../engine/run.js";
import { counted } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { modularity } from "../../metrics/modularity.js";
import { checkRoomFor, finishFit, isolatedNodes } from "../fit.js";
import { betheLaplacian, leadingSignal, type SignalSpectrum, signalSpectrum } from "../spectral/bethe-hessian.js";
import { SpectralProblem } from "../spectral/problem.js";
import { type Choice, chooseK, defaultMaxK } from "./choose-k.js";
import { bestPartition, type Partition, withCountWeights } from "./partition.js";
import type { DetectFit, DetectOptions, EstimateKOptions, KEstimate } from "./types.js";

const FEW_EDGES = 100;

export function communities(k: number): string {
  return counted(k, "community", "communities");
}

async function weighEvidence(
  run: Run,
  graph: Graph,
  maxK = defaultMaxK(graph.nodeCount),
): Promise<{ spectrum: SignalSpectrum; choice: Choice; evidence: KEstimate }> {
  const laplacian = await betheLaplacian(run, withCountWeights(graph));
  const spectrum = await run.within(0, 0.7, () => signalSpectrum(laplacian, maxK));
  if (!spectrum.pairs.converged) run.warn("The eigenvalues had not converged, so k may be too low.");
  const choice = await run.within(0.7, 1, () => chooseK(spectrum, maxK));
  if (choice.k === 1 && maxK > 1 && graph.edgeCount < FEW_EDGES)
    run.warn(
      `With only ${counted(graph.edgeCount, "edge")}, even real communities may not stand out. Give k to divide the graph anyway.`,
    );
  const { labels: _, ...decision } = choice;
  const evidence = {
    ...decision,
    explanation: `Chose ${communities(choice.k)} because ${choice.explanation}.`,
    eigenvalues: spectrum.pairs.values,
    threshold: spectrum.threshold,
    warnings: [...run.warnings],
  };
  return { spectrum, choice, evidence };
}

export function estimateFromGraph(graph: Graph, options: EstimateKOptions): Promise<KEstimate> {
  checkRoomFor(graph, 1, isolatedNodes(graph).length);
  return Run.start(options, SpectralProblem.work(graph, 12), async (run) => {
    const { evidence } = await weighEvidence(run, graph, options.maxK);
    return { ...evidence, warnings: [...graph.warnings, ...evidence.warnings] };
  });
}

function componentLabels({ components, space }: SpectralProblem): Int32Array {
  let next = 0;
  const numbers = components.sizes.map((size) => (size > 1 ? next++ : -1));
  return space.run.arena.read(Int32Array, components.labels, space.rows).map((component) => numbers[component]);
}

function describeSteps({ start }: Partition, graph: Graph): string {
  const spectral = start === "drslim" ? "DRSLIM" : "regularised spectral clustering";
  return `; they were found by ${spectral} and refined by pseudo-likelihood${graph.weights ? ", with the weights on a log scale" : ""}`;
}

export function detectFromGraph(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const unplaced = isolatedNodes(graph);
  checkRoomFor(graph, options.k ?? 1, unplaced.length);
  return Run.start(options, SpectralProblem.work(graph, options.k ?? 12), async (run) => {
    const estimate = options.k ? undefined : await run.within(0, 0.7, () => weighEvidence(run, graph, options.maxK));
    const k = estimate?.choice.k ?? options.k ?? 1;
    const laplacian = estimate?.spectrum ?? (await betheLaplacian(run, withCountWeights(graph), k + 2));
    const evident =
      estimate?.choice.rule === "components" ? componentLabels(laplacian.problem) : estimate?.choice.labels;
    let partition: Partition | undefined;
    if (k > 1 && !evident) {
      const pairs = estimate?.spectrum.pairs ?? (await run.within(0, 0.7, () => leadingSignal(laplacian, k + 2)));
      partition = await run.within(0.7, 1, () => bestPartition(laplacian, pairs, k));
      if (!partition.converged) run.warn("The labels had not settled when refinement stopped.");
    }
    const labels = partition?.labels ?? evident ?? new Int32Array(graph.nodeCount);
    const confidence = partition?.confidence ?? new Float32Array(graph.nodeCount).fill(1);
    for (const node of unplaced) confidence[node] = 0;
    const converged = partition?.converged ?? true;
    const { fit } = finishFit(run, graph, { method: "detect", k, labels, converged, unplaced, dropEmpty: !options.k });
    const why = estimate
      ? `Chose ${communities(k)} because ${estimate.choice.explanation}`
      : `Used the ${communities(k)} asked for`;
    const emptied = fit.k < k ? `, which left ${fit.k}` : "";
    return {
      ...fit,
      steps: partition ? [partition.start, "pseudoLikelihood"] : [],
      explanation: `${why}${partition ? describeSteps(partition, graph) : ""}${emptied}.`,
      confidence,
      modularity: modularity(graph, labels),
      ...(estimate && { evidence: estimate.evidence }),
      ...(partition && { embedding: partition.embedding }),
    };
  });
}
