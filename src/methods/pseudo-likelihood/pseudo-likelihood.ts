// Amini, Chen, Bickel and Levina, "Pseudo-likelihood methods for community detection in large sparse networks".

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { refineLabels } from "../../algorithms/refine.js";
import { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { spectralStart, withWeights } from "../../algorithms/spectral/start.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run, type RunOptions } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { range } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import { blockCounts } from "../../metrics/bic.js";
import { checkRoomFor, type Fit, finishFit, givenLabels, isolatedNodes, warnOfWeights } from "../fit.js";

/** The options of {@link pseudoLikelihood}. */
export interface PseudoLikelihoodOptions extends RunOptions {
  k: number;
  /** Condition on each node's degree, which suits networks with hubs. Default: if the data calls for it. */
  degreeCorrected?: boolean;
  /** Labels to refine. Default: spectral clustering with perturbation. */
  start?: ArrayLike<number>;
  /** Default 30. */
  maxIterations?: number;
}

/** What {@link pseudoLikelihood} returns. */
export interface PseudoLikelihoodFit extends Fit {
  /** Each node's probability of being in its community, given its neighbours' labels. It takes the neighbours' labels for exact, so it is too high where communities are small and links few. */
  confidence: Float32Array;
  shares: number[];
  /** The share of pairs that are linked, for each two communities. */
  blockDensities: number[][];
  degreeCorrected: boolean;
  iterations: number;
}

export async function fitPseudoLikelihood(
  graph: Graph,
  options: PseudoLikelihoodOptions,
): Promise<PseudoLikelihoodFit> {
  const { k, maxIterations = 30 } = options;
  const unplaced = isolatedNodes(graph);
  checkRoomFor(graph, k, unplaced.length);
  return Run.start(SPECTRAL_CORE, options, SpectralProblem.work(graph, k), async (run) => {
    warnOfWeights(run, graph, "pseudoLikelihood");
    const start = options.start
      ? givenLabels(graph, options.start, k)
      : await run.within(0, 0.5, () => spectralStart(run, graph, k, { perturbation: 0.25 }));
    const degreeCorrected =
      options.degreeCorrected ?? (await needsDegreeCorrection(run, graph, { start: async () => start }));
    const csr = await uploadRows(run, withWeights(graph));
    const plan = { k, degreeCorrected, maxIterations, mixtureSteps: 20, tolerance: 1e-4 };
    const { labels, confidence, converged, iterations } = await run.within(0.5, 1, () =>
      refineLabels(run, graph, csr, start, plan),
    );
    if (!converged) run.warn(`The labels were still changing after ${iterations} iterations. Raise maxIterations.`);
    const { fit } = finishFit(run, graph, { method: "pseudoLikelihood", k, labels, converged, unplaced });
    const { edges, sizes } = blockCounts(graph, labels, k);
    const density = (a: number, b: number): number =>
      edges[a * k + b] && edges[a * k + b] / (a === b ? (sizes[a] * (sizes[a] - 1)) / 2 : sizes[a] * sizes[b]);
    const shares = fit.sizes.map((size) => size / (graph.nodeCount - unplaced.length));
    return {
      ...fit,
      confidence,
      shares,
      blockDensities: range(k).map((a) => range(k).map((b) => density(a, b))),
      degreeCorrected,
      iterations,
    };
  });
}
