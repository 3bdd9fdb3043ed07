// The GLM-SBM of Duranthon and Zdeborova, "Neural-prior stochastic block model".

import { Arena } from "../engine/arena.js";
import { MODELS_CORE } from "../engine/cores/models.js";
import { BlockfitError } from "../errors.js";
import type { Matrix } from "../linalg/matrix.js";
import { anySeed, checkOptions, integer, oneOf, positive, real } from "../options.js";
import { type Simulation, simulateSbm } from "./block-model.js";
import { Random } from "./random.js";

/** The options of {@link simulateGlmSbm}. */
export interface GlmSbmOptions {
  /** Default 1,000. */
  nodes?: number;
  /** The paper's alpha. Default 3. */
  nodesPerFeature?: number;
  /** The paper's c. Default 5. */
  meanDegree?: number;
  /** The paper's lambda: the affinities are c plus and minus lambda times the root of c. Default 1. */
  signal?: number;
  prior?: "gaussian" | "rademacher";
  /** The share of nodes whose label is revealed. Default 0. */
  knownShare?: number;
  seed?: number;
}

/** A graph whose labels are the sign of its features times hidden weights: 0 where that is positive. */
export interface GlmSbmSimulation extends Simulation {
  features: Matrix;
  weights: Float64Array;
  affinities: number[][];
  /** The revealed labels, and -1 for the others. */
  known: Int32Array;
}

const MAX_FEATURE_VALUES = 1e9;

/**
 * Draws features, labels from them, and a graph from the labels: a benchmark whose best possible accuracy is known.
 *
 * @see Duranthon and Zdeborová, "Neural-prior stochastic block model"
 * @example
 * import { simulateGlmSbm } from "blockfit";
 * const { features } = simulateGlmSbm({ nodes: 300, nodesPerFeature: 3 });
 * [features.rows, features.columns]; // => [300, 100]
 */
export function simulateGlmSbm(options: GlmSbmOptions = {}): GlmSbmSimulation {
  const { nodes = 1000, nodesPerFeature = 3, meanDegree = 5, signal = 1, prior, knownShare = 0 } = options ?? {};
  const root = Math.sqrt(meanDegree);
  const checks = {
    nodes: integer(2),
    nodesPerFeature: positive,
    meanDegree: real(0, nodes / 2),
    signal: real(-root, root),
  };
  checkOptions(
    "simulateGlmSbm",
    { ...options, signal },
    { ...checks, prior: oneOf("gaussian", "rademacher"), knownShare: real(0, 1), seed: anySeed },
  );
  const columns = Math.max(1, Math.round(nodes / nodesPerFeature));
  if (nodes * columns > MAX_FEATURE_VALUES)
    throw new BlockfitError(
      "too-large",
      `That makes ${nodes * columns} feature values; the limit is ${MAX_FEATURE_VALUES}.`,
    );
  const random = new Random(options.seed);
  const weights = new Float64Array(columns).map(() =>
    prior === "rademacher" ? 2 * random.below(2) - 1 : random.normal(),
  );

  const arena = new Arena(MODELS_CORE);
  const [row, stored, seed] = [arena.reserve(4 * columns), arena.write(Float64Array, weights), random.seed()];
  const values = new Float32Array(nodes * columns);
  const labels = new Int32Array(nodes).map((_, node) => {
    const score = arena.kernels.drawFeatureRow(row, columns, 1 / Math.sqrt(columns), stored, seed, node);
    values.set(arena.view(Float32Array, row, columns), node * columns);
    return Number(score < 0);
  });
  const [inside, between] = [meanDegree + root * signal, meanDegree - root * signal].map((value) => Math.max(0, value));
  const affinities = [
    [inside, between],
    [between, inside],
  ];
  const { graph } = simulateSbm({
    labels,
    probabilities: affinities.map((pair) => pair.map((value) => value / nodes)),
    seed: random.seed(),
  });
  const known = labels.map((label) => (random.uniform() < knownShare ? label : -1));
  return { graph, labels, features: { rows: nodes, columns, values }, weights, affinities, known };
}
