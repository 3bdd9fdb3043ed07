// The spectral methods that the dual-regularised ones grew from.

import { DEFAULT_GAMMA } from "../../algorithms/spectral/slim-operator.js";
import { portableMath } from "../../engine/math.js";
import type { Graph } from "../../graph/graph.js";
import { argMax } from "../../linalg/matrix.js";
import { slimOperatorOrWarn } from "../spectral-warnings.js";
import { fitSpectral } from "./pipeline.js";
import type { RegularizedOptions, SpectralFit, SpectralOptions, WalkOptions } from "./types.js";

/** SCORE+ takes one more eigenvector when the relative gap after the k-th is at most this. */
const WEAK_SIGNAL_GAP = 0.1;

export async function fitRsc(graph: Graph, options: RegularizedOptions): Promise<SpectralFit> {
  const { fit } = await fitSpectral(graph, options, {
    method: "rsc",
    extra: 0,
    async spectrum(problem) {
      const { scale, tau } = await problem.regularize(1, (_, total) => options.tau ?? total / graph.nodeCount);
      const pairs = await problem.solve(problem.adjacency.scaled(scale), options.k, 0);
      return { pairs, tau, weights: pairs.values.map(() => 1), shrinkage: 0 };
    },
  });
  return fit;
}

export async function fitScore(graph: Graph, options: SpectralOptions): Promise<SpectralFit> {
  const { fit } = await fitSpectral(graph, options, {
    method: "score",
    ratios: true,
    extra: 0,
    async spectrum(problem) {
      const pairs = await problem.solve((out, x) => problem.adjacency.multiply(out, x), options.k, 0);
      return { pairs, tau: [], weights: pairs.values.map(() => 1), ratioLimit: portableMath().log(graph.nodeCount) };
    },
  });
  return fit;
}

export async function fitScorePlus(graph: Graph, options: RegularizedOptions): Promise<SpectralFit> {
  const { k } = options;
  const { fit } = await fitSpectral(graph, options, {
    method: "scorePlus",
    ratios: true,
    extra: 1,
    async spectrum(problem) {
      const { scale, tau } = await problem.regularize(1, (_level, _total, degrees) => {
        const values = problem.space.view(degrees);
        return options.tau ?? 0.1 * values[argMax(values)];
      });
      const pairs = await problem.solve(problem.adjacency.scaled(scale), k, 1);
      const weak = 1 - pairs.values[k] / pairs.values[k - 1] <= WEAK_SIGNAL_GAP;
      return {
        pairs,
        tau,
        weights: pairs.values.slice(0, weak ? k + 1 : k),
        ratioLimit: portableMath().log(graph.nodeCount),
      };
    },
  });
  return fit;
}

export async function fitSlim(graph: Graph, options: SpectralOptions & WalkOptions): Promise<SpectralFit> {
  const { fit } = await fitSpectral(graph, options, {
    method: "slim",
    extra: 0,
    async spectrum(problem) {
      const operator = await slimOperatorOrWarn(
        problem,
        await problem.regularize(0, () => 0),
        options.gamma ?? DEFAULT_GAMMA,
      );
      const pairs = await problem.solve(operator, options.k, 0);
      return { pairs, tau: [], weights: pairs.values.map(() => 1) };
    },
  });
  return fit;
}
