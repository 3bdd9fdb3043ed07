// The nested, degree-corrected, microcanonical block model, fitted by minimising its description length.

import { renumberBySize } from "../../algorithms/labels.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, counted } from "../../errors.js";
import { jobRunner } from "../../executors/executor.js";
import { withoutMerging } from "../../graph/collector.js";
import type { Graph } from "../../graph/graph.js";
import { range } from "../../linalg/matrix.js";
import { checkRoomFor, finishFit, isolatedNodes, type Level, MOST_TABULATED_BLOCKS } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { scoreBestWeighting } from "./agglomerate.js";
import { confidenceAround } from "./confidence.js";
import { apart, blockCount, compacted, type Measured, type Scored, shorter } from "./hierarchy.js";
import { sbmJob, searchContextFor } from "./job.js";
import { constantLength, loadModel, type Model, withoutWeights } from "./model.js";
import { type PreparedNetwork, prepareNetwork } from "./network.js";
import { countBetween, explain, explainWeights, flattened } from "./result.js";
import { startingPoints } from "./starts.js";
import type { SearchContext } from "./state.js";
import type { SbmFit, SbmFitOptions } from "./types.js";
import { withScores } from "./weights.js";

/** A round that shortens the description by less than this share is idle. */
const IDLE_SHARE = 3e-4;

/** Merges down from each start, and then refines the best result by rounds of splits and merges. */
async function search(
  run: Run,
  prepared: PreparedNetwork,
  model: Model,
  oneBlock: number,
  options: SbmFitOptions,
): Promise<Scored> {
  const { k, starts = 3, rounds } = options;
  const runJobs = jobRunner(run, options, { ...sbmJob, load: () => model }, model.data);
  const shared = { k, rounds: rounds ?? 8, enough: rounds === undefined ? IDLE_SHARE * oneBlock : 1e-6 };
  const points = await run.within(0, 0.1, () => startingPoints(run, prepared, starts, k));
  const first = points.map((point) => ({ ...shared, ...point, seed: run.nextSeed() }));
  const { levels } = (await run.within(0.1, 0.6, () => runJobs(first, "merging"))).reduce(shorter);
  const last = { ...shared, levels, seed: run.nextSeed() };
  return (await run.within(0.6, 1, () => runJobs([last], "refining")))[0];
}

/**
 * Modelling weights costs nats for each pair of blocks. If they turn out not to depend on the blocks, that cost has
 * biased the search, so it is repeated without them.
 */
async function searchBothWeightings(
  run: Run,
  prepared: PreparedNetwork,
  context: SearchContext,
  oneBlock: number,
  options: SbmFitOptions,
): Promise<Measured> {
  const { model } = context;
  const first = (): Promise<Scored> => run.scoped(() => search(run, prepared, model, oneBlock, options));
  if (!model.graph.scores) return { ...(await first()), usesWeights: false };
  const weighted = await run.steps(scoreBestWeighting(context, (await run.within(0, 0.7, first)).levels));
  if (weighted.usesWeights) return weighted;
  const links = { ...prepared, rows: { ...prepared.rows, weights: undefined } };
  const { levels } = await run.within(0.7, 1, () =>
    run.scoped(() => search(run, links, withoutWeights(model), oneBlock, options)),
  );
  return shorter(weighted, await run.steps(scoreBestWeighting(context, levels)));
}

export function fitBlockModel(graph: Graph, options: SbmFitOptions): Promise<SbmFit> {
  const { k, degreeCorrected = true, nested = true } = options;
  const prepared = prepareNetwork(graph, options);
  const { network, nodes } = prepared;
  const unplaced = isolatedNodes(graph);
  checkRoomFor(graph, k ?? 1, unplaced.length);
  if (graph.twoMode && k === 1)
    throw new BlockfitError(
      "invalid-option",
      "k is 1, but blocks never mix the sides of a two-mode graph. Give at least 2.",
    );

  return Run.start(MODELS_CORE, options, 300 * network.keys.length, async (run) => {
    run.progress("preparing", 0);
    for (const warning of prepared.warnings) run.warn(warning);
    const scored = await run.scoped(() => run.steps(withScores(run.arena, prepared, degreeCorrected)));
    const model = loadModel(run.arena, { network: scored.network, degreeCorrected, nested });
    const context = searchContextFor(run, model, run.nextSeed());

    // Search for the shortest description. Unless k is given, it must beat that of a single block.
    const constant = constantLength(run.arena, model);
    const oneBlock = await run.steps(scoreBestWeighting(context, compacted([network.sides])));
    const oneBlockLength = constant + oneBlock.length;
    const found =
      k === model.sides
        ? oneBlock
        : await run.within(0, 0.9, () => searchBothWeightings(run, scored, context, oneBlockLength, options));
    const best = k ? found : shorter(oneBlock, found);

    // Pick the level to return, and sample the posterior for each node's confidence at that level.
    const finestFirst = flattened(best.levels);
    const sizes = finestFirst.map(blockCount);
    const level = options.level ?? sizes.length - 1;
    if (level >= sizes.length)
      throw new BlockfitError(
        "invalid-option",
        `level is ${level}, but the graph has ${counted(sizes.length, "level")}, from 0, with k = ${sizes.toReversed().join(", ")}.`,
      );
    const depth = sizes.length - 1 - level;
    run.progress("sampling", 0.9);
    const groups = flattened([apart(sizes[0]), ...best.levels.slice(1)])[depth];
    const shares = await run.steps(
      confidenceAround(best.usesWeights ? context : { ...context, model: withoutWeights(model) }, best.levels, groups),
    );

    // Label the graph's own nodes at every level, coarsest first.
    const levels: Level[] = [];
    for (const at of range(sizes.length).reverse()) {
      const { length } = await run.steps(scoreBestWeighting(context, [finestFirst[at], ...best.levels.slice(at + 1)]));
      const own = finestFirst[at].slice();
      const labels = new Int32Array(graph.nodeCount).fill(-1);
      renumberBySize(own, sizes[at]);
      for (let place = 0; place < nodes.length; place++) labels[nodes[place]] = own[place];
      levels.push({ k: sizes[at], labels, descriptionLength: constant + length });
    }
    const confidence = new Float32Array(graph.nodeCount);
    for (let place = 0; place < nodes.length; place++) confidence[nodes[place]] = shares[place];

    const labels = levels[level].labels.slice();
    if (!k && model.edges > 2 * network.keys.length && 5 * sizes[0] > nodes.length)
      run.warn(
        "Weights count as repeated edges, and large ones divide the nodes very finely. Take a coarser level, or the lognormal weight model.",
      );
    const tabulated = sizes[depth] <= MOST_TABULATED_BLOCKS;
    if (!tabulated) run.warn(`blockCounts is left out above ${MOST_TABULATED_BLOCKS} blocks. A coarser level has it.`);
    const { fit } = finishFit(run, graph, {
      method: "sbm",
      k: sizes[depth],
      labels,
      converged: true,
      unplaced,
      numbered: true,
    });
    const { descriptionLength } = levels[levels.length - 1];
    return {
      ...fit,
      warnings: withoutMerging(fit.warnings),
      explanation:
        explain(sizes, model.sides, oneBlockLength - descriptionLength, oneBlockLength, k !== undefined) +
        (model.graph.scores ? explainWeights(best.usesWeights) : ""),
      levels: withParents(levels),
      level,
      descriptionLength,
      oneBlockLength,
      ...(tabulated && {
        blockCounts: countBetween(
          network,
          nodes.map((node) => labels[node]),
          fit.k,
        ),
      }),
      confidence,
      degreeCorrected,
      nested,
      ...((best.usesWeights || model.weighted) && { weightModel: options.weightModel ?? "lognormal" }),
      directed: network.directed,
      twoMode: graph.twoMode,
    };
  });
}
