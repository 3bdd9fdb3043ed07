// Where the positive and the negative edges run.
import type { SparseRows } from "../graph/csr.js";

/** Calls `visit` once for each edge whose ends both have a community, with those and its weight. */
export function forEachPlacedEdge(
  { indptr, indices, weights }: SparseRows,
  labels: Int32Array,
  visit: (own: number, other: number, weight: number) => void,
): void {
  for (let node = 0; node + 1 < indptr.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      if (indices[entry] > node && labels[node] >= 0 && labels[indices[entry]] >= 0)
        visit(labels[node], labels[indices[entry]], weights ? weights[entry] : 1);
}

/** The share of the edges, by number, that join two communities. */
export function shareBetween(rows: SparseRows, labels: Int32Array): number {
  let between = 0;
  forEachPlacedEdge(rows, labels, (own, other) => {
    between += Number(own !== other);
  });
  return between / (rows.indices.length / 2) || 0;
}
