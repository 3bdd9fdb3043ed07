// Improves the links' communities with covariates and known labels, by belief propagation, where the links support
// that.
import { clusterCovariates } from "../../covariates/cluster.js";
import type { Covariate } from "../../covariates/infer.js";
import { type Weighed, weighCovariates, withWeight } from "../../covariates/relevance.js";
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { argMax, range, sum } from "../../linalg/matrix.js";
import { needsDegreeCorrection } from "../degree-correction.js";
import { communitySizes, mostLikely } from "../labels.js";
import { spectralStart } from "../spectral/start.js";
import { BeliefState } from "./beliefs.js";
import { agreeingWith, type Outcome, parametersOf, plantedAffinities, propagate, TEMPERED } from "./learning.js";

export interface JointTask {
  graph: Graph;
  covariates: readonly Covariate[];
  /** Each node's known class, or -1. */
  known?: Int32Array;
  /** The links' own communities, below k. */
  labels: Int32Array;
  k: number;
  /** Covariates may raise k this far. */
  mostK: number;
  minSize: number;
}

export interface Joint {
  covariates: readonly Weighed[];
  /** Absent if the node data adds nothing to the links. */
  outcome?: Outcome;
  /** Whether the links show no communities and follow no covariate, which leaves a mixture of the covariates. */
  unlinked: boolean;
}

/** The search for more communities ends after this many counts in a row that gain nothing. */
const PATIENCE = 2;
/** Covariates divide the links' communities further only if they tell at least this share of what the further communities add. */
const EXPLAINED = 0.5;

/**
 * These iterations are enough to compare fits. On real networks a longer run only drifts toward cores and peripheries.
 * A dense graph settles soonest, so it gets fewest.
 */
function planFor({ nodeCount, edgeCount }: Graph): { maxIterations: number; tolerance: number } {
  const forDensity = Math.max(1.5e6, 500 * nodeCount) / edgeCount;
  return { maxIterations: Math.round(Math.max(8, Math.min(40, forDensity))), tolerance: 2e-3 };
}

const countOf = ({ parameters }: Outcome): number => parameters.shares.length;

/** The entropy of a node's community. */
function entropyOf({ parameters }: Outcome): number {
  return -sum(parameters.shares.map((share) => share * portableMath().log(share)));
}

/**
 * Scores a fit by BIC. In a mixture, the covariates' parameters were fitted to the data that is scored, so they are
 * charged in full. Otherwise they are charged in part.
 */
function merit({ nodeCount, edgeCount }: Graph, outcome: Outcome, unlinked: boolean): number {
  const { log } = portableMath();
  const k = countOf(outcome);
  const perCommunity = sum(
    outcome.covariates.map(({ levels, weight }) => (weight > 0 ? (levels?.length ?? 2) - 1 : 0)),
  );
  const links = -nodeCount * outcome.freeEnergy - ((k * (k + 1)) / 4) * log(1 + edgeCount) - (k / 2) * log(nodeCount);
  return unlinked
    ? links + outcome.mixture - (k / 2) * perCommunity * log(nodeCount / k)
    : links - (k - 1) * perCommunity * 0.5;
}

export async function fitJointly(run: Run, task: JointTask): Promise<Joint> {
  const { graph, known, labels, minSize } = task;

  // Weigh each covariate by how closely the links follow it. If none counts and no label is known, the links' answer
  // stands.
  const weighed = await weighCovariates(run, graph, task.covariates, known ? [labels, known] : [labels]);
  const divided = labels.some((label) => label !== labels[0]);
  const unlinked = weighed.length > 0 && !divided && weighed.every(({ weight }) => weight === 0);
  const covariates = unlinked ? withWeight(weighed, () => 1) : weighed;
  const used = covariates.filter(({ weight }) => weight > 0);
  const unused = withWeight(covariates, () => 0);
  if (used.length === 0 && !known) return { covariates, unlinked };

  const degreeCorrected = await needsDegreeCorrection(run, graph, { start: async () => labels });
  let attempts = 0;
  const attempt = (k: number, from: Int32Array | undefined, tried: readonly Weighed[]): Promise<Outcome> =>
    run.scoped(async () => {
      const setup = {
        k,
        degreeCorrected,
        meanField: true,
        damping: 0,
        known,
        external: tried.length > 0,
      };
      const state = await BeliefState.create(run, graph, setup);
      const start = from && known ? agreeingWith(from, known, k) : from;
      const parameters = start
        ? parametersOf(graph, start, k, degreeCorrected)
        : { affinities: plantedAffinities(graph, k, 2), shares: range(k).map(() => 1 / k) };
      const done = attempts / (attempts++ + 6);
      return run.within(done, attempts / (attempts + 6), () =>
        propagate(run, state, { parameters, labels: start }, known ? {} : planFor(graph), tried),
      );
    });
  const cluster = (k: number, by: readonly Pick<Covariate, "values" | "levels">[]): Promise<Int32Array> =>
    run.within(0, 0, () => clusterCovariates(run, by, k));
  /** Without communities of the links to build on, no one start is reliable. */
  const startsFor = async (k: number): Promise<Int32Array[]> => {
    if (divided)
      return [await cluster(k, [...used, { values: Float64Array.from(labels), levels: range(task.k).map(String) }])];
    const strongest = used[argMax(used.map(({ evidence }) => evidence))];
    return [
      await cluster(k, used),
      ...(used.length > 1 ? [await cluster(k, [strongest])] : []),
      ...(graph.edgeCount > 0 ? [await run.within(0, 0, () => spectralStart(run, graph, k))] : []),
    ];
  };

  // The fit without covariates is the baseline that the others must beat.
  let best = await attempt(task.k, labels, unlinked && task.k === 1 ? covariates : unused);
  const alone = best;
  const offer = (outcome: Outcome): boolean => {
    const sizes = communitySizes(mostLikely(outcome.marginals, countOf(outcome)), countOf(outcome));
    const fixed = task.k === task.mostK;
    const roomy = sizes.every((size) => size >= minSize || (size === 0 && !fixed));
    const better =
      roomy &&
      ((unlinked && best === alone && task.k > 1) || merit(graph, outcome, unlinked) > merit(graph, best, unlinked));
    if (better) best = outcome;
    return better;
  };

  // At the links' own k, try several starts with the node data.
  if (known) offer(await attempt(task.k, undefined, covariates));
  if (used.length > 0 && task.k > 1) {
    if (!unlinked) offer(await attempt(task.k, labels, covariates));
    if (!unlinked && used.length > 1)
      offer(
        await attempt(
          task.k,
          labels,
          withWeight(covariates, (weight) => TEMPERED * weight),
        ),
      );
    offer(await attempt(task.k, await cluster(task.k, used), covariates));
  }

  // Raise k while the fit improves and the covariates explain the added communities.
  for (let [k, failures] = [task.k, 0]; used.length > 0 && failures < PATIENCE && k < task.mostK; ) {
    k = Math.min(task.mostK, k + Math.ceil(k / 6));
    failures++;
    for (const start of await startsFor(k)) {
      const outcome = await attempt(k, start, covariates);
      const left = outcome.entropy - (best === alone && !unlinked ? entropyOf(best) : best.entropy);
      const explained = !divided || left <= (1 - EXPLAINED) * (entropyOf(outcome) - entropyOf(best));
      if (explained && offer(outcome)) failures = 0;
    }
  }
  const adds = known || best !== alone;
  return { covariates: adds ? best.covariates : unused, outcome: adds ? best : undefined, unlinked };
}
