// Communities that positive edges hold together and negative edges keep apart.
import type { SharedCandidate } from "../../algorithms/multiplex/model.js";
import type { Ties } from "../../algorithms/multiplex/ties.js";
import { setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { signedModularity, withModel } from "../multiplex-fit.js";
import { refuseWith } from "../richer.js";
import { percent } from "../verdict.js";
import { fitShared, UNSUPPORTED } from "./multiplex/fit.js";
import type { DetectFit, DetectOptions } from "./types.js";

function explainSigns({ layers }: Ties, { shares }: SharedCandidate): string[] {
  return shares.map(({ inside, chance }, index) => {
    if (layers[index].sign > 0)
      return `Of the positive ties, ${percent(inside)} are inside communities, where chance would put ${percent(chance)}.`;
    const unused = inside <= chance ? "" : " So the negative ties had next to no say.";
    return `Of the negative ties, ${percent(1 - inside)} run between communities, where chance would put ${percent(1 - chance)}.${unused}`;
  });
}

export async function withSigns(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  refuseWith(setting("negative", "signed"), graph, options, UNSUPPORTED);
  return withModel(graph, true, options, async (model) => {
    const { fit, found } = await fitShared(model, graph, options);
    const explanation = [fit.explanation, ...(fit.k > 1 ? explainSigns(model.ties, found) : [])].join(" ");
    return { ...fit, explanation, modularity: signedModularity(graph, fit), signed: true };
  });
}
