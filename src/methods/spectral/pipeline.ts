// The steps that all spectral methods share: check, prepare, (the method's own eigenproblem), embed, cluster.

import { clusterNodes, labelEveryNode, type Partition } from "../../algorithms/spectral/clustering.js";
import { type EmbeddedNodes, type EmbeddingPlan, embed } from "../../algorithms/spectral/embedding.js";
import { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, show } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import { sum } from "../../linalg/matrix.js";
import { isList } from "../../options.js";
import { checkRoomFor, finishFit, isolatedNodes } from "../fit.js";
import { warnIfUnconverged, warnOfComponents } from "../spectral-warnings.js";
import type { Clusterer, SpectralFit, SpectralOptions } from "./types.js";

export interface Spectrum extends EmbeddingPlan {
  pairs: Eigenpairs;
  tau: number[];
}

export interface Recipe {
  method: string;
  /** Eigenvectors beyond k. */
  extra: number;
  spectrum(problem: SpectralProblem): Promise<Spectrum>;
  /** Default: the isolated nodes. */
  unplaced?: number[];
  medians?: boolean;
  /** Whether rows are divided by an eigenvector, whose small entries must then be accurate. */
  ratios?: boolean;
  /** May change the labels in place, before they are numbered. */
  relabel?(run: Run, partition: Partition, points: Float32Array): void;
}

async function clusterByUser(run: Run, nodes: EmbeddedNodes, k: number, cluster: Clusterer): Promise<Partition> {
  const { matrix, dims, rows } = nodes;
  const points = Array.from(rows, (row) => Array.from(run.arena.view(Float32Array, matrix + 4 * row * dims, dims)));
  const found = await cluster(
    points.map((point) => [...point]),
    k,
  );
  const isLabel = (label: number): boolean => Number.isInteger(label) && label >= 0 && label < k;
  if (!isList(found) || found.length !== rows.length || !Array.from(found).every(isLabel)) {
    const expected = `${rows.length} whole numbers from 0 to ${k - 1}`;
    throw new BlockfitError(
      "invalid-option",
      `cluster must return an array of ${expected}, but returned ${show(found)}.`,
    );
  }
  const centres = Array.from({ length: k }, (_, label) => {
    const members = points.filter((_, i) => found[i] === label);
    return Array.from({ length: dims }, (_, dim) => sum(members.map((point) => point[dim])) / (members.length || 1));
  });
  return { labels: Int32Array.from(found), centres };
}

/** `order[label]` is the community's number before renumbering, as `relabel` saw it. */
export function fitSpectral(
  graph: Graph,
  options: SpectralOptions,
  recipe: Recipe,
): Promise<{ fit: SpectralFit; order: number[] }> {
  const { k, starts, cluster } = options;
  const { method, extra, medians, ratios } = recipe;
  const unplaced = recipe.unplaced ?? isolatedNodes(graph);
  checkRoomFor(graph, k, unplaced.length);
  return Run.start(SPECTRAL_CORE, options, SpectralProblem.work(graph, k + extra), async (run) => {
    const problem = await SpectralProblem.prepare(run, graph, k + extra, options.tolerance, ratios);
    const { pairs, tau, ...plan } = await recipe.spectrum(problem);
    warnIfUnconverged(run, pairs);
    const nodes = await embed(problem, pairs, plan);
    warnOfComponents(problem, nodes);
    const partition = await run.within(0.9, 1, async () =>
      cluster
        ? labelEveryNode(
            await clusterByUser(run, nodes, Math.min(k, nodes.rows.length), cluster),
            nodes,
            graph.nodeCount,
          )
        : clusterNodes(run, nodes, graph.nodeCount, { k, starts, medians, heavyTailed: ratios }),
    );
    const values = run.arena.read(Float32Array, nodes.matrix, graph.nodeCount * nodes.dims);
    recipe.relabel?.(run, partition, values);
    const { fit, order } = finishFit(run, graph, {
      method,
      k,
      labels: partition.labels,
      converged: pairs.converged,
      unplaced,
    });
    const embedding = { rows: graph.nodeCount, columns: nodes.dims, values };
    return {
      fit: { ...fit, eigenvalues: pairs.values, residuals: pairs.residuals, embedding, tau, products: pairs.products },
      order,
    };
  });
}
