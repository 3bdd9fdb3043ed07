// One connected graph's candidates, and the choice among them.

import { communitySizes } from "../../algorithms/labels.js";
import { mergeSmall } from "../../algorithms/multilevel/merge.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { beatsRewiring, MOST_REWIRED_EDGES } from "./chance.js";
import {
  type Candidate,
  descriptionLength,
  isAssortative,
  redundancyOf,
  Scorer,
  shortest,
  thriftiest,
  undivided,
} from "./criterion.js";
import { descendLadder } from "./ladder.js";
import { chooseLevels } from "./levels.js";
import { sampleMarginals } from "./posterior.js";
import { prune } from "./prune.js";
import { glimpseSpectrum, MOST_VECTORS, type Spectrum, searchSpectrum } from "./spectrum.js";
import { absorbStrays, hollowCommunities } from "./strays.js";
import { isClustered } from "./triangles.js";

/** Why the chosen partition was taken: by the first of these that shows communities, or `noise` if none does. */
export type Reason = "compression" | "spectrum" | "rewiring" | "sparseness" | "noise";

export interface Survey {
  reason: Reason;
  candidates: Candidate[];
  chosen: Candidate;
  /** Of the chosen partition. */
  confidence?: Float32Array;
  /** Coarse to fine, the chosen one among them. */
  levels: Candidate[];
  redundancy: number;
  /** Whether it has far more triangles than a block model. */
  clustered: boolean;
  spectrum?: Spectrum;
}

type Choice = Pick<Survey, "reason" | "chosen"> & Partial<Survey>;

/** A partition that cuts no more than this share of the edges is useful even if chance could give it. */
const FEW_CUTS = 0.25;
/** Where a few communities save less than this times their cost, the ladder may have missed some that the spectrum shows. */
const WEAK = 1.5;
const FEW_COMMUNITIES = 12;
/** A community of up to this many nodes may come and go by chance. */
export const CRUMB = 4;
const MOST_IMPROVEMENTS = 3;
/** An improvement of less than this share of the cost is the last. */
const SMALL_IMPROVEMENT = 0.02;

async function gather(scorer: Scorer, spectrum: Spectrum | undefined): Promise<Candidate[]> {
  const candidates = await descendLadder(scorer);
  for (const labels of spectrum?.partitions ?? []) {
    const start = scorer.score(["rsc"], labels);
    if (!isAssortative(start)) continue;
    candidates.push(start);
    if (await scorer.partition.moveNodes(scorer.penalty(start), { keepCount: true }))
      candidates.push(scorer.score(["rsc", "leiden"]));
  }
  return candidates.filter(isAssortative);
}

function scoreRefined(scorer: Scorer, { partitions }: Spectrum): Candidate[] {
  return partitions.map((labels) => scorer.score(["rsc", "pseudoLikelihood"], labels));
}

/** Rungs are rough, and lie at set resolutions. Full iterations at a candidate's own may shorten its description. */
async function improve(scorer: Scorer, start: Candidate, fewest: number): Promise<Candidate> {
  let best = start;
  for (let round = 0; round < MOST_IMPROVEMENTS; round++) {
    scorer.partition.labels.set(best.labels);
    await scorer.partition.iterate(scorer.penalty(best));
    const next = await prune(scorer, scorer.score([...new Set([...best.steps, "leiden"])]), fewest);
    const gain = next.k < fewest ? 0 : descriptionLength(best) - descriptionLength(next);
    if (gain > 0) best = next;
    if (gain < SMALL_IMPROVEMENT * best.cost) break;
  }
  return best;
}

/** In a block model each eigenvalue beyond the noise is a community, even one that the ladder or the planted model merges. */
function countedBlocks(scorer: Scorer, candidates: readonly Candidate[], spectrum?: Spectrum): Candidate | undefined {
  const counted = candidates.findLast(({ k, steps }) => steps[0] === "rsc" && k === spectrum?.count);
  return counted && !isClustered(scorer, counted) ? counted : undefined;
}

async function byCompression(scorer: Scorer, candidates: Candidate[], glimpse?: Spectrum): Promise<Choice | undefined> {
  if (candidates.every((candidate) => descriptionLength(candidate) >= 0)) return undefined;
  let [spectrum, counted] = [glimpse, countedBlocks(scorer, candidates, glimpse)];
  const plain = shortest(candidates);
  const redundancy = redundancyOf(plain);
  const tempered = shortest(candidates, redundancy);
  if (!counted && isClustered(scorer, tempered))
    return { reason: "compression", chosen: tempered, redundancy, clustered: true };

  if (glimpse && plain.k <= FEW_COMMUNITIES && plain.saving < WEAK * plain.cost) {
    spectrum = await searchSpectrum(scorer.partition.run, scorer.graph, glimpse, 2 * FEW_COMMUNITIES);
    candidates.push(...scoreRefined(scorer, spectrum).filter(isAssortative));
    counted = countedBlocks(scorer, candidates, spectrum);
  }
  const fewest = counted?.k ?? 2;
  const chosen = await improve(scorer, shortest(candidates.filter(({ k }) => k >= fewest)), fewest);
  return { reason: "compression", chosen, spectrum };
}

function shareCut({ indptr, indices }: Graph, labels: Int32Array): number {
  let cut = 0;
  for (let node = 0; node < labels.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      cut += Number(labels[indices[entry]] !== labels[node]);
  return cut / indices.length;
}

/** Compression asks more than detection does, so a graph that nothing compresses gets a closer look. */
async function withoutCompression(
  scorer: Scorer,
  candidates: Candidate[],
  glimpse: Spectrum,
  share: number,
): Promise<Choice> {
  const { graph, partition } = scorer;
  const { run } = partition;
  // The spectrum of a tree has nothing beyond the threshold.
  const spectrum =
    graph.edgeCount < graph.nodeCount ? undefined : await searchSpectrum(run, graph, glimpse, MOST_VECTORS);
  const spectral = spectrum && scoreRefined(scorer, spectrum)[0];
  // The sides of a graph that was read as two-mode are no news.
  if (spectral && spectral.k > 1 && (!graph.twoMode || isAssortative(spectral)))
    return { reason: "spectrum", chosen: spectral, spectrum };
  const real = candidates.length > 0 && graph.edgeCount <= MOST_REWIRED_EDGES && (await beatsRewiring(run, graph));
  // Resolution 1 in the whole graph, so that the trees of a large forest stay whole.
  partition.separate();
  for (let pass = 0; pass < 2; pass++) await partition.iterate(share / partition.volume);
  const modular = scorer.score(["leiden"]);
  if (modular.k > 1 && shareCut(graph, modular.labels) <= FEW_CUTS)
    return { reason: real ? "rewiring" : "sparseness", chosen: modular, spectrum };
  const coarser = candidates.filter(({ k }) => k <= modular.k);
  if (real && modular.k > 1) return { reason: "rewiring", chosen: thriftiest([modular, ...coarser]), spectrum };
  return { reason: "noise", chosen: undivided(graph.nodeCount), spectrum };
}

export async function withoutSmall(scorer: Scorer, candidate: Candidate, minSize: number): Promise<Candidate> {
  if (minSize <= 1) return candidate;
  scorer.partition.labels.set(candidate.labels);
  const k = await mergeSmall(scorer.partition, minSize, scorer.penalty(candidate));
  return k === candidate.k ? candidate : scorer.score(candidate.steps);
}

/** An optimum fits the noise too. This moves nodes to their likeliest community, where the partition is more than chance. */
async function settle(
  scorer: Scorer,
  { chosen, reason, clustered = false }: Choice,
): Promise<Pick<Survey, "chosen" | "confidence">> {
  if (chosen.k === 1) return { chosen };
  const marginals = await sampleMarginals(scorer, chosen, clustered || reason === "sparseness");
  const uncorrected = { chosen, confidence: marginals.confidenceOf(chosen.labels) };
  if (reason === "sparseness") return uncorrected;
  const labels = marginals.corrected(chosen.labels);
  const connected = isAssortative(chosen) && reason !== "spectrum";
  const hollow = connected ? hollowCommunities(scorer, chosen) : [];
  if (connected) absorbStrays(scorer, labels, hollow);
  const [before, after] = [chosen.labels, labels].map((each) => communitySizes(each, chosen.k));
  const least = Math.min(CRUMB, labels.length / chosen.k / 4);
  // On a small graph the chain may carry a whole community off to another's name, which corrects nothing.
  if (before.some((size, label) => size > least && !hollow[label] && after[label] === 0)) return uncorrected;
  const corrected = scorer.score(chosen.steps, labels);
  return corrected.k > 1 ? { chosen: corrected, confidence: marginals.confidenceOf(labels) } : uncorrected;
}

/** The graph is a component with a `share` of all nodes. Unless `thorough`, it is divided only if the ladder compresses it. */
export async function survey(
  run: Run,
  graph: Graph,
  thorough: boolean,
  minSize: number,
  share: number,
): Promise<Survey> {
  const glimpse = thorough ? await run.within(0, 0.2, () => glimpseSpectrum(run, graph)) : undefined;
  return run.scoped(async () => {
    const scorer = await Scorer.create(run, graph);
    const candidates = await run.within(0.2, 0.7, () => gather(scorer, glimpse));
    const choice: Choice =
      (await byCompression(scorer, candidates, glimpse)) ??
      (glimpse
        ? await run.within(0.7, 0.85, () => withoutCompression(scorer, candidates, glimpse, share))
        : { reason: "noise", chosen: undivided(graph.nodeCount) });
    const { reason, redundancy = 1, clustered = false, spectrum = glimpse } = choice;
    const settled = await run.within(0.85, 1, () => settle(scorer, choice));
    const chosen = await withoutSmall(scorer, settled.chosen, minSize);
    const levels = [chosen];
    // Levels are judged against the optimum, which has fitted the noise as they have.
    for (const level of chooseLevels(choice.chosen, candidates, scorer.edges, redundancy, reason !== "sparseness")) {
      const kept = level === choice.chosen ? chosen : await withoutSmall(scorer, level, minSize);
      if (kept.k > 1 && levels.every(({ k }) => k !== kept.k)) levels.push(kept);
    }
    return {
      reason,
      candidates,
      chosen,
      confidence: chosen === settled.chosen ? settled.confidence : undefined,
      levels: levels.sort((a, b) => a.k - b.k),
      redundancy,
      clustered,
      spectrum,
    };
  });
}
