import type { MultiplexModel, SharedCandidate } from "../../algorithms/multiplex/model.js";
import type { GraphInput } from "../../graph/input.js";
import { flag, integer, positive } from "../../options.js";
import { type GraphMethod, graphMethod, type Option, option } from "../method.js";
import {
  communityCount,
  covariateOptions,
  edgeOptions,
  endOptions,
  featuresOption,
  knownOption,
  levelOption,
  steeringOptions,
} from "../shared-options.js";
import type { Verdict } from "../verdict.js";
import { detectCommunities } from "./detect.js";
import { estimateFromGraph } from "./from-links.js";
import type { DetectFit, DetectOptions } from "./types.js";

export { detectDescribed } from "./detect.js";
export { detectFromGraph } from "./from-links.js";
export { judgeLabels } from "./judge.js";
export type { Described } from "./node-data.js";
export type { DetectFit } from "./types.js";

/** The verdict on another method's partition of signs or kinds of tie. Only those load its code. */
export async function judgeLayered(model: MultiplexModel, sizes: number[], found: SharedCandidate): Promise<Verdict> {
  return (await import("./multiplex/judge.js")).judgeGiven(model, sizes, found);
}

const mostCommunities = (): Option => option(integer(1), "number", "the most communities to return");

/**
 * Finds communities with no option needed: it gathers partitions at every scale, takes the one that fits the graph best
 * for its complexity, and nests coarser and finer levels around it. Covariates, features and known labels are used if
 * given, and so are directions and the sides of a two-mode graph.
 *
 * @see Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
 * @see Zhang and Peixoto, "Statistical inference of assortative community structures"
 * @see For `overlap`: Ball, Karrer and Newman, "Efficient and principled method for detecting communities in networks"
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * fit.sizes; // => [60, 40]
 * fit.verdict; // => "clear"
 */
export const detect: GraphMethod<GraphInput, DetectOptions, DetectFit> = /* @__PURE__ */ graphMethod(
  "detect",
  () => ({
    summary: "Chooses the method and the number of communities.",
    finds: "communities",
    options: {
      k: communityCount(integer(1), "estimated"),
      maxK: mostCommunities(),
      level: levelOption("the briefest"),
      resolution: option(positive, "number", "higher gives more communities; 1 is plain modularity"),
      overlap: option(flag, "on", "let a node be in several communities"),
      ...steeringOptions(),
      ...covariateOptions(),
      known: knownOption(),
      features: featuresOption(),
      ...endOptions(),
      ...edgeOptions(),
    },
  }),
  detectCommunities,
);

/**
 * Estimates the number of communities from the links alone, and returns the evidence.
 *
 * @see Zhang and Peixoto, "Statistical inference of assortative community structures"
 * @see Saade, Krzakala and Zdeborová, "Spectral clustering of graphs with the Bethe Hessian"
 * @example
 * import { estimateK, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const { k, explanation } = await estimateK(graph);
 * k; // => 2
 * console.log(explanation);
 */
export const estimateK = /* @__PURE__ */ graphMethod(
  "estimateK",
  () => ({
    summary: "The number of communities, with the evidence for it.",
    finds: "other",
    options: { maxK: mostCommunities() },
  }),
  estimateFromGraph,
);
