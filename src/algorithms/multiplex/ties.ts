// Several kinds of tie on one set of nodes, laid out so that their weighted sum is quick to form. The two signs are two kinds.
import { degreeOf, type SparseRows } from "../../graph/csr.js";
import { rowsOf } from "../../graph/id-order.js";
import { sum } from "../../linalg/matrix.js";
import { UnionFind } from "../multilevel/merge.js";
import { asCounts } from "../planted/counts.js";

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
  counts: Float64Array;
  masses: Float64Array;
  volume: number;
}

type BareLayer = Omit<TieLayer, "masses" | "volume">;

/** The rows hold each pair that is linked in any layer. */
export interface Ties extends SparseRows {
  /** The graph's number for each node here. Isolated nodes are left out. */
  nodes: Int32Array;
  layers: TieLayer[];
  /** A row for each node: its layers, and its mass in each. */
  masses: Required<SparseRows>;
  /** Each node's connected component, by the number of one of its nodes. */
  components: Int32Array;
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

/** Replaces a layer's weights by counts whose variance is their mean. `places` is scratch, with room for every node. */
function makeCounts({ nodes, indptr, entries, counts }: BareLayer, indices: Int32Array, places: Int32Array): void {
  for (let row = 0; row < nodes.length; row++) places[nodes[row]] = row;
  const own = new Int32Array(entries.length);
  for (let at = 0; at < own.length; at++) own[at] = places[indices[entries[at]]];
  const { weights, dispersion } = asCounts({ indptr, indices: own, weights: counts });
  if (weights) counts.set(weights);
  else counts.fill(1 / dispersion);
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

function componentsOf({ indptr, indices }: SparseRows): Int32Array {
  const unions = new UnionFind(indptr.length - 1);
  for (let node = 0; node + 1 < indptr.length; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1] && indices[entry] < node; entry++) {
      const own = unions.find(node);
      const other = unions.find(indices[entry]);
      unions.attach(Math.max(own, other), Math.min(own, other));
    }
  }
  return new Int32Array(indptr.length - 1).map((_, node) => unions.find(node));
}

function tiesOf({ indptr, indices }: SparseRows, nodes: Int32Array, bare: BareLayer[], counted: boolean): Ties {
  const places = new Int32Array(nodes.length);
  const layers = bare.map((layer): TieLayer => {
    if (counted) makeCounts(layer, indices, places);
    const masses = new Float64Array(layer.nodes.length);
    for (let row = 0; row < masses.length; row++)
      for (let at = layer.indptr[row]; at < layer.indptr[row + 1]; at++) masses[row] += layer.counts[at];
    return { ...layer, masses, volume: sum(masses) };
  });
  const components = componentsOf({ indptr, indices });
  return { indptr, indices, nodes, layers, masses: massRows(layers, nodes.length), components };
}

/** Every list has an edge. The nodes are numbered as in `order`. Unless `counted`, the weights are kept as they are. */
export function gatherTies(lists: readonly EdgeList[], order: Int32Array, counted: boolean): Ties {
  const scattered = scatter(lists, order.length);
  const nodes = order.filter((node) => scattered.indptr[node + 1] > scattered.indptr[node]);
  const records = sorted(scattered, nodes);
  const layers = lists.map(({ sources }): BareLayer => {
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

/** As `gatherTies`, for the positive and the negative pairs of one graph. Their rows are sorted, so no more sorting is due. */
export function gatherSigns(positive: SparseRows, negative: SparseRows, order: Int32Array, counted: boolean): Ties {
  const nodes = order.filter((node) => degreeOf(positive, node) + degreeOf(negative, node) > 0);
  const sides = [positive, negative].map((rows) => rowsOf(rows, nodes));
  const [friends, foes] = sides;
  const indptr = friends.indptr.map((start, node) => start + foes.indptr[node]);
  const indices = new Int32Array(indptr[nodes.length]);
  const places = sides.map((side) => new Int32Array(side.indices.length));
  const [friendPlaces, foePlaces] = places;
  for (let node = 0, entry = 0, friend = 0, foe = 0; node < nodes.length; node++) {
    const [friendsEnd, foesEnd] = [friends.indptr[node + 1], foes.indptr[node + 1]];
    for (; entry < friendsEnd + foesEnd; entry++) {
      if (foe === foesEnd || (friend < friendsEnd && friends.indices[friend] < foes.indices[foe])) {
        indices[entry] = friends.indices[friend];
        friendPlaces[friend++] = entry;
      } else {
        indices[entry] = foes.indices[foe];
        foePlaces[foe++] = entry;
      }
    }
  }
  const layers = sides.map((side, index): BareLayer => {
    const own = nodes.map((_, node) => node).filter((node) => degreeOf(side, node) > 0);
    const starts = new Int32Array(own.length + 1);
    for (let row = 0; row < own.length; row++) starts[row + 1] = side.indptr[own[row] + 1];
    const counts = side.weights?.slice() ?? new Float64Array(side.indices.length).fill(1);
    return { sign: index === 0 ? 1 : -1, nodes: own, indptr: starts, entries: places[index], counts };
  });
  return tiesOf(
    { indptr, indices },
    nodes,
    layers.filter(({ entries }) => entries.length > 0),
    counted,
  );
}
