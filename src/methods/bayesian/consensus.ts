// One partition from many draws whose community numbers are arbitrary.
import type { Run } from "../../engine/run.js";
import { argMax, sum } from "../../linalg/matrix.js";
import { alignLabels, labelCount } from "../../metrics/matching.js";

const CANDIDATES = 12;
const MAX_ROUNDS = 8;

function evenlySpaced<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / count)]);
}

/** Gives each node the community that most draws vote for, once each is matched to the reference. */
function vote(
  draws: readonly Int32Array[],
  matchings: readonly Int32Array[],
  reference: Int32Array,
): { labels: Int32Array; confidence: Float32Array } {
  const labels = reference.slice();
  const confidence = new Float32Array(labels.length);
  const votes = new Int32Array(labelCount(reference));
  for (let node = 0; node < labels.length; node++) {
    votes.fill(0);
    for (let i = 0; i < draws.length; i++) {
      const choice = matchings[i][draws[i][node]];
      if (choice >= 0 && ++votes[choice] > votes[labels[node]]) labels[node] = choice;
    }
    confidence[node] = votes[labels[node]] / draws.length;
  }
  return { labels, confidence };
}

/**
 * Lowers the expected number of misclassified nodes: from the most central draw, it alternates between matching each
 * draw to the estimate and letting them vote. Neither step can raise that number, and no n-by-n matrix is needed.
 */
export async function consensus(
  run: Run,
  draws: readonly Int32Array[],
): Promise<{ labels: Int32Array; confidence: Float32Array }> {
  const candidates = evenlySpaced(draws, draws[0].length > 1e5 ? 4 : CANDIDATES);
  const agreements: number[] = [];
  for (const candidate of candidates) {
    agreements.push(sum(candidates.map((other) => alignLabels(other, candidate).agreement)));
    await run.pause();
  }
  let reference = candidates[argMax(agreements)];
  for (let round = 1; ; round++) {
    const matchings: Int32Array[] = [];
    for (const draw of draws) {
      matchings.push(alignLabels(draw, reference).matching);
      await run.pause();
    }
    const { labels, confidence } = vote(draws, matchings, reference);
    if (round === MAX_ROUNDS || labels.every((label, node) => label === reference[node])) return { labels, confidence };
    reference = labels;
  }
}
