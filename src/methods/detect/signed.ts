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

/** A matrix that has this share of all pairs, with weights that differ and lie between -1 and 1, may hold correlations. */
const FULL_MATRIX = 0.9;

/**
 * Correlations of pure noise have real clusters, and only the number of observations tells them from those of groups.
 * With n observations their mean square is 1 / (n - 1), so this gives the n at which chance would explain the matrix.
 */
function observationsOfNoise({ nodeCount, weights, negatives }: Graph): number | undefined {
  const pairs = nodeCount * (nodeCount - 1);
  if (!weights || !negatives?.weights || weights.length + negatives.weights.length < FULL_MATRIX * pairs)
    return undefined;
  let squares = 0;
  for (const sizes of [weights, negatives.weights]) {
    if (sizes.some((size) => size > 1)) return undefined;
    squares += sizes.reduce((total, size) => total + size * size, 0);
  }
  return Math.round(1 + pairs / squares);
}

export async function withSigns(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  refuseWith(setting("negative", "signed"), graph, options, UNSUPPORTED);
  return withModel(graph, true, options, async (model) => {
    const { fit, found } = await fitShared(model, graph, options);
    const explanation = [fit.explanation, ...(fit.k > 1 ? explainSigns(model.ties, found) : [])].join(" ");
    const observations = fit.verdict === "none" ? undefined : observationsOfNoise(graph);
    const verdictReason = observations
      ? `${fit.verdictReason} If the weights are correlations, this needs well over ${observations} observations: with that few, pure noise gives correlations as large.`
      : fit.verdictReason;
    return { ...fit, explanation, verdictReason, modularity: signedModularity(graph, fit), signed: true };
  });
}
