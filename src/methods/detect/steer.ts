// One component's partition, when the user asks for something other than the survey's choice.

import { communitySizes } from "../../algorithms/labels.js";
import type { Run } from "../../engine/run.js";
import type { Matrix } from "../../linalg/matrix.js";
import { inheritNumbers, startingLabels } from "../previous.js";
import type { Component } from "./components.js";
import { type Candidate, descriptionLength, isAssortative, Scorer, undivided } from "./criterion.js";
import { divideInto, meets } from "./given-k.js";
import { sampleMarginals } from "./posterior.js";
import { CRUMB, type Survey, withoutSmall } from "./survey.js";

export interface Wish {
  /** One of the survey's levels. */
  level?: Candidate;
  k?: number;
  /** The resolution over the whole graph's entries. */
  penalty?: number;
  minSize: number;
  /** The nodes' earlier communities, or -1. */
  earlier?: Int32Array;
}

export interface Division {
  partition: Candidate;
  /** Absent if it is 1 for every node. */
  confidence?: Float32Array;
  embedding?: Matrix;
}

/** In nats: a node leaves its earlier community only at odds of about 20 to 1. */
const LOYALTY = 3;
/** It must also gain this share of its own edges, since the model misjudges a node in proportion to its degree. */
const LOYAL_SHARE = 0.2;
/** An earlier result is at the scale asked for if its number of communities is within this factor. */
const SAME_SCALE = 1.25;

async function atPenalty(scorer: Scorer, penalty: number): Promise<Candidate> {
  scorer.partition.separate();
  for (let pass = 0; pass < 2; pass++) await scorer.partition.iterate(penalty);
  return scorer.score(["leiden"]);
}

/** Leiden from the earlier communities, at their own resolution, with new nodes free and the others slow to move. */
async function continueFrom(
  scorer: Scorer,
  earlier: Int32Array,
  minSize: number,
  redundancy = 1,
): Promise<Candidate | undefined> {
  const { partition } = scorer;
  const start = scorer.score([], startingLabels(earlier));
  if (!isAssortative(start)) return undefined;
  const loyalty = (LOYALTY * redundancy) / scorer.contrast(start);
  const friction = partition.masses.map((mass, node) => (earlier[node] < 0 ? 0 : loyalty + LOYAL_SHARE * mass));
  await partition.withFriction(friction, () => partition.iterate(scorer.penalty(start)));
  // A few new nodes that are linked by chance are no new community.
  const sizes = communitySizes(start.labels, start.k);
  const least = start.labels.reduce(
    (size, label, node) => (earlier[node] < 0 ? size : Math.min(size, sizes[label])),
    CRUMB + 1,
  );
  return withoutSmall(scorer, scorer.score(["previous", "leiden"]), Math.max(least, minSize));
}

function prefersContinued(
  continued: Candidate,
  fresh: Candidate,
  earlier: Int32Array,
  wish: Wish,
  redundancy = 1,
): boolean {
  if (wish.k) return meets(continued, wish.k, wish.minSize);
  if (wish.level || wish.penalty) return Math.max(continued.k / fresh.k, fresh.k / continued.k) <= SAME_SCALE;
  const length = (candidate: Candidate): number =>
    descriptionLength(candidate, redundancy) + LOYALTY * inheritNumbers(candidate.labels, candidate.k, earlier).moved;
  return length(continued) <= length(fresh);
}

export async function steer(run: Run, component: Component, survey: Survey | undefined, wish: Wish): Promise<Division> {
  const { k, penalty, minSize } = wish;
  const earlier = survey && wish.earlier?.some((label) => label >= 0) ? wish.earlier : undefined;
  const offered = (k === 1 ? undefined : (wish.level ?? survey?.chosen)) ?? undivided(component.nodes.length);
  const confidence = offered === survey?.chosen ? survey.confidence : undefined;
  if (k === 1 || (!k && !penalty && !earlier && (confidence || offered.k === 1)))
    return { partition: offered, confidence };

  return run.scoped(async () => {
    const scorer = await Scorer.create(run, component.graph());
    let partition: Candidate & Pick<Division, "embedding"> = offered;
    if (k) partition = await run.within(0, 0.8, () => divideInto(scorer, survey, k, minSize));
    if (penalty) partition = await withoutSmall(scorer, await atPenalty(scorer, penalty), minSize);
    const { embedding } = partition;
    const continued = earlier && (await continueFrom(scorer, earlier, minSize, survey?.redundancy));
    if (earlier && continued && prefersContinued(continued, partition, earlier, wish, survey?.redundancy))
      partition = continued;
    if (partition.k === 1) return { partition };

    const modelled =
      survey !== undefined && !survey.clustered && (survey.reason === "compression" || survey.reason === "spectrum");
    const sampled = partition;
    const marginals = await run.within(0.8, 1, () => sampleMarginals(scorer, sampled, !modelled));
    if (k && marginals.weak && partition !== continued) {
      const labels = marginals.corrected(partition.labels);
      const corrected = scorer.score(partition.steps, labels);
      if (meets(corrected, k, minSize))
        return { partition: corrected, confidence: marginals.confidenceOf(labels), embedding };
    }
    return { partition, confidence: marginals.confidenceOf(partition.labels), embedding };
  });
}
