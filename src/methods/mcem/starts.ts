import { type StartRecipe, spectralStart } from "../../algorithms/spectral/start.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { range } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import type { LoadedPairs } from "./pair-data.js";
import type { Parameters } from "./sampler.js";

/** A small community may not show in the spectrum, so a `vacant` start leaves its last block for EM to fill. */
const RECIPES: (StartRecipe & { vacant?: boolean })[] = [{ perturbation: 0.25 }, {}, { vacant: true }, { extra: 1 }];

/** The logit of each block's density, moved so that it holds for a pair with average covariates. */
export function initialParameters(
  { kernels }: Run,
  graph: Graph,
  pairs: LoadedPairs,
  labels: Int32Array,
  k: number,
  effects: number[],
): Parameters {
  const { edges, sizes } = blockCounts(graph, labels, k);
  const shift = effects.reduce((total, effect, dim) => total + effect * pairs.centres[dim], 0);
  const logOdds = Array.from(edges, (links, i) => {
    const [a, b] = [Math.floor(i / k), i % k];
    const count = a === b ? (sizes[a] * (sizes[a] - 1)) / 2 : sizes[a] * sizes[b];
    return kernels.log((links + 0.5) / (count - links + 0.5)) - shift;
  });
  return { logOdds, effects, shares: Array.from(sizes, (size) => (size + 0.5) / (labels.length + k / 2)) };
}

/** Weights that undo the covariates' effects, so that spectral clustering does not simply find the covariates. */
export function discountedWeights({ arena, kernels }: Run, pairs: LoadedPairs, effects: number[]): Float64Array {
  const top = arena.top;
  const weights = arena.reserve(16 * pairs.edges);
  kernels.discountEdges(pairs.model, arena.reserve(8 * effects.length), arena.write(Float64Array, effects), weights);
  arena.top = top;
  return arena.read(Float64Array, weights, 2 * pairs.edges);
}

/** Moves to the last block the nodes, about one in k, with the smallest share of neighbours in their own. */
function vacateLeastAttached({ indptr, indices }: Graph, labels: Int32Array, k: number): Int32Array {
  const attachment = new Float32Array(labels.length).map((_, node) => {
    const neighbours = indices.subarray(indptr[node], indptr[node + 1]);
    return (
      (neighbours.reduce((same, other) => same + Number(labels[other] === labels[node]), 0) + 0.5) /
      (neighbours.length + 1)
    );
  });
  const cut = attachment.toSorted()[Math.floor(labels.length / k)];
  return labels.map((label, node) => (attachment[node] < cut ? k - 1 : label));
}

/** Spectral clustering with perturbation, then variants of it. Every second one discounts the covariates. */
export async function startingLabels(
  run: Run,
  graph: Graph,
  pairs: LoadedPairs,
  k: number,
  count: number,
  effects: number[],
): Promise<Int32Array[]> {
  const weights = count > 1 && effects.length > 0 ? discountedWeights(run, pairs, effects) : undefined;
  const starts: Int32Array[] = [];
  for (const i of range(k === 1 ? 1 : count)) {
    const recipe = { ...RECIPES[(i + (i >> 2)) % RECIPES.length], weights: i % 2 ? weights : undefined };
    const found = recipe.vacant && k > 2 ? k - 1 : k;
    const labels = await run.within(i / count, (i + 1) / count, () => spectralStart(run, graph, found, recipe));
    starts.push(found < k ? vacateLeastAttached(graph, labels, k) : labels);
  }
  return starts;
}
