// The second stage finds candidate partitions of one component. Leiden runs at a ladder of falling resolutions, each
// rung of which gives a candidate, and spectral clustering gives one more.
import { mergeDownTo } from "../../algorithms/multilevel/merge.js";
import { type Candidate, isAssortative, type PlantedModel } from "../../algorithms/planted/model.js";
import type { Spectrum } from "../../algorithms/spectral/signal.js";
import { FEW_NODES, FINE_RESOLUTION, ITERATIONS, MANY_COMMUNITIES, NEGLIGIBLE_MOVES, RUNG_PASSES } from "./tuning.js";

export interface Rung extends Candidate {
  resolution: number;
}

/** The ladder's steps are half octaves, so that it meets 1 exactly. */
export function resolutionAt(step: number): number {
  return 2 ** (step >> 1) * (step & 1 ? Math.SQRT2 : 1);
}

/** The number of steps from a rung with k communities down to the next. */
export function strideBelow(resolution: number, k: number): number {
  return k <= MANY_COMMUNITIES || resolution < 1.5 ? 1 : resolution > FINE_RESOLUTION ? 4 : 2;
}

/** Above the resolution n / degree, even two linked nodes stay apart. This returns a power of 2 well below that. */
export function finestResolution({ partition: { nodes }, graph }: PlantedModel): number {
  return Math.max(2, 2 ** (30 - Math.clz32((nodes * nodes) / graph.indices.length)));
}

/** Runs Leiden from singletons. The penalty is the resolution divided by the graph's volume. */
export async function atPenalty(model: PlantedModel, penalty: number, iterations = ITERATIONS): Promise<Candidate> {
  model.partition.separate();
  for (let done = 0; done < iterations; done++) await model.partition.iterate(penalty);
  return model.score(["leiden"]);
}

/** Lowers the resolution in steps. Each rung merges the previous one's communities, and then lets single nodes move. */
export async function descendLadder(model: PlantedModel, lowest: number): Promise<Rung[]> {
  const { partition } = model;
  const { run, volume, nodes } = partition;
  const rungs: Rung[] = [];
  const moveAndScore = async (resolution: number): Promise<Candidate> => {
    const moves = await partition.moveNodes(resolution / volume, { passes: RUNG_PASSES });
    const changed = rungs.length === 0 || moves > NEGLIGIBLE_MOVES * nodes;
    return changed && resolution > lowest ? model.scoreWithQuotient(["leiden"]) : model.score(["leiden"]);
  };

  // On the first rung each of Leiden's levels is nearly as large as the graph, so a large graph only moves its nodes.
  // They form small groups at any resolution, which lets a long ladder start a rung lower.
  let step = 2 * (31 - Math.clz32(finestResolution(model)));
  const large = nodes > FEW_NODES;
  if (large && resolutionAt(step) > FINE_RESOLUTION) step -= strideBelow(resolutionAt(step), nodes);
  partition.separate();
  let rung = await (large ? moveAndScore(resolutionAt(step)) : atPenalty(model, resolutionAt(step) / volume, 1));
  for (; rung.k > 1; rung = await moveAndScore(resolutionAt(step))) {
    const resolution = resolutionAt(step);
    rungs.push({ ...rung, resolution });
    run.progress("resolutions", (Math.clz32(rung.k) - Math.clz32(nodes)) / (32 - Math.clz32(nodes)));
    const stride = strideBelow(resolution, rung.k);
    do {
      step -= stride;
      if (resolutionAt(step) < lowest) return rungs;
    } while ((await partition.mergeCommunities(resolutionAt(step) / volume)) === 0);
  }
  return rungs;
}

/** Among few communities one step can merge most of them, and pass over the best number. This adds a rung in each such gap. */
export async function fillGaps(model: PlantedModel, rungs: readonly Rung[]): Promise<Rung[]> {
  const { partition } = model;
  const filled = rungs.slice(0, 1);
  for (const coarse of rungs.slice(1)) {
    const fine = filled[filled.length - 1];
    if (fine.k <= MANY_COMMUNITIES && fine.k > 2 * coarse.k) {
      const resolution = Math.sqrt(fine.resolution * coarse.resolution);
      partition.labels.set(fine.labels);
      await mergeDownTo(partition, Math.round(Math.sqrt(fine.k * coarse.k)), resolution / partition.volume);
      await partition.moveNodes(resolution / partition.volume, { keepCount: true, passes: RUNG_PASSES });
      filled.push({ ...model.score(["leiden"]), resolution });
    }
    filled.push(coarse);
  }
  return filled;
}

/** Improves the spectral partition by local moves. It is a candidate only if it is assortative. */
export async function spectralCandidate(model: PlantedModel, spectrum?: Spectrum): Promise<Candidate | undefined> {
  const start = spectrum?.labels && model.score(["rsc"], spectrum.labels);
  if (!start || !isAssortative(start)) return undefined;
  const moves = await model.partition.moveNodes(model.penalty(start), { keepCount: true });
  return moves > 0 ? model.score(["rsc", "leiden"]) : start;
}
