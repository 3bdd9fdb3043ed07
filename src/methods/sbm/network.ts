// A Graph as the model sees it: its linked nodes in the order of their ids, with directions, sides and weights.
import { BlockfitError } from "../../errors.js";
import { degreeOf, entryOf, type SparseRows } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { sidesOf } from "../../graph/sides.js";
import { sum } from "../../linalg/matrix.js";
import type { BlockModelOptions } from "./types.js";

/** assembly/models/sbm/multigraph.ts has the fields' meanings. */
export interface Network {
  directed: boolean;
  indptr: Int32Array;
  keys: Int32Array;
  counts: Int32Array;
  sides: Int32Array;
  /** With weights under the lognormal model: one for each key. Every count is then 1. */
  scores?: Float32Array;
}

export interface PreparedNetwork {
  network: Network;
  /** The graph's node behind each of the network's. */
  nodes: Int32Array;
  /** The same nodes' rows, without directions. */
  rows: SparseRows;
  /** Under the lognormal model: the weight of each of the network's keys, from which `withScores` goes on. */
  weights?: Float64Array;
  warnings: string[];
}

export const WEIGHT_MODELS = ["lognormal", "multigraph"] as const;

/** Every sum of counts must fit in 32 bits. */
const MOST_EDGES = 5e8;

function multigraphWarning(weights: Float64Array | undefined, listings: number): string | undefined {
  const ignored = "so only whether nodes are linked was used";
  if (weights?.some((weight) => !Number.isInteger(weight)))
    return `The multigraph model takes whole-number weights as repeated edges. These are not whole, ${ignored}. To use them, take the lognormal weight model.`;
  if (weights && sum(weights) > listings * MOST_EDGES)
    return `The weights add up to more than ${MOST_EDGES} repeated edges, ${ignored}. To use them, take the lognormal weight model.`;
  return undefined;
}

export interface WeightedRows {
  indptr: Int32Array;
  keys: Int32Array;
  weights?: Float64Array;
}

function directedRows(graph: Graph, nodes: Int32Array, rows: SparseRows, weights?: Float64Array): WeightedRows {
  const places = new Int32Array(graph.nodeCount);
  for (let place = 0; place < nodes.length; place++) places[nodes[place]] = place;
  // For each entry of the rows: the edges that go out, and those that come in.
  const both = new Float64Array(2 * rows.indices.length);
  const { sources = [], targets = [] } = graph.arcs ?? {};
  for (let arc = 0; arc < sources.length; arc++) {
    const [source, target] = [places[sources[arc]], places[targets[arc]]];
    const outward = 2 * entryOf(rows, source, target);
    both[outward] = weights ? both[outward] + weights[arc] : 1;
    both[2 * entryOf(rows, target, source) + 1] = both[outward];
  }
  const present = both.filter((weight) => weight > 0);
  const [indptr, keys] = [new Int32Array(nodes.length + 1), new Int32Array(present.length)];
  for (let node = 0, entry = 0; node < nodes.length; indptr[++node] = entry)
    for (let place = 2 * rows.indptr[node]; place < 2 * rows.indptr[node + 1]; place++)
      if (both[place] > 0) keys[entry++] = 2 * rows.indices[place >> 1] + (place & 1);
  return { indptr, keys, weights: weights && present };
}

export function prepareNetwork(graph: Graph, options: BlockModelOptions = {}): PreparedNetwork {
  const nodes = nodesById(graph.ids).filter((node) => degreeOf(graph, node) > 0);
  if (nodes.length === 0) {
    const cause = graph.twoMode ? "no edge between its two sides" : "no edges";
    throw new BlockfitError("invalid-graph", `The graph has ${cause}, so it has no blocks to find.`);
  }
  const listed = graph.arcs ? graph.arcs.weights : graph.weights;
  const multigraph = options.weightModel === "multigraph";
  const warning = multigraph ? multigraphWarning(listed, graph.arcs ? 1 : 2) : undefined;
  const rows = rowsOf(
    { indptr: graph.indptr, indices: graph.indices, weights: warning ? undefined : graph.weights },
    nodes,
  );
  const { indptr, keys, weights } = graph.arcs
    ? directedRows(graph, nodes, rows, warning ? undefined : listed)
    : { indptr: rows.indptr, keys: rows.indices, weights: rows.weights };
  const sides = sidesOf(graph);
  const network: Network = {
    directed: Boolean(graph.arcs),
    indptr,
    keys,
    counts: multigraph && weights ? new Int32Array(weights) : new Int32Array(keys.length).fill(1),
    sides: nodes.map((node) => sides[node]),
  };
  if (multigraph || !weights) return { network, nodes, rows, warnings: warning ? [warning] : [] };
  return { network, nodes, rows: { indptr: rows.indptr, indices: rows.indices }, weights, warnings: [] };
}

/** Numbers the nodes' degrees. With directions each node has two, and degrees out and in are numbered apart. */
export function degreeClasses({ directed, indptr, keys, counts }: Network): { classes: Int32Array; count: number } {
  const shift = Number(directed);
  const classes = new Int32Array((indptr.length - 1) << shift);
  for (let node = 0; node + 1 < indptr.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      classes[(node << shift) + (keys[entry] & shift)] += counts[entry];
  const numbers = new Map<number, number>();
  for (let i = 0; i < classes.length; i++) {
    const degree = i & shift ? ~classes[i] : classes[i];
    classes[i] = numbers.get(degree) ?? numbers.set(degree, numbers.size).size - 1;
  }
  return { classes, count: numbers.size };
}
