// What the links alone say: each component is surveyed, steered as the options ask, and the parts are put together.

import { numberInOrder } from "../../algorithms/labels.js";
import { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, counted } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import { type Matrix, sum } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import type { Level } from "../fit.js";
import { checkPlaced, checkRoomFor, finishFit, isolatedNodes } from "../fit.js";
import { keepNumbers, previousLabels } from "../previous.js";
import { type Component, shareOut, splitComponents } from "./components.js";
import { type Candidate, descriptionLength } from "./criterion.js";
import { communities, describeSteps, doubtsAbout, evidenceOf } from "./explain.js";
import { levelsWith } from "./levels.js";
import { FIRST_VECTORS } from "./spectrum.js";
import { type Division, steer } from "./steer.js";
import { type Survey, survey } from "./survey.js";
import type { DetectFit, DetectOptions, EstimateKOptions, KEstimate } from "./types.js";

/** Other components than the largest get the spectrum and the other closer looks from this share of the nodes. */
const MAJOR_SHARE = 1 / 16;
/** Below this many nodes, they are left whole. */
const SMALLEST_SURVEYED = 32;

interface Surveyed {
  /** The nodes by id. */
  order: Int32Array;
  components: Component[];
  /** For the first components. */
  surveys: Survey[];
  sizes: number[];
  /** Each component's number of communities. */
  shown: number[];
}

async function surveyAll(run: Run, graph: Graph, minSize: number): Promise<Surveyed> {
  run.progress("preparing", 0);
  const order = nodesById(graph.ids);
  const components = await splitComponents(run, graph, order, Math.max(2, minSize));
  if (components.length === 0) checkPlaced(run, graph, new Int32Array(graph.nodeCount).fill(-1), minSize);
  const sizes = components.map(({ nodes }) => nodes.length);
  const surveys: Survey[] = [];
  for (let done = 0, total = sum(sizes); surveys.length < sizes.length; ) {
    const [component, size] = [components[surveys.length], sizes[surveys.length]];
    if (surveys.length > 0 && size < SMALLEST_SURVEYED && size < MAJOR_SHARE * total) break;
    const thorough = surveys.length === 0 || size >= MAJOR_SHARE * total;
    const step = (): Promise<Survey> => survey(run, component.graph(), thorough, minSize, size / total);
    surveys.push(await run.within(done / total, (done + size) / total, step));
    done += size;
  }
  return { order, components, surveys, sizes, shown: sizes.map((_, index) => surveys[index]?.chosen.k ?? 1) };
}

function weighEvidence(run: Run, graph: Graph, { surveys, sizes, shown }: Surveyed, maxK = Infinity): KEstimate {
  const evidence = evidenceOf(surveys[0], sizes, shown, maxK);
  if (evidence.rule !== "components" && maxK > 1)
    for (const doubt of doubtsAbout(surveys[0], graph.edgeCount, sizes.length === 1)) run.warn(doubt);
  if (sum(shown) - evidence.islands > maxK)
    run.warn(`The graph shows more than ${communities(maxK)}. Raise maxK to see them all.`);
  return { ...evidence, warnings: [...run.warnings] };
}

function startRun<Result>(graph: Graph, options: DetectOptions, body: (run: Run) => Promise<Result>): Promise<Result> {
  // Only the spectrum runs on threads, and without k it is too brief to repay starting them on a graph of middling size.
  return Run.start(SPECTRAL_CORE, options, SpectralProblem.work(graph, FIRST_VECTORS) / (options.k ? 1 : 8), body);
}

export function estimateFromGraph(graph: Graph, options: EstimateKOptions): Promise<KEstimate> {
  checkRoomFor(graph, 1, isolatedNodes(graph).length);
  return startRun(graph, options, async (run) => {
    const evidence = weighEvidence(run, graph, await surveyAll(run, graph, 1), options.maxK);
    return { ...evidence, warnings: [...graph.warnings, ...evidence.warnings] };
  });
}

function placeLabels(all: Int32Array, nodes: Int32Array, first: number, labels?: Int32Array): void {
  if (labels) for (let i = 0; i < nodes.length; i++) all[nodes[i]] = first + labels[i];
  else for (let i = 0; i < nodes.length; i++) all[nodes[i]] = first;
}

/** One partition of the graph from those of its first components. The others are whole, or with `crowded` join the largest community. */
function assemble({ order, components, surveys }: Surveyed, partitions: readonly Candidate[], crowded = false): Level {
  const labels = new Int32Array(order.length).fill(-1);
  let [k, length] = [0, 0];
  for (const [index, { nodes }] of components.entries()) {
    const partition = partitions[index];
    if (crowded && index === partitions.length) numberInOrder(labels, k, order);
    const first = crowded && !partition ? 0 : k;
    placeLabels(labels, nodes, first, partition?.labels);
    k += partition?.k ?? Number(!crowded);
    length += partition ? descriptionLength(partition, surveys[index]?.redundancy) : 0;
  }
  numberInOrder(labels, k, order);
  return { k, labels, descriptionLength: length };
}

/** For each of the largest component's levels, every surveyed component's level that lies as far from its own choice. */
function alignLevels(surveys: readonly Survey[]): Candidate[][] {
  const positions = surveys.map(({ levels, chosen }) => levels.indexOf(chosen));
  return surveys[0].levels.map((_, level) =>
    surveys.map(({ levels }, index) => {
      const position = positions[index] + level - positions[0];
      return levels[Math.max(0, Math.min(levels.length - 1, position))];
    }),
  );
}

function warnOfComponents(run: Run, { sizes }: Surveyed, apart: number): void {
  if (sizes.length === 1) return;
  const separate = `The graph has ${sizes.length} separate components`;
  const mixed = `${counted(sum(sizes.slice(apart)), "node")} in the smallest ${sizes.length - apart} were put in community 0, to which they have no path`;
  run.warn(
    apart === sizes.length
      ? `${separate}, and no community spans two of them.`
      : `${separate}, and too few communities are allowed to keep them apart: ${mixed}. Raise k or maxK, or drop those components with minSize.`,
  );
}

/** Each component's number of communities, if `k` or `maxK` sets it. Those that must share one are left out. */
function countsFor(
  { sizes }: Surveyed,
  shown: number[],
  { k, maxK, minSize = 1 }: DetectOptions,
): number[] | undefined {
  const total = k ?? (maxK && sum(shown) > maxK ? maxK : undefined);
  const counts = total ? shareOut(total, sizes, shown, minSize, !k) : undefined;
  if (!counts || sum(counts) === total) return counts;
  throw new BlockfitError(
    "invalid-option",
    `The graph has no room for ${total} communities of ${minSize} nodes. Lower k or minSize.`,
  );
}

async function divideAll(
  run: Run,
  graph: Graph,
  surveyed: Surveyed,
  options: DetectOptions,
  earlier?: Int32Array,
  level?: Candidate[],
): Promise<Division[]> {
  const { components, surveys, sizes } = surveyed;
  const { minSize = 1, resolution } = options;
  const divide = async (counts?: number[]): Promise<Division[]> => {
    const divisions: Division[] = [];
    for (const [index, component] of components.slice(0, counts?.length).entries()) {
      const wish = {
        minSize,
        k: counts?.[index],
        level: counts ? undefined : level?.[index],
        penalty: counts || !resolution ? undefined : resolution / graph.indices.length,
        earlier: earlier && component.nodes.map((node) => earlier[node]),
      };
      const step = (): Promise<Division> => steer(run, component, surveys[index], wish);
      divisions.push(await run.within(index / sizes.length, (index + 1) / sizes.length, step));
    }
    return divisions;
  };
  const free = options.k ? undefined : await divide();
  const counts = countsFor(surveyed, free?.map(({ partition }) => partition.k) ?? surveyed.shown, options);
  return counts || !free ? divide(counts) : free;
}

function confidenceOf({ order, components }: Surveyed, divisions: readonly Division[], k: number): Float32Array {
  const confidence = new Float32Array(order.length);
  for (const [index, { nodes }] of components.entries()) {
    const division = divisions[index];
    for (let i = 0; i < nodes.length; i++) confidence[nodes[i]] = division ? (division.confidence?.[i] ?? 1) : 1 / k;
  }
  return confidence;
}

/** The largest component's points, with every other node at the origin. */
function embeddingOf({ order, components: [{ nodes }] }: Surveyed, { columns, values }: Matrix): Matrix {
  const all = new Float32Array(order.length * columns);
  for (let i = 0; i < nodes.length; i++)
    for (let column = 0; column < columns; column++) all[nodes[i] * columns + column] = values[i * columns + column];
  return { rows: order.length, columns, values: all };
}

export function detectFromGraph(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const { k, maxK = Infinity, level, resolution, minSize = 1 } = options;
  const unplaced = isolatedNodes(graph);
  checkRoomFor(graph, k ?? 1, unplaced.length);
  const earlier = options.previous === undefined ? undefined : previousLabels(graph, options.previous);
  return startRun(graph, options, async (run) => {
    const split = k ? 0.4 : 0.9;
    const surveyed = await run.within(0, split, () => surveyAll(run, graph, minSize));
    const [main] = surveyed.surveys;
    const scales = alignLevels(surveyed.surveys);
    const offered = scales.map((partitions) => assemble(surveyed, partitions));
    const allowed = offered.filter((scale) => scale.k <= maxK);
    if (level !== undefined && level >= allowed.length) {
      const levels = `${counted(allowed.length, "level")}${allowed.length ? `, from 0, with k = ${allowed.map((scale) => scale.k).join(", ")}` : " within maxK"}`;
      throw new BlockfitError(
        "invalid-option",
        `level is ${level}, but the graph has ${levels}. For another scale, give resolution or k.`,
      );
    }
    const evidence = k ? undefined : weighEvidence(run, graph, surveyed, maxK);
    const divisions = await run.within(split, 1, () =>
      divideAll(run, graph, surveyed, options, earlier, scales[level ?? -1]),
    );
    const partitions = divisions.map(({ partition }) => partition);
    const own = assemble(surveyed, partitions, true);
    warnOfComponents(run, surveyed, divisions.length);
    checkPlaced(run, graph, own.labels, minSize);
    const { labels } = own;
    const { fit } = finishFit(run, graph, {
      method: "detect",
      k: own.k,
      labels,
      converged: true,
      unplaced,
      numbered: true,
    });
    const levels = levelsWith(own, allowed);
    if (earlier) keepNumbers(fit, earlier, k ?? maxK);

    const { steps } = partitions[0];
    const continued = steps[0] === "previous";
    const why = k
      ? `Used the ${communities(k)} asked for`
      : resolution
        ? `Found ${communities(own.k)} at resolution ${resolution}`
        : continued
          ? `Found ${communities(own.k)}`
          : level === undefined
            ? evidence?.explanation.slice(0, -1)
            : `Took the ${communities(own.k)} of level ${level}`;
    const embedding = divisions[0].embedding ?? main.spectrum?.embedding;
    return {
      ...fit,
      steps,
      explanation: `${why}${describeSteps(steps, graph.weights !== undefined)}.`,
      confidence: confidenceOf(surveyed, divisions, own.k),
      modularity: modularityOf(graph, labels, fit.k),
      levels: levels.map((scale) => (scale === own ? { ...own, k: fit.k, labels: labels.slice() } : scale)),
      level: levels.indexOf(own),
      ...(evidence && { evidence }),
      ...(embedding && { embedding: embeddingOf(surveyed, embedding) }),
    };
  });
}
