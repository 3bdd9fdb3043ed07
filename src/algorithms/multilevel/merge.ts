// Joining communities by force, to meet a limit on their number or their size.

import { range, sum } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import { INNER_WEIGHT, MASS, type Multilevel, type Quotient, SUMS } from "./multilevel.js";

export class UnionFind {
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

export function priceOfMerging(
  masses: Float64Array,
  imbalances: Float64Array | undefined,
  a: number,
  b: number,
  penalty: number,
): number {
  return penalty * masses[a] * masses[b] - (imbalances ? penalty * imbalances[a] * imbalances[b] : 0);
}

/** For each community, the neighbour that it gains most by joining (or -1), and that gain, which may be negative. */
function bestNeighbours(quotient: Quotient, penalty: number): { neighbours: Int32Array; gains: Float64Array } {
  const { k, indptr, indices, weights, masses, imbalances } = quotient;
  const neighbours = new Int32Array(k).fill(-1);
  const gains = new Float64Array(k);
  for (let community = 0; community < k; community++) {
    let top = -Infinity;
    for (let entry = indptr[community], end = indptr[community + 1]; entry < end; entry++) {
      const gain = weights[entry] - priceOfMerging(masses, imbalances, community, indices[entry], penalty);
      if (gain <= top) continue;
      top = gain;
      neighbours[community] = indices[entry];
    }
    gains[community] = top;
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
    const unions = new UnionFind(k);
    for (const community of small.sort((a, b) => sizes[a] - sizes[b])) {
      const own = unions.find(community);
      const other = unions.find(neighbours[community]);
      if (own === other || sizes[own] >= minSize) continue;
      unions.attach(own, other);
      sizes[other] += sizes[own];
    }
    unions.relabel(partition.labels);
  }
}

/**
 * The model may set a large hub apart, alone or with a few leaves, though that is no community. Such a group is
 * recognised by the share of its weight that stays inside: less than this fraction of the whole graph's share.
 */
const LEAST_INNER_SHARE = 0.2;

function lackInnerEdges(partition: Multilevel, k: number): boolean[] {
  const sums = partition.sums(k);
  const inner = range(k).map((label) => sums[SUMS * label + INNER_WEIGHT]);
  const least = (LEAST_INNER_SHARE * sum(inner)) / partition.volume;
  return inner.map((weight, label) => weight < least * sums[SUMS * label + MASS]);
}

/**
 * Merges strays into their neighbours, in place. A stray is a community with too few inner edges, or a piece that is
 * cut off from the largest part of its community. The graph must be connected.
 */
export async function mergeStrays(
  partition: Multilevel,
  owners: Int32Array,
  k: number,
  penalty: number,
): Promise<void> {
  partition.labels.set(owners);
  const isLoose = lackInnerEdges(partition, k);

  // Find each community's largest connected piece. These pieces stay, and all others are strays.
  let count = partition.splitPieces();
  const sizes = communitySizes(partition.labels, count);
  const largest = new Int32Array(k);
  const firstOfBulk = new Int32Array(k).fill(-1);
  for (let node = 0, { labels } = partition; node < labels.length; node++) {
    if (isLoose[owners[node]] || sizes[labels[node]] <= largest[owners[node]]) continue;
    largest[owners[node]] = sizes[labels[node]];
    firstOfBulk[owners[node]] = node;
  }
  const anchors = firstOfBulk.filter((node) => node >= 0);
  if (count === anchors.length) return;
  for (; count > anchors.length; count = partition.compact()) {
    const { neighbours } = bestNeighbours(await partition.quotient(), penalty);
    const { labels } = partition;
    const bulks = new Set(anchors.map((node) => labels[node]));
    const unions = new UnionFind(count);
    // Each stray joins one other piece, so no chain of them can join two bulks.
    for (let piece = 0; piece < count; piece++)
      if (!bulks.has(piece)) unions.attach(unions.find(piece), unions.find(neighbours[piece]));
    unions.relabel(labels);
  }
  const { labels } = partition;

  // Give each merged piece the label that its largest part had.
  const names = new Int32Array(count);
  for (const node of anchors) names[labels[node]] = owners[node];
  for (let node = 0; node < labels.length; node++) owners[node] = names[labels[node]];
}

/**
 * Makes the cheapest merges in a connected graph until `wanted` communities are left. Each merge outdates the others'
 * gains, so a round makes only a `share` of those that remain.
 */
export async function mergeDownTo(partition: Multilevel, wanted: number, penalty: number, share = 0.25): Promise<void> {
  if (partition.compact() <= wanted) return;
  for (let quotient = await partition.quotient(); quotient.k > wanted; ) {
    const { k } = quotient;
    const { neighbours, gains } = bestNeighbours(quotient, penalty);
    const unions = new UnionFind(k);
    const merged = new Uint8Array(k);
    const cheapest = range(k).sort((a, b) => gains[b] - gains[a]);
    for (const one of cheapest.slice(0, Math.ceil((k - wanted) * share))) {
      const other = neighbours[one];
      const [light, heavy] = quotient.masses[one] <= quotient.masses[other] ? [one, other] : [other, one];
      // A small piece that two large communities both choose would otherwise join them to each other.
      if (merged[light]) continue;
      unions.attach(light, unions.find(heavy));
      merged[light] = merged[heavy] = 1;
    }
    quotient = await partition.regroup(Int32Array.from(range(k), (label) => unions.find(label)));
  }
}
