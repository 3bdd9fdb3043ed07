// Decelle, Krzakala, Moore and Zdeborova, "Asymptotic analysis of the stochastic block model for modular networks and
// its algorithmic applications".

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { mostLikely } from "../../algorithms/labels.js";
import { BeliefState } from "../../algorithms/propagation/beliefs.js";
import {
  agreeingWith,
  type Outcome,
  parametersOf,
  plantedAffinities,
  propagate,
  type Start,
  TEMPERED,
} from "../../algorithms/propagation/learning.js";
import { spectralStart } from "../../algorithms/spectral/start.js";
import { clusterCovariates } from "../../covariates/cluster.js";
import {
  type CovariateInfo,
  type CovariateOptions,
  describeCovariates,
  nodeCovariates,
} from "../../covariates/infer.js";
import { COVARIATES_ALONE, type Weighed, weighCovariates, withWeight } from "../../covariates/relevance.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { range, reorderColumns, rowMaxima } from "../../linalg/matrix.js";
import { checkRoomFor, finishFit, givenLabels, undescribedIsolated, warnOfWeights } from "../fit.js";
import { type Known, knownLabels } from "../known-labels.js";
import {
  checkedAffinities,
  evidenceOverChance,
  NOTHING_FOUND,
  type PropagationFit,
  type PropagationOptions,
  UNINFORMATIVE,
} from "./common.js";

/** The options of {@link bp}. Covariates, if given, count as far as the links bear them out. */
export interface BpOptions extends PropagationOptions, CovariateOptions {
  /** The communities' relative sizes. Default: learned, or equal if the affinities are given. */
  shares?: readonly number[];
  /** How many starts to try; the lowest free energy wins. Default 3 when learning on up to 20,000 nodes, else 1. */
  starts?: number;
  /** Labels to start from, in place of spectral clustering. */
  start?: ArrayLike<number>;
  /** Let non-edges count, through a mean field. Without it, BP is exact on a tree. Default true. */
  meanField?: boolean;
}

/** What {@link bp} returns. */
export interface BpFit extends PropagationFit {
  shares: number[];
  /** The Bethe free energy per node, of the links given the covariates, without terms that depend on the graph alone. Lower is better. */
  freeEnergy: number;
  covariates: CovariateInfo[];
}

/** Learning needs a first guess: spectral clustering, then planted groups of either kind, in turn. */
async function startingLabels(
  run: Run,
  graph: Graph,
  k: number,
  options: BpOptions,
  index: number,
): Promise<Int32Array | undefined> {
  if (options.start && index === 0) return givenLabels(graph, options.start, k);
  return !options.affinities && index % 3 === 0 ? spectralStart(run, graph, k, { extra: index / 3 }) : undefined;
}

function startAt(
  graph: Graph,
  k: number,
  options: BpOptions,
  known: Known | undefined,
  index: number,
  guess?: Int32Array,
): Start {
  const equal = range(k).map(() => 1 / k);
  const labels = guess && known ? agreeingWith(guess, known.codes, k) : guess;
  if (options.affinities)
    return { labels, parameters: { affinities: checkedAffinities(options.affinities, k), shares: equal } };
  if (labels) return { labels, parameters: parametersOf(graph, labels, k, options.degreeCorrected ?? false) };
  return { parameters: { affinities: plantedAffinities(graph, k, index % 3 === 1 ? 2 : -2), shares: equal } };
}

export async function fitBp(input: Graph, options: BpOptions): Promise<BpFit> {
  const { graph, covariates, warnings } = await nodeCovariates(input, options ?? {});
  const known = knownLabels(graph, options?.known);
  const k = options?.k ?? options?.affinities?.length ?? options?.shares?.length ?? known?.classes.length;
  if (!k)
    throw new BlockfitError("invalid-option", "The option k is required, unless known labels or affinities imply it.");
  if (known && known.classes.length > Math.min(k, 256))
    throw new BlockfitError(
      "invalid-option",
      `The known labels have ${known.classes.length} classes, but k is ${Math.min(k, 256)} at most.`,
    );
  if ((options.shares?.length ?? k) !== k)
    throw new BlockfitError("invalid-option", `shares must have ${k} entries, one for each community.`);
  const unplaced = undescribedIsolated(graph, covariates).filter((node) => !known || known.codes[node] < 0);
  checkRoomFor(graph, k, unplaced.length);
  const { meanField = true, starts = options.affinities || options.start || graph.nodeCount > 20_000 ? 1 : 3 } =
    options;

  return Run.start(MODELS_CORE, options, graph.nodeCount > 20_000 ? 100 * k * graph.edgeCount : 0, async (run) => {
    for (const warning of warnings) run.warn(warning);
    warnOfWeights(run, graph, "bp");
    run.progress("starting", 0);
    const guess = await run.within(0, 0.15, () => startingLabels(run, graph, k, options, 0));
    const degreeCorrected =
      options.degreeCorrected ??
      (guess !== undefined &&
        !options.affinities &&
        (await needsDegreeCorrection(run, graph, { start: async () => guess })));
    const state = await BeliefState.create(run, graph, {
      k,
      degreeCorrected,
      meanField,
      damping: 0,
      known: known?.codes,
      external: covariates.length > 0,
    });
    const tries = starts + (covariates.length > 0 ? 3 : 0);
    let done = 0;
    const attempt = (index: number, tried: readonly Weighed[], labels?: Int32Array): Promise<Outcome> =>
      run.within(0.2 + (0.8 * done++) / tries, 0.2 + (0.8 * done) / tries, async () => {
        const from =
          labels ??
          (index === 0 ? guess : await run.within(0, 0.1, () => startingLabels(run, graph, k, options, index)));
        return propagate(
          run,
          state,
          startAt(graph, k, { ...options, degreeCorrected }, known, index, from),
          options,
          tried,
        );
      });
    const isInformative = (outcome: Outcome): boolean => {
      const fromGraphAlone =
        !options.affinities && !known && meanField && outcome.covariates.every(({ weight }) => weight === 0);
      const overfitted = fromGraphAlone && evidenceOverChance(graph, outcome) < k * run.kernels.log(graph.nodeCount);
      return k === 1 || (outcome.polarisation > UNINFORMATIVE && !overfitted);
    };

    let best = await attempt(
      0,
      covariates.map((covariate) => ({ ...covariate, evidence: 0, weight: 0 })),
    );
    const offer = (outcome: Outcome): void => {
      if (outcome.freeEnergy < best.freeEnergy - 1e-4) best = outcome;
    };
    const byLinks = mostLikely(best.marginals, k);
    const weighed = await weighCovariates(run, graph, covariates, known ? [byLinks, known.codes] : [byLinks]);
    const used = weighed.filter(({ weight }) => weight > 0);
    best = { ...best, covariates: withWeight(weighed, () => 0) };
    for (let index = 1; index < starts; index++) offer(await attempt(index, weighed));
    if (used.length > 0) {
      offer(await attempt(0, weighed));
      offer(
        await attempt(
          0,
          withWeight(weighed, (weight) => TEMPERED * weight),
        ),
      );
      if (!options.affinities) offer(await attempt(0, weighed, await clusterCovariates(run, used, k)));
    } else if (weighed.length > 0 && !isInformative(best)) {
      best = await attempt(
        0,
        withWeight(weighed, () => 1),
        await clusterCovariates(run, weighed, k),
      );
      if (graph.edgeCount > 0) run.warn(COVARIATES_ALONE);
    }

    const { parameters, marginals, changes, converged, freeEnergy } = best;
    const informative = isInformative(best);
    if (!informative) run.warn(NOTHING_FOUND);
    if (!converged)
      run.warn(`The messages had not converged after ${changes.length} iterations. Raise damping or maxIterations.`);
    const { fit, order } = finishFit(run, graph, {
      method: "bp",
      k,
      labels: mostLikely(marginals, k),
      converged,
      unplaced,
    });
    const memberships = reorderColumns(marginals, order, fit.labels);
    return {
      ...fit,
      memberships,
      confidence: rowMaxima(memberships),
      affinities: order.map((a) => order.map((b) => parameters.affinities[a][b])),
      shares: order.map((c) => parameters.shares[c]),
      ...(known && { classes: order.map((c) => known.classes[c] ?? null) }),
      covariates: describeCovariates(best.covariates),
      degreeCorrected,
      freeEnergy,
      informative,
      iterations: changes.length,
      trace: { change: changes },
    };
  });
}
