// One kind of tie among the entries of a level, which holds each pair that is linked in any kind.
import { add, get } from "../memory";
import { Level } from "./level";

/** A row for each of the `nodes` that have an edge of this kind. */
@unmanaged
export class TieRows {
  rows: i32;
  nodes: usize;
  indptr: usize;
  /** Each edge's place among the level's entries. */
  entries: usize;
  /** Doubles; null when every edge counts 1. */
  counts: usize;
}

/** Adds the counts, times `weight`, to the level's weights. */
export function addTies(level: Level, ties: TieRows, weight: f64): void {
  const weights = level.weights;
  const entries = ties.entries;
  const counts = ties.counts;
  for (let i = 0, end = get<i32>(ties.indptr, ties.rows); i < end; i++)
    add<f32>(weights, get<i32>(entries, i), <f32>(counts ? weight * get<f64>(counts, i) : weight));
}

/** The sum of the counts inside communities, from both ends. */
export function tiesInside(level: Level, ties: TieRows): f64 {
  const labels = level.labels;
  const indices = level.indices;
  const entries = ties.entries;
  const counts = ties.counts;
  let edges = 0;
  let counted: f64 = 0;
  for (let row = 0, i = 0; row < ties.rows; row++) {
    const own = get<i32>(labels, get<i32>(ties.nodes, row));
    for (const end = get<i32>(ties.indptr, row + 1); i < end; i++) {
      const inside = i32(get<i32>(labels, get<i32>(indices, get<i32>(entries, i))) === own);
      if (counts) counted += f64(inside) * get<f64>(counts, i);
      else edges += inside;
    }
  }
  return counted + edges;
}
