// The scale of a partition that signs or kinds of tie share.
import { type MultiplexModel, type SharedCandidate, savingIn } from "../../../algorithms/multiplex/model.js";
import { annealed, equalWeights, MOST_ROUNDS, ratioOf } from "../../../algorithms/multiplex/search.js";
import { anneal, dissolve, greedySweeps, OPEN_COMMUNITIES, Sweeps } from "../../../algorithms/multiplex/sweeps.js";
import { BlockfitError } from "../../../errors.js";
import { argMax } from "../../../linalg/matrix.js";
import { resolutionAt, strideBelow } from "../candidates.js";
import { bestOf } from "../select.js";
import { COARSEST_RESOLUTION, RUNG_PASSES, redundancyAt, STRAY_SIZE, TIE_TOLERANCE, WEAK_RATIO } from "../tuning.js";

const gainOf = ({ saving, cost }: SharedCandidate, redundancy = 1): number => saving - redundancy * cost;

/** From fine to coarse, as for one layer. Each rung merges the last one's communities, and then lets single nodes move. */
async function ladder(model: MultiplexModel, sizes: number[], fewest = 1): Promise<SharedCandidate[]> {
  const { partition, ties } = model;
  const finest = Math.max(1, 30 - Math.clz32((partition.nodes * partition.nodes) / ties.indices.length));
  let step = 2 * (finest + 1);
  model.weigh(model.layerWeightsAt(sizes, resolutionAt(step)));
  await model.leiden(1);
  const rungs = [model.score("leiden")];
  for (let { k } = rungs[0]; k > fewest; k = rungs[rungs.length - 1].k) {
    const resolution = resolutionAt(step);
    step -= strideBelow(resolution, k);
    if (resolutionAt(step) < COARSEST_RESOLUTION) break;
    partition.run.progress("resolutions", 1 - (step + 2) / (2 * finest + 4));
    model.price(model.layerWeightsAt(sizes, resolutionAt(step)));
    await partition.quotient();
    await partition.mergeCommunities(1);
    await partition.moveNodes(1, { passes: RUNG_PASSES });
    rungs.push(model.score("leiden"));
  }
  return rungs;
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
    if (gain <= TIE_TOLERANCE * redundancy * best.cost) break;
  }
  return best;
}

async function withoutStrays(
  model: MultiplexModel,
  found: SharedCandidate,
  redundancy: number,
): Promise<SharedCandidate> {
  model.weigh(model.fittedLayerWeights(found));
  model.partition.labels.set(found.labels);
  await dissolve(model, Infinity, Math.max(2, (STRAY_SIZE * found.labels.length) / found.k));
  const kept = model.score(found.search);
  return kept.k > 1 && gainOf(kept, redundancy) > gainOf(found, redundancy) ? kept : found;
}

/**
 * Negative edges fit best when groups are merged into a few camps, but two groups are not one just because no negative
 * edge parts them. This tests whether the positive edges alone clearly show more communities.
 */
async function splitByPositiveEdges(model: MultiplexModel, coarse: SharedCandidate): Promise<SharedCandidate> {
  const [positive, negative] = model.ties.layers;
  if (!negative || negative.sign > 0) return coarse;
  const finer = (await ladder(model, [equalWeights(model)[0], 0], coarse.k)).filter(({ k }) => k > coarse.k);
  if (finer.length === 0 || savingIn(positive, coarse.shares[0]) === 0) return coarse;
  const { best, ratio } = bestOf(
    [coarse, ...finer].map((whole) => ({ whole, saving: savingIn(positive, whole.shares[0]), cost: whole.cost })),
  );
  if (best.whole === coarse || ratio < WEAK_RATIO) return coarse;
  model.weigh(model.fittedLayerWeights(best.whole));
  return model.score(
    "leiden",
    await Sweeps.from(model, best.whole.labels, best.whole.k, (sweeps) => sweeps.greedySweeps()),
  );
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
  const candidates = await ladder(model, sizes);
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
  const chosen = ratio < WEAK_RATIO ? improved : await splitByPositiveEdges(model, improved);
  return { chosen, redundancy: Math.max(1, redundancy), candidates };
}

/** A community for each component. */
export function undivided(model: MultiplexModel): SharedCandidate {
  return model.score("leiden", model.ties.components);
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
