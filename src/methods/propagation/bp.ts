// Decelle, Krzakala, Moore and Zdeborova, "Asymptotic analysis of the stochastic block model for modular networks and
// its algorithmic applications".
import {
  type Covariate,
  type CovariateInfo,
  type CovariateOptions,
  covariateChecks,
  describeCovariates,
  nodeCovariates,
} from "../../covariates/infer.js";
import { writeCovariateEvidence } from "../../covariates/likelihood.js";
import { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import { checkGraph, type Graph } from "../../graph/graph.js";
import { range, reorderColumns, rowMaxima, sum } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import { alignLabels } from "../../metrics/matching.js";
import { checkOptions, flag, integer, listOf, positive } from "../../options.js";
import { checkRoomFor, finishFit, givenLabels, startCheck, undescribedIsolated, warnOfWeights } from "../fit.js";
import { spectralStart } from "../spectral/start.js";
import { BeliefState, type BlockParameters, type Sweep } from "./beliefs.js";
import {
  checkedAffinities,
  evidenceOverChance,
  hasConverged,
  type Known,
  knownLabels,
  mostLikely,
  NOTHING_FOUND,
  nextDamping,
  type PropagationFit,
  type PropagationOptions,
  plantedAffinities,
  propagationChecks,
  UNINFORMATIVE,
} from "./common.js";

/** The options of {@link bp}. Covariates, if given, are independent evidence whose parameters EM learns. */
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
  /** The Bethe free energy per node, without terms that depend on the graph alone. Lower is better. */
  freeEnergy: number;
  covariates: CovariateInfo[];
}

interface Start {
  parameters: BlockParameters;
  labels?: Int32Array;
}

function parametersOf(graph: Graph, labels: Int32Array, k: number, degreeCorrected: boolean): BlockParameters {
  const { edges, sizes } = blockCounts(graph, labels, k);
  const ends = (a: number, b: number): number => edges[a * k + b] * (a === b ? 2 : 1) + 0.5;
  const meanDegree = graph.indices.length / graph.nodeCount || 1;
  const volumes = range(k).map((a) =>
    degreeCorrected ? sum(range(k).map((b) => ends(a, b))) / meanDegree : sizes[a] + 0.5,
  );
  return {
    affinities: range(k).map((a) => range(k).map((b) => (graph.nodeCount * ends(a, b)) / (volumes[a] * volumes[b]))),
    shares: range(k).map((a) => (sizes[a] + 0.5) / (graph.nodeCount + k / 2)),
  };
}

/** Renames the communities after the known labels that they hold. */
function agreeingWith(labels: Int32Array, known: Int32Array, k: number): Int32Array {
  const { matching } = alignLabels(labels, known);
  const unused = range(k).filter((c) => !matching.includes(c));
  const renamed = matching.map((c) => (c < 0 ? (unused.pop() ?? 0) : c));
  return labels.map((label, node) => (known[node] < 0 ? renamed[label] : known[node]));
}

/** Learning needs a first guess: spectral clustering, then planted groups of either kind, in turn. */
async function chooseStart(
  run: Run,
  graph: Graph,
  k: number,
  options: BpOptions,
  known: Known | undefined,
  index: number,
): Promise<Start> {
  const equal = range(k).map(() => 1 / k);
  const spectral = !options.affinities && index % 3 === 0;
  let labels =
    options.start && index === 0
      ? givenLabels(graph, options.start, k)
      : spectral
        ? await spectralStart(run, graph, k, { extra: index / 3 })
        : undefined;
  if (labels && known) labels = agreeingWith(labels, known.codes, k);
  if (options.affinities)
    return { labels, parameters: { affinities: checkedAffinities(options.affinities, k), shares: equal } };
  if (labels) return { labels, parameters: parametersOf(graph, labels, k, options.degreeCorrected ?? false) };
  return { parameters: { affinities: plantedAffinities(graph, k, index % 3 === 1 ? 2 : -2), shares: equal } };
}

interface Outcome extends Sweep {
  parameters: BlockParameters;
  marginals: Float32Array;
  changes: number[];
  converged: boolean;
}

async function propagate(
  run: Run,
  state: BeliefState,
  start: Start,
  options: BpOptions,
  covariates: readonly Covariate[],
): Promise<Outcome> {
  const { maxIterations = 500, tolerance } = options;
  const shares = options.shares?.map((share) => share / sum(options.shares ?? []));
  const [changes, polarisations]: number[][] = [[], []];
  let { damping = 0 } = options;
  state.damping = damping;
  state.start({ ...start.parameters, shares: shares ?? start.parameters.shares }, start.labels);
  if (covariates.length > 0) state.rows("external").fill(0);
  for (let lastEnergy = Infinity; ; ) {
    const sweep = await state.sweep();
    changes.push(sweep.change);
    polarisations.push(sweep.polarisation);
    // Marginals that have all gone to one community stop changing before the parameters do.
    const converged =
      hasConverged(changes, sweep, tolerance) &&
      Math.abs(sweep.freeEnergy - lastEnergy) < Math.max(1e-3, tolerance ?? 0);
    lastEnergy = sweep.freeEnergy;
    if (converged || changes.length === maxIterations)
      return { ...sweep, parameters: state.parameters, marginals: state.marginals, changes, converged };
    run.progress("belief propagation", changes.length / (changes.length + 20));
    if (options.damping === undefined) damping = nextDamping(damping, changes, polarisations);
    state.damping = damping;
    // Learning from beliefs that have not yet formed would only flatten the first guess.
    if (!start.labels && changes.length < 10) continue;
    if (!options.affinities) state.parameters = { ...sweep.learned, shares: shares ?? sweep.learned.shares };
    if (covariates.length > 0)
      writeCovariateEvidence(covariates, state.rows("marginals"), state.rows("external"), state.width);
  }
}

/** Belief propagation for the sparse block model: each node's marginal, with parameters given or learned by EM. */
export async function bp(input: Graph, options: BpOptions): Promise<BpFit> {
  checkOptions("bp", options, {
    ...propagationChecks(),
    ...covariateChecks(),
    shares: listOf(positive),
    starts: integer(1, 1000),
    start: startCheck(),
    meanField: flag,
  });
  checkGraph(input, "bp");
  const { graph, covariates, warnings } = nodeCovariates(input, options ?? {});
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
  const {
    degreeCorrected = false,
    meanField = true,
    starts = options.affinities || options.start || graph.nodeCount > 20_000 ? 1 : 3,
  } = options;

  return Run.start(options, graph.nodeCount > 20_000 ? 100 * k * graph.edgeCount : 0, async (run) => {
    for (const warning of warnings) run.warn(warning);
    warnOfWeights(run, graph, "bp");
    run.progress("starting", 0);
    const first = await run.within(0, 0.2, () => chooseStart(run, graph, k, options, known, 0));
    const state = await BeliefState.create(run, graph, {
      k,
      degreeCorrected,
      meanField,
      damping: 0,
      known: known?.codes,
      external: covariates.length > 0,
    });
    const attempt = (index: number): Promise<Outcome> =>
      run.within(0.2 + (0.8 * index) / starts, 0.2 + (0.8 * (index + 1)) / starts, async () => {
        const start =
          index === 0 ? first : await run.within(0, 0.1, () => chooseStart(run, graph, k, options, known, index));
        return propagate(run, state, start, options, covariates);
      });
    let best = await attempt(0);
    for (let index = 1; index < starts; index++) {
      const outcome = await attempt(index);
      if (outcome.freeEnergy < best.freeEnergy - 1e-4) best = outcome;
    }

    const { parameters, marginals, changes, converged, freeEnergy } = best;
    const fromGraphAlone = !options.affinities && !known && covariates.length === 0 && meanField;
    const overfitted = fromGraphAlone && evidenceOverChance(graph, best) < k * run.kernels.log(graph.nodeCount);
    const informative = k === 1 || (best.polarisation > UNINFORMATIVE && !overfitted);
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
      covariates: describeCovariates(covariates),
      freeEnergy,
      informative,
      iterations: changes.length,
      trace: { change: changes },
    };
  });
}
