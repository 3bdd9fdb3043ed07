// First guesses at a block's two halves. Each marks the members of one half as settled.
import { below, uniform } from "../../math/random";
import { add, get, put } from "../../memory";
import { degreeOf, neighbourOf, Search } from "./search";

/** Draws a neighbour of a random member, and marks the members that have an edge into its block. */
export function markByNeighbour(search: Search, members: usize, size: i32): void {
  const graph = search.graph;
  const shared = get<i32>(search.labels, neighbourOf(search, get<i32>(members, below(size))));
  for (let i = 0; i < size; i++) {
    const node = get<i32>(members, i);
    let linked = false;
    for (
      let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1);
      entry < end && !linked;
      entry++
    )
      linked = get<i32>(search.labels, get<i32>(graph.keys, entry) >> graph.directed) === shared;
    put<u8>(search.settled, node, u8(linked));
  }
}

/** Marks up to half of the members, by breadth-first search inside the block. `queue` has room for all of them. */
export function markNearest(search: Search, members: usize, size: i32, queue: usize): void {
  const graph = search.graph;
  const block = get<i32>(search.labels, load<i32>(members));
  const wanted = (size >> 1) - below((size >> 2) + 1);
  for (let i = 0; i < size; i++) put<u8>(search.settled, get<i32>(members, i), 0);
  for (let head = 0, tail = 0, next = 0; tail < wanted && next < size; ) {
    if (head === tail) {
      const seed = get<i32>(members, next++);
      if (!get<u8>(search.settled, seed)) put<i32>(queue, tail++, seed);
      put<u8>(search.settled, seed, 1);
      continue;
    }
    const node = get<i32>(queue, head++);
    for (
      let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1);
      entry < end && tail < wanted;
      entry++
    ) {
      const other = get<i32>(graph.keys, entry) >> graph.directed;
      if (get<i32>(search.labels, other) !== block || get<u8>(search.settled, other)) continue;
      put<u8>(search.settled, other, 1);
      put<i32>(queue, tail++, other);
    }
  }
}

export function startScores(size: i32, scores: usize): void {
  for (let i = 0; i < size; i++) put<f32>(scores, i, <f32>(uniform() - 0.5));
}

// @inline
function weightOf(weights: usize, entry: i32): f32 {
  return weights ? get<f32>(weights, entry) : 1;
}

/**
 * A step of power iteration on the matrix of shared neighbours, whose leading contrast parts communities, opposite
 * sides and directed roles alike. Marks the members whose score is positive. `sums` is zeros, one for each key.
 * `weights` is 0, or a float by which to multiply each entry. Returns the entries read.
 */
export function powerStep(search: Search, members: usize, size: i32, scores: usize, sums: usize, weights: usize): i32 {
  const graph = search.graph;
  const indptr = graph.indptr;
  const keys = graph.keys;
  const directed = graph.directed;
  let entries = 0;
  for (let i = 0; i < size; i++) {
    const node = get<i32>(members, i);
    for (let entry = get<i32>(indptr, node), end = get<i32>(indptr, node + 1); entry < end; entry++)
      add<f32>(sums, get<i32>(keys, entry), get<f32>(scores, i) * weightOf(weights, entry));
    entries += degreeOf(graph, node);
  }
  // Adding the mean degree to each keeps the vector off small, sparse pieces.
  const meanDegree = <f32>entries / <f32>size + 1;
  let mean: f64 = 0;
  for (let i = 0; i < size; i++) {
    const node = get<i32>(members, i);
    const own = get<f32>(scores, i);
    let score: f32 = 0;
    for (let entry = get<i32>(indptr, node), end = get<i32>(indptr, node + 1); entry < end; entry++) {
      const key = get<i32>(keys, entry);
      const weight = weightOf(weights, entry);
      score += (weight * (get<f32>(sums, key) - weight * own)) / (<f32>degreeOf(graph, key >> directed) + meanDegree);
    }
    put<f32>(scores, i, score / (<f32>degreeOf(graph, node) + meanDegree));
    mean += (<f64>get<f32>(scores, i) * degreeOf(graph, node)) / max(1, entries);
  }
  let largest: f32 = 1e-30;
  for (let i = 0; i < size; i++) {
    const node = get<i32>(members, i);
    for (let entry = get<i32>(indptr, node), end = get<i32>(indptr, node + 1); entry < end; entry++)
      put<f32>(sums, get<i32>(keys, entry), 0);
    add<f32>(scores, i, <f32>-mean);
    largest = max(largest, abs(get<f32>(scores, i)));
    put<u8>(search.settled, node, u8(get<f32>(scores, i) > 0));
  }
  for (let i = 0; i < size; i++) put<f32>(scores, i, get<f32>(scores, i) / largest);
  return entries;
}
