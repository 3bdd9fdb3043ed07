// Belief propagation from one start, with EM for the block model and for the covariates.
import { conditionOnCovariates, writeCovariateEvidence } from "../../covariates/likelihood.js";
import type { Weighed } from "../../covariates/relevance.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { range, sum } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import { alignLabels } from "../../metrics/matching.js";
import type { BeliefState, BlockParameters, Sweep } from "./beliefs.js";
import { hasConverged, nextDamping } from "./convergence.js";

export interface PropagationPlan {
  /** Affinities and shares that are given are not learned. */
  affinities?: readonly ArrayLike<number>[];
  shares?: readonly number[];
  damping?: number;
  tolerance?: number;
  maxIterations?: number;
}

export interface Start {
  parameters: BlockParameters;
  labels?: Int32Array;
}

/** With covariates, `freeEnergy` is that of the links given them, so that a fit cannot win by merely clustering them. */
export interface Outcome extends Sweep {
  parameters: BlockParameters;
  marginals: Float32Array;
  changes: number[];
  converged: boolean;
  covariates: readonly Weighed[];
  /** The covariates' own log likelihood, as a mixture. */
  mixture: number;
  /** The entropy of a node's community, given only its covariates. */
  entropy: number;
}

/** Covariates that repeat each other count too often, so they are also tried at this share of their weight. */
export const TEMPERED = 1 / 3;

export function parametersOf(graph: Graph, labels: Int32Array, k: number, degreeCorrected: boolean): BlockParameters {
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
export function agreeingWith(labels: Int32Array, known: Int32Array, k: number): Int32Array {
  const { matching } = alignLabels(labels, known);
  const unused = range(k).filter((c) => !matching.includes(c));
  const renamed = matching.map((c) => (c < 0 ? (unused.pop() ?? 0) : c));
  return labels.map((label, node) => (known[node] < 0 ? renamed[label] : known[node]));
}

export async function propagate(
  run: Run,
  state: BeliefState,
  start: Start,
  options: PropagationPlan,
  covariates: readonly Weighed[],
): Promise<Outcome> {
  const { maxIterations = 500, tolerance } = options;
  const shares = options.shares?.map((share) => share / sum(options.shares ?? []));
  const used = covariates.filter(({ weight }) => weight > 0);
  const [changes, polarisations]: number[][] = [[], []];
  let { damping = 0 } = options;
  let prior = { mixture: 0, entropy: 0 };
  const learnCovariates = async (memberships: Float32Array): Promise<void> => {
    await writeCovariateEvidence(run, used, memberships, state.rows("external"), state.width);
    prior = conditionOnCovariates(state.rows("external"), state.width, state.parameters.shares);
  };

  // Start the beliefs, and fit the covariates to the starting labels if there are any.
  state.damping = damping;
  state.start({ ...start.parameters, shares: shares ?? start.parameters.shares }, start.labels);
  if (covariates.length > 0) state.rows("external").fill(0);
  if (used.length > 0 && start.labels) {
    const certain = new Float32Array(start.labels.length * state.width);
    for (const [node, label] of start.labels.entries()) certain[node * state.width + label] = 1;
    await learnCovariates(certain);
  }

  // Alternate a sweep of the messages (the E step) with an update of the parameters (the M step).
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
      return {
        ...sweep,
        ...prior,
        parameters: state.parameters,
        marginals: state.marginals,
        changes,
        converged,
        covariates,
      };
    run.progress("belief propagation", changes.length / (changes.length + 20));
    if (options.damping === undefined) damping = nextDamping(damping, changes, polarisations);
    state.damping = damping;
    // Learning from beliefs that have not yet formed would only flatten the first guess.
    if (!start.labels && changes.length < 10) continue;
    if (!options.affinities) state.parameters = { ...sweep.learned, shares: shares ?? sweep.learned.shares };
    if (used.length > 0) await learnCovariates(state.rows("marginals"));
  }
}

/** Equal groups whose signal-to-noise ratio is `signal`: 1 is the threshold of detection, and negative is disassortative. */
export function plantedAffinities(graph: Graph, k: number, signal: number): number[][] {
  const degree = Math.max(1e-3, (2 * graph.edgeCount) / graph.nodeCount);
  const contrast = Math.max(-0.8 / Math.max(1, k - 1), Math.min(0.8, signal / Math.sqrt(degree)));
  return range(k).map((a) => range(k).map((b) => degree * (1 + (a === b ? k - 1 : -1) * contrast)));
}
