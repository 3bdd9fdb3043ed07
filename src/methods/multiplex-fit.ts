// From a graph to its layers, and from their partition back to a result.
import { communitySizes, renumberBySize } from "../algorithms/labels.js";
import { MultiplexModel, type SharedCandidate } from "../algorithms/multiplex/model.js";
import { type EdgeList, gatherSigns, gatherTies, type Ties } from "../algorithms/multiplex/ties.js";
import { LAYERED_CORE } from "../engine/cores/layered.js";
import { Run, type RunOptions } from "../engine/run.js";
import { counted, showSome } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import type { SparseRows } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { nodesById } from "../graph/id-order.js";
import type { Layers } from "../graph/layers.js";
import { sum } from "../linalg/matrix.js";
import { modularityOf } from "../metrics/modularity.js";
import { checkPlaced, type Fit, finishFit } from "./fit.js";
import type { LayerFit } from "./richer.js";

/** The layers that have edges, by name, so that the order of a file's rows changes no result. */
function layersByName({ names, starts }: Layers): number[] {
  return [...nodesById(names)].filter((layer) => starts[layer + 1] > starts[layer]);
}

function layerLists(layers: Layers): EdgeList[] {
  return layersByName(layers).map((layer) => {
    const span = [layers.starts[layer], layers.starts[layer + 1]];
    return {
      sources: layers.sources.subarray(...span),
      targets: layers.targets.subarray(...span),
      weights: layers.weights?.subarray(...span),
    };
  });
}

/** Runs a fit on the model of a graph's signs or layers. Unless `counted`, the weights are kept as they are. */
export function withModel<Result>(
  graph: Graph,
  counted: boolean,
  options: RunOptions,
  fit: (model: MultiplexModel) => Promise<Result>,
): Promise<Result> {
  return Run.start(LAYERED_CORE, options, 0, async (run) => {
    run.progress("preparing", 0);
    const { negatives, layers } = graph;
    const order = nodesById(graph.ids);
    const ties = negatives
      ? gatherSigns(graph, negatives, order, counted)
      : gatherTies(layers ? layerLists(layers) : [], order, counted);
    return fit(await MultiplexModel.create(run, ties));
  });
}

/** Communities under `minSize` are whole components by now, and get -1. Those past the `most` largest join the largest. */
export function fitOf(
  model: MultiplexModel,
  graph: Graph,
  found: Pick<SharedCandidate, "k" | "labels">,
  { method, minSize = 1, most = Infinity }: { method: string; minSize?: number; most?: number },
): Fit {
  const { ties } = model;
  const { run } = model.partition;
  const own = found.labels.slice();
  const { sizes } = renumberBySize(own, found.k);
  const labels = new Int32Array(graph.nodeCount).fill(-2);
  for (let place = 0; place < own.length; place++)
    labels[ties.nodes[place]] = sizes[own[place]] < minSize ? -1 : own[place] < most ? own[place] : 0;
  const unplaced: number[] = [];
  const dropped: NodeId[] = [];
  for (let node = 0; node < labels.length; node++) {
    if (labels[node] === -2) unplaced.push(node);
    else if (labels[node] === -1) dropped.push(graph.ids[node]);
  }
  if (dropped.length === own.length) checkPlaced(run, graph, labels, minSize);
  if (dropped.length > 0)
    run.warn(
      `${counted(dropped.length, "node")} in components of fewer than ${minSize} got the label -1: ${showSome(dropped)}.`,
    );
  const components = communitySizes(model.components, own.length).filter(Boolean).length;
  const mixed = sum(sizes.slice(most).filter((size) => size >= minSize));
  const separate = `The graph has ${components} separate components`;
  if (mixed > 0)
    run.warn(
      `${separate}, and too few communities are allowed to keep them apart: ${counted(mixed, "node")} were put in community 0, to which they have no path. Raise k or maxK, or drop those components with minSize.`,
    );
  else if (components > 1 && method === "detect") run.warn(`${separate}, and no community spans two of them.`);
  return finishFit(run, graph, { method, k: found.k, labels, converged: true, unplaced, numbered: true }).fit;
}

/** Gómez, Jensen and Arenas, "Analysis of community structure in networks of correlated data". */
export function signedModularity(graph: Graph, { labels, k }: Fit): number {
  const volumeOf = (rows?: SparseRows): number => (rows?.weights ? sum(rows.weights) : (rows?.indices.length ?? 0));
  const [positive, negative] = [volumeOf(graph), volumeOf(graph.negatives)];
  const apart = graph.negatives ? modularityOf(graph.negatives, labels, k) : 0;
  return (positive * modularityOf(graph, labels, k) - negative * apart) / (positive + negative);
}

/** In the graph's order of layers. `sizes` are the sizes of the weights of the ties' layers. */
export function layerFits(layers: Layers, ties: Ties, fit: Fit, sizes: readonly number[]): LayerFit[] {
  const perEdge = ties.layers.map(({ volume, entries }, index) => (sizes[index] * volume) / entries.length);
  const most = perEdge.reduce((greatest, weight) => Math.max(greatest, weight), 0);
  const places = new Map(layersByName(layers).map((layer, index) => [layer, index]));
  return layers.names.map((name, layer) => {
    const index = places.get(layer) ?? -1;
    const labels = new Int32Array(fit.labels.length).fill(-1);
    const present = new Set<number>();
    for (const place of ties.layers[index]?.nodes ?? []) {
      const node = ties.nodes[place];
      labels[node] = fit.labels[node];
      if (labels[node] >= 0) present.add(labels[node]);
    }
    return { name, k: present.size, labels, weight: perEdge[index] / most || 0 };
  });
}
