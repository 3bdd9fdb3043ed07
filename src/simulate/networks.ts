// Sections 5.1-5.4 of Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates".
import { meanAndSpread } from "../covariates/infer.js";
import { range } from "../linalg/matrix.js";
import { outerProduct } from "../methods/regression/factors.js";
import { checkStudySize, forEachPair } from "../methods/regression/responses.js";
import { type EdgeEffect, FAMILIES, type Family, type NetworkStack } from "../methods/regression/types.js";
import { anySeed, checkOptions, flag, integer, oneOf, real } from "../options.js";
import { Random } from "./random.js";

type TrueEffect = Pick<EdgeEffect, "source" | "target" | "covariate" | "estimate">;

/** The options of {@link simulateNetworks}. */
export interface NetworksDesignOptions {
  /** `low-rank` (the default) is section 5.1, `individual` 5.2, `blocks` 5.3 and `latent-factors` 5.4. */
  design?: "low-rank" | "individual" | "blocks" | "latent-factors";
  /** Default 50, and 100 for `blocks`. */
  nodes?: number;
  /** Default 200. */
  subjects?: number;
  /** The number of factors. Default 2. */
  rank?: number;
  /** How many covariates. Default 10 for `low-rank`, and otherwise none. */
  covariateCount?: number;
  /** The share of slopes that are not zero. Default 0.1. */
  slopeShare?: number;
  /** Their size. Default 2, and 0.5 for counts. */
  effect?: number;
  /** For `blocks`: the link probability inside a community, against 0.1 between. Default 0.3. */
  probability?: number;
  /** Default `binomial`. */
  family?: Family;
  directed?: boolean;
  seed?: number;
}

/** A population of networks, and the parameters that made it. */
export interface NetworksSimulation {
  networks: NetworkStack & { values: Float32Array };
  /** Columns named x1, x2 and so on, with mean 0 and variance 1. */
  covariates: Record<string, number[]>;
  intercept: number[][];
  effects: TrueEffect[];
  /** Each subject's expected network, laid out as `networks.values`. */
  means: Float32Array;
  /** For `blocks`: the nodes' communities. */
  labels?: Int32Array;
}

function drawResponse(family: Family, mean: number, random: Random): number {
  if (family === "binomial") return Number(random.uniform() < mean);
  if (family === "gaussian") return mean + random.normal();
  if (mean > 500) return Math.round(mean + Math.sqrt(mean) * random.normal());
  let count = 0;
  for (let chance = random.kernels.exp(-mean), rest = random.uniform() - chance; rest > 0 && chance > 0; rest -= chance)
    chance *= mean / ++count;
  return count;
}

/**
 * Draws one network for each subject, from one of the regression paper's designs.
 *
 * @see Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates"
 * @example
 * import { simulateNetworks } from "blockfit";
 * const { networks, covariates } = simulateNetworks({ nodes: 15, subjects: 80, covariateCount: 2 });
 * [networks.nodes, covariates.x1.length]; // => [15, 80]
 */
export function simulateNetworks(options: NetworksDesignOptions = {}): NetworksSimulation {
  const sizes = { nodes: integer(4), subjects: integer(2), rank: integer(1, 200), covariateCount: integer(0, 1000) };
  const kinds = {
    design: oneOf("low-rank", "individual", "blocks", "latent-factors"),
    family: oneOf(...FAMILIES),
    directed: flag,
  };
  checkOptions("simulateNetworks", options, {
    ...sizes,
    ...kinds,
    slopeShare: real(0, 1),
    effect: real(-10, 10),
    probability: real(1e-6, 1 - 1e-6),
    seed: anySeed,
  });
  const {
    design = "low-rank",
    family = "binomial",
    directed = false,
    subjects = 200,
    rank = 2,
    slopeShare = 0.1,
    probability = 0.3,
  } = options;
  const {
    nodes = design === "blocks" ? 100 : 50,
    covariateCount: terms = design === "low-rank" ? 10 : 0,
    effect = family === "poisson" ? 0.5 : 2,
  } = options;
  checkStudySize(nodes, subjects);
  const random = new Random(options.seed);
  // Counts are the exponential of the intercept, so their factors are halved.
  const normals = (count: number, scale = 1): number[] => range(count).map(() => scale * random.normal());
  const factors = (): number[][] => range(nodes).map(() => normals(rank, family === "poisson" ? 0.5 : 1));
  const [left, additive] = [factors(), normals(nodes, Number(design === "latent-factors"))];
  const labels = Int32Array.from(range(nodes), (node) => Number(2 * node >= nodes) + Number(4 * node >= 3 * nodes));
  const logit = (chance: number): number => random.kernels.log(chance / (1 - chance));
  const intercept = outerProduct(left, directed ? factors() : left).map((row, i) =>
    row.map((value, j) =>
      design === "blocks" ? logit(labels[i] === labels[j] ? probability : 0.1) : value + additive[i] + additive[j],
    ),
  );
  const columns = range(terms)
    .map(() => normals(subjects))
    .map((column) => [column, meanAndSpread(column)] as const)
    .map(([column, { mean, spread }]) => column.map((x) => (x - mean) / spread));
  const deviations = range(subjects).map(() => normals(design === "individual" ? nodes : 0));

  const [values, means] = [new Float32Array(subjects * nodes * nodes), new Float32Array(subjects * nodes * nodes)];
  const effects: TrueEffect[] = [];
  let undecided = ((nodes * (nodes - 1)) / (directed ? 1 : 2)) * terms;
  const wanted = Math.round(slopeShare * undecided);
  forEachPair(nodes, directed, (_, i, j) => {
    const active: number[] = [];
    for (const term of range(terms)) {
      if (random.below(undecided--) >= wanted - effects.length) continue;
      active.push(term);
      effects.push({ source: directed ? i : j, target: directed ? j : i, covariate: `x${term + 1}`, estimate: effect });
    }
    for (let subject = 0; subject < subjects; subject++) {
      let link = intercept[i][j] + (design === "individual" ? deviations[subject][i] * deviations[subject][j] : 0);
      for (const term of active) link += effect * columns[term][subject];
      const mean = random.kernels.meanOf(FAMILIES.indexOf(family), link);
      const value = drawResponse(family, mean, random);
      for (const at of directed ? [i * nodes + j] : [i * nodes + j, j * nodes + i])
        [values[subject * nodes * nodes + at], means[subject * nodes * nodes + at]] = [value, mean];
    }
  });
  const covariates = Object.fromEntries(columns.map((column, term) => [`x${term + 1}`, column]));
  return { networks: { nodes, values }, covariates, intercept, effects, means, ...(design === "blocks" && { labels }) };
}
