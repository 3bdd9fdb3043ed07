// A graph's positive and negative edges, apart.
import type { SparseRows } from "./csr.js";

/** The entries of one sign, by their size. */
export function rowsOfSign({ indptr, indices, weights }: SparseRows, sign: 1 | -1, unweighted = false): SparseRows {
  const isKept = (_: number, entry: number): boolean => sign * (weights?.[entry] ?? 1) > 0;
  const starts = new Int32Array(indptr.length);
  for (let node = 1, entry = 0, count = 0; node < indptr.length; starts[node++] = count)
    for (; entry < indptr[node]; entry++) count += Number(isKept(0, entry));
  const sizes = unweighted ? undefined : weights?.filter(isKept).map(Math.abs);
  return {
    indptr: starts,
    indices: indices.filter(isKept),
    weights: sizes?.some((size) => size !== 1) ? sizes : undefined,
  };
}
