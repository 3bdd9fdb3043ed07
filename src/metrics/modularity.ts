import { BlockfitError } from "../errors.js";
import type { SparseRows } from "../graph/csr.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import { sum } from "../linalg/matrix.js";
import { encodeLabels, type Labels } from "./contingency.js";

export function encodeNodeLabels(
  graph: Graph,
  labels: Labels,
  owner: string,
): { codes: Int32Array; values: unknown[] } {
  checkGraph(graph, owner);
  const encoded = encodeLabels(labels);
  if (labels.length === graph.nodeCount) return encoded;
  throw new BlockfitError(
    "invalid-data",
    `${owner} needs one label for each of the ${graph.nodeCount} nodes, but got ${labels.length}.`,
  );
}

/**
 * Newman's modularity, with the graph's weights: the share of edges inside communities, less its chance value.
 *
 * @see Newman and Girvan, "Finding and evaluating community structure in networks"
 * @example
 * import { Graph, modularity } from "blockfit";
 * const graph = Graph.fromEdges([["a", "b"], ["b", "c"], ["c", "a"], ["x", "y"], ["y", "z"], ["z", "x"]]);
 * modularity(graph, [0, 0, 0, 1, 1, 1]); // => 0.5
 */
export function modularity(graph: Graph, labels: Labels): number {
  const { codes, values } = encodeNodeLabels(graph, labels, "modularity");
  return modularityOf(graph, codes, values.length);
}

/** For labels from -1 to k - 1. */
export function modularityOf({ indptr, indices, weights }: SparseRows, labels: Int32Array, k: number): number {
  const volumes = new Float64Array(k + 1);
  let inside = 0;
  for (let node = 0; node < labels.length; node++) {
    const own = labels[node];
    const end = indptr[node + 1];
    let strength = weights ? 0 : end - indptr[node];
    if (weights) {
      for (let entry = indptr[node]; entry < end; entry++) {
        inside += +(labels[indices[entry]] === own) * weights[entry];
        strength += weights[entry];
      }
    } else {
      let count = 0;
      for (let entry = indptr[node]; entry < end; entry++) count += +(labels[indices[entry]] === own);
      inside += count;
    }
    volumes[own + 1] += strength;
  }
  const total = sum(volumes);
  return total && volumes.reduce((score, volume) => score - (volume / total) * (volume / total), inside / total);
}
