import { checkedLater, flag, integer, listOf, oneOf, positive, real, required } from "../../options.js";
import { graphMethod, type OptionsOf, option } from "../method.js";
import {
  communityCount,
  covariateOptions,
  degreeCorrection,
  featuresOption,
  iterationLimit,
  knownOption,
  startCount,
  startOption,
} from "../shared-options.js";
import { fitAmpBp } from "./amp-bp.js";
import { fitBp } from "./bp.js";
import type { PropagationOptions } from "./common.js";

export { type AmpBpFit, fitAmpBp } from "./amp-bp.js";
export { ampBpHeldOutLoss } from "./held-out.js";

function propagationOptions(usualK: string): OptionsOf<PropagationOptions> {
  return {
    k: communityCount(integer(1, 256), usualK),
    known: knownOption(),
    affinities: option(listOf(listOf(real(0, 1e12))), "rows", "n times the link probabilities", "learned"),
    degreeCorrected: degreeCorrection(),
    damping: option(real(0, 0.99), "number", "the share of the old value that an update keeps", "raised as needed"),
    tolerance: option(real(0, 1), "number", "how closely to converge", "2e-4"),
    maxIterations: iterationLimit("500"),
  };
}

/**
 * Belief propagation for the sparse block model: each node's marginal, with parameters given or learned by EM.
 *
 * @see Decelle, Krzakala, Moore and Zdeborová, "Asymptotic analysis of the stochastic block model for modular networks
 * and its algorithmic applications"
 * @example
 * import { bp, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await bp(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const bp = /* @__PURE__ */ graphMethod(
  "bp",
  () => ({
    summary: "Belief propagation, for sparse graphs and known labels.",
    finds: "communities",
    options: {
      ...propagationOptions("what known labels, affinities or shares imply"),
      ...covariateOptions(),
      shares: option(listOf(positive), "list", "the communities' relative sizes", "learned"),
      starts: startCount(1000, "3, or 1 above 20,000 nodes"),
      start: startOption("spectral clustering"),
      meanField: option(flag, undefined, "let non-edges count, through a mean field", "true"),
    },
  }),
  fitBp,
);

/**
 * AMP-BP: two communities from a graph and node features, where a linear classifier of the features made the labels.
 *
 * @see Duranthon and Zdeborová, "Neural-prior stochastic block model"
 * @example
 * import { ampBp, simulateGlmSbm } from "blockfit";
 * const { graph, features } = simulateGlmSbm({ nodes: 300, nodesPerFeature: 30, signal: 1.8 });
 * const fit = await ampBp(graph, { features });
 * fit.k; // => 2
 */
export const ampBp = /* @__PURE__ */ graphMethod(
  "ampBp",
  () => ({
    summary: "Two communities, from links and numeric node features.",
    finds: "communities",
    options: {
      ...propagationOptions("2"),
      features: featuresOption(required(checkedLater)),
      prior: option(oneOf("gaussian", "rademacher"), "name", "the prior on the features' weights", "gaussian"),
      standardize: option(flag, "off", "centre and scale the features", "true"),
      noise: option(real(0, 1e6), "number", "the variance of the label noise", "learned"),
      intercept: option(flag, "either", "learn an intercept", "with known labels"),
      starts: startCount(1000, "1, and another if it finds nothing"),
    },
  }),
  fitAmpBp,
);
