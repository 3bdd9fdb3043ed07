// Communities that several kinds of tie share, each kind weighed by how much it tells.
import { setting, show } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Layers } from "../../graph/layers.js";
import { modularityOf } from "../../metrics/modularity.js";
import { layerFits, withModel } from "../multiplex-fit.js";
import { type LayerFit, refuseWith } from "../richer.js";
import { fitShared, UNSUPPORTED } from "./multiplex/fit.js";
import { withoutEdges } from "./no-edges.js";
import type { DetectFit, DetectOptions } from "./types.js";

/** The explanation names this many of the most telling layers, and the least telling. */
const NAMED_LAYERS = 4;

function explainWeights(layers: readonly LayerFit[]): string {
  const ranked = layers
    .map(({ name, weight = 0 }) => ({ name, weight }))
    .sort((a, b) => b.weight - a.weight || (a.name < b.name ? -1 : 1))
    .map(({ name, weight }) => `${weight.toFixed(2)} in ${show(name)}`);
  const named =
    ranked.length > NAMED_LAYERS + 1
      ? [...ranked.slice(0, NAMED_LAYERS), `and so on down to ${ranked[ranked.length - 1]}`]
      : ranked;
  return `Each kind of tie was weighed by how closely it follows them: an edge counts ${named.join(", ")}.`;
}

export async function withLayers(graph: Graph, layers: Layers, options: DetectOptions): Promise<DetectFit> {
  refuseWith(setting("layer"), graph, options, UNSUPPORTED);
  if (graph.edgeCount === 0) return { ...withoutEdges(graph, options), layers: [] };
  return withModel(graph, true, options, async (model) => {
    const { fit, found } = await fitShared(model, graph, options);
    const fits = layerFits(layers, model.ties, fit, model.contrasts(found));
    const explanation = fit.k > 1 && fits.length > 1 ? `${fit.explanation} ${explainWeights(fits)}` : fit.explanation;
    return { ...fit, explanation, modularity: modularityOf(graph, fit.labels, fit.k), layers: fits };
  });
}
