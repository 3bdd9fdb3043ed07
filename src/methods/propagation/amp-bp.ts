// Duranthon and Zdeborova, "Neural-prior stochastic block model".

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { mostLikely } from "../../algorithms/labels.js";
import { BeliefState, type Sweep } from "../../algorithms/propagation/beliefs.js";
import { hasConverged, nextDamping } from "../../algorithms/propagation/convergence.js";
import { plantedAffinities } from "../../algorithms/propagation/learning.js";
import { spectralStart } from "../../algorithms/spectral/start.js";
import type { Pointer } from "../../engine/arena.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { Glm } from "../../engine/generated/structs.js";
import { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { reorderColumns, rowMaxima } from "../../linalg/matrix.js";
import { real, required } from "../../options.js";
import { type Features, featureRows } from "../feature-input.js";
import { checkRoomFor, finishFit, warnOfWeights } from "../fit.js";
import { knownLabels } from "../known-labels.js";
import {
  checkedAffinities,
  evidenceOverChance,
  NOTHING_FOUND,
  type PropagationFit,
  type PropagationOptions,
  UNINFORMATIVE,
} from "./common.js";
import { type LoadedFeatures, loadFeatures } from "./features.js";
import type { FeatureScaling } from "./scaling.js";

/** The options of {@link ampBp}. */
export interface AmpBpOptions extends PropagationOptions {
  features: Features;
  /** The prior on the features' weights. Default `gaussian`. */
  prior?: "gaussian" | "rademacher";
  /** Centre each feature and scale it to a variance of 1 / columns, as the theory assumes. Default true. */
  standardize?: boolean;
  /** The variance of noise added before the sign is taken. Default: 0 if the affinities are given, else learned. */
  noise?: number;
  /** Learn an intercept, for groups of unequal size. Default: only with known labels and learned affinities. */
  intercept?: boolean;
  /** How many starts to try. Default: one, and a disassortative second if learning from it finds nothing. */
  starts?: number;
}

/** What {@link ampBp} returns. A positive score favours community 0. */
export interface AmpBpFit extends PropagationFit {
  /** The posterior of each scaled feature's weight. */
  weights: { means: Float64Array; variances: Float64Array };
  scaling: FeatureScaling;
  intercept: number;
  noise: number;
}

interface Outcome {
  /** The log likelihood over that of no structure. */
  evidence: number;
  marginals: Float32Array;
  affinities: number[][];
  means: Float64Array;
  variances: Float64Array;
  changes: number[];
  converged: boolean;
  informative: boolean;
  intercept: number;
  noise: number;
}

/** Undamped, a strong signal can make the weights overshoot and freeze, certain and wrong. */
const LEAST_DAMPING = 0.3;
/** Below this many features, the averages that AMP relies on are rough, and it needs damping from the start. */
const FEW_FEATURES = 200;
/** Half of a larger sweep would delay an abort. */
const MOST_HALVED_EDGES = 4e5;
/** Learning starts once the beliefs have formed this far, or have had this long to. */
const FORMED = { polarisation: 0.3, iterations: 40 };

/** A small graph's sweep takes one thread, so each half of it goes beside the other half's features. */
async function sweepWithFeatures(
  run: Run,
  state: BeliefState,
  glm: Pointer,
  chunks: number,
  halfRows: number,
): Promise<Sweep> {
  const { batches, struct } = state;
  if (batches.length === 2 && batches[1][0] === halfRows) {
    const first = halfRows / run.arena.field(Glm.chunkRows, glm);
    return state.sweep((half) =>
      half === 0 ? [chunks - first, "passFeatures", glm, struct, first] : [first, "passFeatures", glm, struct, 0],
    );
  }
  const sweep = await state.sweep();
  await run.parallel(chunks, "passFeatures", glm, struct, 0);
  return sweep;
}

async function iterate(
  run: Run,
  graph: Graph,
  state: BeliefState,
  { glm, chunks, halfRows, typical }: LoadedFeatures,
  options: AmpBpOptions,
  affinities: number[][],
): Promise<Outcome> {
  const { arena, kernels } = run;
  const { maxIterations = 500, tolerance = 2e-4 } = options;
  const learning = !options.affinities;
  const learnsIntercept = options.intercept ?? (learning && options.known !== undefined);
  const [rows, columns] = [arena.field(Glm.rows, glm), arena.field(Glm.columns, glm)];
  const sums = arena.allocate(48);
  state.start({ affinities, shares: [0.5, 0.5] });
  state.rows("external").fill(0);
  state.rows("cavities").fill(0);
  arena.view(Float64Array, arena.field(Glm.responses, glm), rows).fill(0);
  arena.view(Float64Array, arena.field(Glm.means, glm), columns).fill(0);
  arena.view(Float64Array, arena.field(Glm.variances, glm), columns).fill(1);
  arena.setFields(Glm, glm, { fine: 0 });

  const [changes, polarisations]: number[][] = [[], []];
  let [intercept, noise, damping, formed] = [
    0,
    options.noise ?? (learning ? 0.02 * typical : 0),
    options.damping ?? (learning || columns < FEW_FEATURES ? LEAST_DAMPING : 0),
    false,
  ];
  for (;;) {
    state.damping = Math.max(0, 2 * damping - 1);
    arena.setFields(Glm, glm, { noise, damping });
    kernels.publishWeights(glm, intercept);
    const sweep = await sweepWithFeatures(run, state, glm, chunks, halfRows);
    kernels.updateWeights(glm, chunks, options.prior === "rademacher", sums);
    const [responses, squares, slopes, , moved, size] = arena.view(Float64Array, sums, 6);
    if (!Number.isFinite(moved))
      throw new BlockfitError("invalid-data", "AMP diverged on these features. Standardise them, or raise damping.");
    changes.push(sweep.change);
    polarisations.push(sweep.polarisation);
    const informative = sweep.polarisation > UNINFORMATIVE;
    const converged =
      hasConverged(changes, sweep, tolerance) && (!informative || Math.sqrt(moved / size) < 20 * tolerance);
    if (converged || changes.length === maxIterations) {
      const evidence =
        evidenceOverChance(graph, sweep) + kernels.featureEvidence(glm, state.struct, options.prior === "rademacher");
      const overfitted = learning && options.known === undefined && evidence < 2 * kernels.log(rows);
      const [means, variances] = [Glm.means, Glm.variances].map((field) =>
        arena.read(Float64Array, arena.field(field, glm), columns),
      );
      const found = {
        marginals: state.marginals,
        affinities: state.parameters.affinities,
        means,
        variances,
        intercept,
        noise,
      };
      return { ...found, changes, converged, evidence, informative: informative && !overfitted };
    }

    run.progress("message passing", changes.length / (changes.length + 40));
    if (options.damping === undefined)
      damping = Math.max(informative ? LEAST_DAMPING : 0, nextDamping(damping, changes, polarisations));
    formed ||= changes.length > 5 && (sweep.polarisation > FORMED.polarisation || changes.length > FORMED.iterations);
    if (!formed || squares === 0) continue;
    if (learning) state.parameters = { affinities: sweep.learned.affinities, shares: [0.5, 0.5] };
    if (learnsIntercept) intercept += (0.5 * (1 - damping) * responses) / squares;
    // At the right noise, the responses' mean square equals their mean slope.
    if (learning && options.noise === undefined)
      noise = Math.min(
        100 * typical,
        Math.max(1e-4 * typical, noise * kernels.exp(Math.max(-0.2, Math.min(0.2, 1 + slopes / squares)))),
      );
  }
}

export async function fitAmpBp(graph: Graph, options: AmpBpOptions): Promise<AmpBpFit> {
  const known = knownLabels(graph, options.known);
  const groups = Math.max(options.k ?? 2, known?.classes.length ?? 2);
  if (groups !== 2)
    throw new BlockfitError(
      "invalid-option",
      `ampBp finds exactly two groups, not ${groups}. For others, give the features to detect.`,
    );
  checkRoomFor(graph, 2, 0);
  const features = featureRows(options.features, graph.nodeCount);
  const given = options.affinities && checkedAffinities(options.affinities, 2);
  const { standardize = true } = options;

  return Run.start(
    MODELS_CORE,
    options,
    100 * (graph.edgeCount + (features.sparse?.indices.length ?? features.rows * features.columns)),
    async (run) => {
      warnOfWeights(run, graph, "ampBp");
      run.progress("starting", 0);
      const start = (): Promise<Int32Array> => run.within(0, 0, () => spectralStart(run, graph, 2));
      const degreeCorrected =
        graph.edgeCount > 0 &&
        (options.degreeCorrected ?? (!given && (await needsDegreeCorrection(run, graph, { start }))));
      const loaded = await loadFeatures(run, features, standardize);
      const state = await BeliefState.create(run, graph, {
        k: 2,
        degreeCorrected,
        meanField: true,
        damping: 0,
        known: known?.codes,
        external: true,
        turnRows: graph.edgeCount <= MOST_HALVED_EDGES ? loaded.halfRows : undefined,
      });
      const { starts = 2 } = options;
      const attempt = (index: number, sign: number): Promise<Outcome> =>
        run.within(index / (index + 0.3), (index + 1) / (index + 1.3), () =>
          iterate(run, graph, state, loaded, options, given ?? plantedAffinities(graph, 2, sign)),
        );
      let outcome = await attempt(0, 1);
      for (let index = 1; index < starts; index++) {
        const unturned = !given && !outcome.informative && index === 1;
        if (!unturned && options.starts === undefined) break;
        const other = await attempt(index, unturned || outcome.affinities[0][1] > outcome.affinities[0][0] ? -1 : 1);
        if (other.evidence > outcome.evidence) outcome = other;
      }
      const { changes, converged, informative, noise, marginals, affinities, means, variances } = outcome;
      if (!informative) run.warn(NOTHING_FOUND);
      if (!converged)
        run.warn(`The messages had not converged after ${changes.length} iterations. Raise damping or maxIterations.`);

      const { fit, order } = finishFit(run, graph, {
        method: "ampBp",
        k: 2,
        labels: mostLikely(marginals, 2),
        converged,
        unplaced: [],
      });
      const memberships = reorderColumns(marginals, order, fit.labels);
      const sign = order[0] === 0 ? 1 : -1;
      return {
        ...fit,
        memberships,
        confidence: rowMaxima(memberships),
        affinities: order.map((a) => order.map((b) => affinities[a][b])),
        ...(known && { classes: order.map((c) => known.classes[c] ?? null) }),
        weights: { means: means.map((mean) => sign * mean || 0), variances },
        scaling: loaded.scaling,
        intercept: sign * outcome.intercept || 0,
        noise,
        degreeCorrected,
        informative,
        iterations: changes.length,
        trace: { change: changes },
      };
    },
  );
}

/**
 * The signal-to-noise ratio above which AMP-BP finds the groups without known labels, for nodes per feature.
 *
 * @see Duranthon and Zdeborová, "Neural-prior stochastic block model"
 * @example
 * import { ampBpThreshold } from "blockfit";
 * ampBpThreshold(10) < ampBpThreshold(3); // => true
 */
export function ampBpThreshold(nodesPerFeature: number): number {
  required(real(0))(nodesPerFeature, "nodesPerFeature");
  return 1 / Math.sqrt(1 + (4 * nodesPerFeature) / (Math.PI * Math.PI));
}
