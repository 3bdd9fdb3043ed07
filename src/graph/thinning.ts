// A graph with some of its edges hidden.
import { entryOf, type SparseRows } from "./csr.js";
import { Graph } from "./graph.js";
import { layersWithout } from "./layers.js";

/** Whether the edge between two nodes is hidden. In an undirected graph the lower node comes first. */
export type Hidden = (source: number, target: number) => boolean;

function mixed(bits: number): number {
  const first = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  const second = Math.imul(first ^ (first >>> 15), 0x846ca68b);
  return second ^ (second >>> 16);
}

/**
 * Hides each pair with the chance `share`, by a hash of the seed and its nodes' places in `order`. With `ordered`, the
 * two directions of a pair are hidden independently.
 */
export function randomPairs(order: Int32Array, share: number, seed: number, ordered = false): Hidden {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  const salt = mixed(mixed(seed | 0) + Math.floor(seed / 2 ** 32));
  return (source, target) => {
    const [a, b] = [places[source], places[target]];
    const hash = ordered || a < b ? mixed(mixed(salt + a) + b) : mixed(mixed(salt + b) + a);
    return hash >>> 0 < share * 2 ** 32;
  };
}

function rowsWithout(rows: SparseRows, hidden: Hidden): SparseRows | undefined {
  const { indptr, indices, weights } = thinned(new Graph({ rows }), hidden);
  return indices.length > 0 ? { indptr, indices, weights } : undefined;
}

/** The same nodes and node data. A pair keeps its whole weight while either of its directions is left. */
export function thinned(graph: Graph, hidden: Hidden): Graph {
  const { indptr, indices, weights, ids, attributes, twoMode, arcs: all } = graph;
  const kept = new Uint8Array(indices.length);
  const isLeft = (_: number, arc: number): boolean => all !== undefined && !hidden(all.sources[arc], all.targets[arc]);
  const arcs = all && {
    sources: all.sources.filter(isLeft),
    targets: all.targets.filter(isLeft),
    weights: all.weights?.filter(isLeft),
  };
  for (let arc = 0; arcs && arc < arcs.sources.length; arc++) {
    kept[entryOf(graph, arcs.sources[arc], arcs.targets[arc])] = 1;
    kept[entryOf(graph, arcs.targets[arc], arcs.sources[arc])] = 1;
  }
  const starts = new Int32Array(indptr.length);
  for (let node = 0, count = 0; node < ids.length; starts[++node] = count) {
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
      if (!arcs && !hidden(Math.min(node, indices[entry]), Math.max(node, indices[entry]))) kept[entry] = 1;
      count += kept[entry];
    }
  }
  const isKept = (_: number, entry: number): boolean => kept[entry] === 1;
  return new Graph({
    rows: { indptr: starts, indices: indices.filter(isKept), weights: weights?.filter(isKept) },
    ids,
    attributes,
    twoMode,
    arcs,
    negatives: graph.negatives && rowsWithout(graph.negatives, hidden),
    layers: graph.layers && layersWithout(graph.layers, hidden),
  });
}
