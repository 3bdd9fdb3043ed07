// Multislice modularity at one resolution, with the coupling chosen from the data.
import { type History, SlicedModel } from "../../algorithms/slices/model.js";
import { FIRST_COUPLINGS, fromSingletons, improveHistory } from "../../algorithms/slices/search.js";
import { supraGraph } from "../../algorithms/slices/supra-graph.js";
import { LAYERED_CORE } from "../../engine/cores/layered.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import type { Layers } from "../../graph/layers.js";
import { argMax } from "../../linalg/matrix.js";
import { refuseWith } from "../richer.js";
import { checkRoomOverTime, timeFit } from "../time-fit.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

/** In edges of mean weight: enough to make each node's slices move as one at first, which sparse slices need. */
const BINDING_COUPLING = 8;

export function overTime(graph: Graph, layers: Layers, options: LeidenOptions): Promise<LeidenFit> {
  const { objective = "modularity", resolution = 1 } = options;
  refuseWith(setting("time"), graph, options, ["iterations", "minSize", "maxSize", "previous", "verdict"]);
  if (objective !== "modularity")
    throw new BlockfitError("invalid-option", `${setting("time")} cannot be combined with the objective ${objective}.`);
  checkRoomOverTime(graph, layers);
  return Run.start(LAYERED_CORE, options, 0, async (run) => {
    const order = nodesById(graph.ids);
    const supra = supraGraph(layers, order, false);
    const model = await SlicedModel.create(run, supra);
    const histories: History[] = [];
    for (const coupling of [FIRST_COUPLINGS[0], BINDING_COUPLING]) {
      run.progress("slices", histories.length / 2);
      histories.push(
        await improveHistory(model, await fromSingletons(model, resolution, coupling), {
          resolution,
          redundancy: () => 1,
        }),
      );
    }
    const best = histories[argMax(histories.map(({ saving, cost }) => saving - cost))];
    return { ...timeFit(run, "leiden", graph, { edges: layers, supra, order }, best), objective, resolution };
  });
}
