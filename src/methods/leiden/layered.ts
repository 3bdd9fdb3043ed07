// The sum of the layers' modularities, each weighed as detect weighs it.

import { weighLayers } from "../../algorithms/multiplex/search.js";
import { setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Layers } from "../../graph/layers.js";
import { modularityOf } from "../../metrics/modularity.js";
import { emptyFit } from "../empty.js";
import { layerFits, withModel } from "../multiplex-fit.js";
import { noVerdict } from "../verdict.js";
import { optimiseShared, refuseUnsupported, verdictOn } from "./multiplex.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export async function withLayers(graph: Graph, layers: Layers, options: LeidenOptions): Promise<LeidenFit> {
  refuseUnsupported(setting("layer"), graph, options);
  if (graph.edgeCount === 0) {
    const empty = { ...emptyFit(graph, "leiden", options), ...noVerdict(0), layers: [] };
    return { ...empty, modularity: 0, objective: "modularity", resolution: options.resolution ?? 1 };
  }
  return withModel(graph, true, options, async (model) => {
    const { run } = model.partition;
    const sizes = await run.within(0, 0.6, () => weighLayers(model));
    const { fit, found } = await optimiseShared(model, graph, sizes, options);
    return {
      ...fit,
      ...(options.verdict && (await run.within(0.6, 1, () => verdictOn(model, sizes, found)))),
      modularity: modularityOf(graph, fit.labels, fit.k),
      layers: layerFits(layers, model.ties, fit, sizes),
    };
  });
}
