// The edges that a model without weights should see.
import type { SparseRows } from "../graph/csr.js";
import { range, sum } from "../linalg/matrix.js";

/** Above this share of linked pairs, the weights say more than the links. */
const DENSE = 0.25;

/** For models that ignore weights: all edges of a sparse graph, and of a dense one those heavier than their ends' strengths imply. */
export function strongEdges({ indptr, indices, weights }: SparseRows): SparseRows {
  const nodes = indptr.length - 1;
  if (!weights || indices.length <= DENSE * nodes * (nodes - 1)) return { indptr, indices };
  const strengths = range(nodes).map((node) => sum(weights.subarray(indptr[node], indptr[node + 1])));
  const total = sum(strengths);
  const starts = new Int32Array(nodes + 1);
  const kept = [] as number[];
  for (let node = 0; node < nodes; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      if (weights[entry] * total > strengths[node] * strengths[indices[entry]]) kept.push(indices[entry]);
    starts[node + 1] = kept.length;
  }
  return { indptr: starts, indices: Int32Array.from(kept) };
}
