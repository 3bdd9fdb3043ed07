// Communities over time, as a result.
import { findEvents, keepContinuity } from "../algorithms/slices/events.js";
import type { History } from "../algorithms/slices/model.js";
import type { SupraGraph } from "../algorithms/slices/supra-graph.js";
import type { Run } from "../engine/run.js";
import { BlockfitError, counted, setting } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import type { Layers } from "../graph/layers.js";
import { range } from "../linalg/matrix.js";
import { type Fit, finishFit, isolatedNodes } from "./fit.js";
import type { LayerFit, RicherFields } from "./richer.js";

/** A result has a label for every node in every slice, absent or not. This many take 400 MB. */
const MOST_LABELS = 1e8;

export function checkRoomOverTime({ nodeCount }: Graph, { names }: Layers): void {
  if (nodeCount * names.length <= MOST_LABELS) return;
  const size = `${counted(nodeCount, "node")} in ${counted(names.length, "slice")}`;
  throw new BlockfitError(
    "invalid-option",
    `${size} need more than 100 million labels. Set a longer ${setting("window")}.`,
  );
}

/** With fewer edges than nodes, a slice is mostly trees, which show no communities of their own. */
function warnOfThinSlices(run: Run, { sources, names }: Layers, { bySlice }: SupraGraph): void {
  if (names.length < 2 || sources.length >= bySlice.length) return;
  const degree = ((2 * sources.length) / bySlice.length).toFixed(1);
  run.warn(
    `The slices are thin: a node in one has ${degree} edges on average. Changes can be missed, and births and deaths may be chance. Set a longer ${setting("window")}.`,
  );
}

/** The community that each node is in most often. Of two that tie, it is the later. */
function usualLabels({ firsts }: SupraGraph, order: Int32Array, steps: Int32Array, k: number): Int32Array {
  const labels = new Int32Array(order.length).fill(-1);
  const counts = new Int32Array(k);
  for (let place = 0; place < order.length; place++) {
    const path = steps.subarray(firsts[place], firsts[place + 1]);
    let most = 0;
    for (const label of path) {
      if (++counts[label] < most) continue;
      most = counts[label];
      labels[order[place]] = label;
    }
    for (const label of path) counts[label] = 0;
  }
  return labels;
}

/** Numbers the communities by the nodes that are usually in them, and then by all their steps. Drops those that have none. */
function renumber(labels: Int32Array, steps: Int32Array, k: number): number {
  const [usual, all] = [new Int32Array(k), new Int32Array(k)];
  for (const label of labels) if (label >= 0) usual[label]++;
  for (const label of steps) all[label]++;
  const ranked = range(k)
    .filter((label) => all[label] > 0)
    .sort((a, b) => usual[b] - usual[a] || all[b] - all[a]);
  const numbers = new Int32Array(k);
  for (const [rank, label] of ranked.entries()) numbers[label] = rank;
  for (const list of [labels, steps]) for (let i = 0; i < list.length; i++) list[i] = numbers[list[i]] ?? -1;
  return ranked.length;
}

/** The slices' modularities, weighted by their total weights. */
function meanModularity({ starts, sources, targets, weights }: Layers, slices: Int32Array[], k: number): number {
  const masses = new Float64Array(k);
  let [gain, total] = [0, 0];
  for (const [slice, labels] of slices.entries()) {
    let [volume, squares] = [0, 0];
    const addEnd = (label: number, weight: number): void => {
      squares += weight * (2 * masses[label] + weight);
      masses[label] += weight;
      volume += weight;
    };
    for (let edge = starts[slice]; edge < starts[slice + 1]; edge++) {
      const weight = weights?.[edge] ?? 1;
      addEnd(labels[sources[edge]], weight);
      addEnd(labels[targets[edge]], weight);
      if (labels[sources[edge]] === labels[targets[edge]]) gain += 2 * weight;
    }
    for (const label of labels) if (label >= 0) masses[label] = 0;
    gain -= squares / volume;
    total += volume;
  }
  return gain / total;
}

/** `order` has the nodes as `supra` does. */
export function timeFit(
  run: Run,
  method: string,
  graph: Graph,
  { edges, supra, order }: { edges: Layers; supra: SupraGraph; order: Int32Array },
  history: History,
): Fit & Required<Pick<RicherFields, "layers" | "events" | "coupling">> & { modularity: number } {
  const steps = history.labels.slice();
  const numbers = keepContinuity(supra, steps, history.k);
  const labels = usualLabels(supra, order, steps, numbers);
  const k = renumber(labels, steps, numbers);
  const unplaced = isolatedNodes(graph);
  warnOfThinSlices(run, edges, supra);
  const { fit } = finishFit(run, graph, { method, k, labels, converged: true, unplaced, numbered: true });

  const slices = edges.names.map(() => new Int32Array(order.length).fill(-1));
  for (let place = 0; place < order.length; place++)
    for (let step = supra.firsts[place]; step < supra.firsts[place + 1]; step++)
      slices[supra.masses.indices[step]][order[place]] = steps[step];
  const layers = edges.names.map((name, slice): LayerFit => {
    const present = supra.bySlice.subarray(supra.sliceStarts[slice], supra.sliceStarts[slice + 1]);
    return { name, k: new Set(present.map((step) => steps[step])).size, labels: slices[slice] };
  });
  // A community that no node is usually in still has its number.
  const sizes = range(k).map((label) => fit.sizes[label] ?? 0);
  const { coupling } = history;
  const modularity = meanModularity(edges, slices, k);
  return { ...fit, k, sizes, layers, events: findEvents(supra, steps, k), coupling, modularity };
}
