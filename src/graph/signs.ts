// A graph's positive and negative edges, apart.
import type { SparseRows } from "./csr.js";

/** The entries of one sign, by their size. */
export function rowsOfSign({ indptr, indices, weights }: SparseRows, sign: 1 | -1, unweighted = false): SparseRows {
  const starts = new Int32Array(indptr.length);
  for (let node = 1, entry = 0, count = 0; node < indptr.length; starts[node++] = count)
    for (; entry < indptr[node]; entry++) count += +(sign * (weights ? weights[entry] : 1) > 0);
  const kept = new Int32Array(starts[starts.length - 1]);
  const sizes = weights && !unweighted ? new Float64Array(kept.length) : undefined;
  for (let entry = 0, place = 0; place < kept.length; entry++) {
    const size = sign * (weights ? weights[entry] : 1);
    kept[place] = indices[entry];
    if (sizes) sizes[place] = size;
    place += +(size > 0);
  }
  return { indptr: starts, indices: kept, weights: sizes?.some((size) => size !== 1) ? sizes : undefined };
}
