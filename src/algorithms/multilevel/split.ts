// Dividing communities by force, to meet a limit on their size.
import { range } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import { priceOfMerging, UnionFind } from "./merge.js";
import type { Multilevel } from "./multilevel.js";

/** A community that its own modularity leaves whole is tried again at this many times the resolution. */
const RESOLUTION_STEP = 1.5;

/** Scales the masses so that, at a penalty of 1, each community is a graph of its own at its own resolution. */
function weighWithin(
  partition: Multilevel,
  parents: Int32Array,
  strengths: Float64Array,
  resolutions: Float64Array,
): void {
  const volumes = new Float64Array(resolutions.length);
  for (let node = 0; node < parents.length; node++) volumes[parents[node]] += strengths[node];
  const { masses, imbalances } = partition;
  imbalances?.fill(0);
  for (let node = 0; node < parents.length; node++)
    masses[node] = strengths[node] && strengths[node] * Math.sqrt(resolutions[parents[node]] / volumes[parents[node]]);
}

/** Joins neighbours that fit together, the most strongly linked first. A clique would otherwise end as single nodes. */
async function rejoin(partition: Multilevel, maxSize: number): Promise<void> {
  const quotient = await partition.quotient();
  const { k, indptr, indices, weights } = quotient;
  const sizes = communitySizes(partition.labels, k);
  const links: { a: number; b: number; strength: number }[] = [];
  for (let a = 0; a < k; a++) {
    for (let entry = indptr[a]; entry < indptr[a + 1]; entry++) {
      const b = indices[entry];
      if (b < a && sizes[a] + sizes[b] <= maxSize)
        links.push({ a, b, strength: weights[entry] / priceOfMerging(quotient.masses, quotient.imbalances, a, b, 1) });
    }
  }
  const unions = new UnionFind(k);
  for (const link of links.sort((x, y) => y.strength - x.strength)) {
    const [a, b] = [unions.find(link.a), unions.find(link.b)];
    if (a === b || sizes[a] + sizes[b] > maxSize) continue;
    unions.attach(a, b);
    sizes[b] += sizes[a];
  }
  unions.relabel(partition.labels);
}

/**
 * Divides each community of more than `maxSize` nodes once, by Leiden on its own edges. Parts may still be too large.
 * Returns false if there was none.
 */
export async function splitLarge(partition: Multilevel, maxSize: number): Promise<boolean> {
  const k = partition.compact();
  const parents = partition.labels.slice();
  const sizes = communitySizes(parents, k);
  if (sizes.every((size) => size <= maxSize)) return false;
  await partition.withinCommunities(async () => {
    partition.weighNodesByStrength();
    const strengths = partition.masses.slice();
    const resolutions = Float64Array.from(sizes, (size) => Number(size > maxSize));
    // Communities within the limit get resolution 0, and so stay whole. The others start from singletons, at a
    // resolution that rises until they split.
    const firsts = range(k).map(() => -1);
    for (let node = parents.length - 1; node >= 0; node--) firsts[parents[node]] = node;
    for (let whole = sizes.map((size) => Number(size > maxSize)); whole.includes(1); ) {
      weighWithin(partition, parents, strengths, resolutions);
      const { labels } = partition;
      const names = new Int32Array(labels.length).fill(-1);
      for (let node = 0; node < labels.length; node++) {
        if (names[labels[node]] < 0) names[labels[node]] = node;
        labels[node] = whole[parents[node]] ? node : names[labels[node]];
      }
      for (let pass = 0; pass < 2; pass++) await partition.iterate(1);
      const found = partition.labels;
      const parts = communitySizes(found, found.length);
      whole = sizes.map((size, parent) => Number(size > maxSize && parts[found[firsts[parent]]] === size));
      for (let parent = 0; parent < k; parent++) if (whole[parent]) resolutions[parent] *= RESOLUTION_STEP;
    }
    await rejoin(partition, maxSize);
  });
  return true;
}
