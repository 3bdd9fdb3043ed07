// Qing and Wang, "Dual regularized Laplacian spectral clustering methods on community detection".

import type { Regularized, SpectralProblem } from "../../algorithms/spectral/problem.js";
import { DEFAULT_GAMMA } from "../../algorithms/spectral/slim-operator.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { slimOperatorOrWarn } from "../spectral-warnings.js";
import { fitSpectral } from "./pipeline.js";
import type { DualOptions, SpectralFit, WalkOptions } from "./types.js";

/** The paper does not clip DRSCORE's ratios. This only keeps their squares finite. */
export const UNCLIPPED = 1e12;

/** The user's regularisers, or else `byDefault` of the matrix's total and whether the level is the last. */
function regularize(
  problem: SpectralProblem,
  options: DualOptions,
  byDefault: (total: number, last: boolean) => number,
): Promise<Regularized> {
  const { tau } = options;
  const depth = options.depth ?? (typeof tau === "object" ? tau.length || 2 : 2);
  if (typeof tau === "object" && tau.length !== depth) {
    throw new BlockfitError(
      "invalid-option",
      `tau lists ${tau.length} regularisers, but depth is ${depth}. Give one for each level.`,
    );
  }
  return problem.regularize(depth, (level, total) =>
    typeof tau === "object" ? tau[level] : (tau ?? byDefault(total, level === depth - 1)),
  );
}

export async function fitDrsc(graph: Graph, options: DualOptions): Promise<SpectralFit> {
  const { k, extra = 1 } = options;
  const { fit } = await fitSpectral(graph, options, {
    method: "drsc",
    extra,
    async spectrum(problem) {
      const { scale, tau } = await regularize(problem, options, (total) => total / graph.nodeCount);
      const pairs = await problem.solve(problem.adjacency.scaled(scale), k, extra);
      return { pairs, tau, weights: pairs.values, shrinkage: 0 };
    },
  });
  return fit;
}

export async function fitDrscore(graph: Graph, options: DualOptions): Promise<SpectralFit> {
  const { k, extra = 1 } = options;
  const { fit } = await fitSpectral(graph, options, {
    method: "drscore",
    ratios: true,
    extra,
    async spectrum(problem) {
      const { scale, tau } = await regularize(problem, options, (total, last) =>
        last ? total / (graph.nodeCount * k) : total,
      );
      const pairs = await problem.solve(problem.adjacency.scaled(scale), k, extra);
      return { pairs, tau, weights: pairs.values, ratioLimit: UNCLIPPED };
    },
  });
  return fit;
}

export async function fitDrslim(graph: Graph, options: DualOptions & WalkOptions): Promise<SpectralFit> {
  const { k, extra = 2, gamma = DEFAULT_GAMMA } = options;
  const { fit } = await fitSpectral(graph, options, {
    method: "drslim",
    extra,
    async spectrum(problem) {
      const regularized = await regularize(problem, options, (total) => total / graph.nodeCount);
      const pairs = await problem.solve(await slimOperatorOrWarn(problem, regularized, gamma), k, extra);
      return { pairs, tau: regularized.tau, weights: pairs.values, shrinkage: 0 };
    },
  });
  return fit;
}
