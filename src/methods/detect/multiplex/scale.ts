// The scale of a partition that signs or kinds of tie share.
import { communitySizes } from "../../../algorithms/labels.js";
import type { Multilevel } from "../../../algorithms/multilevel/multilevel.js";
import { type MultiplexModel, type SharedCandidate, savingIn } from "../../../algorithms/multiplex/model.js";
import { annealed, MOST_ROUNDS, ratioOf } from "../../../algorithms/multiplex/search.js";
import { anneal, dissolve, greedySweeps, OPEN_COMMUNITIES, Sweeps } from "../../../algorithms/multiplex/sweeps.js";
import { rowsOfLayer } from "../../../algorithms/multiplex/ties.js";
import { isAssortative, PlantedModel } from "../../../algorithms/planted/model.js";
import { BlockfitError } from "../../../errors.js";
import { argMax } from "../../../linalg/matrix.js";
import { resolutionAt, strideBelow } from "../candidates.js";
import { bestOf } from "../select.js";
import {
  COARSEST_RESOLUTION,
  FINE_RESOLUTION,
  NEGLIGIBLE_MOVES,
  RUNG_PASSES,
  redundancyAt,
  STRAY_SIZE,
  TIE_TOLERANCE,
  WEAK_RATIO,
} from "../tuning.js";

const gainOf = ({ saving, cost }: SharedCandidate, redundancy = 1): number => saving - redundancy * cost;

/** What the choice of a scale needs to know of a partition, and the step of the ladder that gave it. */
type Rung = Pick<SharedCandidate, "k" | "labels" | "saving" | "cost"> & { step: number };

/** Above the resolution n / degree, even two linked nodes stay apart. */
function finestStep({ ties }: MultiplexModel): number {
  return 2 * Math.max(2, 31 - Math.clz32((ties.nodes.length * ties.nodes.length) / ties.indices.length));
}

/**
 * From fine to coarse, as for one layer, starting with the partition at hand. Each rung merges the last one's
 * communities, and then lets single nodes move. `penaltyAt` readies the optimiser for a resolution.
 */
async function descend<Scored extends { k: number }>(
  partition: Multilevel,
  first: number,
  penaltyAt: (resolution: number) => number,
  score: () => Scored,
): Promise<(Scored & { step: number })[]> {
  const rungs = [{ ...score(), step: first }];
  for (let moves = Infinity, { k, step } = rungs[0]; k > 1; k = rungs[rungs.length - 1].k) {
    step -= strideBelow(resolutionAt(step), k);
    if (resolutionAt(step) < COARSEST_RESOLUTION) break;
    partition.run.progress("resolutions", 1 - (step + 2) / (first + 2));
    const penalty = penaltyAt(resolutionAt(step));
    if (moves > NEGLIGIBLE_MOVES * partition.nodes) await partition.quotient();
    await partition.mergeCommunities(penalty);
    moves = await partition.moveNodes(penalty, { passes: RUNG_PASSES });
    rungs.push({ ...score(), step });
  }
  return rungs;
}

/** The ladder of a signed graph's positive edges alone, by the faster optimiser for one layer. */
async function positiveLadder(model: MultiplexModel): Promise<Rung[]> {
  const { ties } = model;
  const [positive, negative] = ties.layers;
  if (!negative || negative.sign > 0) return [];
  const { run } = model.partition;
  return run.scoped(async () => {
    const alone = await PlantedModel.create(run, rowsOfLayer(ties, positive));
    const { partition } = alone;
    const penaltyAt = (resolution: number): number => resolution / partition.volume;
    await partition.iterate(penaltyAt(resolutionAt(finestStep(model))));
    return (await descend(partition, finestStep(model), penaltyAt, () => alone.score([]))).filter(isAssortative);
  });
}

/**
 * The ladder of all layers. Chance puts few negative edges inside small communities, so keeping them out tells little,
 * and the fine rungs are taken from the `positive` ones.
 */
async function ladder(model: MultiplexModel, sizes: number[], positive: readonly Rung[]): Promise<SharedCandidate[]> {
  const fine = positive.filter(({ step }) => resolutionAt(step) > FINE_RESOLUTION);
  const start = fine.pop();
  const finest = fine.map(({ labels }) => model.score("leiden", labels));
  const first = start?.step ?? finestStep(model);
  model.weigh(model.layerWeightsAt(sizes, resolutionAt(first)));
  if (start) model.partition.labels.set(start.labels);
  else await model.leiden(1);
  const penaltyAt = (resolution: number): number => {
    model.price(model.layerWeightsAt(sizes, resolution));
    return 1;
  };
  return [...finest, ...(await descend(model.partition, first, penaltyAt, () => model.score("leiden")))];
}

/** Alternates moves and the rates that they imply, while that shortens the description. */
async function improve(model: MultiplexModel, start: SharedCandidate, redundancy: number): Promise<SharedCandidate> {
  let best = start;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    model.weigh(model.fittedLayerWeights(best));
    model.partition.labels.set(best.labels);
    if (best.search === "leiden") await model.partition.iterate(1);
    await greedySweeps(model);
    const next = model.score(best.search);
    const gain = gainOf(next, redundancy) - gainOf(best, redundancy);
    if (gain > 0 && next.k > 1) best = next;
    if (gain <= TIE_TOLERANCE * best.saving) break;
  }
  return best;
}

async function withoutStrays(
  model: MultiplexModel,
  found: SharedCandidate,
  redundancy: number,
): Promise<SharedCandidate> {
  const least = Math.max(2, (STRAY_SIZE * found.labels.length) / found.k);
  if (communitySizes(found.labels, found.k).every((size) => size >= least)) return found;
  model.weigh(model.fittedLayerWeights(found));
  model.partition.labels.set(found.labels);
  await dissolve(model, Infinity, least);
  const kept = model.score(found.search);
  return kept.k > 1 && gainOf(kept, redundancy) > gainOf(found, redundancy) ? kept : found;
}

/**
 * Negative edges fit best when groups are merged into a few camps, but two groups are not one just because no negative
 * edge parts them. This tests whether the positive edges alone clearly show more communities.
 */
async function splitByPositiveEdges(
  model: MultiplexModel,
  coarse: SharedCandidate,
  rungs: readonly Rung[],
): Promise<SharedCandidate> {
  const finer = rungs.filter((rung) => rung.k > coarse.k);
  const own = { ...coarse, saving: savingIn(model.ties.layers[0], coarse.shares[0]) };
  if (finer.length === 0 || own.saving === 0) return coarse;
  const { best, ratio } = bestOf([own, ...finer]);
  if (best === own || ratio < WEAK_RATIO) return coarse;
  model.weigh(model.fittedLayerWeights(model.score("leiden", best.labels)));
  return model.score("leiden", await Sweeps.from(model, best.labels, best.k, (sweeps) => sweeps.greedySweeps()));
}

export interface Choice {
  chosen: SharedCandidate;
  /** What the saving of every candidate was divided by. */
  redundancy: number;
  candidates: SharedCandidate[];
}

/** The partition that detect's criterion picks among all scales, whether or not it stands out from chance. */
export async function chooseScale(model: MultiplexModel, sizes: number[]): Promise<Choice> {
  // Collect candidates from the ladder. If all are weak, add some from annealing, which does better near the noise.
  const { run } = model.partition;
  const positive = await run.within(0, 0.5, () => positiveLadder(model));
  const candidates = await run.within(positive.length > 0 ? 0.5 : 0, 1, () => ladder(model, sizes, positive));
  if (candidates.every((rung) => ratioOf(rung) < WEAK_RATIO)) {
    model.price(model.layerWeightsAt(sizes, 1));
    candidates.push(...(await annealed(model, ratioOf)));
  }

  // Pick the best by the same criterion as for one layer, and improve it.
  const saving = candidates.filter((candidate) => candidate.saving > 0);
  if (saving.length === 0) return { chosen: undivided(model), redundancy: 1, candidates };
  const { best, ratio } = bestOf(saving);
  const redundancy = redundancyAt(ratio);
  const improved = await withoutStrays(model, await improve(model, best, redundancy), redundancy);
  const chosen = ratio < WEAK_RATIO ? improved : await splitByPositiveEdges(model, improved, positive);
  return { chosen, redundancy: Math.max(1, redundancy), candidates };
}

/** A community for each component. */
export function undivided(model: MultiplexModel): SharedCandidate {
  return model.score("leiden", model.components);
}

/** The likeliest partition into k that the candidates lead to. */
export async function withCount(
  model: MultiplexModel,
  { chosen, candidates }: Choice,
  sizes: number[],
  k: number,
  minSize: number,
): Promise<SharedCandidate> {
  const starts = [chosen, ...candidates].filter((each) => each.k >= k).sort((a, b) => a.k - b.k);
  model.weigh(model.layerWeightsAt(sizes, 1));
  starts.splice(3);
  if (k <= OPEN_COMMUNITIES) {
    await anneal(model, k);
    starts.push(model.score("annealing"));
  }
  model.partition.separate();
  const apart = model.score("leiden");
  const found: SharedCandidate[] = [];
  for (const start of [...starts, apart]) {
    if (start === apart && found.length > 0) break;
    model.weigh(start === apart ? model.layerWeightsAt(sizes, k) : model.fittedLayerWeights(start));
    model.partition.labels.set(start.labels);
    await dissolve(model, k, minSize);
    const next = model.score(start.search);
    if (next.k >= k) found.push(next);
  }
  if (found.length > 0) return found[argMax(found.map(({ saving }) => saving))];
  throw new BlockfitError(
    "invalid-option",
    `Found no ${k} communities of ${minSize} nodes or more. Lower k or minSize.`,
  );
}
