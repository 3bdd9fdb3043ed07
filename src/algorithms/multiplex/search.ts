// Searches for a partition that layers share, and for the layers' weights.
import { argMax, range } from "../../linalg/matrix.js";
import type { MultiplexModel, SharedCandidate } from "./model.js";
import { anneal, greedySweeps, OPEN_COMMUNITIES } from "./sweeps.js";

/** This many of the largest kinds of tie are each tried alone, in case the others drown them or disagree with them. */
const LONE_STARTS = 6;
/** Rounds of Leiden and weighing. Most searches stop gaining after two or three. */
export const MOST_ROUNDS = 6;
/** A round that raises the ratio by less than this share is the last. */
const LEAST_GAIN = 0.02;
/** Leiden grows communities along positive edges, so it needs about this many at each node. */
const ENOUGH_POSITIVE_EDGES = 4;

export const ratioOf = ({ saving, cost }: SharedCandidate): number => saving / cost || 0;

/** Returns weights that give every layer the same influence on a node that is in it. */
export function equalWeights({ ties }: MultiplexModel): number[] {
  return ties.layers.map(({ nodes, volume }) => nodes.length / volume);
}

/** Alternates Leiden at resolution 1 with the weights that its partition implies. */
async function alternate(model: MultiplexModel, start: number[]): Promise<SharedCandidate> {
  let best: SharedCandidate | undefined;
  for (let round = 1; ; round++) {
    model.weigh(model.layerWeightsAt(best ? model.contrasts(best) : start, 1));
    await model.leiden(1);
    const next = model.score("leiden");
    if (best && ratioOf(next) <= (1 + LEAST_GAIN) * ratioOf(best)) return ratioOf(next) > ratioOf(best) ? next : best;
    if (round === MOST_ROUNDS) return next;
    best = next;
  }
}

/** The sizes of the layers' weights, from the best of several starts. The two signs need only one. */
export async function weighLayers(model: MultiplexModel): Promise<number[]> {
  const { layers } = model.ties;
  const equal = equalWeights(model);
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

/** The best partition at one resolution, under weights of these sizes. */
export async function atResolution(
  model: MultiplexModel,
  sizes: number[],
  resolution: number,
  iterations = 2,
): Promise<SharedCandidate> {
  const layerWeights = model.layerWeightsAt(sizes, resolution);
  const { layers } = model.ties;
  model.weigh(layerWeights);
  await model.leiden(iterations);
  if (layers.every(({ sign }) => sign > 0)) return model.score("leiden");
  await greedySweeps(model);
  const found = model.score("leiden");
  if (layers.some(({ sign, entries }) => sign > 0 && entries.length >= ENOUGH_POSITIVE_EDGES * found.labels.length))
    return found;
  const quality = (candidate: SharedCandidate): number => model.quality(candidate, layerWeights);
  const all = [found, ...(await annealed(model, quality))];
  return all[argMax(all.map(quality))];
}
