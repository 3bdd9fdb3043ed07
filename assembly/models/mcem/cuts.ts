// Cuts every community in two at once, by power iteration on each one's regularised modularity matrix.
import { Csr, rowStart } from "../../graph/csr";
import { below, selectStream } from "../../math/random";
import { add, at, clear, get, put } from "../../memory";

@unmanaged
export class CommunityCuts {
  graph: Csr;
  k: i32;
  labels: usize;
  /** The edges inside communities: where each node's end, their other ends, and their weights as doubles. */
  ends: usize;
  others: usize;
  weights: usize;
  /** Doubles for each node: its weight of those edges, its side, and its next side. */
  strengths: usize;
  sides: usize;
  next: usize;
  /** Four doubles for each community: its size, its strength, the sum of strength * side, and of next squared. */
  totals: usize;
}

function totalsOf(cuts: CommunityCuts, node: i32): usize {
  return at<f64>(cuts.totals, 4 * get<i32>(cuts.labels, node));
}

/** `weights` has a double for each entry of the graph, or is null. */
export function startCuts(_chunk: i32, cuts: CommunityCuts, weights: usize, seed: f64): void {
  const graph = cuts.graph;
  const labels = cuts.labels;
  selectStream(seed, 0);
  clear<f64>(cuts.totals, 4 * cuts.k);
  for (let node = 0, count = 0; node < graph.rows; node++) {
    let strength: f64 = 0;
    for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++) {
      const other = get<i32>(graph.indices, entry);
      if (get<i32>(labels, other) !== get<i32>(labels, node)) continue;
      const weight = weights ? get<f64>(weights, entry) : 1.0;
      put<i32>(cuts.others, count, other);
      put<f64>(cuts.weights, count++, weight);
      strength += weight;
    }
    put<i32>(cuts.ends, node, count);
    put<f64>(cuts.strengths, node, strength);
    put<f64>(cuts.sides, node, <f64>below(1024) / 512 - 1);
    add<f64>(totalsOf(cuts, node), 0, 1);
    add<f64>(totalsOf(cuts, node), 1, strength);
  }
}

/** One step. Sides have a mean square of 1 in each community, and are then clipped to `limit`. */
export function stepCuts(_chunk: i32, cuts: CommunityCuts, limit: f64): void {
  const nodes = cuts.graph.rows;
  const sides = cuts.sides;
  for (let community = 0; community < cuts.k; community++) clear<f64>(at<f64>(cuts.totals, 4 * community + 2), 2);
  for (let node = 0; node < nodes; node++)
    add<f64>(totalsOf(cuts, node), 2, get<f64>(cuts.strengths, node) * get<f64>(sides, node));
  for (let node = 0, entry = 0, others = cuts.others, weights = cuts.weights; node < nodes; node++) {
    const totals = totalsOf(cuts, node);
    const strength = get<f64>(cuts.strengths, node);
    const volume = get<f64>(totals, 1);
    let total: f64 = 0;
    for (const end = get<i32>(cuts.ends, node); entry < end; entry++)
      total += get<f64>(weights, entry) * get<f64>(sides, get<i32>(others, entry));
    const excess = total - (strength * get<f64>(totals, 2)) / volume;
    const side = strength > 0 ? excess / (strength + volume / get<f64>(totals, 0)) : 0.0;
    put<f64>(cuts.next, node, side);
    add<f64>(totals, 3, side * side);
  }
  for (let node = 0; node < nodes; node++) {
    const totals = totalsOf(cuts, node);
    const side = get<f64>(cuts.next, node) / Math.sqrt(1e-300 + get<f64>(totals, 3) / get<f64>(totals, 0));
    put<f64>(sides, node, min(limit, max(-limit, side)));
  }
}
