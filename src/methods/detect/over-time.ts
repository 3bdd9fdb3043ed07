// Communities in slices of time. The search starts from those of all slices added up, and from each slice's own.
import { type History, SlicedModel } from "../../algorithms/slices/model.js";
import { FIRST_COUPLINGS, fromSingletons, improveHistory, type Scale } from "../../algorithms/slices/search.js";
import { type SupraGraph, supraGraph } from "../../algorithms/slices/supra-graph.js";
import { LAYERED_CORE } from "../../engine/cores/layered.js";
import { partOf, Run } from "../../engine/run.js";
import { counted, setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import type { Layers } from "../../graph/layers.js";
import { sum } from "../../linalg/matrix.js";
import { ari } from "../../metrics/agreement.js";
import { startingLabels } from "../previous.js";
import { refuseWith } from "../richer.js";
import { checkRoomOverTime, timeFit } from "../time-fit.js";
import { noVerdict, verdictByAgreement } from "../verdict.js";
import { communities } from "./explain.js";
import { detectFromGraph } from "./from-links.js";
import { bestOf } from "./select.js";
import { redundancyAt, SAME_HISTORY } from "./tuning.js";
import type { DetectFit, DetectOptions } from "./types.js";

const UNUSED = [
  "k",
  "maxK",
  "level",
  "minSize",
  "maxSize",
  "previous",
  "covariates",
  "known",
  "features",
  "overlap",
] as const;

/** The history in which each node always has its label. */
function constantHistory(model: SlicedModel, order: Int32Array, labels: Int32Array): History {
  const { firsts, bySlice } = model.graph;
  const steps = new Int32Array(bySlice.length);
  for (let place = 0; place < order.length; place++) steps.fill(labels[order[place]], firsts[place], firsts[place + 1]);
  model.partition.labels.set(startingLabels(steps));
  return model.score();
}

/**
 * Makes an independent search, for the verdict. It starts with a coupling of at most 1, since a stronger one would tie
 * a node's slices together before the search has seen them differ.
 */
async function searchAgain(model: SlicedModel, history: History, resolution = history.resolution): Promise<History> {
  await fromSingletons(model, resolution, Math.min(1, history.coupling));
  model.setObjective({ resolution, coupling: history.coupling });
  await model.partition.iterate(resolution);
  await model.moveCells(resolution);
  await model.followPaths();
  return model.score();
}

/** Which part of a split keeps the number is a toss-up, so two histories are compared within each slice. */
function agreementBySlice({ bySlice, sliceStarts }: SupraGraph, one: History, other: History): number {
  let agreement = 0;
  for (let slice = 0; slice + 1 < sliceStarts.length; slice++) {
    const steps = bySlice.subarray(sliceStarts[slice], sliceStarts[slice + 1]);
    const [a, b] = [one, other].map(({ labels }) => steps.map((step) => labels[step]));
    agreement += (ari(a, b) * steps.length) / bySlice.length;
  }
  return agreement;
}

export async function overTime(graph: Graph, layers: Layers, options: DetectOptions): Promise<DetectFit> {
  refuseWith(setting("time"), graph, options, UNUSED);
  checkRoomOverTime(graph, layers);
  const { resolution } = options;
  const flat = await detectFromGraph(graph, { ...partOf(options, 0, 0.2), resolution });
  return Run.start(LAYERED_CORE, partOf(options, 0.2, 1), 0, async (run) => {
    const order = nodesById(graph.ids);
    const supra = supraGraph(layers, order, true);
    const model = await SlicedModel.create(run, supra);
    const scale: Scale = { resolution, redundancy: ({ saving, cost }) => Math.max(1, redundancyAt(saving / cost)) };

    // Search from communities that never change, and from singletons at each starting coupling. A search that finds
    // the first history again is the last, and serves for the verdict.
    const constant = constantHistory(model, order, flat.labels);
    const histories = [await improveHistory(model, constant, scale)];
    let agreement: number | undefined;
    for (const coupling of FIRST_COUPLINGS) {
      run.progress("slices", histories.length / (FIRST_COUPLINGS.length + 2));
      const next = await improveHistory(model, await fromSingletons(model, resolution ?? 1, coupling), scale);
      histories.push(next);
      const shared = next.saving > next.cost ? agreementBySlice(supra, histories[0], next) : 0;
      if (shared < SAME_HISTORY) continue;
      agreement = shared;
      break;
    }

    // Choose the best history. An edge that recurs in every slice is one piece of evidence, so the saving is
    // discounted.
    const repeats = layers.sources.length / graph.edgeCount;
    const { best } = bestOf(histories);
    const structured = flat.verdict !== "none" || best.saving / repeats > best.cost;
    const history = !structured ? constant : best.saving > best.cost ? best : histories[0];
    const fit = timeFit(run, "detect", graph, { edges: layers, supra, order }, history);

    // A node's confidence is its mean over the slices in which it appears.
    const steps = await model.confidence(history);
    const confidence = new Float32Array(graph.nodeCount);
    for (let place = 0; place < order.length; place++) {
      const path = steps.subarray(supra.firsts[place], supra.firsts[place + 1]);
      confidence[order[place]] = sum(path) / path.length || 0;
    }
    if (structured) agreement ??= agreementBySlice(supra, history, await searchAgain(model, history, resolution));
    const found = `Found ${communities(fit.k)} in ${counted(layers.names.length, "slice")} of time.`;
    const coupled = ` To change community, a node must gain about ${history.coupling.toPrecision(2)} edges by it. That coupling was estimated from the data.`;
    return {
      ...fit,
      coupling: structured ? fit.coupling : 0,
      ...(structured && fit.k > 1 ? verdictByAgreement(agreement ?? 0) : noVerdict(fit.k)),
      steps: ["leiden"],
      explanation: found + (structured && layers.names.length > 1 ? coupled : ""),
      confidence,
      levels: [{ k: fit.k, labels: fit.labels.slice(), descriptionLength: history.cost - history.saving }],
      level: 0,
    };
  });
}
