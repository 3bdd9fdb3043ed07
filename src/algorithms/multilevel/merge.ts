// Joining communities by force, to meet a limit on their number or their size.

import { range } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import type { Multilevel, Quotient } from "./multilevel.js";

class Unions {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = Int32Array.from(range(count));
  }

  find(start: number): number {
    const { parents } = this;
    let root = start;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  }

  /** The first root stops being one. */
  attach(root: number, to: number): void {
    this.parents[root] = to;
  }

  relabel(labels: Int32Array): void {
    for (let node = 0; node < labels.length; node++) labels[node] = this.find(labels[node]);
  }
}

/** For each community, the neighbour that it gains most by joining (or -1), and that gain, which may be negative. */
function bestNeighbours(
  { k, indptr, indices, weights, masses }: Quotient,
  penalty: number,
): { neighbours: Int32Array; gains: Float64Array } {
  const [neighbours, gains] = [new Int32Array(k).fill(-1), new Float64Array(k).fill(-Infinity)];
  for (let community = 0; community < k; community++) {
    for (let entry = indptr[community]; entry < indptr[community + 1]; entry++) {
      const gain = weights[entry] - penalty * masses[community] * masses[indices[entry]];
      if (gain <= gains[community]) continue;
      gains[community] = gain;
      neighbours[community] = indices[entry];
    }
  }
  return { neighbours, gains };
}

/** Joins each community under `minSize` to a neighbour, the smallest first, unless it has none. Returns the count left. */
export async function mergeSmall(partition: Multilevel, minSize: number, penalty: number): Promise<number> {
  for (;;) {
    const k = partition.compact();
    const sizes = communitySizes(partition.labels, k);
    if (sizes.every((size) => size >= minSize)) return k;
    const { neighbours } = bestNeighbours(await partition.quotient(), penalty);
    const small = range(k).filter((community) => sizes[community] < minSize && neighbours[community] >= 0);
    if (small.length === 0) return k;
    const unions = new Unions(k);
    for (const community of small.sort((a, b) => sizes[a] - sizes[b])) {
      const [own, other] = [unions.find(community), unions.find(neighbours[community])];
      if (own === other || sizes[own] >= minSize) continue;
      unions.attach(own, other);
      sizes[other] += sizes[own];
    }
    unions.relabel(partition.labels);
  }
}

/** Joins the communities of a connected graph, where that costs least, until `wanted` are left. */
export async function mergeDownTo(partition: Multilevel, wanted: number, penalty: number): Promise<void> {
  for (let k = partition.compact(); k > wanted; k = partition.compact()) {
    const { neighbours, gains } = bestNeighbours(await partition.quotient(), penalty);
    const unions = new Unions(k);
    // Each merge dates the others' gains, so a round makes only a quarter of those that are due.
    let due = Math.ceil((k - wanted) / 4);
    for (const community of range(k).sort((a, b) => gains[b] - gains[a])) {
      const [own, other] = [unions.find(community), unions.find(neighbours[community])];
      if (own === other) continue;
      unions.attach(own, other);
      if (--due === 0) break;
    }
    unions.relabel(partition.labels);
  }
}
