// Traag and Bruggeman, "Community detection in networks with positive and negative links".

import { weighLayers } from "../../algorithms/multiplex/search.js";
import { partOf } from "../../engine/run.js";
import { setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { sum } from "../../linalg/matrix.js";
import { signedModularity, withModel } from "../multiplex-fit.js";
import { optimiseShared, refuseUnsupported, verdictOn } from "./multiplex.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export async function withSigns(graph: Graph, options: LeidenOptions): Promise<LeidenFit> {
  refuseUnsupported(setting("negative", "signed"), graph, options);
  const searching = options.verdict ? partOf(options, 0, 0.2) : options;
  const { fit, found } = await withModel(graph, false, searching, (model) => {
    const { layers, indices } = model.ties;
    // In units of the mean weight, which single precision can hold.
    const size = indices.length / sum(layers.map(({ volume }) => volume));
    return optimiseShared(model, graph, [size, size], options);
  });
  const signed = { ...fit, modularity: signedModularity(graph, fit), signed: true };
  if (!options.verdict) return signed;
  return withModel(graph, true, partOf(options, 0.2, 1), async (model) => ({
    ...signed,
    ...(await verdictOn(model, await weighLayers(model), found)),
  }));
}
