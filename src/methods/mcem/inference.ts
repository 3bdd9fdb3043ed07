// At the final estimate: memberships, standard errors and the observed-data likelihood.
import { meanAndSpread } from "../../covariates/infer.js";
import type { Pointer } from "../../engine/arena.js";
import type { Steps } from "../../engine/run.js";
import type { JobContext } from "../../executors/executor.js";
import { range } from "../../linalg/matrix.js";
import { summariseMemberships } from "./em.js";
import type { LoadedPairs } from "./pair-data.js";
import { type NewtonStep, type Parameters, Sampler, type SamplerSetup } from "./sampler.js";

export interface InferenceTask extends SamplerSetup {
  parameters: Parameters;
  burnIn: number;
  /** 0 holds the labels fixed. */
  sweeps: number;
  pathSampling: boolean;
}

export interface Inference {
  labels: Int32Array;
  memberships: Float32Array;
  variances: number[];
  /** With the most probable labels. */
  completeLogLikelihood: number;
  logLikelihood?: number;
}

/** Three-point Gauss-Legendre nodes and weights on the path from 0 to 1, from the posterior's end. */
const PATH = [
  [0.8872983346207417, 5 / 18],
  [0.5, 8 / 18],
  [0.1127016653792583, 5 / 18],
];
const MOST_MISSING_INFORMATION = 0.9;

/**
 * Louis's identity, effect by effect: the information lost to unknown labels is the variance, over the labels'
 * posterior, of the score. In units of the effect that is the variance of Newton's step.
 */
function effectVariances(steps: readonly NewtonStep[]): number[] {
  return steps[0].variances.map((_, dim) => {
    const known = meanAndSpread(steps.map(({ variances }) => variances[dim])).mean;
    const { spread } = meanAndSpread(steps.map(({ effects }) => effects[dim]));
    return known && known / (1 - Math.min(MOST_MISSING_INFORMATION, (spread * spread) / known));
  });
}

/**
 * Path sampling (Gelman and Meng): log p(A) is the integral over t of E[log p(A, z) - log q(z)], with z drawn in
 * proportion to p(A, z)^t q(z)^(1 - t). q holds the nodes independent with their posterior memberships. A path from
 * the prior would cross a phase transition; this one is nearly flat, so three points suffice.
 */
function* samplePath(
  { arena }: JobContext,
  sampler: Sampler,
  memberships: Float32Array,
  { k, sweeps, nodeEffects }: InferenceTask,
): Steps<number> {
  const floor = 1e-7;
  const reference: Pointer = arena.write(
    Float64Array,
    new Float64Array(memberships).map((chance) => arena.kernels.log((chance + floor) / (1 + k * floor))),
  );
  const draws = Math.ceil(sweeps / (nodeEffects === "none" ? 4 : 10));
  let integral = 0;
  for (const [power, weight] of PATH) {
    yield* sampler.sweep(0, reference, power);
    for (const _ of range(draws)) {
      yield* sampler.sweep(0, reference, power);
      const logJoint = yield* sampler.gather();
      const logChances = arena.view(Float64Array, reference, memberships.length);
      integral +=
        (weight / draws) * sampler.labels.reduce((rest, label, node) => rest - logChances[node * k + label], logJoint);
    }
  }
  return integral;
}

export function* infer(
  context: JobContext,
  pairs: LoadedPairs,
  start: Int32Array,
  task: InferenceTask,
): Steps<Inference> {
  const { arena, report } = context;
  const { k, sweeps } = task;
  const sums = arena.allocate(8 * pairs.nodes * k);
  const sampler = new Sampler(context, pairs, task, start);
  yield* sampler.begin(task.parameters);
  const steps: NewtonStep[] = [];
  // With node effects a gather costs several sweeps.
  const stride = task.nodeEffects === "none" ? 1 : Math.ceil(sweeps / 12);
  for (let sweep = -task.burnIn; sweep < sweeps; sweep++) {
    yield* sampler.sweep(sweep < 0 ? 0 : sums);
    if (sweep < 0 || (sweeps - 1 - sweep) % stride !== 0) continue;
    yield* sampler.gather();
    steps.push(sampler.newton(false));
    report((0.6 * sweep) / sweeps);
  }
  const view = arena.view(Float64Array, sums, pairs.nodes * k);
  if (sweeps === 0) for (const [node, label] of start.entries()) view[node * k + label] = 1;
  const { labels } = summariseMemberships(context, view, k, sweeps || 1);
  const memberships = new Float32Array(view.map((total) => total / (sweeps || 1)));

  const atMode = new Sampler(context, pairs, task, labels);
  yield* atMode.begin(task.parameters);
  const completeLogLikelihood = yield* atMode.gather();
  if (sweeps === 0)
    return {
      labels,
      memberships,
      variances: atMode.newton(false).variances,
      completeLogLikelihood,
      logLikelihood: completeLogLikelihood,
    };
  const logLikelihood = task.pathSampling ? yield* samplePath(context, sampler, memberships, task) : undefined;
  return { labels, memberships, variances: effectVariances(steps), completeLogLikelihood, logLikelihood };
}
