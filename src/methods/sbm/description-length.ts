import { MODELS_CORE } from "../../engine/cores/models.js";
import { Run, type RunOptions, runChecks } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Labels } from "../../metrics/contingency.js";
import { encodeNodeLabels } from "../../metrics/modularity.js";
import { checkedLater, checkOptions, flag, listOf, oneOf } from "../../options.js";
import { plainGraph } from "../method.js";
import { applyAndScore, scoreBestWeighting, withUpperLevels } from "./agglomerate.js";
import { blockCount, type Hierarchy, type Scored, shorter } from "./hierarchy.js";
import { searchContextFor } from "./job.js";
import { constantLength, loadModel } from "./model.js";
import { type PreparedNetwork, prepareNetwork, WEIGHT_MODELS } from "./network.js";
import { polishUpperLevels } from "./polish.js";
import { bySide } from "./starts.js";
import type { BlockModelOptions } from "./types.js";
import { withScores } from "./weights.js";

/** The options of {@link descriptionLength}. */
export interface DescriptionLengthOptions extends RunOptions, BlockModelOptions {
  /** The levels above, coarse to fine, each a label for every node. Default: the best that a search finds. */
  above?: readonly Labels[];
}

const SEARCHES = 4;

function hierarchyOf(graph: Graph, prepared: PreparedNetwork, finestFirst: readonly Labels[]): Hierarchy {
  const flat = finestFirst.map((labels) => {
    const { codes } = encodeNodeLabels(graph, labels, "descriptionLength");
    return bySide(
      prepared,
      prepared.nodes.map((node) => codes[node]),
    );
  });
  return flat.map((labels, level) => {
    if (level === 0) return labels;
    const parents = new Int32Array(blockCount(flat[level - 1]));
    for (const [node, block] of flat[level - 1].entries()) parents[block] = labels[node];
    if (flat[level - 1].every((block, node) => parents[block] === labels[node])) return parents;
    throw new BlockfitError(
      "invalid-data",
      `above[${flat.length - 1 - level}] divides a block of the next finer level. Levels must nest, coarse to fine.`,
    );
  });
}

/**
 * How many nats the block model needs to describe the graph by these labels, of any method. Shorter is better. Isolated
 * nodes are left out, and a label on both sides of a two-mode graph makes a block on each.
 *
 * @see Peixoto, "Nonparametric Bayesian inference of the microcanonical stochastic block model"
 * @example
 * import { descriptionLength, simulateSbm } from "blockfit";
 * const { graph, labels } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const undivided = await descriptionLength(graph, labels.map(() => 0));
 * (await descriptionLength(graph, labels)) < undivided; // => true
 */
export async function descriptionLength(
  graph: Graph,
  labels: Labels,
  options: DescriptionLengthOptions = {},
): Promise<number> {
  checkOptions("descriptionLength", options, {
    ...runChecks(),
    degreeCorrected: flag,
    nested: flag,
    weightModel: oneOf(...WEIGHT_MODELS),
    above: listOf(checkedLater),
  });
  const { degreeCorrected = true, nested = true, above } = options;
  if (!nested && above?.length) throw new BlockfitError("invalid-option", "above gives levels, but nested is false.");
  encodeNodeLabels(graph, labels, "descriptionLength");
  plainGraph(graph, "descriptionLength");
  const prepared = prepareNetwork(graph, options);
  const levels = hierarchyOf(graph, prepared, [labels, ...(above ?? []).toReversed()]);
  return Run.start(MODELS_CORE, options, 0, async (run) => {
    const { network } = await run.scoped(() => run.steps(withScores(run.arena, prepared, degreeCorrected)));
    const model = loadModel(run.arena, { network, degreeCorrected, nested });
    const context = searchContextFor(run, model, run.nextSeed());
    let best: Scored = await run.steps(applyAndScore(context, model.graph, levels));
    for (let search = 0; nested && !above && search < SEARCHES; search++) {
      run.progress("grouping blocks", search / SEARCHES);
      const start = shorter(best, await run.steps(withUpperLevels(context, model.graph, levels[0])));
      best = shorter(start, await run.steps(polishUpperLevels(context, start.levels)));
    }
    if (model.graph.scores) best = await run.steps(scoreBestWeighting(context, best.levels));
    return best.length + constantLength(run.arena, model);
  });
}
