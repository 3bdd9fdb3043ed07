import { get } from "../memory";

/** A symmetric matrix by compressed rows. `weights` is null when every entry is 1. */
@unmanaged
export class Csr {
  rows: i32;
  indptr: usize;
  indices: usize;
  weights: usize;
}

export function rowStart(graph: Csr, row: i32): i32 {
  return get<i32>(graph.indptr, row);
}

export function degreeOf(graph: Csr, row: i32): i32 {
  return get<i32>(graph.indptr, row + 1) - get<i32>(graph.indptr, row);
}

export function weightOf(graph: Csr, entry: i32): f64 {
  return graph.weights ? get<f64>(graph.weights, entry) : 1.0;
}
