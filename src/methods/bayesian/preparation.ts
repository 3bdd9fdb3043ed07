// What is settled before sampling: which covariates count and at what spread, and where the chains begin.

import { betheLaplacian, countAbove, signalSpectrum } from "../../algorithms/spectral/bethe-hessian.js";
import { clusterSpectrum, spectralStart, withWeights } from "../../algorithms/spectral/start.js";
import { type Covariate, meanAndSpread } from "../../covariates/infer.js";
import { evidenceInPartition, type Weighed } from "../../covariates/relevance.js";
import { partOf, type Run } from "../../engine/run.js";
import type { JobRunner } from "../../executors/executor.js";
import type { Graph } from "../../graph/graph.js";
import { type Matrix, range, sum } from "../../linalg/matrix.js";
import { labelCount } from "../../metrics/matching.js";
import { type Described, type DetectFit, detectDescribed, detectFromGraph } from "../detect/methods.js";
import { givenLabels, isolatedNodes } from "../fit.js";
import type { ChainParameters, ChainResult } from "./chain-job.js";
import type { BcdcOptions } from "./types.js";

/** A continuous covariate's value is `origin + unit * x` for the sampler's x. */
export interface Scaled extends Covariate {
  origin: number;
  unit: number;
}

/** Labels to start from, or undefined for a draw from the prior. */
export type ChainStart = Int32Array | undefined;

/** A sweep costs the square of the number of communities, so no start has more than this. */
const MOST_STARTING = 64;
const MOST_STARTS = 4;
/** From a random start, a larger sparse graph takes very long to show its communities. */
const FEW_NODES = 1000;
/** Against a covariate's whole spread. Below it, a covariate with few values would get a community for each. */
const LEAST_SPREAD = 0.15;
const PILOT_ROUNDS = 2;
/** Each round of each start has this share of a chain's sweeps. */
const PILOT_SHARE = 1 / 25;

/** The paper's model takes every covariate at the spreads given. Giving any of its priors asks for it. */
export function learnsCovariates({ standardize, withinSpread, betweenSpread, categoryPrior }: BcdcOptions): boolean {
  return standardize !== false && (withinSpread ?? betweenSpread ?? categoryPrior) === undefined;
}

/** What `detect` finds, with the weights ignored, as the model does. Undefined if there is too little to go on. */
export async function firstLook(
  input: Graph,
  covariates: readonly Covariate[],
  options: BcdcOptions,
): Promise<Described | undefined> {
  const graph = withWeights(input);
  const linked = graph.nodeCount - isolatedNodes(graph).length;
  const own = { ...partOf(options, 0, 0.05), k: options.k && Math.min(options.k, MOST_STARTING, linked || 1) };
  if (covariates.length > 0) return detectDescribed(graph, covariates, own);
  if (linked === 0) return undefined;
  // Without k it is far quicker, and that serves if it finds as many.
  const free = await detectFromGraph(graph, partOf(options, 0, own.k ? 0 : 0.05));
  return { fit: !own.k || free.k === own.k ? free : await detectFromGraph(graph, own), covariates: [] };
}

/** The root mean square of a covariate around its communities' means. */
function spreadWithin({ values }: Covariate, mean: number, { rows, columns, values: chances }: Matrix): number {
  const [sizes, sums] = [new Float64Array(columns), new Float64Array(columns)];
  let squares = 0;
  for (let node = 0; node < rows; node++) {
    if (Number.isNaN(values[node])) continue;
    const value = values[node] - mean;
    squares += value * value;
    for (let c = 0; c < columns; c++) {
      sizes[c] += chances[node * columns + c];
      sums[c] += chances[node * columns + c] * value;
    }
  }
  const explained = sum(sums.map((total, c) => (total * total) / (sizes[c] + 1)));
  return Math.sqrt(Math.max(0, squares - explained) / sum(sizes));
}

/** Empirical Bayes: the covariates that the first look bears out, each at its spread within those communities. */
export function learnedScales({ fit, covariates, memberships }: Described): {
  scaled: (Scaled & Weighed)[];
  centreVariance: number;
} {
  const scaled = covariates.map((covariate) => {
    const { mean, spread } = meanAndSpread(covariate.values);
    const within = memberships && !covariate.levels ? spreadWithin(covariate, mean, memberships) : spread;
    const counts =
      covariate.weight > 0 || (memberships !== undefined && evidenceInPartition(covariate, fit.labels) > 0);
    return {
      ...covariate,
      weight: Number(counts),
      origin: mean,
      unit: Math.max(within, LEAST_SPREAD * spread),
      spread,
    };
  });
  const ratios = scaled.flatMap(({ levels, weight, spread, unit }) =>
    weight && !levels ? [(spread / unit) * (spread / unit)] : [],
  );
  return {
    scaled: scaled.map(({ spread: _, ...covariate }) => covariate),
    centreVariance: Math.max(1, sum(ratios) / ratios.length - 1 || 1),
  };
}

export function givenScales(
  covariates: readonly Covariate[],
  options: BcdcOptions,
): { scaled: Scaled[]; centreVariance: number } {
  const { standardize = true, withinSpread = 1, betweenSpread = 1 } = options;
  const scaled = covariates.map((covariate) => {
    const { mean, spread } = standardize ? meanAndSpread(covariate.values) : { mean: 0, spread: 1 };
    return { ...covariate, origin: mean, unit: spread * withinSpread };
  });
  return { scaled, centreVariance: (betweenSpread * betweenSpread) / (withinSpread * withinSpread) };
}

/** Unplaced nodes, and communities past the limit, join the first. */
export function startOf({ labels }: Pick<DetectFit, "labels">): Int32Array {
  return labels.map((label) => (label < 0 || label >= MOST_STARTING ? 0 : label));
}

function fromSpectrum(run: Run, graph: Graph, k?: number): Promise<ChainStart> {
  if (k) return spectralStart(run, graph, k);
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, withWeights(graph));
    const pairs = await signalSpectrum(laplacian, MOST_STARTING);
    const count = Math.min(MOST_STARTING, countAbove(pairs.values, laplacian.threshold));
    return count > 1 ? clusterSpectrum(laplacian.problem, pairs, count) : undefined;
  });
}

/** By default: the first look's choice, its finer levels and then its coarser, and on a small graph the prior. */
export async function candidateStarts(
  run: Run,
  graph: Graph,
  look: DetectFit | undefined,
  { start, k }: BcdcOptions,
): Promise<ChainStart[]> {
  if (typeof start === "object") return [givenLabels(graph, start, k)];
  if (start === "spectral" && graph.edgeCount > 0) return [await fromSpectrum(run, graph, k)];
  if (start || !look) return [undefined];
  const levels = [...look.levels.slice(look.level), ...look.levels.slice(0, look.level).reverse()];
  const fitting = levels.filter((level, index) => index === 0 || level.k <= Math.min(k ?? Infinity, MOST_STARTING));
  const starts: ChainStart[] = fitting.map(startOf).filter((labels) => labelCount(labels) > 1);
  return graph.nodeCount < FEW_NODES || starts.length === 0
    ? [...starts.slice(0, MOST_STARTS - 1), undefined]
    : starts.slice(0, MOST_STARTS);
}

/**
 * Runs each start briefly, and drops those that end far below the best: their modes hold none of the posterior, and a
 * chain would not leave them. The others take their places. Returns where the survivors got to.
 */
export async function pilot(
  run: Run,
  runJobs: JobRunner<ChainParameters, ChainResult>,
  first: ChainStart[],
  plan: Omit<ChainParameters["schedule"], "seed">,
): Promise<ChainStart[]> {
  const sweeps = Math.ceil(PILOT_SHARE * plan.sweeps);
  // Chains may share a survivor, so each must do its own search: one done here would make them agree.
  const brief = { ...plan, searchEffort: 0, sweeps, burnIn: sweeps - 1, traceStep: 1, drawStep: 1, drawCount: 1 };
  let starts = first;
  for (let round = 0; round < PILOT_ROUNDS && first.length > 1; round++) {
    const jobs = range(first.length).map((index) => ({
      start: starts[index % starts.length],
      schedule: { ...brief, seed: run.nextSeed() },
    }));
    const results = await run.within(round / PILOT_ROUNDS, (round + 1) / PILOT_ROUNDS, () =>
      runJobs(jobs, "trying starts"),
    );
    const ends = results
      .map(({ logPosterior, draws }) => ({
        ...meanAndSpread(logPosterior.slice(-Math.ceil(sweeps / 4))),
        labels: draws[0],
      }))
      .sort((a, b) => b.mean - a.mean);
    starts = ends.filter(({ mean }) => mean >= ends[0].mean - 3 * ends[0].spread - 5).map(({ labels }) => labels);
  }
  return starts;
}
