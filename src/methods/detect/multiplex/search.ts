// The search for a partition that signs or kinds of tie share: first the layers' weights, and then the scale.
import { type MultiplexModel, type SharedCandidate, savingIn } from "../../../algorithms/multiplex/model.js";
import { anneal, climb, dissolve, OPEN_COMMUNITIES, Sweeps } from "../../../algorithms/multiplex/sweeps.js";
import { BlockfitError } from "../../../errors.js";
import { argMax, range } from "../../../linalg/matrix.js";
import { bestOf } from "../select.js";
import {
  AS_GOOD,
  COARSEST_RESOLUTION,
  FINE_RESOLUTION,
  ITERATIONS,
  MANY_COMMUNITIES,
  RUNG_PASSES,
  redundancyAt,
} from "../tuning.js";

/** This many of the largest kinds of tie are each tried alone, in case the others drown them or disagree with them. */
const LONE_STARTS = 6;
/** Rounds of Leiden and weighing. Most searches stop gaining after two or three. */
const MOST_ROUNDS = 6;
/** A partition that saves less than this many times its cost is near the noise, where Leiden finds too many communities. */
const FAINT = 1.5;

const gainOf = ({ saving, cost }: SharedCandidate, redundancy = 1): number => saving - redundancy * cost;
const ratioOf = ({ saving, cost }: SharedCandidate): number => saving / cost || 0;

/** Weights by which every layer has the same say about a node that is in it. */
function equalSay({ ties }: MultiplexModel): number[] {
  return ties.layers.map(({ nodes, volume }) => nodes.length / volume);
}

/** Alternates Leiden at resolution 1 with the weights that its partition implies. */
async function alternate(model: MultiplexModel, start: number[]): Promise<SharedCandidate> {
  let best: SharedCandidate | undefined;
  for (let round = 1; ; round++) {
    model.weigh(model.saysAt(best ? model.contrasts(best) : start, 1));
    await model.leiden(1);
    const next = model.score("leiden");
    if (best && ratioOf(next) <= (1 + AS_GOOD) * ratioOf(best)) return ratioOf(next) > ratioOf(best) ? next : best;
    if (round === MOST_ROUNDS) return next;
    best = next;
  }
}

/** The sizes of the layers' weights, from the best of several starts. The two signs need only one. */
export async function weighLayers(model: MultiplexModel): Promise<number[]> {
  const { layers } = model.ties;
  const equal = equalSay(model);
  if (layers.length === 1 || layers.some(({ sign }) => sign < 0)) return equal;
  const alone = range(layers.length)
    .sort((a, b) => layers[b].entries.length - layers[a].entries.length)
    .slice(0, LONE_STARTS)
    .map((chosen) => layers.map((_, index) => Number(index === chosen)));
  const starts = [equal, layers.map(() => 1), ...alone];
  const found: SharedCandidate[] = [];
  for (const start of starts) {
    model.partition.run.progress("weighing layers", found.length / starts.length);
    found.push(await alternate(model, start));
  }
  const best = found[argMax(found.map(ratioOf))];
  return best.saving > 0 ? model.contrasts(best) : equal;
}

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

/** Partitions into 2, 3 and more communities, until two in a row are no better. */
export async function annealed(
  model: MultiplexModel,
  merit: (candidate: SharedCandidate) => number,
): Promise<SharedCandidate[]> {
  const found: SharedCandidate[] = [];
  for (let k = 2; k <= OPEN_COMMUNITIES && (k < 5 || argMax(found.map(merit)) >= found.length - 2); k++) {
    await anneal(model, k);
    found.push(model.score("annealing"));
  }
  return found;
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
  return model.score("leiden", await new Sweeps(model, best.whole.labels, best.whole.k).climb());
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
  const improved = await improve(model, best, redundancy);
  const chosen = ratio < FAINT ? improved : await amongFriends(model, improved);
  return { chosen, redundancy: Math.max(1, redundancy), candidates };
}

/** A community for each component. */
export function undivided(model: MultiplexModel): SharedCandidate {
  return model.score("leiden", model.ties.components);
}

export async function atResolution(
  model: MultiplexModel,
  sizes: number[],
  resolution: number,
  iterations = ITERATIONS,
): Promise<SharedCandidate> {
  const says = model.saysAt(sizes, resolution);
  const { layers } = model.ties;
  model.weigh(says);
  await model.leiden(iterations);
  if (layers.every(({ sign }) => sign > 0)) return model.score("leiden");
  await climb(model);
  const found = model.score("leiden");
  // Leiden grows communities along positive edges, so it needs a few at each node.
  if (layers.some(({ sign, entries }) => sign > 0 && entries.length >= 4 * found.labels.length)) return found;
  const quality = (candidate: SharedCandidate): number => model.quality(candidate, says);
  const all = [found, ...(await annealed(model, quality))];
  return all[argMax(all.map(quality))];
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
