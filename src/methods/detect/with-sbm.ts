// For graphs with directions or two sides, which only the nested block model can use.
import { partOf } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { modularityOf } from "../../metrics/modularity.js";
import { fitBlockModel } from "../sbm/methods.js";
import { detectFromGraph } from "./from-graph.js";
import type { DetectFit, DetectOptions } from "./types.js";

export async function detectWithSbm(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  const { k, level, maxK = Infinity } = options;
  const finestAllowed = (sizes: number[]): number =>
    Math.max(
      0,
      sizes.findLastIndex((size) => size <= maxK),
    );
  const share = 0.8;
  let fit = await fitBlockModel(graph, { ...partOf(options, 0, share), k }, (sizes) => level ?? finestAllowed(sizes));
  // The block model is strict. A small graph can fall short of it, and still have communities worth a look.
  if (graph.twoMode ? fit.k <= 2 : fit.k === 1 && !k) {
    const plain = await detectFromGraph(graph, { ...partOf(options, share, 1), k, level, maxK: options.maxK });
    return {
      ...plain,
      explanation: `${graph.twoMode ? "The block model gives only the two sides, so these communities span both" : "With its directions, the block model finds no structure in the graph, so they were merged"}. ${plain.explanation}`,
    };
  }
  const finest = fit.levels[fit.levels.length - 1].k;
  if (fit.k > maxK && level !== undefined)
    throw new BlockfitError("invalid-option", `level ${level} has ${fit.k} communities, which is above maxK, ${maxK}.`);
  if (fit.k > maxK) fit = await fitBlockModel(graph, { ...partOf(options, share, 1), k: maxK });
  options.onProgress?.({ stage: "done", fraction: 1 });
  const used = [fit.directed && "directions", fit.twoMode && "two sides"].filter(Boolean).join(" and ");
  return {
    ...fit,
    method: "detect",
    steps: ["sbm"],
    explanation: `Used the graph's ${used}, by the nested block model. ${fit.explanation}`,
    warnings:
      finest > maxK
        ? [...fit.warnings, `The graph shows more than ${maxK} communities. Raise maxK to see them all.`]
        : fit.warnings,
    modularity: modularityOf(graph, fit.labels, fit.k),
    levels: fit.levels
      .filter((scale) => scale.k <= maxK)
      .map((scale) => ({ ...scale, descriptionLength: scale.descriptionLength - fit.oneBlockLength })),
  };
}
