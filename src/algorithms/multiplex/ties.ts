// Several kinds of tie on one set of nodes, laid out so that their weighted sum is quick to form. The two signs are two kinds.
import type { SparseRows } from "../../graph/csr.js";
import { rowsOf } from "../../graph/id-order.js";
import { sum } from "../../linalg/matrix.js";
import { asCounts, type CountedRows } from "../planted/counts.js";

/** Each pair once. */
export interface EdgeList {
  sources: Int32Array;
  targets: Int32Array;
  weights?: Float64Array;
}

/** A row for each of the `nodes` that have an edge in the layer. */
export interface TieLayer {
  /** 1 if its edges may only pull together, and -1 if they may only push apart. */
  sign: 1 | -1;
  nodes: Int32Array;
  indptr: Int32Array;
  /** Each edge's place among the entries of all layers together. */
  entries: Int32Array;
  /** An edge counts for `unit`, times its number in `counts` if the edges differ. */
  counts?: Float64Array;
  unit: number;
  masses: Float64Array;
  volume: number;
}

type BareLayer = Omit<TieLayer, "unit" | "masses" | "volume">;

/** The rows hold each pair that is linked in any layer, in no set order. */
export interface Ties extends SparseRows {
  /** The graph's number for each node here. Isolated nodes are left out. */
  nodes: Int32Array;
  layers: TieLayer[];
  /** A row for each node: its layers, and its mass in each. */
  masses: Required<SparseRows>;
}

/** Where each key's run starts once the keys are sorted. */
function startsOf(lists: readonly Int32Array[], keyCount: number): Int32Array {
  const starts = new Int32Array(keyCount + 1);
  for (const keys of lists) for (let i = 0; i < keys.length; i++) starts[keys[i] + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  return starts;
}

/** Both directions of every edge, in rows by node, in no order within a row. */
function scatter(lists: readonly EdgeList[], nodeCount: number): Required<SparseRows> & { layers: Int32Array } {
  const indptr = startsOf(
    lists.flatMap(({ sources, targets }) => [sources, targets]),
    nodeCount,
  );
  const indices = new Int32Array(indptr[nodeCount]);
  const layers = new Int32Array(indices.length);
  const weights = new Float64Array(indices.length);
  const cursors = indptr.slice();
  for (const [layer, list] of lists.entries()) {
    for (let edge = 0; edge < list.sources.length; edge++) {
      const out = cursors[list.sources[edge]]++;
      const back = cursors[list.targets[edge]]++;
      indices[out] = list.targets[edge];
      indices[back] = list.sources[edge];
      layers[out] = layers[back] = layer;
      weights[out] = weights[back] = list.weights ? list.weights[edge] : 1;
    }
  }
  return { indptr, indices, weights, layers };
}

/** The same records with the nodes renumbered as in `nodes`. Writing the transpose leaves every row sorted. */
function sorted(records: ReturnType<typeof scatter>, nodes: Int32Array): ReturnType<typeof scatter> {
  const indptr = new Int32Array(nodes.length + 1);
  const cursors = new Int32Array(records.indptr.length);
  for (let place = 0; place < nodes.length; place++) {
    cursors[nodes[place]] = indptr[place];
    indptr[place + 1] = indptr[place] + records.indptr[nodes[place] + 1] - records.indptr[nodes[place]];
  }
  const indices = new Int32Array(records.indices.length);
  const layers = new Int32Array(indices.length);
  const weights = new Float64Array(indices.length);
  for (let place = 0; place < nodes.length; place++) {
    for (let from = records.indptr[nodes[place]]; from < records.indptr[nodes[place] + 1]; from++) {
      const to = cursors[records.indices[from]]++;
      indices[to] = place;
      layers[to] = records.layers[from];
      weights[to] = records.weights[from];
    }
  }
  return { indptr, indices, weights, layers };
}

/** A layer's weights as counts whose variance is their mean. `places` is scratch, with room for every node. */
function countsOf(layer: BareLayer, indices: Int32Array, places: Int32Array): Pick<TieLayer, "counts" | "unit"> {
  const { nodes, indptr, entries, counts } = layer;
  for (let row = 0; row < nodes.length; row++) places[nodes[row]] = row;
  const own = new Int32Array(entries.length);
  for (let at = 0; at < own.length; at++) own[at] = places[indices[entries[at]]];
  const { weights, dispersion } = asCounts({ indptr, indices: own, weights: counts });
  return { counts: weights, unit: 1 / dispersion };
}

function massesOf({ indptr, counts }: BareLayer, unit: number): Float64Array {
  const masses = new Float64Array(indptr.length - 1);
  for (let row = 0; row < masses.length; row++) {
    let mass = counts ? 0 : indptr[row + 1] - indptr[row];
    if (counts) for (let at = indptr[row]; at < indptr[row + 1]; at++) mass += counts[at];
    masses[row] = unit * mass;
  }
  return masses;
}

function massRows(layers: readonly TieLayer[], nodeCount: number): Required<SparseRows> {
  const indptr = startsOf(
    layers.map(({ nodes }) => nodes),
    nodeCount,
  );
  const indices = new Int32Array(indptr[nodeCount]);
  const weights = new Float64Array(indices.length);
  const cursors = indptr.slice();
  for (const [layer, { nodes, masses }] of layers.entries()) {
    for (let row = 0; row < nodes.length; row++) {
      indices[cursors[nodes[row]]] = layer;
      weights[cursors[nodes[row]]++] = masses[row];
    }
  }
  return { indptr, indices, weights };
}

/** A layer as a graph of its own, on all the nodes. */
export function rowsOfLayer({ indices, nodes }: Ties, layer: TieLayer): CountedRows {
  const { entries, counts, unit } = layer;
  const indptr = new Int32Array(nodes.length + 1);
  for (let node = 0, row = 0; node < nodes.length; node++) {
    if (layer.nodes[row] === node) row++;
    indptr[node + 1] = layer.indptr[row];
  }
  const own = new Int32Array(entries.length);
  for (let at = 0; at < own.length; at++) own[at] = indices[entries[at]];
  return { indptr, indices: own, weights: counts, dispersion: 1 / unit };
}

function tiesOf({ indptr, indices }: SparseRows, nodes: Int32Array, bare: BareLayer[], counted: boolean): Ties {
  const places = new Int32Array(nodes.length);
  const layers = bare.map((layer): TieLayer => {
    const own = { ...layer, unit: 1, ...(counted && countsOf(layer, indices, places)) };
    const masses = massesOf(own, own.unit);
    return { ...own, masses, volume: sum(masses) };
  });
  return { indptr, indices, nodes, layers, masses: massRows(layers, nodes.length) };
}

/** Every list has an edge. The nodes are numbered as in `order`. Unless `counted`, the weights are kept as they are. */
export function gatherTies(lists: readonly EdgeList[], order: Int32Array, counted: boolean): Ties {
  const scattered = scatter(lists, order.length);
  const nodes = order.filter((node) => scattered.indptr[node + 1] > scattered.indptr[node]);
  const records = sorted(scattered, nodes);
  const layers = lists.map(({ sources }): Required<BareLayer> => {
    const rows = Math.min(nodes.length, 2 * sources.length);
    return {
      sign: 1,
      nodes: new Int32Array(rows),
      indptr: new Int32Array(rows + 1),
      entries: new Int32Array(2 * sources.length),
      counts: new Float64Array(2 * sources.length),
    };
  });
  const indptr = new Int32Array(nodes.length + 1);
  const neighbours = new Int32Array(records.indices.length);
  const [rowCounts, filled] = [new Int32Array(lists.length), new Int32Array(lists.length)];
  for (let node = 0, entry = -1; node < nodes.length; indptr[++node] = entry + 1) {
    for (let at = records.indptr[node]; at < records.indptr[node + 1]; at++) {
      if (entry < indptr[node] || neighbours[entry] !== records.indices[at]) neighbours[++entry] = records.indices[at];
      const index = records.layers[at];
      const layer = layers[index];
      if (rowCounts[index] === 0 || layer.nodes[rowCounts[index] - 1] !== node) layer.nodes[rowCounts[index]++] = node;
      layer.entries[filled[index]] = entry;
      layer.counts[filled[index]++] = records.weights[at];
      layer.indptr[rowCounts[index]] = filled[index];
    }
  }
  const trimmed = layers.map((layer, index) => ({
    ...layer,
    nodes: layer.nodes.subarray(0, rowCounts[index]),
    indptr: layer.indptr.subarray(0, rowCounts[index] + 1),
  }));
  return tiesOf({ indptr, indices: neighbours.subarray(0, indptr[nodes.length]) }, nodes, trimmed, counted);
}

/** Writes one sign's edges into the joint rows, at each node's cursor. `places` are the nodes' numbers there. */
function placeSign(
  side: SparseRows,
  sign: 1 | -1,
  places: Int32Array,
  cursors: Int32Array,
  joint: Int32Array,
): BareLayer {
  const { indptr, indices, weights } = side;
  const nodes = new Int32Array(places.length);
  const ends = new Int32Array(places.length + 1);
  const entries = new Int32Array(indices.length);
  let rows = 0;
  for (let node = 0, at = 0; node < places.length; node++) {
    const end = indptr[node + 1];
    if (at === end) continue;
    let entry = cursors[places[node]];
    for (; at < end; at++) {
      joint[entry] = places[indices[at]];
      entries[at] = entry++;
    }
    cursors[places[node]] = entry;
    nodes[rows] = places[node];
    ends[++rows] = end;
  }
  return { sign, nodes: nodes.subarray(0, rows), indptr: ends.subarray(0, rows + 1), entries, counts: weights };
}

/** As `gatherTies`, for the two signs of one graph. No pair has both, so a row is a node's friends and then its foes. */
export function gatherSigns(positive: SparseRows, negative: SparseRows, order: Int32Array, counted: boolean): Ties {
  const [friends, foes] = [positive, negative].map((rows) => rowsOf(rows, order));
  const places = new Int32Array(order.length);
  const linked = new Int32Array(order.length);
  const starts = new Int32Array(order.length + 1);
  let count = 0;
  for (let node = 0; node < order.length; node++) {
    const end = friends.indptr[node + 1] + foes.indptr[node + 1];
    if (end === starts[count]) continue;
    places[node] = count;
    linked[count] = order[node];
    starts[++count] = end;
  }
  const [nodes, indptr] = [linked.subarray(0, count), starts.subarray(0, count + 1)];
  const indices = new Int32Array(indptr[count]);
  const cursors = indptr.slice();
  const layers = [placeSign(friends, 1, places, cursors, indices), placeSign(foes, -1, places, cursors, indices)];
  return tiesOf(
    { indptr, indices },
    nodes,
    layers.filter(({ entries }) => entries.length > 0),
    counted,
  );
}
