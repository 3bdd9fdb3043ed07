// The last stage improves one component's partition, applies the user's limits, and adds confidence and levels.
import { communitySizes } from "../../algorithms/labels.js";
import { mergeSmall, mergeStrays } from "../../algorithms/multilevel/merge.js";
import {
  type Candidate,
  descriptionLength,
  isAssortative,
  PlantedModel,
  undivided,
} from "../../algorithms/planted/model.js";
import { sampleMarginals } from "../../algorithms/planted/posterior.js";
import type { Run } from "../../engine/run.js";
import type { Matrix } from "../../linalg/matrix.js";
import { startingLabels } from "../previous.js";
import { atPenalty } from "./candidates.js";
import { divideInto, type Embedded, hasCountAndSize } from "./given-k.js";
import { coarserLevels, finerLevels, levelsWithin } from "./levels.js";
import type { Component } from "./prepare.js";
import type { Selection } from "./select.js";
import { SWITCH_COST, SWITCH_SHARE, TIE_TOLERANCE } from "./tuning.js";

export interface Request {
  k?: number;
  /** The resolution over the whole graph's entries. */
  penalty?: number;
  minSize: number;
  maxSize: number;
  /** Whether communities that are loose unions of dense groups are divided. */
  cohesive: boolean;
  /** The nodes' previous communities, or -1. */
  earlier?: Int32Array;
}

export interface Division {
  /** Nested, coarse to fine. */
  levels: Candidate[];
  /** Which of them is the answer. */
  level: number;
  /** Absent if it is 1 for every node. */
  confidence?: Float32Array;
  embedding?: Matrix;
}

/**
 * Rungs are rough fits at fixed resolutions. This repeats Leiden at the resolution that the partition itself implies,
 * while that shortens the description.
 */
async function improve(model: PlantedModel, { chosen, redundancy }: Selection): Promise<Candidate> {
  for (let best = chosen; ; ) {
    model.partition.labels.set(best.labels);
    await model.partition.iterate(model.penalty(best));
    const next = model.score([...new Set([...best.steps, "leiden"])]);
    const gain = descriptionLength(best, redundancy) - descriptionLength(next, redundancy);
    if (gain > 0) best = next;
    if (gain <= TIE_TOLERANCE * best.cost) return best;
  }
}

async function withoutSmall(model: PlantedModel, candidate: Candidate, minSize: number): Promise<Candidate> {
  if (minSize <= 1) return candidate;
  model.partition.labels.set(candidate.labels);
  const k = await mergeSmall(model.partition, minSize, model.penalty(candidate));
  return k === candidate.k ? candidate : model.score(candidate.steps);
}

/**
 * A long Gibbs chain helps only if the spectrum agrees on the number of communities. Otherwise the model fits poorly,
 * and the chain drifts.
 */
function needsShortChain({ k }: Candidate, selection?: Selection): boolean {
  return k !== selection?.spectrum?.count;
}

function isModelled(selection?: Selection): boolean {
  return selection?.reason === "compression" || selection?.reason === "spectrum";
}

/**
 * An optimum also fits the noise. This moves each node to the community with its highest marginal probability, and
 * keeps communities connected.
 */
async function relabelByMarginals(
  model: PlantedModel,
  start: Candidate,
  selection: Selection | undefined,
  request: Request,
): Promise<[Candidate, Float32Array]> {
  const marginals = await sampleMarginals(model, start, needsShortChain(start, selection));
  const unmoved = (): [Candidate, Float32Array] => [start, marginals.confidenceOf(start.labels)];
  if (request.k ? !marginals.weak : request.penalty || !isModelled(selection)) return unmoved();
  const labels = marginals.corrected(start.labels);
  if (!request.k && selection?.reason === "compression")
    await mergeStrays(model.partition, labels, start.k, model.penalty(start));
  // On a small graph the chain may move a community to another label, or scatter it. Such a sample corrects nothing.
  const [before, after] = [start.labels, labels].map((each) => communitySizes(each, start.k));
  if (before.some((size, label) => after[label] === 0 && 2 * size * start.k > labels.length)) return unmoved();
  const moved = model.score(start.steps, labels);
  return hasCountAndSize(moved, request.k ?? Math.max(2, moved.k), request.minSize)
    ? [moved, marginals.confidenceOf(labels)]
    : unmoved();
}

/**
 * Runs Leiden from the previous communities. New nodes move freely, and the others pay a cost to switch. The result is
 * kept only if it is about as good as a fresh fit, so quality cannot decay over many updates.
 */
async function warmStart(
  model: PlantedModel,
  fresh: Candidate,
  earlier: Int32Array,
  request: Request,
  redundancy = 1,
): Promise<Candidate | undefined> {
  const { partition } = model;
  const start = model.score([], startingLabels(earlier));
  if (!isAssortative(start) || !isAssortative(fresh)) return undefined;
  const switchCost = (SWITCH_COST * redundancy) / model.contrast(start);
  const friction = partition.masses.map((mass, node) => (earlier[node] < 0 ? 0 : switchCost + SWITCH_SHARE * mass));
  await partition.withFriction(friction, () => partition.iterate(request.penalty ?? model.penalty(start)));
  const kept = await withoutSmall(model, model.score(["previous", "leiden"]), request.minSize);
  if (request.k && !hasCountAndSize(kept, request.k, request.minSize)) return undefined;
  const resolution = (request.penalty ?? 0) * partition.volume;
  const loss = resolution
    ? (fresh.inside - kept.inside - resolution * (fresh.chance - kept.chance)) / fresh.inside
    : (descriptionLength(kept, redundancy) - descriptionLength(fresh, redundancy)) / (fresh.saving / redundancy);
  return loss <= TIE_TOLERANCE ? kept : undefined;
}

export async function confidenceOf(
  run: Run,
  component: Component,
  selection: Selection | undefined,
  candidate: Candidate,
): Promise<Float32Array | undefined> {
  if (candidate.k === 1) return undefined;
  const rows = await component.rows();
  return run.scoped(async () => {
    const marginals = await sampleMarginals(
      await PlantedModel.create(run, rows),
      candidate,
      needsShortChain(candidate, selection),
    );
    return marginals.confidenceOf(candidate.labels);
  });
}

export async function refine(
  run: Run,
  component: Component,
  selection: Selection | undefined,
  request: Request,
): Promise<Division> {
  const { k, penalty, minSize, maxSize } = request;
  const whole = undivided(component.nodes.length);
  if (component.nodes.length <= maxSize && (k ?? (penalty ? 0 : (selection?.chosen.k ?? 1))) === 1)
    return { levels: [whole], level: 0 };
  const rows = await component.rows();
  return run.scoped(async () => {
    const model = await PlantedModel.create(run, rows);

    // Find the partition that was asked for: k communities, a given resolution, or else the selected candidate.
    let start: Embedded = selection?.chosen ?? whole;
    if (k) start = await run.within(0, 0.7, () => divideInto(model, component.twoMode, selection, k, minSize));
    else if (penalty) start = await atPenalty(model, penalty);
    else if (selection?.reason === "compression") start = await improve(model, selection);
    const { embedding } = start;
    start = await withoutSmall(model, start, minSize);

    // Sample the posterior, which gives the confidence and may correct some labels.
    let [chosen, confidence] =
      start.k === 1 ? [start] : await run.within(0.7, 0.9, () => relabelByMarginals(model, start, selection, request));

    // For overlap, divide the communities that fall apart.
    if (request.cohesive && selection?.reason === "compression") {
      const { subdivide } = await import("./subdivide.js");
      const divided = await run.within(0.9, 1, () => subdivide(model, chosen, minSize));
      if (divided !== chosen) [chosen, confidence] = [divided, undefined];
    }

    // Prefer to stay close to the previous result, if there is one.
    const earlier = request.earlier?.some((label) => label >= 0) ? request.earlier : undefined;
    const kept = earlier && (await warmStart(model, chosen, earlier, request, selection?.redundancy));
    if (kept) [chosen, confidence] = [kept, undefined];

    // Build the hierarchy around the answer. If maxSize forces splits, the finest level becomes the answer.
    const coarser = await coarserLevels(model, chosen);
    const forced = await levelsWithin(model, chosen, maxSize);
    const finer = forced.length > 0 || !selection ? forced : await finerLevels(model, chosen, selection.rungs, minSize);
    const levels = [...coarser, chosen, ...finer];
    return forced.length > 0
      ? { levels: levels.filter((level) => level.k > 1), level: levels.length - 1 - Number(chosen.k === 1), embedding }
      : { levels, level: coarser.length, confidence, embedding };
  });
}
