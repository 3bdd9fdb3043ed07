import type { Graph } from "../../graph/graph.js";
import { type Check, flag, integer, oneOf, oneOrListOf, real } from "../../options.js";
import { graphMethod, type OptionsOf, option } from "../method.js";
import { covariateOptions, degreeCorrection, startOption } from "../shared-options.js";
import { samplePosterior } from "./bcdc.js";
import { chainJobs } from "./job-checks.js";
import { type BcdcOptions, type BsbmOptions, SAMPLERS } from "./types.js";

const countOrAll: Check = (value, name) => typeof value === "boolean" || integer(0)(value, name);

function chainOptions(): OptionsOf<BsbmOptions> {
  return {
    k: option(integer(1), "number", "the most communities", "no limit"),
    concentration: option(real(1e-9, 1e9), "number", "higher favours more communities", "1"),
    edgePrior: option(
      oneOrListOf(real(1e-3, 1e9)),
      "numbers",
      "the Beta prior on link probabilities: one number or two",
      "1",
    ),
    degreeCorrected: degreeCorrection(),
    sampler: option(oneOf(...SAMPLERS), "name", "the sampler", "conjugate"),
    splitMerge: option(flag, "off", "split and merge whole communities", "true"),
    chains: option(integer(1, 1000), "number", "how many chains to run", "4"),
    sweeps: option(integer(1, 1e9), "number", "Gibbs sweeps in each chain", "1,000, and fewer on large graphs"),
    burnIn: option(integer(0), "number", "sweeps to discard", "half"),
    start: startOption("the best of several", "prior", "spectral"),
    draws: option(countOrAll, "number", "keep this many partitions from each chain"),
  };
}

/**
 * Bayesian community detection with covariates: learns the number of communities, and how sure each label is.
 *
 * @see Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates"
 * @example
 * import { bcdc, simulateBcdc } from "blockfit";
 * const { graph } = simulateBcdc({ design: "continuous", probability: 0.3, signal: 2 });
 * const fit = await bcdc(graph, { covariates: ["x1", "x2"], sweeps: 100 });
 * console.log(fit.sizes, fit.kPosterior);
 */
export const bcdc = /* @__PURE__ */ graphMethod(
  "bcdc",
  () => ({
    summary: "A Bayesian block model with node columns and uncertainty.",
    finds: "communities",
    options: {
      ...chainOptions(),
      ...covariateOptions(),
      standardize: option(flag, "off", "centre and scale continuous covariates", "true"),
      withinSpread: option(real(1e-9, 1e9), "number", "a continuous covariate's spread in a community", "learned"),
      betweenSpread: option(real(1e-9, 1e9), "number", "the spread of the communities' centres", "learned"),
      categoryPrior: option(real(1e-3, 1e9), "number", "the Dirichlet prior on category shares", "1"),
    },
    jobs: chainJobs(),
  }),
  (graph: Graph, options: BcdcOptions) => samplePosterior("bcdc", graph, options),
);

/**
 * The Bayesian stochastic block model: {@link bcdc} without covariates.
 *
 * @see Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates"
 * @example
 * import { bsbm, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await bsbm(graph, { sweeps: 100 });
 * console.log(fit.sizes, fit.kPosterior);
 */
export const bsbm = /* @__PURE__ */ graphMethod(
  "bsbm",
  () => ({
    summary: "A Bayesian block model of the links alone.",
    finds: "communities",
    options: chainOptions(),
    jobs: chainJobs(),
  }),
  (graph: Graph, options: BsbmOptions) => samplePosterior("bsbm", graph, options),
);
