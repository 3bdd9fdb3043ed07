import type { GraphInput } from "../../graph/input.js";
import { integer, oneOf, positive } from "../../options.js";
import { type GraphMethod, graphMethod, option } from "../method.js";
import { edgeOptions, steeringOptions, verdictOption } from "../shared-options.js";
import { fitLeiden } from "./leiden.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

/**
 * Finds connected communities that maximise modularity, or the constant Potts model, at one resolution.
 *
 * @see Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
 * @example
 * import { leiden, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await leiden(graph, { resolution: 1 });
 * fit.sizes; // => [60, 40]
 */
export const leiden: GraphMethod<GraphInput, LeidenOptions, LeidenFit> = /* @__PURE__ */ graphMethod(
  "leiden",
  () => ({
    summary: "Connected communities of the highest modularity.",
    finds: "communities",
    options: {
      resolution: option(positive, "number", "higher gives more communities", "1, or for cpm the graph's density"),
      ...steeringOptions(),
      objective: option(oneOf("modularity", "cpm"), "name", "what to maximise", "modularity"),
      iterations: option(integer(1), "number", "the most passes", "2"),
      verdict: verdictOption(),
      ...edgeOptions(),
    },
  }),
  fitLeiden,
);
