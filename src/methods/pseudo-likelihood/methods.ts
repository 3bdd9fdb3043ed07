import { integer, required } from "../../options.js";
import { graphMethod } from "../method.js";
import { communityCount, degreeCorrection, iterationLimit, startOption } from "../shared-options.js";
import { fitPseudoLikelihood } from "./pseudo-likelihood.js";

/**
 * Fits the block model by pseudo-likelihood: a fast refinement of spectral clustering.
 *
 * @see Amini, Chen, Bickel and Levina, "Pseudo-likelihood methods for community detection in large sparse networks"
 * @example
 * import { pseudoLikelihood, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await pseudoLikelihood(graph, { k: 2 });
 * fit.sizes; // => [60, 40]
 */
export const pseudoLikelihood = /* @__PURE__ */ graphMethod(
  "pseudoLikelihood",
  () => ({
    summary: "A fast approximate likelihood fit.",
    finds: "communities",
    options: {
      k: communityCount(required(integer(1, 1024))),
      degreeCorrected: degreeCorrection(),
      start: startOption("spectral clustering"),
      maxIterations: iterationLimit("30"),
    },
  }),
  fitPseudoLikelihood,
);
