import { communitySizes } from "../leiden/merge.js";
import type { Scorer } from "./criterion.js";

/**
 * Moves, in place, each piece that is cut off from the bulk of its community to the community that it has most links
 * with. So goes a node that is alone in its community, as a hub with more links than any community has room for can be.
 */
export function absorbStrays({ graph, partition }: Scorer, labels: Int32Array, k: number): void {
  const { indptr, indices, weights } = graph;
  for (;;) {
    partition.labels.set(labels);
    const pieces = partition.labels;
    const sizes = communitySizes(pieces, partition.splitPieces());
    const bulks = new Int32Array(k).fill(-1);
    for (let node = 0; node < labels.length; node++)
      if (sizes[pieces[node]] > (sizes[bulks[labels[node]]] ?? 1)) bulks[labels[node]] = pieces[node];

    const links = new Map<number, number>();
    const homes = new Map<number, { label: number; weight: number }>();
    for (let node = 0; node < labels.length; node++) {
      if (pieces[node] === bulks[labels[node]]) continue;
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
        const label = labels[indices[entry]];
        if (pieces[indices[entry]] !== bulks[label]) continue;
        const weight = (links.get(pieces[node] * k + label) ?? 0) + (weights?.[entry] ?? 1);
        links.set(pieces[node] * k + label, weight);
        if (weight > (homes.get(pieces[node])?.weight ?? 0)) homes.set(pieces[node], { label, weight });
      }
    }
    if (homes.size === 0) return;
    for (let node = 0; node < labels.length; node++)
      if (pieces[node] !== bulks[labels[node]]) labels[node] = homes.get(pieces[node])?.label ?? labels[node];
  }
}
