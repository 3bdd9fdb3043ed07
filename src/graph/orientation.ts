// Which way each edge points, as the null models of directed and two-mode graphs need it.
import { entryOf } from "./csr.js";
import type { Graph } from "./graph.js";
import { sidesOf } from "./sides.js";

/** Each node's side in a two-mode graph. Undefined if an edge joins two nodes of one side, which some formats allow. */
export function bipartition(graph: Graph): Int32Array | undefined {
  try {
    return graph.twoMode ? sidesOf(graph) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * For each entry of the rows: the share of its weight that points out of the row's node, less the share that points in.
 * The edges of a two-mode graph point from one side to the other. Undefined for a plain graph.
 */
export function orientationOf(graph: Graph): { orientation?: Float64Array; twoMode: boolean } {
  const { indptr, indices, arcs } = graph;
  const sides = bipartition(graph);
  if (sides) {
    const orientation = new Float64Array(indices.length);
    for (let node = 0; node < sides.length; node++)
      orientation.fill(1 - 2 * sides[node], indptr[node], indptr[node + 1]);
    return { orientation, twoMode: true };
  }
  if (!arcs) return { twoMode: false };
  const [net, gross] = [new Float64Array(indices.length), new Float64Array(indices.length)];
  for (let arc = 0; arc < arcs.sources.length; arc++) {
    const outward = entryOf(graph, arcs.sources[arc], arcs.targets[arc]);
    if (outward < 0) continue;
    const inward = entryOf(graph, arcs.targets[arc], arcs.sources[arc]);
    const weight = arcs.weights?.[arc] ?? 1;
    net[outward] += weight;
    net[inward] -= weight;
    gross[outward] += weight;
    gross[inward] += weight;
  }
  return { orientation: net.map((weight, entry) => weight / gross[entry] || 0), twoMode: false };
}
