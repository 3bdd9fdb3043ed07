import { integer } from "../../options.js";
import { graphMethod, option } from "../method.js";
import { communityCount, degreeCorrection, iterationLimit, startOption } from "../shared-options.js";
import { fitVariationalEm, USUAL_MAX_K } from "./variational-em.js";

/**
 * Fits the block model by variational EM, and chooses the number of blocks by ICL.
 *
 * @see Daudin, Picard and Robin, "A mixture model for random graphs"
 * @see Bickel, Choi, Chang and Zhang, "Asymptotic normality of maximum likelihood and its variational approximation for
 * stochastic blockmodels"
 * @example
 * import { simulateSbm, variationalEm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await variationalEm(graph);
 * fit.sizes; // => [60, 40]
 */
export const variationalEm = /* @__PURE__ */ graphMethod(
  "variationalEm",
  () => ({
    summary: "The block model by variational EM, with k chosen by ICL.",
    finds: "communities",
    options: {
      k: communityCount(integer(1, 256), "by ICL"),
      maxK: option(integer(1, 256), "number", "the most communities to try", String(USUAL_MAX_K)),
      degreeCorrected: degreeCorrection(),
      start: startOption("spectral clustering, and splits of fewer blocks"),
      maxIterations: iterationLimit("200"),
    },
  }),
  fitVariationalEm,
);
