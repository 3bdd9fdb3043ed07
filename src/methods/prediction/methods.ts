import { checkedLater, integer } from "../../options.js";
import { graphMethod, option } from "../method.js";
import { endOptions } from "../shared-options.js";
import { fitPrediction, MOST_LINKS } from "./predict.js";

/**
 * Finds the likeliest missing links, or scores given pairs, by stacking the block model with short paths.
 *
 * @see Ghasemian, Hosseinmardi, Galstyan, Airoldi and Clauset, "Stacking models for nearly optimal link prediction in
 * complex networks"
 * @example
 * import { predictLinks, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const { links } = await predictLinks(graph, { top: 5 });
 * for (const { source, target, probability } of links) console.log(source, target, probability);
 */
export const predictLinks = /* @__PURE__ */ graphMethod(
  "predictLinks",
  () => ({
    summary: "The likeliest missing links, with probabilities.",
    finds: "other",
    options: {
      top: option(integer(1, MOST_LINKS), "number", "how many of the likeliest missing links to list", "100"),
      pairs: option(checkedLater, "file", "the pairs of ids to score, in place of the likeliest"),
      ...endOptions(),
    },
  }),
  fitPrediction,
);
