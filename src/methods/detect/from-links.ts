// What the links alone say: each component goes through the stages, and the parts are put together.
import { numberInOrder } from "../../algorithms/labels.js";
import { descriptionLength } from "../../algorithms/planted/model.js";
import { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, counted } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import { type Matrix, range, sum } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import { checkPlaced, checkRoomFor, finishFit, isolatedNodes, type Level, warnOfSmall } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { keepNumbers, previousLabels } from "../previous.js";
import { explain, warnOfComponents, weighEvidence } from "./explain.js";
import { shareOut } from "./given-k.js";
import { judge } from "./judge.js";
import { type Component, prepare } from "./prepare.js";
import { confidenceOf, type Division, refine } from "./refine.js";
import { type Selection, select } from "./select.js";
import { FIRST_VECTORS, MAJOR_SHARE, MOST_LEVELS, SMALLEST_DIVIDED } from "./tuning.js";
import type { DetectFit, DetectOptions, EstimateKOptions, KEstimate } from "./types.js";

/** Runs a step for each component, with a share of the progress by its size. */
async function forEach<Result>(
  run: Run,
  components: Component[],
  step: (component: Component, index: number, share: number) => Promise<Result>,
): Promise<Result[]> {
  const total = sum(components.map(({ nodes }) => nodes.length));
  const results: Result[] = [];
  let done = 0;
  for (const [index, component] of components.entries()) {
    const share = component.nodes.length / total;
    results.push(await run.within(done, done + share, () => step(component, index, share)));
    done += share;
  }
  return results;
}

/** The level of each component that lies `offset` below its answer. Components without a division join the largest community. */
function assemble(
  order: Int32Array,
  components: Component[],
  divisions: Division[],
  selections: (Selection | undefined)[],
  offset: number,
  host = -1,
): Level {
  const labels = new Int32Array(order.length).fill(-1);
  let [k, length] = [0, 0];
  for (const [index, { levels, level }] of divisions.entries()) {
    const part = levels[Math.max(0, Math.min(levels.length - 1, level + offset))];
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

/** The largest component's points, with every other node at the origin. */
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

/** `structured` is false if no component has communities that stand out from chance. */
export function fitLinks(graph: Graph, options: DetectOptions): Promise<{ fit: DetectFit; structured: boolean }> {
  const { k, maxK = Infinity, resolution, minSize = 1, maxSize = Infinity } = options;
  const unplaced = isolatedNodes(graph);
  checkRoomFor(graph, k ?? 1, unplaced.length);
  const earlier = previousLabels(graph, options.previous);
  // Only the spectrum runs on threads, and without k it is too brief to repay starting them on a graph of middling size.
  return Run.start(SPECTRAL_CORE, options, SpectralProblem.work(graph, FIRST_VECTORS) / (k ? 1 : 8), async (run) => {
    run.progress("preparing", 0);
    const order = nodesById(graph.ids);
    const components = await prepare(run, graph, order, Math.max(2, minSize));
    if (components.length === 0) checkPlaced(run, graph, new Int32Array(graph.nodeCount).fill(-1), minSize);
    const sizes = components.map(({ nodes }) => nodes.length);
    const selections = await run.within(0, 0.5, () =>
      forEach(run, components, async (component, index, share) => {
        const thorough = index === 0 || share >= MAJOR_SHARE;
        if (thorough || sizes[index] >= SMALLEST_DIVIDED)
          return select(run, component, { share, thorough, toTheTop: (k ?? maxK) < Infinity });
      }),
    );
    const refineAll = (counts?: number[]): Promise<Division[]> =>
      forEach(run, components.slice(0, counts?.length), (component, index) =>
        refine(run, component, selections[index], {
          k: counts?.[index],
          penalty: counts || !resolution ? undefined : resolution / graph.indices.length,
          minSize,
          maxSize,
          earlier: earlier && component.nodes.map((node) => earlier[node]),
        }),
      );
    let divisions = k ? [] : await run.within(0.5, 0.9, () => refineAll());
    const shown = sizes.map(
      (_, index) => divisions[index]?.levels[divisions[index].level].k ?? selections[index]?.chosen.k ?? 1,
    );
    if (sum(shown) > maxK && maxSize < Infinity)
      throw new BlockfitError(
        "invalid-option",
        `maxSize ${maxSize} takes ${sum(shown)} communities, which is above maxK, ${maxK}.`,
      );
    const [main] = selections;
    const evidence =
      k || !main
        ? undefined
        : weighEvidence(
            run,
            graph,
            main,
            sizes,
            sizes.map((_, index) =>
              resolution || maxSize < Infinity ? (selections[index]?.chosen.k ?? 1) : shown[index],
            ),
            maxK,
          );
    if (k || sum(shown) > maxK)
      divisions = await run.within(0.5, 0.9, () => refineAll(shareOut(k ?? maxK, sizes, shown, minSize, !k)));

    // The largest component sets the number of levels. Those furthest from the answer make room.
    const answer = assemble(order, components, divisions, selections, 0);
    const host = components
      .slice(0, divisions.length)
      .reduce<number | undefined>(
        (found, { nodes }) => found ?? nodes.find((node) => answer.labels[node] === 0),
        undefined,
      );
    const offsets = range(divisions[0].levels.length).map((level) => level - divisions[0].level);
    const kept = offsets
      .toSorted((a, b) => Math.abs(a) - Math.abs(b))
      .slice(0, MOST_LEVELS)
      .sort((a, b) => a - b);
    const levels = kept
      .map((offset) => (offset === 0 ? answer : assemble(order, components, divisions, selections, offset, host)))
      .filter((scale) => scale.k <= maxK);
    const level = options.level ?? kept.indexOf(0);
    if (level >= levels.length) throw noSuchLevel(level, levels);

    const confidence = new Float32Array(graph.nodeCount);
    await run.within(0.9, 1, () =>
      forEach(run, components, async (component, index) => {
        const division = divisions[index];
        const part = division?.levels[Math.max(0, Math.min(division.levels.length - 1, division.level + kept[level]))];
        const own =
          part &&
          ((kept[level] === 0 && division.confidence) || (await confidenceOf(run, component, selections[index], part)));
        for (let i = 0; i < sizes[index]; i++)
          confidence[component.nodes[i]] = part ? (own?.[i] ?? 1) : 1 / levels[level].k;
      }),
    );

    const labels = levels[level].labels.slice();
    warnOfComponents(run, sizes, divisions.length);
    checkPlaced(run, graph, labels, minSize);
    const { fit } = finishFit(run, graph, {
      method: "detect",
      k: levels[level].k,
      labels,
      converged: true,
      unplaced,
      numbered: true,
    });
    warnOfSmall(fit, minSize);
    if (earlier) keepNumbers(fit, earlier, k ?? maxK);
    levels[level] = { ...levels[level], k: fit.k, labels: labels.slice() };
    const { steps } = divisions[0].levels[divisions[0].level];
    const embedding = divisions[0].embedding ?? main?.spectrum?.embedding;
    const detected = {
      ...fit,
      ...(await judge(run, graph, components, selections, labels, confidence)),
      steps,
      explanation: explain(
        graph,
        await components[0].rows(),
        options,
        fit.sizes.filter(Boolean).length,
        steps,
        evidence,
      ),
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

export async function estimateFromGraph(graph: Graph, options: EstimateKOptions): Promise<KEstimate> {
  const evidence = (await detectFromGraph(graph, options)).evidence as KEstimate;
  return { ...evidence, warnings: [...graph.warnings, ...evidence.warnings] };
}
