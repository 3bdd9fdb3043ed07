import { flag, integer, oneOf } from "../../options.js";
import { graphMethod, option } from "../method.js";
import {
  communityCount,
  degreeCorrection,
  endOptions,
  levelOption,
  startCount,
  verdictOption,
} from "../shared-options.js";
import { sbmJobs } from "./job-checks.js";
import { fitAndJudge } from "./judge.js";
import { WEIGHT_MODELS } from "./network.js";

export { descriptionLength } from "./description-length.js";
export { fitBlockModel } from "./sbm.js";
export type { SbmFit } from "./types.js";

/**
 * Fits the nested block model, which finds cores, flows, roles and hierarchy as well as communities. It needs no number
 * of blocks, and uses a graph's directions, sides and weights.
 *
 * @see Peixoto, "Nonparametric Bayesian inference of the microcanonical stochastic block model"
 * @see Peixoto, "Efficient Monte Carlo and greedy heuristic for the inference of stochastic block models"
 * @example
 * import { sbm, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await sbm(graph);
 * fit.sizes; // => [60, 40]
 */
export const sbm = /* @__PURE__ */ graphMethod(
  "sbm",
  () => ({
    summary: "The nested block model: roles, flows and hierarchy as well as communities.",
    finds: "communities",
    options: {
      k: communityCount(integer(1), "the briefest"),
      level: levelOption("the finest"),
      degreeCorrected: degreeCorrection("true"),
      nested: option(flag, "off", "fit a hierarchy above the blocks", "true"),
      weightModel: option(
        oneOf(...WEIGHT_MODELS),
        "name",
        "lognormal, or multigraph to take whole weights as repeated edges",
        "lognormal",
      ),
      starts: startCount(1000, "3"),
      rounds: option(integer(0, 1e6), "number", "the most rounds of splits, sweeps and merges", "8"),
      verdict: verdictOption(),
      ...endOptions(),
    },
    jobs: sbmJobs(),
  }),
  fitAndJudge,
);
