import type { Covariate } from "../../covariates/infer.js";
import { partOf } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { SIDES } from "../../graph/sides.js";
import { checkSizeLimits } from "../fit.js";
import { fitLinks } from "./from-links.js";
import { withoutEdges } from "./no-edges.js";
import type { Described } from "./node-data.js";
import type { DetectFit, DetectOptions } from "./types.js";

export async function detectCommunities(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const { k = 1, maxK = k } = options;
  if (k > maxK)
    throw new BlockfitError("invalid-option", `k is ${k}, which is above maxK, ${maxK}. Give only one of them.`);
  const scales = (["k", "level", "resolution"] as const).filter((name) => options[name] !== undefined);
  if (scales.length > 1)
    throw new BlockfitError("invalid-option", `${scales.join(" and ")} each set the scale. Give only one of them.`);
  checkSizeLimits(options);
  const clash = (["k", "level", "covariates", "known", "features"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (clash && options.maxSize !== undefined)
    throw new BlockfitError("invalid-option", `maxSize cannot be combined with ${clash}. Give only one of them.`);

  // What only some inputs need is loaded when they appear, so that a page pays for the links alone.
  if (graph.negatives) return (await import("./signed.js")).withSigns(graph, options);
  if (graph.layers?.kind === "time") return (await import("./over-time.js")).overTime(graph, graph.layers, options);
  if (graph.layers) return (await import("./layered.js")).withLayers(graph, graph.layers, options);
  if (options.overlap) return (await import("./overlap.js")).withOverlap(graph, options);

  // The links are fitted alone unless there is node data. stages.ts has the steps of that fit.
  const { features, covariates, known } = options;
  const linksAlone = [features, covariates, known].every((given) => given === undefined);
  // Node data can place nodes that have no edges, and a table of covariates can add nodes.
  if (linksAlone ? graph.edgeCount === 0 : graph.nodeCount === 0 && covariates === undefined)
    return withoutEdges(graph, options);

  const oriented =
    graph.arcs !== undefined || (graph.twoMode && SIDES.some((side) => String(graph.ids[0]).startsWith(side)));
  if (linksAlone) {
    const { fit, structured } = await fitLinks(graph, oriented ? { ...options, ...partOf(options, 0, 0.5) } : options);
    return oriented ? (await import("./directions.js")).withDirections(graph, fit, structured, options) : fit;
  }
  const fit =
    features === undefined
      ? await (await import("./node-data.js")).withNodeData(graph, options)
      : await (await import("./with-features.js")).withFeatures(graph, { ...options, features });
  if (oriented)
    fit.warnings.push(
      `The model that joins links and node data ignores ${graph.arcs ? "directions" : "the two sides"}.`,
    );
  return fit;
}

/** The fit to links and typed covariates, with the weight that each covariate earned. */
export async function detectDescribed(
  graph: Graph,
  covariates: readonly Covariate[],
  options: DetectOptions,
): Promise<Described> {
  return (await import("./node-data.js")).describedFit(graph, covariates, undefined, options);
}
