// The steps of `detect` that signed and multiplex graphs share. A signed graph is two layers, one of them negative.
import { confidenceIn, likeliestLabels } from "../../../algorithms/multiplex/marginals.js";
import type { MultiplexModel, SharedCandidate } from "../../../algorithms/multiplex/model.js";
import { atResolution, weighLayers } from "../../../algorithms/multiplex/search.js";
import { dissolve } from "../../../algorithms/multiplex/sweeps.js";
import { counted } from "../../../errors.js";
import type { Graph } from "../../../graph/graph.js";
import { checkRoomFor } from "../../fit.js";
import { fitOf } from "../../multiplex-fit.js";
import { noVerdict } from "../../verdict.js";
import { communities } from "../explain.js";
import { FEW_CUTS, FEW_EDGES, KEPT_SAVING } from "../tuning.js";
import type { DetectFit, DetectOptions } from "../types.js";
import { judgeShared, standsOut } from "./judge.js";
import { chooseScale, undivided, withCount } from "./scale.js";

/** The options that the model has no use for. */
export const UNSUPPORTED = ["level", "maxSize", "previous", "covariates", "known", "features", "overlap"] as const;

/** A partition that few edges of any layer go against is useful, even if chance could give it. */
function hasFewCuts({ ties }: MultiplexModel, { shares }: SharedCandidate): boolean {
  return shares.every(({ inside }, index) => (ties.layers[index].sign > 0 ? 1 - inside : inside) <= FEW_CUTS);
}

async function relabelByMarginals(model: MultiplexModel, chosen: SharedCandidate): Promise<SharedCandidate> {
  model.weigh(model.fittedLayerWeights(chosen));
  const moved = model.score(chosen.search, await likeliestLabels(model, chosen));
  return moved.saving >= KEPT_SAVING * chosen.saving ? moved : chosen;
}

function reasonFor(k: number, { k: given, resolution }: DetectOptions, real: boolean, limited: boolean): string {
  if (given) return `Used the ${communities(k)} asked for.`;
  if (limited) return `Chose ${communities(k)} because maxK allows no more.`;
  if (resolution) return `Found ${communities(k)} at resolution ${resolution}.`;
  if (real) return `Chose ${communities(k)} because more or fewer do not fit the data better.`;
  return `Chose ${communities(k)}${k > 1 ? " that few edges go against, though" : " because"} no division of the graph stands out from chance.`;
}

/** The result but for its modularity, and the partition that it was made from. */
export async function fitShared(
  model: MultiplexModel,
  graph: Graph,
  options: DetectOptions,
): Promise<{ fit: Omit<DetectFit, "modularity">; found: SharedCandidate }> {
  const { k, maxK = Infinity, resolution, minSize = 1 } = options;
  const { ties } = model;
  const { run } = model.partition;
  checkRoomFor(graph, k ?? 1, graph.nodeCount - ties.nodes.length);

  // Estimate the layers' weights, choose a scale, and test whether the communities are real.
  const start = await run.within(0, 0.3, () => weighLayers(model));
  const choice = await run.within(0.3, 0.7, () => chooseScale(model, start));
  const { chosen, redundancy } = choice;
  const real = await standsOut(model, chosen);
  const sizes = real ? model.contrasts(chosen) : start;
  run.progress("confidence", 0.8);

  // Take the given resolution or the chosen partition. One that failed the test is kept only if it cuts few edges.
  let found = chosen;
  if (resolution) found = await atResolution(model, sizes, resolution);
  else if (real && !k) found = await relabelByMarginals(model, chosen);
  else if (!k) {
    const modular = await atResolution(model, sizes, 1);
    const whole = undivided(model);
    found = [chosen, modular].find((each) => each.k > whole.k && hasFewCuts(model, each)) ?? whole;
    const edges = ties.indices.length / 2;
    const few = edges < FEW_EDGES ? ` With only ${counted(edges, "edge")}, even real communities may not.` : "";
    const advice =
      found === whole
        ? "Give k or resolution to divide it anyway."
        : "These are convenient pieces, not evidence of groups.";
    run.warn(`No division of the graph stands out from chance.${few} ${advice}`);
  }

  // Apply the limits on the communities' size and number.
  if (minSize > 1 && !k) {
    model.weigh(model.fittedLayerWeights(found));
    model.partition.labels.set(found.labels);
    await dissolve(model, Infinity, minSize);
    found = model.score(found.search);
  }
  const limited = !k && found.k > maxK;
  if (limited) run.warn(`The graph shows more than ${communities(maxK)}. Raise maxK to see them all.`);
  if (k || limited) found = await withCount(model, choice, sizes, k ?? maxK, minSize);

  model.weigh(model.fittedLayerWeights(found));

  // Add the confidence and the verdict.
  const chances = await confidenceIn(model, found);
  const verdict = await judgeShared(model, found, real);
  const fit = fitOf(model, graph, found, { method: "detect", minSize, most: k ?? maxK });
  const confidence = new Float32Array(graph.nodeCount);
  for (const [place, node] of ties.nodes.entries()) if (fit.labels[node] >= 0) confidence[node] = chances[place];
  const whole = undivided(model);
  const descriptionLength = found.cost - whole.cost - (found.saving - whole.saving) / redundancy;
  const detected = {
    ...fit,
    ...(fit.k > 1 ? verdict : noVerdict(1)),
    steps: found.k > whole.k ? [found.search] : [],
    explanation: reasonFor(fit.k, options, real, limited),
    confidence,
    levels: [{ k: fit.k, labels: fit.labels.slice(), descriptionLength }],
    level: 0,
  };
  return { fit: detected, found };
}
