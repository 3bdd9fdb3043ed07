import { BlockfitError } from "../errors.js";
import { checkGraph, type Graph } from "../graph/graph.js";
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

/** Newman's modularity, with the graph's weights: the share of edges inside communities, less its chance value. */
export function modularity(graph: Graph, labels: Labels): number {
  const { codes, values } = encodeNodeLabels(graph, labels, "modularity");
  const { indptr, indices, weights } = graph;
  const volumes = new Float64Array(values.length);
  let inside = 0;
  let total = 0;
  for (let node = 0; node < graph.nodeCount; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
      const weight = weights ? weights[entry] : 1;
      if (codes[indices[entry]] === codes[node]) inside += weight;
      volumes[codes[node]] += weight;
      total += weight;
    }
  }
  return total && volumes.reduce((score, volume) => score - (volume / total) * (volume / total), inside / total);
}
