// Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates".

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { meanAndSpread, nodeCovariates } from "../../covariates/infer.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { partOf, Run } from "../../engine/run.js";
import { BlockfitError, showSome } from "../../errors.js";
import { jobRunner } from "../../executors/executor.js";
import type { Graph } from "../../graph/graph.js";
import { range, sum } from "../../linalg/matrix.js";
import { bic } from "../../metrics/bic.js";
import { labelCount } from "../../metrics/matching.js";
import { checkRoomFor, finishFit, undescribedIsolated, warnOfWeights } from "../fit.js";
import { type ChainParameters, chainJob } from "./chain-job.js";
import { consensus } from "./consensus.js";
import { diagnose } from "./diagnostics.js";
import { modelData } from "./model-data.js";
import {
  candidateStarts,
  firstLook,
  givenScales,
  learnedScales,
  learnsCovariates,
  pilot,
  startOf,
} from "./preparation.js";
import { blockProbabilities, covariateProfile, kPosterior } from "./summaries.js";
import { type BayesianFit, type BcdcOptions, type BsbmOptions, SAMPLERS } from "./types.js";

const THOROUGH_NODES = 300;
const SEARCH_EFFORT = 0.5;
const TRACE_POINTS = 2000;
const AGREEING_R_HAT = 1.1;

function planChains(graph: Graph, options: BsbmOptions): Omit<ChainParameters["schedule"], "seed"> {
  const { sampler = "conjugate", splitMerge = true, chains = 4, draws } = options;
  const { nodeCount, edgeCount } = graph;
  // A large, dense graph has many communities and costly sweeps, and the later ones only merge a few small communities.
  const forDensity = Math.max(2.5e7, 8000 * nodeCount) / edgeCount;
  const sweeps =
    options.sweeps ?? Math.max(2 * (options.burnIn ?? 0), 100, Math.round(Math.min(1000, 2e7 / nodeCount, forDensity)));
  const { burnIn = Math.floor(sweeps / 2) } = options;
  const kept = sweeps - burnIn;
  if (kept < 1)
    throw new BlockfitError(
      "invalid-option",
      `burnIn is ${burnIn}, which leaves none of the ${sweeps} sweeps. Lower it.`,
    );
  // The point partition needs some draws even if the user does not; their number does not grow with the sweeps.
  const needed = Math.max(4, Math.ceil(Math.min(Math.max(100, 2e5 / graph.nodeCount), 1e7 / graph.nodeCount) / chains));
  const drawCount = Math.min(kept, draws === true ? kept : Math.max(needed, Number(draws ?? 0)));
  return {
    sampler: SAMPLERS.indexOf(sampler),
    splitEffort: splitMerge ? Math.min(0.5, Math.max(0.01, 30 / graph.nodeCount)) : 0,
    searchEffort: splitMerge ? SEARCH_EFFORT : 0,
    sweeps,
    burnIn,
    traceStep: Math.min(kept, Math.ceil(sweeps / TRACE_POINTS)),
    drawStep: Math.floor(kept / drawCount),
    drawCount,
  };
}

function disagreement(
  rHat: number,
  traces: number[][],
  agreement: number,
  suggested: number,
  { k }: BsbmOptions,
): string {
  const third = Math.ceil(traces[0].length / 3);
  const climbing = traces.every((trace) => {
    const [early, late] = [trace.slice(0, third), trace.slice(-third)].map(meanAndSpread);
    return late.mean > early.mean + 2 * late.spread;
  });
  const start = `The chains disagree (R-hat ${rHat.toFixed(2)}), though they give ${Math.round(100 * agreement)}% of the nodes the same community.`;
  return climbing
    ? `${start} All are still finding better partitions: raise sweeps, or start from this result's labels.`
    : `${start} They are in different modes, which more sweeps join only slowly. Trust the nodes of high confidence, or ${k ? "lower k" : `give a k of about ${suggested}`}: a few large communities have fewer modes.`;
}

export async function samplePosterior(method: string, input: Graph, options: BcdcOptions): Promise<BayesianFit> {
  const { graph, covariates, warnings } = await nodeCovariates(input, options);
  const unplaced = undescribedIsolated(graph, covariates);
  checkRoomFor(graph, options.k ?? 1, unplaced.length);
  const { chains = 4 } = options;
  const schedule = planChains(graph, options);
  const learning = covariates.length > 0 && learnsCovariates(options);
  const chosen = options.degreeCorrected ?? (options.edgePrior === undefined ? undefined : false);
  const look =
    learning || options.start === undefined || chosen === undefined
      ? await firstLook(graph, covariates, options)
      : undefined;
  const { scaled, centreVariance } = learning && look ? learnedScales(look) : givenScales(covariates, options);
  const used = scaled.filter(({ weight }) => weight !== 0);
  const work = chains * schedule.sweeps * (2 * graph.edgeCount + graph.nodeCount * (200 + 4 * used.length));

  return Run.start(MODELS_CORE, partOf(options, 0.05, 1), work, async (run) => {
    for (const warning of warnings) run.warn(warning);
    warnOfWeights(run, graph, method);
    if (method === "bcdc" && options.covariates === undefined && graph.attributes.size > 0) {
      run.warn(`No covariates were named, so none was used. The nodes have ${showSome([...graph.attributes.keys()])}.`);
    }
    run.progress("starting", 0);
    run.arena.ensureRoom(4 * graph.nodeCount * schedule.drawCount);
    const seeds = range(chains).map(() => run.nextSeed());
    const degreeCorrected =
      graph.edgeCount > 0 &&
      (chosen ??
        (look !== undefined &&
          (await needsDegreeCorrection(run, graph, { start: async () => startOf(look.fit), anyK: !options.k }))));
    const data = modelData(graph, used, centreVariance, { ...options, degreeCorrected });
    // Networks with hubs have many small communities, whose number mixes only by splits and merges. A small one can afford more.
    const affordable = (THOROUGH_NODES * THOROUGH_NODES) / (graph.nodeCount * graph.nodeCount);
    if (degreeCorrected && schedule.splitEffort > 0)
      schedule.splitEffort = Math.max(schedule.splitEffort, Math.min(0.5, affordable));
    const runJobs = jobRunner(run, options, chainJob, data);
    const candidates = await run.within(0, 0.02, () => candidateStarts(run, graph, look?.fit, options));
    const starts = await run.within(0.02, 0.1, () => pilot(run, runJobs, candidates, schedule));
    const jobs = seeds.map((seed, chain) => ({
      schedule: { ...schedule, seed },
      start: starts[chain % starts.length],
    }));
    const results = await run.within(0.1, 0.98, () => runJobs(jobs, "sampling"));

    const settled = (trace: number[]): number[] => trace.slice(Math.floor(schedule.burnIn / schedule.traceStep));
    const trace = {
      step: schedule.traceStep,
      burnIn: schedule.burnIn,
      logPosterior: results.map((chain) => chain.logPosterior),
      k: results.map((chain) => chain.k),
    };
    const { effectiveSampleSize, ...ofPosterior } = diagnose(trace.logPosterior.map(settled));
    const rHat = Math.max(ofPosterior.rHat, diagnose(trace.k.map(settled)).rHat);
    const converged = rHat <= AGREEING_R_HAT;
    const { labels, confidence } = await consensus(
      run,
      results.flatMap((chain) => chain.draws),
    );
    if (!converged)
      run.warn(
        disagreement(
          rHat,
          trace.logPosterior.map(settled),
          sum(confidence) / graph.nodeCount,
          Math.max(2, Math.min(look?.fit.evidence?.k ?? 8, labelCount(labels) >> 1)),
          options,
        ),
      );
    for (const node of unplaced) confidence[node] = 0;
    const { fit } = finishFit(run, graph, {
      method,
      k: labelCount(labels),
      labels,
      converged,
      unplaced,
      dropEmpty: true,
    });
    const wanted =
      options.draws === true ? schedule.drawCount : Math.min(schedule.drawCount, Number(options.draws ?? 0));
    const thinned = (draws: Int32Array[]): Int32Array[] =>
      range(wanted).map((i) => draws[Math.floor((i * draws.length) / wanted)]);
    return {
      ...fit,
      confidence,
      kPosterior: kPosterior(trace.k.flatMap(settled)),
      blockProbabilities: blockProbabilities(run.kernels, data, fit),
      covariates: scaled.map((covariate) => covariateProfile(covariate, data, fit)),
      degreeCorrected,
      trace,
      rHat,
      effectiveSampleSize,
      bic: bic(graph, fit.labels, { degreeCorrected }),
      plainBic: bic(graph, fit.labels),
      ...(wanted > 0 && { draws: results.flatMap((chain) => thinned(chain.draws)) }),
    };
  });
}
