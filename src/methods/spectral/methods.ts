import { type Check, callback, flag, integer, oneOf, oneOrListOf, real, required } from "../../options.js";
import { graphMethod, type Option, type OptionsOf, option } from "../method.js";
import { communityCount, covariateOptions, startCount } from "../shared-options.js";
import { fitRsc, fitScore, fitScorePlus, fitSlim } from "./baselines.js";
import { fitCasc } from "./casc.js";
import { fitDrsc, fitDrscore, fitDrslim } from "./dual.js";
import { fitOccam } from "./occam.js";
import type { DualOptions, RegularizedOptions, SpectralOptions } from "./types.js";

function spectralOptions(): OptionsOf<SpectralOptions> {
  return {
    k: communityCount(required(integer(1))),
    tolerance: option(real(0, 1), "number", "how closely to converge", "the solver decides"),
    starts: startCount(10_000, "until the best repeats"),
    cluster: option(callback, undefined, "replaces the built-in k-means"),
  };
}

function regularizedOptions(): OptionsOf<RegularizedOptions> {
  return {
    ...spectralOptions(),
    tau: option(real(0, 1e100), "number", "the regulariser added to every degree", "the paper's"),
  };
}

function dualOptions(extra = "1"): OptionsOf<DualOptions> {
  return {
    ...spectralOptions(),
    depth: option(integer(1, 100), "number", "how many times to regularise", "2"),
    extra: option(integer(0), "number", "eigenvectors beyond k", extra),
    tau: option(oneOrListOf(real(0, 1e100)), "numbers", "the regulariser, or one for each level", "the paper's"),
  };
}

const gamma = (): Option => option(real(1e-3, 10), "number", "how fast long walks are discounted", "0.25");
const weightOrRule: Check = (value, name) =>
  (typeof value === "string" ? oneOf("likelihood", "cost") : real(0))(value, name);

/**
 * Dual-regularised spectral clustering: k + 1 eigenvectors, weighted by their eigenvalues, in rows of unit length.
 *
 * @see Qing and Wang, "Dual regularized Laplacian spectral clustering methods on community detection"
 * @example
 * import { drsc, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await drsc(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const drsc = /* @__PURE__ */ graphMethod(
  "drsc",
  () => ({
    summary: "Dual-regularised spectral clustering: the fastest.",
    finds: "communities",
    options: dualOptions(),
  }),
  fitDrsc,
);

/**
 * Dual-regularised SCORE: k + 1 weighted eigenvectors, each divided entry by entry by the first.
 *
 * @see Qing and Wang, "Dual regularized Laplacian spectral clustering methods on community detection"
 * @example
 * import { drscore, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await drscore(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const drscore = /* @__PURE__ */ graphMethod(
  "drscore",
  () => ({ summary: "Dual-regularised ratios of eigenvectors.", finds: "communities", options: dualOptions() }),
  fitDrscore,
);

/**
 * Dual-regularised SLIM: k + 2 weighted eigenvectors of the symmetrised sum over walks, in rows of unit length.
 *
 * @see Qing and Wang, "Dual regularized Laplacian spectral clustering methods on community detection"
 * @example
 * import { drslim, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await drslim(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const drslim = /* @__PURE__ */ graphMethod(
  "drslim",
  () => ({
    summary: "Dual-regularised random walks: slower, and often the best spectral method.",
    finds: "communities",
    options: { ...dualOptions("2"), gamma: gamma() },
  }),
  fitDrslim,
);

/**
 * Regularised spectral clustering. `tau` defaults to the mean degree.
 *
 * @see Qin and Rohe, "Regularized spectral clustering under the degree-corrected stochastic blockmodel"
 * @example
 * import { rsc, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await rsc(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const rsc = /* @__PURE__ */ graphMethod(
  "rsc",
  () => ({ summary: "Regularised spectral clustering.", finds: "communities", options: regularizedOptions() }),
  fitRsc,
);

/**
 * Spectral clustering on ratios of the adjacency matrix's eigenvectors, clipped at log n.
 *
 * @see Jin, "Fast community detection by SCORE"
 * @example
 * import { score, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await score(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const score = /* @__PURE__ */ graphMethod(
  "score",
  () => ({ summary: "Ratios of eigenvectors.", finds: "communities", options: spectralOptions() }),
  fitScore,
);

/**
 * SCORE+. `tau` defaults to a tenth of the largest degree.
 *
 * @see Jin, Ke and Luo, "SCORE+ for network community detection"
 * @example
 * import { scorePlus, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await scorePlus(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const scorePlus = /* @__PURE__ */ graphMethod(
  "scorePlus",
  () => ({ summary: "Regularised ratios of eigenvectors.", finds: "communities", options: regularizedOptions() }),
  fitScorePlus,
);

/**
 * The symmetrised Laplacian inverse matrix method.
 *
 * @see Jing, Li, Ying and Yu, "Community detection in sparse networks using the symmetrized Laplacian inverse matrix
 * (SLIM)"
 * @example
 * import { simulateSbm, slim } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await slim(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const slim = /* @__PURE__ */ graphMethod(
  "slim",
  () => ({
    summary: "Spectral clustering of random walks.",
    finds: "communities",
    options: { ...spectralOptions(), gamma: gamma() },
  }),
  fitSlim,
);

/**
 * OCCAM: overlapping memberships from k-medians on the adjacency matrix's eigenvectors. `tau` is added to row lengths.
 *
 * @see Zhang, Levina and Zhu, "Detecting overlapping communities in networks using spectral methods"
 * @example
 * import { occam, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const { memberships } = await occam(graph, { k: 2 });
 * console.log(memberships.values.slice(0, 2)); // How strongly the first node belongs to each.
 */
export const occam = /* @__PURE__ */ graphMethod(
  "occam",
  () => ({
    summary: "Spectral clustering with overlapping memberships.",
    finds: "communities",
    options: regularizedOptions(),
  }),
  fitOccam,
);

/**
 * Covariate-assisted spectral clustering: eigenvectors of the regularised Laplacian plus a multiple of X X'.
 *
 * @see Binkiewicz, Vogelstein and Rohe, "Covariate-assisted spectral clustering"
 * @example
 * import { casc, simulateBcdc } from "blockfit";
 * const { graph } = simulateBcdc({ design: "continuous", probability: 0.3, signal: 2 });
 * const fit = await casc(graph, { k: 2, covariates: ["x1", "x2"] });
 * console.log(fit.sizes);
 */
export const casc = /* @__PURE__ */ graphMethod(
  "casc",
  () => ({
    summary: "Spectral clustering assisted by node columns.",
    finds: "communities",
    options: {
      ...regularizedOptions(),
      ...covariateOptions(),
      covariateWeight: option(
        weightOrRule,
        "number-or-name",
        "the covariates' weight, or the rule likelihood or cost",
        "likelihood",
      ),
      assortative: option(flag, "off", "look only for assortative communities", "true"),
      standardize: option(flag, "off", "centre and scale continuous covariates", "true"),
    },
  }),
  fitCasc,
);
