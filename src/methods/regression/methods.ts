import { checkedLater, flag, integer, oneOf, oneOrListOf, real, recordOf, satisfying } from "../../options.js";
import { method, option } from "../method.js";
import { covariateOptions, iterationLimit } from "../shared-options.js";
import { regressionJobs } from "./job-checks.js";
import { fitRegression } from "./regress.js";
import { FAMILIES } from "./types.js";

/**
 * Regresses one network for each subject on the subjects' covariates: a low-rank intercept plus sparse slopes.
 *
 * @see Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates"
 * @example
 * import { regressNetworks, simulateNetworks } from "blockfit";
 * const { networks, covariates } = simulateNetworks({ nodes: 15, subjects: 80, covariateCount: 2 });
 * const fit = await regressNetworks(networks, { covariates, fdr: 0.05 });
 * for (const { source, target, covariate, estimate } of fit.effects) console.log(source, target, covariate, estimate);
 */
export const regressNetworks = /* @__PURE__ */ method(
  "regressNetworks",
  () => ({
    summary: "The connections that change with subjects' covariates, from one network for each.",
    finds: "effects",
    options: {
      ...covariateOptions(),
      covariates: option(
        checkedLater,
        "columns",
        "the subjects' columns, each with an optional type: age,site:categorical",
        "in the command, all",
      ),
      family: option(oneOf(...FAMILIES), "name", "the edges' distribution", "inferred"),
      directed: option(flag, "either", "take the networks as directed", "inferred"),
      rank: option(oneOrListOf(integer(1, 200)), "range", "the intercept's rank, or several to choose from", "by eBIC"),
      sparsity: option(oneOrListOf(integer(0)), "range", "how many effects to keep", "by eBIC"),
      fdr: option(real(1e-12, 0.5), "number", "select effects at this false discovery rate, instead of by eBIC"),
      permutations: option(
        integer(0, 1e6),
        "number",
        "test each covariate on all edges together, and on connected sets of them",
      ),
      componentThreshold: option(
        real(1e-9, 0.5),
        "number",
        "the p-value below which an edge joins such a set",
        "0.005",
      ),
      cluster: option(
        checkedLater,
        "column",
        "the subjects' column that says which networks belong together, such as one person's scans",
      ),
      adjustMean: option(flag, "on", "adjust every effect for the subject's overall strength"),
      reference: option(
        recordOf(satisfying("a level", (level) => typeof level === "string" || typeof level === "number")),
        undefined,
        "each categorical covariate's baseline",
        "its first level",
      ),
      nodes: option(checkedLater, "file", "a table of the nodes' ids, names and groups"),
      k: option(integer(1), "number", "node communities to find", "the rank"),
      resamples: option(integer(0, 1e5), "number", "refit this many resamples, for how often each effect is selected"),
      ridge: option(real(1e-9, 1e9), "number", "the precision of the prior on slopes", "0.16"),
      tolerance: option(real(0), "number", "how closely to converge", "1e-4"),
      maxIterations: iterationLimit("100"),
    },
    jobs: regressionJobs(),
  }),
  fitRegression,
);
