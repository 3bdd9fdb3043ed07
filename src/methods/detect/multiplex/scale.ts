// The scale of a partition that signs or kinds of tie share.
import { type MultiplexModel, type SharedCandidate, savingIn } from "../../../algorithms/multiplex/model.js";
import { annealed, equalSay, MOST_ROUNDS, ratioOf } from "../../../algorithms/multiplex/search.js";
import { anneal, climb, dissolve, OPEN_COMMUNITIES, Sweeps } from "../../../algorithms/multiplex/sweeps.js";
import { BlockfitError } from "../../../errors.js";
import { argMax } from "../../../linalg/matrix.js";
import { bestOf } from "../select.js";
import {
  AS_GOOD,
  COARSEST_RESOLUTION,
  FINE_RESOLUTION,
  MANY_COMMUNITIES,
  RUNG_PASSES,
  redundancyAt,
} from "../tuning.js";

/** A partition that saves less than this many times its cost is near the noise, where Leiden finds too many communities. */
const FAINT = 1.5;
/** Communities under this share of the mean size must together pay for themselves. Most are nodes with enemies everywhere. */
const STRAY_SIZE = 0.1;

const gainOf = ({ saving, cost }: SharedCandidate, redundancy = 1): number => saving - redundancy * cost;

/** From fine to coarse, as for one layer. Each rung merges the last one's communities, and then lets single nodes move. */
async function ladder(model: MultiplexModel, sizes: number[], fewest = 1): Promise<SharedCandidate[]> {
  const { partition, ties } = model;
  const finest = Math.max(1, 30 - Math.clz32((partition.nodes * partition.nodes) / ties.indices.length));
  const resolutionAt = (step: number): number => 2 ** (step >> 1) * (step & 1 ? Math.SQRT2 : 1);
  let step = 2 * (finest + 1);
  model.weigh(model.saysAt(sizes, resolutionAt(step)));
  await model.leiden(1);
  const rungs = [model.score("leiden")];
  for (let { k } = rungs[0]; k > fewest; k = rungs[rungs.length - 1].k) {
    const resolution = resolutionAt(step);
    step -= k <= MANY_COMMUNITIES || resolution < 1.5 ? 1 : resolution > FINE_RESOLUTION ? 4 : 2;
    if (resolutionAt(step) < COARSEST_RESOLUTION) break;
    partition.run.progress("resolutions", 1 - (step + 2) / (2 * finest + 4));
    model.price(model.saysAt(sizes, resolutionAt(step)));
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
    model.weigh(model.fittedSays(best));
    model.partition.labels.set(best.labels);
    if (best.search === "leiden") await model.partition.iterate(1);
    await climb(model);
    const next = model.score(best.search);
    const gain = gainOf(next, redundancy) - gainOf(best, redundancy);
    if (gain > 0 && next.k > 1) best = next;
    if (gain <= AS_GOOD * redundancy * best.cost) break;
  }
  return best;
}

async function withoutStrays(
  model: MultiplexModel,
  found: SharedCandidate,
  redundancy: number,
): Promise<SharedCandidate> {
  model.weigh(model.fittedSays(found));
  model.partition.labels.set(found.labels);
  await dissolve(model, Infinity, Math.max(2, (STRAY_SIZE * found.labels.length) / found.k));
  const kept = model.score(found.search);
  return kept.k > 1 && gainOf(kept, redundancy) > gainOf(found, redundancy) ? kept : found;
}

/**
 * Negative edges show who is not together, but their absence does not make two groups one. They fit best when groups
 * are merged into camps, so the positive edges alone are asked whether they plainly show more communities.
 */
async function amongFriends(model: MultiplexModel, camps: SharedCandidate): Promise<SharedCandidate> {
  const [friends, foes] = model.ties.layers;
  if (!foes || foes.sign > 0) return camps;
  const finer = (await ladder(model, [equalSay(model)[0], 0], camps.k)).filter(({ k }) => k > camps.k);
  if (finer.length === 0 || savingIn(friends, camps.shares[0]) === 0) return camps;
  const { best, ratio } = bestOf(
    [camps, ...finer].map((whole) => ({ whole, saving: savingIn(friends, whole.shares[0]), cost: whole.cost })),
  );
  if (best.whole === camps || ratio < FAINT) return camps;
  model.weigh(model.fittedSays(best.whole));
  return model.score("leiden", await Sweeps.from(model, best.whole.labels, best.whole.k, (sweeps) => sweeps.climb()));
}

export interface Choice {
  chosen: SharedCandidate;
  /** What the saving of every candidate was divided by. */
  redundancy: number;
  candidates: SharedCandidate[];
}

/** The partition that detect's criterion picks among all scales, whether or not it stands out from chance. */
export async function chooseScale(model: MultiplexModel, sizes: number[]): Promise<Choice> {
  const candidates = await ladder(model, sizes);
  if (candidates.every((rung) => ratioOf(rung) < FAINT)) {
    model.price(model.saysAt(sizes, 1));
    candidates.push(...(await annealed(model, ratioOf)));
  }
  const saving = candidates.filter((candidate) => candidate.saving > 0);
  if (saving.length === 0) return { chosen: undivided(model), redundancy: 1, candidates };
  const { best, ratio } = bestOf(saving);
  const redundancy = redundancyAt(ratio);
  const improved = await withoutStrays(model, await improve(model, best, redundancy), redundancy);
  const chosen = ratio < FAINT ? improved : await amongFriends(model, improved);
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
  model.weigh(model.saysAt(sizes, 1));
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
    model.weigh(start === apart ? model.saysAt(sizes, k) : model.fittedSays(start));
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
