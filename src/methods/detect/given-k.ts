// Finds exactly k communities: it decides how many each component gets, and then divides each into that many.
import { communitySizes } from "../../algorithms/labels.js";
import { mergeDownTo, mergeSmall } from "../../algorithms/multilevel/merge.js";
import { type Candidate, isAssortative, type PlantedModel } from "../../algorithms/planted/model.js";
import { betheLaplacian, countAbove, leadingSignal } from "../../algorithms/spectral/bethe-hessian.js";
import { assortativeWeights, clusterAndRefine } from "../../algorithms/spectral/signal.js";
import { BlockfitError } from "../../errors.js";
import { Graph } from "../../graph/graph.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import { argMax, type Matrix, sum } from "../../linalg/matrix.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { atPenalty, finestResolution } from "./candidates.js";
import type { Selection } from "./select.js";
import { DRSLIM_WORK, FEW_COMMUNITIES, MOST_VECTORS, NEGLIGIBLE_SHARE, TIE_TOLERANCE } from "./tuning.js";

export type Embedded = Candidate & { embedding?: Matrix };

/**
 * Shares k communities among the components, which on their own would have `foundCounts`. The result omits the smallest
 * components if k leaves no room for them. With `asLimit`, none gets more than it would on its own.
 */
export function allocateCommunities(
  k: number,
  sizes: number[],
  foundCounts: number[],
  minSize: number,
  asLimit: boolean,
): number[] {
  const total = sum(sizes);
  // Decide which components get a community. The largest do, until they hold half of the nodes, and so does any other
  // that is at least a quarter of the mean community's size.
  let hosts = 0;
  let held = 0;
  let wanted = 0;
  while (
    hosts < Math.min(k, sizes.length) &&
    (2 * held < total || 4 * k * sizes[hosts] >= total || (asLimit && wanted < k))
  ) {
    held += sizes[hosts];
    wanted += foundCounts[hosts++];
  }
  const crowded = k < sizes.length || (k <= wanted && total - held < NEGLIGIBLE_SHARE * total);
  const room = sum(sizes.slice(0, hosts).map((size) => Math.floor(size / minSize)));
  const counts = sizes.slice(0, crowded && room >= k ? hosts : k).map(() => 1);
  // Each starts with one. The rest go first to components that have fewer than were found in them, and then to those
  // whose communities are largest.
  const claims: { component: number; wanted: number; size: number }[] = [];
  for (const component of counts.keys())
    for (let count = 2; count <= Math.min(k, sizes[component] / minSize); count++)
      claims.push({ component, wanted: Number(count <= foundCounts[component]), size: sizes[component] / count });
  claims.sort((a, b) => b.wanted - a.wanted || b.size - a.size);
  for (const { component } of claims.slice(0, k - counts.length)) counts[component]++;
  if (sum(counts) === k) return counts;
  throw new BlockfitError(
    "invalid-option",
    `The graph has no room for ${k} communities of ${minSize} nodes. Lower k or minSize.`,
  );
}

export function hasCountAndSize(candidate: Candidate, k: number, minSize: number): boolean {
  return candidate.k === k && communitySizes(candidate.labels, k).every((size) => size >= minSize);
}

/** Returns partitions into k by regularised spectral clustering, and by DRSLIM where that is cheap. */
function fromSpectrum(model: PlantedModel, graph: Graph, k: number): Promise<Embedded[]> {
  const { run } = model.partition;
  return run.scoped(async () => {
    const wanted = graph.twoMode ? 2 * k : k + 2;
    const laplacian = await betheLaplacian(run, graph, wanted);
    const { problem, threshold } = laplacian;
    const found: Embedded[] = [];
    const add = async (method: string, pairs: Eigenpairs, vectors: number): Promise<void> => {
      const weights = graph.twoMode ? assortativeWeights(pairs.values, k) : pairs.values.slice(0, vectors);
      if (!weights) return;
      const { labels, embedding } = await run.within(0.9, 1, () => clusterAndRefine(problem, pairs, k, weights));
      found.push({ ...model.score(graph.twoMode ? [method] : [method, "pseudoLikelihood"], labels), embedding });
    };
    if (!graph.twoMode && (graph.edgeCount + k * graph.nodeCount) * k <= DRSLIM_WORK)
      await run.scoped(async () => {
        const regularized = await problem.regularize(2, (_, total) => total / graph.nodeCount);
        const { DEFAULT_GAMMA, slimOperator } = await import("../../algorithms/spectral/slim-operator.js");
        const operator = await slimOperator(problem, regularized, DEFAULT_GAMMA, () => {});
        await add("drslim", await run.within(0, 0.4, () => problem.solve(operator, k, 2)), k + 2);
      });
    const pairs = await run.within(0.4, 0.9, () => leadingSignal(laplacian, wanted));
    // If more than k eigenvalues stand above the noise, the first k vectors may miss one of the main divisions.
    for (const vectors of countAbove(pairs.values, threshold) > k ? [k, k + 2] : [k]) await add("rsc", pairs, vectors);
    return found;
  });
}

/** Merges down to k from the coarsest rung that has enough communities. If none has, it tries higher resolutions. */
async function fromLadder(
  model: PlantedModel,
  rungs: readonly Candidate[],
  k: number,
  minSize: number,
): Promise<Candidate> {
  const { partition } = model;
  const starts = rungs.filter((rung) => rung.k >= k).sort((a, b) => a.k - b.k);
  for (let resolution = finestResolution(model); ; ) {
    if (starts.length === 0) resolution *= 2;
    const start = starts.shift() ?? (await atPenalty(model, resolution / partition.volume, 1));
    partition.labels.set(start.labels);
    let penalty = model.penalty(start);
    if ((await mergeSmall(partition, minSize, penalty)) < k) {
      // Too many small communities joined the same neighbours. A higher penalty makes them pair up with each other.
      partition.labels.set(start.labels);
      penalty *= start.k;
    }
    await mergeDownTo(partition, k, penalty);
    const merged = model.score(["leiden"]);
    if (hasCountAndSize(merged, k, minSize)) {
      await partition.moveNodes(model.penalty(merged), { keepCount: true });
      const moved = model.score(["leiden"]);
      return hasCountAndSize(moved, k, minSize) ? moved : merged;
    }
    if (start.k === partition.nodes)
      throw new BlockfitError(
        "invalid-option",
        `Found no ${k} communities of ${minSize} nodes or more. Lower k or minSize.`,
      );
  }
}

/**
 * Picks the partition into k with the highest likelihood under the block model, which has a rate for each pair of
 * communities.
 */
export async function divideInto(
  model: PlantedModel,
  twoMode: boolean,
  selection: Selection | undefined,
  k: number,
  minSize: number,
): Promise<Embedded> {
  const graph = new Graph({ rows: model.graph, twoMode });
  const compresses = selection?.reason === "compression";
  const spectral = selection?.spectrum && k <= (compresses ? FEW_COMMUNITIES : MOST_VECTORS);
  const starts = spectral ? await model.partition.run.within(0, 0.9, () => fromSpectrum(model, graph, k)) : [];
  const found = starts.filter((start) => hasCountAndSize(start, k, minSize) && (!compresses || isAssortative(start)));
  if (found.length === 0 || compresses)
    found.push({ ...(await fromLadder(model, selection?.rungs ?? [], k, minSize)), embedding: starts[0]?.embedding });
  if (found.length === 1) return found[0];
  const likelihood = ({ labels, steps }: Candidate): number =>
    blockLogLikelihood(graph, labels, k, graph.weights) * (steps[0] === "drslim" ? 1 + TIE_TOLERANCE : 1);
  return found[argMax(found.map(likelihood))];
}
