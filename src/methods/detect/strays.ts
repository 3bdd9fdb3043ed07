import { communitySizes } from "../../algorithms/labels.js";
import { range } from "../../linalg/matrix.js";
import type { Candidate, Scorer } from "./criterion.js";

/**
 * A hub with more links than any community has room for fits best apart, alone or with a few leaves. A community is
 * taken for that if it keeps under this share, against the others, of its weight inside.
 */
const HOLLOW = 0.2;

export function hollowCommunities({ partition }: Scorer, { k, labels, inside }: Candidate): boolean[] {
  partition.labels.set(labels);
  const sums = partition.sums(k);
  return range(k).map((label) => sums[4 * label + 3] < HOLLOW * inside * sums[4 * label + 1]);
}

/** Moves, in place, each hollow community, and each piece cut off from the bulk of its own, to where it has most links. */
export function absorbStrays({ graph, partition }: Scorer, labels: Int32Array, hollow: readonly boolean[]): void {
  const k = hollow.length;
  const { indptr, indices, weights } = graph;
  for (;;) {
    partition.labels.set(labels);
    const pieces = partition.labels;
    const sizes = communitySizes(pieces, partition.splitPieces());
    const bulks = new Int32Array(k).fill(-1);
    for (let node = 0; node < labels.length; node++)
      if (!hollow[labels[node]] && sizes[pieces[node]] > (sizes[bulks[labels[node]]] ?? 1))
        bulks[labels[node]] = pieces[node];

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
