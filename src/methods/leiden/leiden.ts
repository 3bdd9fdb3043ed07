// Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities".

import { communitySizes, renumberBySize } from "../../algorithms/labels.js";
import { mergeSmall } from "../../algorithms/multilevel/merge.js";
import { Multilevel } from "../../algorithms/multilevel/multilevel.js";
import { splitLarge } from "../../algorithms/multilevel/split.js";
import { BASE_CORE } from "../../engine/cores/base.js";
import { partOf, Run, type RunOptions } from "../../engine/run.js";
import type { NodeId } from "../../graph/collector.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { modularityOf } from "../../metrics/modularity.js";
import { emptyFit } from "../empty.js";
import { checkPlaced, checkSizeLimits, type Fit, finishFit, isolatedNodes, warnOfSmall } from "../fit.js";
import { keepNumbers, type Previous, previousLabels, startingLabels } from "../previous.js";
import { noVerdict, type Verdict } from "../verdict.js";

/** The options of {@link leiden}. */
export interface LeidenOptions extends RunOptions {
  /** Modularity (the default), or the constant Potts model, whose communities do not grow with the graph. */
  objective?: "modularity" | "cpm";
  /** Higher gives more communities. Default 1. For `cpm` it is a weight for each pair of nodes, by default the graph's mean. */
  resolution?: number;
  /** The most passes of the whole algorithm. It stops earlier if one changes nothing. Default 2. */
  iterations?: number;
  /** Smaller communities join a neighbour. */
  minSize?: number;
  /** Larger communities are divided until none is left. */
  maxSize?: number;
  /** An earlier result to start from, or an object or a Map from id to community. Its community numbers are kept. */
  previous?: Previous;
  /** Adds a `verdict`, by the test that `detect` makes. It takes about as long as `detect`. */
  verdict?: boolean;
}

/** What {@link leiden} returns. */
export interface LeidenFit<Id extends NodeId = NodeId> extends Fit<Id>, Partial<Verdict> {
  /** At resolution 1, whatever was optimised. */
  modularity: number;
  objective: "modularity" | "cpm";
  resolution: number;
}

export async function fitLeiden(graph: Graph, options: LeidenOptions): Promise<LeidenFit> {
  checkSizeLimits(options);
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
    const dropped = partition.labels.map((label) => Number(sizes[label] < minSize));
    while (await splitLarge(partition, maxSize)) k = partition.compact();
    const found = partition.labels;
    renumberBySize(found, k);
    const labels = new Int32Array(nodes);
    for (let place = 0; place < nodes; place++) labels[order[place]] = dropped[place] ? -1 : found[place];
    checkPlaced(run, graph, labels, minSize);
    const { fit } = finishFit(run, graph, { method: "leiden", k, labels, converged: true, unplaced, numbered: true });
    warnOfSmall(fit, minSize);
    if (earlier) keepNumbers(fit, earlier);
    return { ...fit, modularity: modularityOf(graph, labels, fit.k), objective, resolution };
  });
}
