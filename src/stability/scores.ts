// How well refits keep a fit's communities and nodes.
import { sum } from "../linalg/matrix.js";
import type { Fit, Stability } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { slicesOf } from "../methods/slices.js";

/** Tallies are whole numbers, so the order in which refits end changes no bit. */
const JACCARD_UNIT = 2 ** 24;

type Labelled = Pick<Fit, "k" | "labels"> & RicherFields;

/**
 * Visits each node with its communities in both fits, and over time does so in each slice. Nodes that either leaves
 * unplaced, such as those that lost their only edge, do not count.
 */
function forEachPlaced(
  fit: Labelled,
  refit: Labelled,
  visit: (node: number, before: number[], after: number[]) => void,
): void {
  const later = new Map(refit.layers?.map(({ name, labels }) => [name, labels]));
  const pairs = slicesOf(fit)?.map(({ name, labels }) => [labels, later.get(name)] as const) ?? [
    [fit.labels, refit.labels],
  ];
  for (const [before, after] of pairs)
    for (let node = 0; after && node < before.length; node++)
      if (before[node] >= 0 && after[node] >= 0)
        visit(node, fit.overlaps?.[node] ?? [before[node]], refit.overlaps?.[node] ?? [after[node]]);
}

export class StabilityTally {
  private readonly stays: Int32Array;
  private readonly seen: Int32Array;
  private readonly overlaps: Float64Array;
  private readonly present: Int32Array;

  constructor(private readonly fit: Labelled) {
    [this.stays, this.seen] = [new Int32Array(fit.labels.length), new Int32Array(fit.labels.length)];
    [this.overlaps, this.present] = [new Float64Array(fit.k), new Int32Array(fit.k)];
  }

  add(refit: Labelled): void {
    const { k } = this.fit;
    const [sizesBefore, sizesAfter] = [new Int32Array(k), new Int32Array(refit.k)];
    const shared = new Map<number, number>();
    forEachPlaced(this.fit, refit, (_, before, after) => {
      for (const own of before) sizesBefore[own]++;
      for (const other of after) {
        sizesAfter[other]++;
        for (const own of before) shared.set(other * k + own, (shared.get(other * k + own) ?? 0) + 1);
      }
    });
    const [homes, most, jaccard] = [new Int32Array(k), new Int32Array(k), new Float64Array(k)];
    for (const [pair, count] of [...shared].sort((a, b) => a[0] - b[0])) {
      const [own, other] = [pair % k, Math.floor(pair / k)];
      if (count > most[own]) [most[own], homes[own]] = [count, other];
      jaccard[own] = Math.max(jaccard[own], count / (sizesBefore[own] + sizesAfter[other] - count));
    }
    for (let own = 0; own < k; own++) {
      this.overlaps[own] += Math.round(JACCARD_UNIT * jaccard[own]);
      this.present[own] += Number(sizesBefore[own] > 0);
    }
    forEachPlaced(this.fit, refit, (node, [strongest], after) => {
      this.seen[node]++;
      this.stays[node] += Number(after.includes(homes[strongest]));
    });
  }

  scores(): Stability {
    const sizes = new Array<number>(this.fit.k).fill(0);
    forEachPlaced(this.fit, this.fit, (_, communities) => {
      for (const own of communities) sizes[own]++;
    });
    const communities = sizes.map((_, own) => this.overlaps[own] / JACCARD_UNIT / this.present[own] || 0);
    // Half a stay and half a move are added, since a few refits that all agree do not make a node certain.
    const nodes = Float32Array.from(this.seen, (seen, node) => (seen > 0 ? (this.stays[node] + 0.5) / (seen + 1) : 0));
    return { mean: sum(communities.map((score, own) => score * sizes[own])) / sum(sizes), communities, nodes };
  }
}
