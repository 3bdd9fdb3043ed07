// Sections 3.1-3.3 of Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates".
import { BlockfitError } from "../errors.js";
import { Graph } from "../graph/graph.js";
import { range } from "../linalg/matrix.js";
import { anySeed, checkOptions, integer, oneOf, real, required } from "../options.js";
import { type Simulation, simulateSbm } from "./block-model.js";
import { Random } from "./random.js";

/** The options of {@link simulateBcdc}. */
export interface BcdcDesignOptions {
  /** `continuous` is section 3.1; `categorical` and `multinomial` are the two designs of 3.2; `sparse` is 3.3. */
  design: "continuous" | "categorical" | "multinomial" | "sparse";
  /** Default 150, and 800 for `sparse`. */
  nodes?: number;
  /** The link probability inside a community. Default 0.1. Not for `sparse`. */
  probability?: number;
  /** The link probability between communities over that inside. Default 0.3. Not for `sparse`. */
  outInRatio?: number;
  /** For `continuous`: the two communities' means are this and its negative. Default 1. */
  signal?: number;
  seed?: number;
}

const SHARES = { continuous: [2, 1], categorical: [1, 1, 1], multinomial: [2, 1], sparse: [3, 4, 5] };
const SPARSE_PROBABILITIES = [
  [0.016, 0.012, 0.0016],
  [0.012, 0.016, 0.0002],
  [0.0016, 0.0002, 0.012],
];
const SPARSE_CENTRES = [
  [0, 2],
  [-1, -0.8],
  [1, -0.8],
];

function drawColumns({ design, signal = 1 }: BcdcDesignOptions, labels: number[], random: Random): unknown[][] {
  const category = (code: number): string => "abcd"[code];
  if (design === "continuous")
    return [labels.map((label) => (label ? -signal : signal) + random.normal()), labels.map(() => random.normal())];
  if (design === "categorical") return [labels.map(category), labels.map(() => category(random.below(3)))];
  if (design === "sparse")
    return range(100).map((dim) => labels.map((label) => (SPARSE_CENTRES[label][dim] ?? 0) + random.normal()));
  const shares = range(2).map(() => range(4).map(() => -random.kernels.log(random.uniform())));
  return [
    labels.map((label) => category(random.categories(shares[label], 1)[0])),
    labels.map(() => category(random.below(4))),
  ];
}

/**
 * Draws one of the BCDC paper's designs. The covariates are the graph's attributes `x1`, `x2` and so on.
 *
 * @see Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates"
 * @example
 * import { simulateBcdc } from "blockfit";
 * const { graph } = simulateBcdc({ design: "continuous", nodes: 150 });
 * [...graph.attributes.keys()]; // => ["x1", "x2"]
 */
export function simulateBcdc(options: BcdcDesignOptions): Simulation {
  const checks = {
    design: required(oneOf(...Object.keys(SHARES))),
    nodes: integer(3),
    probability: real(0, 1),
    outInRatio: real(0),
    signal: real(0),
    seed: anySeed,
  };
  checkOptions("simulateBcdc", options, checks);
  const { design, nodes = design === "sparse" ? 800 : 150, probability = 0.1, outInRatio = 0.3 } = options;
  if (
    (design === "sparse" && (options.probability ?? options.outInRatio) !== undefined) ||
    (design !== "continuous" && options.signal !== undefined)
  ) {
    throw new BlockfitError(
      "invalid-option",
      `The ${design} design has no such parameter: signal is for continuous, and sparse fixes its probabilities.`,
    );
  }
  const shares = SHARES[design];
  const before = (block: number): number =>
    Math.round((nodes * shares.slice(0, block).reduce((a, b) => a + b, 0)) / shares.reduce((a, b) => a + b));
  const probabilities =
    design === "sparse"
      ? SPARSE_PROBABILITIES
      : shares.map((_, a) => shares.map((_, b) => probability * (a === b ? 1 : outInRatio)));
  const random = new Random(options.seed);
  const { graph, labels } = simulateSbm({
    sizes: shares.map((_, block) => before(block + 1) - before(block)),
    probabilities,
    seed: random.seed(),
  });
  const attributes = new Map(drawColumns(options, [...labels], random).map((column, i) => [`x${i + 1}`, column]));
  return { graph: new Graph({ rows: graph, attributes }), labels };
}
