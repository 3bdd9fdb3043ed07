// Detects communities from the links alone, and puts the components' partitions together as one result.
import { numberInOrder } from "../../algorithms/labels.js";
import { type Candidate, descriptionLength } from "../../algorithms/planted/model.js";
import { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, counted } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { type Matrix, range } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import { checkPlaced, checkRoomFor, finishFit, isolatedNodes, type Level, warnOfSmall } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { keepNumbers, previousLabels } from "../previous.js";
import { explain, warnOfComponents } from "./explain.js";
import { judge } from "./judge.js";
import type { Component } from "./prepare.js";
import { confidenceOf, type Division } from "./refine.js";
import { forEach, runStages, type Stages } from "./stages.js";
import { FIRST_VECTORS, MOST_LEVELS } from "./tuning.js";
import type { DetectFit, DetectOptions, EstimateKOptions, KEstimate } from "./types.js";

/** The level that lies `offset` below a component's answer, or the nearest that it has. */
function levelAt({ levels, level }: Division, offset: number): Candidate {
  return levels[Math.max(0, Math.min(levels.length - 1, level + offset))];
}

/**
 * Labels the whole graph at one level. Components that k leaves no room for join the community of the node `host`, or
 * else the largest.
 */
function assemble({ order, components, divisions, selections }: Stages, offset: number, host = -1): Level {
  const labels = new Int32Array(order.length).fill(-1);
  let [k, length] = [0, 0];
  for (const [index, division] of divisions.entries()) {
    const part = levelAt(division, offset);
    const { nodes } = components[index];
    for (let i = 0; i < nodes.length; i++) labels[nodes[i]] = k + part.labels[i];
    k += part.k;
    length += descriptionLength(part, selections[index]?.redundancy);
  }
  numberInOrder(labels, k, order);
  for (const { nodes } of components.slice(divisions.length))
    for (const node of nodes) labels[node] = labels[host] ?? 0;
  if (divisions.length < components.length) numberInOrder(labels, k, order);
  return { k, labels, descriptionLength: length };
}

/** The largest component sets the number of levels. If it has too many, those furthest from the answer are dropped. */
function assembleLevels(stages: Stages, maxK = Infinity): { levels: Level[]; offsets: number[] } {
  const [main] = stages.divisions;
  const answer = assemble(stages, 0);
  const host = stages.components
    .slice(0, stages.divisions.length)
    .reduce<number | undefined>(
      (found, { nodes }) => found ?? nodes.find((node) => answer.labels[node] === 0),
      undefined,
    );
  const offsets = range(main.levels.length)
    .map((level) => level - main.level)
    .sort((a, b) => Math.abs(a) - Math.abs(b))
    .slice(0, MOST_LEVELS)
    .sort((a, b) => a - b);
  const levels = offsets.map((offset) => (offset === 0 ? answer : assemble(stages, offset, host)));
  return { levels: levels.filter(({ k }) => k <= maxK), offsets };
}

/** A node of a component without a division is as likely in any of the k communities. */
async function assembleConfidence(run: Run, stages: Stages, offset: number, k: number): Promise<Float32Array> {
  const confidence = new Float32Array(stages.order.length);
  await forEach(run, stages.components, async (component, index) => {
    const division = stages.divisions[index];
    const known = offset === 0 ? division?.confidence : undefined;
    const own =
      division && (known ?? (await confidenceOf(run, component, stages.selections[index], levelAt(division, offset))));
    for (let i = 0; i < component.nodes.length; i++)
      confidence[component.nodes[i]] = division ? (own?.[i] ?? 1) : 1 / k;
  });
  return confidence;
}

/** Extends the largest component's embedding to the whole graph, with every other node at the origin. */
function embeddingOf(rows: number, { nodes }: Component, { columns, values }: Matrix): Matrix {
  const all = new Float32Array(rows * columns);
  for (let i = 0; i < nodes.length; i++)
    for (let column = 0; column < columns; column++) all[nodes[i] * columns + column] = values[i * columns + column];
  return { rows, columns, values: all };
}

function noSuchLevel(level: number, levels: Level[]): BlockfitError {
  const found = `${counted(levels.length, "level")}, from 0, with k = ${levels.map(({ k }) => k).join(", ")}`;
  return new BlockfitError(
    "invalid-option",
    `level is ${level}, but the graph has ${found}. For another scale, give resolution or k.`,
  );
}

function start<Result>(graph: Graph, options: DetectOptions, fit: (run: Run) => Promise<Result>): Promise<Result> {
  checkRoomFor(graph, options.k ?? 1, isolatedNodes(graph).length);
  // Only the spectrum runs on threads, and without k it is too brief to repay starting them on a graph of middling size.
  return Run.start(SPECTRAL_CORE, options, SpectralProblem.work(graph, FIRST_VECTORS) / (options.k ? 1 : 8), fit);
}

/** `structured` is false if no component has communities that stand out from chance. */
export function fitLinks(graph: Graph, options: DetectOptions): Promise<{ fit: DetectFit; structured: boolean }> {
  return start(graph, options, async (run) => {
    const { minSize = 1 } = options;
    const earlier = previousLabels(graph, options.previous);

    // Divide each component, join the results level by level, and pick the level to return.
    const stages = await runStages(run, graph, options, earlier);
    const { components, selections, divisions, evidence } = stages;
    const { levels, offsets } = assembleLevels(stages, options.maxK);
    const level = options.level ?? offsets.indexOf(0);
    if (level >= levels.length) throw noSuchLevel(level, levels);
    const { k, labels } = levels[level];
    const confidence = await run.within(0.9, 1, () => assembleConfidence(run, stages, offsets[level], k));

    // Number the communities, as in the previous result if there is one, and add the verdict and the explanation.
    warnOfComponents(run, components, divisions.length);
    checkPlaced(run, graph, labels, minSize);
    const unplaced = isolatedNodes(graph);
    const { fit } = finishFit(run, graph, { method: "detect", k, labels, converged: true, unplaced, numbered: true });
    warnOfSmall(fit, minSize);
    if (earlier) keepNumbers(fit, earlier, options.k ?? options.maxK);
    levels[level] = { ...levels[level], k: fit.k, labels: labels.slice() };
    const { steps } = levelAt(divisions[0], 0);
    const embedding = divisions[0].embedding ?? selections[0]?.spectrum?.embedding;
    const found = fit.sizes.filter(Boolean).length;
    const detected = {
      ...fit,
      ...(await judge(run, graph, components, selections, labels, confidence)),
      steps,
      explanation: explain(graph, await components[0].rows(), options, found, steps, evidence),
      confidence,
      modularity: modularityOf(graph, labels, fit.k),
      levels: withParents(levels),
      level,
      ...(evidence && { evidence }),
      ...(embedding && { embedding: embeddingOf(graph.nodeCount, components[0], embedding) }),
    };
    return { fit: detected, structured: selections.some((each) => each && each.reason !== "noise") };
  });
}

export async function detectFromGraph(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  return (await fitLinks(graph, options)).fit;
}

export function estimateFromGraph(graph: Graph, options: EstimateKOptions): Promise<KEstimate> {
  return start(graph, options, async (run) => {
    const evidence = (await runStages(run, graph, options)).evidence as KEstimate;
    return { ...evidence, warnings: [...graph.warnings, ...evidence.warnings] };
  });
}
