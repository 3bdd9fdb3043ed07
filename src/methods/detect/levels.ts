// The hierarchy around one component's answer. Coarser levels merge its communities and finer ones divide them, so the
// levels nest. Each is chosen by the criterion that chose the answer, applied to what it adds to the level beside it.

import { renumberBySize } from "../../algorithms/labels.js";
import { mergeSmall } from "../../algorithms/multilevel/merge.js";
import { asCounts } from "../../algorithms/planted/counts.js";
import { type Candidate, descriptionLength, isAssortative, PlantedModel } from "../../algorithms/planted/model.js";
import { type Addition, addedAbove, addedBelow } from "../../algorithms/planted/nesting.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { argMax } from "../../linalg/matrix.js";
import type { Fit } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { startingLabels } from "../previous.js";
import type { Rung } from "./candidates.js";
import { bestOf } from "./select.js";
import { MOST_LEVELS, RUNG_PASSES } from "./tuning.js";
import type { DetectFit } from "./types.js";

const gainOf = ({ saving, cost }: Addition): number => saving - cost;

/** Returns the levels above the answer, coarsest first. The search runs on the aggregate graph, so it is cheap. */
export async function coarserLevels(model: PlantedModel, chosen: Candidate): Promise<Candidate[]> {
  if (!isAssortative(chosen) || chosen.k <= 2) return [];
  const merges = await model.mergesOf(chosen);
  const levels = [chosen];
  for (;;) {
    const [fine] = levels;
    const above = merges.filter((coarse) => coarse.k < fine.k && gainOf(addedAbove(model, fine, coarse)) > 0);
    if (above.length === 0) return levels.slice(0, -1);
    const { groups } = above[argMax(above.map((coarse) => gainOf(addedAbove(model, fine, coarse))))];
    levels.unshift(
      model.score(
        chosen.steps,
        chosen.labels.map((label) => groups[label]),
      ),
    );
  }
}

/**
 * Returns the levels below the answer. For each, the rung that adds most is the start for Leiden inside each community.
 */
export async function finerLevels(
  model: PlantedModel,
  chosen: Candidate,
  rungs: readonly Rung[],
  minSize: number,
): Promise<Candidate[]> {
  const { partition } = model;
  const levels = [chosen];
  for (let below = rungs; isAssortative(chosen) && levels.length < MOST_LEVELS; ) {
    const coarse = levels[levels.length - 1];
    const options = below
      .map((rung) => ({ rung, ...addedBelow(model, coarse, rung) }))
      .filter((added) => gainOf(added) > 0);
    if (options.length === 0) break;
    const { rung } = bestOf(options).best;
    below = below.filter(({ resolution }) => resolution > rung.resolution);
    partition.labels.set(coarse.labels);
    await partition.withinCommunities(async () => {
      partition.labels.set(rung.labels);
      partition.splitPieces();
      await partition.moveNodes(rung.resolution / partition.volume, { passes: RUNG_PASSES });
      partition.splitPieces();
      await mergeSmall(partition, minSize, rung.resolution / partition.volume);
    });
    const fine = model.score(["leiden"]);
    if (gainOf(addedBelow(model, coarse, fine)) > 0) levels.push(fine);
  }
  return levels.slice(1);
}

/** Adds levels that split every community of more than `maxSize` nodes, until none is left. */
export async function levelsWithin(model: PlantedModel, chosen: Candidate, maxSize: number): Promise<Candidate[]> {
  if (maxSize >= model.partition.nodes) return [];
  const { splitLarge } = await import("../../algorithms/multilevel/split.js");
  const levels: Candidate[] = [];
  model.partition.labels.set(chosen.labels);
  while (await splitLarge(model.partition, maxSize)) levels.push(model.score(["leiden"]));
  return levels;
}

/** Builds the levels of a fit that used node data: its own communities, and the coarser ones that the links show. */
export function withOwnLevel(run: Run, graph: Graph, fit: Fit): Promise<Pick<DetectFit, "levels" | "level">> {
  return run.scoped(async () => {
    const own = { k: fit.k, labels: fit.labels.slice(), descriptionLength: 0 };
    if (graph.edgeCount === 0) return { levels: [own], level: 0 };
    const model = await PlantedModel.create(run, asCounts(graph));
    const scored = model.score([], startingLabels(fit.labels.map((label) => Math.max(0, label))));
    const coarser = (await coarserLevels(model, scored)).slice(1 - MOST_LEVELS).map((level) => {
      const labels = level.labels.map((label, node) => (fit.labels[node] < 0 ? -1 : label));
      renumberBySize(labels, level.k);
      return { k: level.k, labels, descriptionLength: descriptionLength(level) };
    });
    return {
      levels: withParents([...coarser, { ...own, descriptionLength: descriptionLength(scored) }]),
      level: coarser.length,
    };
  });
}
