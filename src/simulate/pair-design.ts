// Section 3 of Roy, Atchade and Michailidis, as intended: the out-in ratio off the diagonal, and theta in log-odds.
import { BlockfitError } from "../errors.js";
import { partsFromEdges } from "../graph/from-objects.js";
import { Graph } from "../graph/graph.js";
import { range, sum } from "../linalg/matrix.js";
import { anySeed, checkOptions, integer, listOf, oneOf, positive, real } from "../options.js";
import { type Simulation, simulateSbm } from "./block-model.js";
import { Random } from "./random.js";

/** The options of {@link simulateMcem}. */
export interface McemDesignOptions {
  /**
   * `pairs`, the default, is the paper's: a fair coin for each pair and effect. `nodes` suits any size: the attributes
   * are `group` (four categories, compared by "same") and `age` (uniform on 0 to 1, compared by difference).
   */
  design?: "pairs" | "nodes";
  /** Default 1,000. */
  nodes?: number;
  /** Default: three equal shares. */
  shares?: readonly number[];
  /** Default 8. */
  meanDegree?: number;
  /** The odds of a link between communities over those inside one. Default 0.04. */
  outInRatio?: number;
  /** Default [1, -2, 1], and [1, -2] for `nodes`. */
  effects?: readonly number[];
  seed?: number;
}

/** A graph with pair covariates, and the parameters that made it. */
export interface McemSimulation extends Simulation {
  /** For the `pairs` design: matrices named x1, x2 and so on. */
  pairCovariates: Record<string, Uint8Array[]>;
  blockLogOdds: number[][];
  effects: number[];
}

function coinMatrix(nodes: number, random: Random): Uint8Array[] {
  const rows = range(nodes).map(() => new Uint8Array(nodes));
  for (let i = 0; i < nodes; i++) {
    for (let j = 0; j < i; j++) {
      rows[i][j] = random.below(2);
      rows[j][i] = rows[i][j];
    }
  }
  return rows;
}

/**
 * Draws a block model whose log-odds also depend on pair covariates.
 *
 * @see Roy, Atchadé and Michailidis, "Likelihood inference for large scale stochastic blockmodels with covariates based
 * on a divide-and-conquer parallelizable algorithm with communication"
 * @example
 * import { simulateMcem } from "blockfit";
 * const { graph, pairCovariates } = simulateMcem({ nodes: 200, effects: [1, -2] });
 * Object.keys(pairCovariates); // => ["x1", "x2"]
 * graph.nodeCount; // => 200
 */
export function simulateMcem(options: McemDesignOptions = {}): McemSimulation {
  const { design = "pairs", nodes = 1000, shares = [1, 1, 1], meanDegree = 8, outInRatio = 0.04 } = options ?? {};
  const checks = {
    design: oneOf("pairs", "nodes"),
    nodes: integer(2, design === "pairs" ? 10_000 : Infinity),
    shares: listOf(positive),
  };
  checkOptions("simulateMcem", options, {
    ...checks,
    meanDegree: real(0, nodes - 1),
    outInRatio: positive,
    effects: listOf(real(-10, 10)),
    seed: anySeed,
  });
  const effects = [...(options.effects ?? (design === "pairs" ? [1, -2, 1] : [1, -2]))];
  if (design === "nodes" && effects.length !== 2)
    throw new BlockfitError("invalid-option", "The nodes design has two effects: group and age.");
  const random = new Random(options.seed);
  const { exp, log } = random.kernels;
  const labels = random.categories(shares, nodes);
  const matrices = design === "pairs" ? effects.map(() => coinMatrix(nodes, random)) : [];
  const [group, age] = [range(nodes).map(() => "abcd"[random.below(4)]), range(nodes).map(() => random.uniform())];
  const term = (i: number, j: number): number =>
    design === "pairs"
      ? sum(matrices.map((rows, dim) => effects[dim] * rows[i][j]))
      : effects[0] * Number(group[i] === group[j]) + effects[1] * Math.abs(age[i] - age[j]);

  const chance = (logOdds: number): number => 1 / (1 + exp(-logOdds));
  const terms = range(4000)
    .map(() => random.below(nodes))
    .map((i) => term(i, (i + 1 + random.below(nodes - 1)) % nodes));
  const inside = sum(shares.map((share) => share * share)) / sum(shares) / sum(shares);
  const degreeAt = (level: number): number =>
    ((nodes - 1) *
      sum(terms.map((x) => inside * chance(level + x) + (1 - inside) * chance(level + log(outInRatio) + x)))) /
    terms.length;
  let level = 0;
  for (let step = 32; step > 1e-4; step /= 2) level += degreeAt(level) < meanDegree ? step : -step;
  const blockLogOdds = shares.map((_, a) => shares.map((_, b) => level + (a === b ? 0 : log(outInRatio))));

  // Draw at each block's highest probability, then thin.
  const peak = sum(effects.map((effect) => Math.max(0, effect)));
  const probabilities = blockLogOdds.map((row) => row.map((value) => chance(value + peak)));
  const candidates = simulateSbm({ labels, probabilities, seed: random.seed() }).graph;
  function* kept(): Generator<number[]> {
    for (const [i, j] of candidates.edges() as Iterable<number[]>) {
      if (
        random.uniform() * probabilities[labels[i]][labels[j]] <
        chance(blockLogOdds[labels[i]][labels[j]] + term(i, j))
      )
        yield [i, j];
    }
  }
  const attributes = new Map(design === "nodes" ? Object.entries<unknown[]>({ group, age }) : []);
  const graph = new Graph({ rows: partsFromEdges(kept(), { nodes: candidates.ids }).rows, attributes });
  return {
    graph,
    labels,
    blockLogOdds,
    effects,
    pairCovariates: Object.fromEntries(matrices.map((rows, dim) => [`x${dim + 1}`, rows])),
  };
}
