// How well refits keep a fit's communities and nodes.
import { communitySizes } from "../algorithms/labels.js";
import { sum } from "../linalg/matrix.js";
import type { Fit, Stability } from "../methods/fit.js";

/** Tallies are whole numbers, so the order in which refits end changes no bit. */
const JACCARD_UNIT = 2 ** 24;

export class StabilityTally {
  private readonly stays: Int32Array;
  private readonly seen: Int32Array;
  private readonly overlaps: Float64Array;
  private readonly present: Int32Array;

  constructor(private readonly fit: Fit) {
    [this.stays, this.seen] = [new Int32Array(fit.labels.length), new Int32Array(fit.labels.length)];
    [this.overlaps, this.present] = [new Float64Array(fit.k), new Int32Array(fit.k)];
  }

  /** Nodes that either fit leaves unplaced, such as those that lost their only edge, do not count. */
  add(refit: Pick<Fit, "k" | "labels">): void {
    const { k, labels } = this.fit;
    const isPlaced = (_: number, node: number): boolean => labels[node] >= 0 && refit.labels[node] >= 0;
    const [before, after] = [labels.filter(isPlaced), refit.labels.filter(isPlaced)];
    const [sizesBefore, sizesAfter] = [communitySizes(before, k), communitySizes(after, refit.k)];
    const shared = new Map<number, number>();
    for (let i = 0; i < before.length; i++)
      shared.set(after[i] * k + before[i], (shared.get(after[i] * k + before[i]) ?? 0) + 1);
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
    for (let node = 0; node < labels.length; node++) {
      if (!isPlaced(0, node)) continue;
      this.seen[node]++;
      this.stays[node] += Number(refit.labels[node] === homes[labels[node]]);
    }
  }

  scores(): Stability {
    const { sizes } = this.fit;
    const communities = sizes.map((_, own) => this.overlaps[own] / JACCARD_UNIT / this.present[own] || 0);
    // Half a stay and half a move are added, since a few refits that all agree do not make a node certain.
    const nodes = Float32Array.from(this.seen, (seen, node) => (seen > 0 ? (this.stays[node] + 0.5) / (seen + 1) : 0));
    return { mean: sum(communities.map((score, own) => score * sizes[own])) / sum(sizes), communities, nodes };
  }
}
