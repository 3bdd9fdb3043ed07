// An order of the nodes that depends on their ids alone, so that the order of a file's rows changes no result.
import type { NodeId } from "./collector.js";
import type { SparseRows } from "./csr.js";

/** The number that an id is, or is the plain spelling of. Otherwise -1. */
function wholeNumberOf(id: NodeId): number {
  if (typeof id === "number") return Number.isSafeInteger(id) ? id : -1;
  if (id.length > 15 || (id.length > 1 && id[0] === "0")) return -1;
  let value = 0;
  for (let i = 0; i < id.length; i++) {
    const digit = id.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

function risingWholeNumbers(ids: readonly NodeId[]): boolean {
  for (let node = 0, last = -1; node < ids.length; node++) {
    const value = wholeNumberOf(ids[node]);
    if (value <= last) return false;
    last = value;
  }
  return true;
}

/** The nodes by their ids' length and then their text, which puts whole numbers in rising order. */
export function nodesById(ids: readonly NodeId[]): Int32Array {
  const nodes = new Int32Array(ids.length);
  for (let node = 0; node < nodes.length; node++) nodes[node] = node;
  if (risingWholeNumbers(ids)) return nodes;
  const texts = ids.map((id) => String(id).normalize());
  const compare = (a: number, b: number): number =>
    texts[a].length - texts[b].length || (texts[a] < texts[b] ? -1 : Number(texts[a] > texts[b]));
  return nodes.every((node) => node === 0 || compare(node - 1, node) <= 0) ? nodes : nodes.sort(compare);
}

/** The rows of some nodes, numbered in the order given. Those must include all their neighbours. */
export function rowsOf(rows: SparseRows, nodes: Int32Array, places = new Int32Array(rows.indptr.length)): SparseRows {
  const indptr = new Int32Array(nodes.length + 1);
  let unchanged = indptr.length === rows.indptr.length;
  for (let place = 0; place < nodes.length; place++) {
    const node = nodes[place];
    places[node] = place;
    unchanged &&= node === place;
    indptr[place + 1] = indptr[place] + rows.indptr[node + 1] - rows.indptr[node];
  }
  if (unchanged) return rows;
  const indices = new Int32Array(indptr[nodes.length]);
  const weights = rows.weights && new Float64Array(indices.length);
  const cursors = indptr.slice();
  // Writing the transpose, which is the same matrix, leaves every row sorted.
  for (let place = 0; place < nodes.length; place++) {
    for (let entry = rows.indptr[nodes[place]], end = rows.indptr[nodes[place] + 1]; entry < end; entry++) {
      const target = cursors[places[rows.indices[entry]]]++;
      indices[target] = place;
      if (weights && rows.weights) weights[target] = rows.weights[entry];
    }
  }
  return { indptr, indices, weights };
}
