import { checkedLater, flag, integer, oneOf, oneOrListOf, positive, recordOf, required } from "../../options.js";
import { graphMethod, option } from "../method.js";
import { covariateOptions, degreeCorrection, iterationLimit, startCount, startOption } from "../shared-options.js";
import { mcemJobs } from "./job-checks.js";
import { fitMcem } from "./mcem.js";
import { ALGORITHMS, PAIR_RULES, STANDARD_ERRORS } from "./types.js";

/**
 * The block model with pair covariates, by Monte Carlo EM: the communities that remain, and each covariate's effect.
 *
 * @see Roy, Atchadé and Michailidis, "Likelihood inference for large scale stochastic blockmodels with covariates based
 * on a divide-and-conquer parallelizable algorithm with communication"
 * @example
 * import { mcem, simulateMcem } from "blockfit";
 * const { graph } = simulateMcem({ design: "nodes", nodes: 150, meanDegree: 15 });
 * const fit = await mcem(graph, { k: 3, covariates: ["group"] });
 * console.log(fit.sizes, fit.beta[0].estimate);
 */
export const mcem = /* @__PURE__ */ graphMethod(
  "mcem",
  () => ({
    summary: "The communities that remain after allowing for node columns, and the columns' effects.",
    finds: "communities",
    options: {
      k: option(
        required(oneOrListOf(integer(1, 200))),
        "range",
        "the number of communities, or several to choose from",
      ),
      ...covariateOptions(),
      covariates: option(
        checkedLater,
        "columns",
        "node columns, each with an optional type or rule: age:product,dorm:same",
      ),
      rules: option(
        recordOf(oneOf(...PAIR_RULES)),
        undefined,
        "how each column makes a pair's covariate",
        "same, or difference",
      ),
      pairCovariates: option(recordOf(checkedLater), "file", "covariates given for pairs; unlisted pairs are 0"),
      degreeCorrected: degreeCorrection(),
      criterion: option(oneOf("bic", "icl"), "name", "how to choose among several k", "bic"),
      sumToZero: option(flag, "on", "constrain the effects to sum to zero", "false"),
      standardErrors: option(
        oneOf(...STANDARD_ERRORS),
        "name",
        "whether pairs that share a node may be dependent (dyadic) or not (model)",
        "dyadic",
      ),
      algorithm: option(oneOf(...ALGORITHMS), "name", "the algorithm", "by size"),
      controlRatio: option(
        positive,
        "number",
        "controls from each block, over the mean degree",
        "7, or 3 above 5,000 nodes",
      ),
      shards: option(integer(1, 10_000), "number", "subsamples for the parallel algorithms", "4"),
      shardSize: option(integer(2), "number", "nodes in each subsample", "by mean degree"),
      starts: startCount(1000, "4"),
      start: startOption("spectral clustering"),
      fixLabels: option(flag, undefined, "hold the labels at start, which makes a logistic regression", "false"),
      sweeps: option(integer(1), "number", "Gibbs sweeps in each E-step", "5, or 2 if costly"),
      maxIterations: iterationLimit("60"),
      finalSweeps: option(integer(2), "number", "sweeps for memberships and standard errors", "40, or 10 if costly"),
    },
    jobs: mcemJobs(),
  }),
  fitMcem,
);
