// Monte Carlo EM on one graph or subsample.
import { meanAndSpread } from "../../covariates/infer.js";
import type { Steps } from "../../engine/run.js";
import type { JobContext } from "../../executors/executor.js";
import { argMax, range, sum } from "../../linalg/matrix.js";
import type { LoadedPairs } from "./pair-data.js";
import { meanParameters, type Parameters, Sampler, type SamplerSetup } from "./sampler.js";

export interface EmTask extends SamplerSetup {
  parameters: Parameters;
  /** Whether to fit the parameters to the starting labels first. */
  fitStart: boolean;
  /** Sweeps to discard before the first E-step. */
  burnIn: number;
  sweeps: number;
  maxIterations: number;
  /** Whether the result should hold labels. A subsample's round returns only parameters. */
  wantLabels: boolean;
}

export interface EmResult {
  parameters: Parameters;
  converged: boolean;
  logLikelihoods: number[];
  effects: number[][];
  labels?: Int32Array;
  /** An estimate of the observed-data log likelihood, by which starts are compared. */
  merit: number;
  /** k by k: how many nodes went from each starting block to each final one. */
  flows: number[];
  /** Without iterations: the effects' variances. */
  variances?: number[];
}

const WINDOW = 3;
const SETTLING_STEPS = 8;

/**
 * Noise keeps a Monte Carlo trace from ever standing still. It has settled when the means of its last two windows
 * differ by no more than the scatter within them explains.
 */
export function hasSettled(trace: readonly number[], negligible: number): boolean {
  if (trace.length < 2 * WINDOW) return false;
  const [before, after] = [trace.slice(-2 * WINDOW, -WINDOW), trace.slice(-WINDOW)].map(meanAndSpread);
  return Math.abs(after.mean - before.mean) <= negligible + 1.5 * Math.min(before.spread, after.spread);
}

export function settledMean(history: readonly Parameters[]): Parameters {
  return meanParameters(history.slice(-Math.min(WINDOW, Math.ceil(history.length / 2))));
}

/** The logistic regression at fixed labels, to the limit of rounding or, with sampled controls, of their noise. */
function* regress(
  sampler: Sampler,
  noise: number,
  fewest: number,
): Steps<{ logLikelihood: number; converged: boolean; variances: number[] }> {
  for (let step = 1; ; step++) {
    const logLikelihood = yield* sampler.gather();
    const { length, variances } = sampler.newton(true);
    if ((length <= noise && step >= fewest) || step === 60)
      return { logLikelihood, converged: length <= noise, variances };
  }
}

/** Each node's most probable block, and the entropy of the nodes' probabilities, from `sweeps` summed conditionals. */
export function summariseMemberships(
  { arena }: JobContext,
  sums: Float64Array,
  k: number,
  sweeps: number,
): { labels: Int32Array; entropy: number } {
  let entropy = 0;
  for (let i = 0; i < sums.length; i++)
    if (sums[i] > 1e-6) entropy -= (sums[i] / sweeps) * arena.kernels.log(sums[i] / sweeps);
  return { labels: new Int32Array(sums.length / k).map((_, node) => argMax(sums, node * k, k)), entropy };
}

/** Each node's expected degree in one block under the covariates alone. */
export function* expectDegrees(context: JobContext, pairs: LoadedPairs, task: EmTask): Steps<Float64Array> {
  const sampler = new Sampler(context, pairs, { ...task, nodeEffects: "none" }, new Int32Array(pairs.nodes));
  yield* sampler.begin(task.parameters);
  return yield* sampler.expectDegrees();
}

export function* runEm(context: JobContext, pairs: LoadedPairs, labels: Int32Array, task: EmTask): Steps<EmResult> {
  const { arena, report } = context;
  const { k, sweeps, maxIterations } = task;
  const sampler = new Sampler(context, pairs, task, labels);
  yield* sampler.begin(task.parameters);
  if (task.fitStart) {
    const rough = task.controls > 0 || maxIterations > 0;
    const fitsNodes = task.nodeEffects === "fitted";
    const noise = rough ? k * k + pairs.centres.length + (fitsNodes ? pairs.nodes : 0) : fitsNodes ? 1e-9 : 1e-14;
    // The covariates' mimicked parts need some steps too, where no iterations follow to give them.
    const { logLikelihood, ...regression } = yield* regress(
      sampler,
      noise,
      fitsNodes ? (maxIterations === 0 ? SETTLING_STEPS : 2) : 1,
    );
    const { parameters } = sampler;
    if (maxIterations === 0)
      return {
        ...regression,
        parameters,
        flows: [],
        logLikelihoods: [logLikelihood],
        effects: [parameters.effects],
        labels,
        merit: logLikelihood,
      };
  }
  for (const _ of range(task.burnIn)) yield* sampler.sweep();

  const memberships = task.wantLabels ? arena.allocate(8 * pairs.nodes * k) : 0;
  const history: Parameters[] = [];
  const logLikelihoods: number[] = [];
  let converged = false;
  while (!converged && history.length < maxIterations) {
    let total = 0;
    if (memberships) arena.view(Float64Array, memberships, pairs.nodes * k).fill(0);
    // With node effects a gather visits pairs and costs several sweeps, so only the last labelling is gathered.
    const gathered = task.nodeEffects === "none" ? sweeps : 1;
    for (let left = sweeps; left > 0; left--) {
      yield* sampler.sweep(memberships);
      if (left <= gathered) total += yield* sampler.gather();
    }
    sampler.newton(true);
    history.push(sampler.parameters);
    logLikelihoods.push(total / gathered);
    converged = hasSettled(logLikelihoods, 0.1);
    report(Math.max(history.length / maxIterations, history.length / (history.length + 2 * WINDOW)));
  }
  const summary = memberships
    ? summariseMemberships(context, arena.view(Float64Array, memberships, pairs.nodes * k), k, sweeps)
    : undefined;
  const recent = logLikelihoods.slice(-WINDOW);
  const merit = sum(recent) / recent.length + (summary?.entropy ?? 0);
  const flows = new Array<number>(k * k).fill(0);
  const final = sampler.labels;
  for (let node = 0; node < final.length; node++) flows[labels[node] * k + final[node]]++;
  return {
    parameters: settledMean(history),
    flows,
    converged,
    logLikelihoods,
    effects: history.map(({ effects }) => effects),
    labels: summary?.labels,
    merit,
  };
}
