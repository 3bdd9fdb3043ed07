// Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities".

import { communitySizes, renumberBySize } from "../../algorithms/labels.js";
import { mergeSmall } from "../../algorithms/multilevel/merge.js";
import { Multilevel } from "../../algorithms/multilevel/multilevel.js";
import { splitLarge } from "../../algorithms/multilevel/split.js";
import { BASE_CORE } from "../../engine/cores/base.js";
import { partOf, Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { modularityOf } from "../../metrics/modularity.js";
import { emptyFit } from "../empty.js";
import { checkPlaced, checkSizeLimits, finishFit, isolatedNodes, warnOfSmall } from "../fit.js";
import { keepNumbers, previousLabels, startingLabels } from "../previous.js";
import { noVerdict } from "../verdict.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export async function fitLeiden(graph: Graph, options: LeidenOptions): Promise<LeidenFit> {
  checkSizeLimits(options);
  if (graph.negatives) return (await import("./signed.js")).withSigns(graph, options);
  if (graph.layers?.kind === "time") return (await import("./over-time.js")).overTime(graph, graph.layers, options);
  if (graph.layers) return (await import("./layered.js")).withLayers(graph, graph.layers, options);
  if (graph.edgeCount === 0) return withoutEdges(graph, options);
  if (!options.verdict) return optimise(graph, options);
  const fit = await optimise(graph, { ...options, ...partOf(options, 0, 0.2) });
  const { judgeLabels } = await import("../detect/methods.js");
  return { ...fit, ...(await judgeLabels(graph, fit.labels, partOf(options, 0.2, 1))) };
}

function withoutEdges(graph: Graph, options: LeidenOptions): LeidenFit {
  const { objective = "modularity", resolution = objective === "cpm" ? 0 : 1 } = options;
  return { ...emptyFit(graph, "leiden", options), ...noVerdict(0), modularity: 0, objective, resolution };
}

async function optimise(graph: Graph, options: LeidenOptions): Promise<LeidenFit> {
  const { objective = "modularity", iterations = 2, minSize = 1, maxSize = Infinity } = options;
  const unplaced = isolatedNodes(graph);
  const earlier = previousLabels(graph, options.previous);
  const order = nodesById(graph.ids);

  return Run.start(BASE_CORE, options, Multilevel.work(graph), async (run) => {
    run.progress("preparing", 0);
    const partition = await Multilevel.create(run, rowsOf(graph, order));
    const { nodes, volume, unit } = partition;
    const resolution = options.resolution ?? (objective === "cpm" ? unit * (volume / (nodes * (nodes - 1))) : 1);
    const penalty = resolution / (objective === "cpm" ? unit : volume);
    if (objective === "cpm") partition.weighNodesEqually();
    if (earlier) partition.labels.set(startingLabels(order.map((node) => earlier[node])));
    for (let done = 0, moves = 1; done < iterations && moves > 0; done++) {
      run.progress("moving nodes", done / iterations);
      moves = await partition.iterate(penalty);
    }

    let k = await mergeSmall(partition, minSize, penalty);
    // What is still too small is a component of its own.
    const sizes = communitySizes(partition.labels, k);
    const dropped = minSize > 1 ? partition.labels.map((label) => Number(sizes[label] < minSize)) : undefined;
    while (await splitLarge(partition, maxSize)) k = partition.compact();
    const found = partition.labels;
    renumberBySize(found, k);
    const labels = new Int32Array(nodes);
    for (let place = 0; place < nodes; place++) labels[order[place]] = dropped?.[place] ? -1 : found[place];
    checkPlaced(run, graph, labels, minSize);
    const { fit } = finishFit(run, graph, { method: "leiden", k, labels, converged: true, unplaced, numbered: true });
    warnOfSmall(fit, minSize);
    if (earlier) keepNumbers(fit, earlier);
    return { ...fit, modularity: modularityOf(graph, labels, fit.k), objective, resolution };
  });
}
