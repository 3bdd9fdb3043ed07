import type { Covariate } from "../../covariates/infer.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { SIDES } from "../../graph/sides.js";
import { detectFromGraph } from "./from-graph.js";
import type { Described } from "./node-data.js";
import type { DetectFit, DetectOptions } from "./types.js";

export async function detectCommunities(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const { k = 1, maxK = k } = options;
  if (k > maxK)
    throw new BlockfitError("invalid-option", `k is ${k}, which is above maxK, ${maxK}. Give only one of them.`);
  const scales = (["k", "level", "resolution"] as const).filter((name) => options[name] !== undefined);
  if (scales.length > 1)
    throw new BlockfitError("invalid-option", `${scales.join(" and ")} each set the scale. Give only one of them.`);
  const oriented =
    graph.arcs !== undefined || (graph.twoMode && SIDES.some((side) => String(graph.ids[0]).startsWith(side)));
  const beyondSbm = (["resolution", "minSize", "previous", "covariates", "known", "features"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (oriented && !beyondSbm) return (await import("./with-sbm.js")).detectWithSbm(graph, options);
  const fit = await ignoringEnds(graph, options);
  if (oriented)
    fit.warnings.push(
      `${beyondSbm} cannot be combined with ${graph.arcs ? "directions" : "two sides"}, which were ignored.`,
    );
  return fit;
}

/** What only some inputs need is loaded when they appear, so that a page pays for the links alone. */
async function ignoringEnds(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const { features, covariates, known } = options;
  if (features !== undefined) return (await import("./with-features.js")).withFeatures(graph, { ...options, features });
  return covariates === undefined && known === undefined
    ? detectFromGraph(graph, options)
    : (await import("./node-data.js")).withNodeData(graph, options);
}

/** The fit to links and typed covariates, with the weight that each covariate earned. */
export async function detectDescribed(
  graph: Graph,
  covariates: readonly Covariate[],
  options: DetectOptions,
): Promise<Described> {
  return (await import("./node-data.js")).describedFit(graph, covariates, undefined, options);
}
