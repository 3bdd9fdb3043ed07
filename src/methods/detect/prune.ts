// Leiden keeps any community that pays at its resolution. The description length also charges for naming the members.

import { communitySizes } from "../../algorithms/labels.js";
import { portableMath } from "../../engine/math.js";
import { range } from "../../linalg/matrix.js";
import { type Candidate, descriptionLength, type Scorer } from "./criterion.js";

/** Each community's partner, or itself. Only the smaller of two moves, and those that are joined stay. */
async function proposeMerges(scorer: Scorer, candidate: Candidate): Promise<number[]> {
  const { partition } = scorer;
  const { log, logBeta } = portableMath();
  partition.labels.set(candidate.labels);
  const { k, indptr, indices, weights, masses } = await partition.quotient();
  const sizes = communitySizes(partition.labels, k);
  const [contrast, penalty] = [scorer.contrast(candidate), scorer.penalty(candidate)];
  const naming = log(partition.nodes / (k * k));
  const [targets, joined] = [range(k), new Uint8Array(k)];
  for (const own of range(k).sort((a, b) => sizes[a] - sizes[b])) {
    let top = 0;
    for (let entry = indptr[own]; entry < indptr[own + 1] && !joined[own]; entry++) {
      const other = indices[entry];
      const links = contrast * (weights[entry] - penalty * masses[own] * masses[other]) + naming;
      // Telling two communities apart costs at most a bit for each member.
      if (targets[other] !== other || links + Math.LN2 * (sizes[own] + sizes[other]) <= top) continue;
      const gain = links - logBeta(sizes[own] + 1, sizes[other] + 1) - log(sizes[own] + sizes[other] + 1);
      if (gain > top) [top, targets[own]] = [gain, other];
    }
    if (targets[own] === own) continue;
    joined[targets[own]] = 1;
    masses[targets[own]] += masses[own];
    sizes[targets[own]] += sizes[own];
  }
  return targets;
}

/** Merges communities while that shortens the description, down to `fewest`. */
export async function prune(scorer: Scorer, start: Candidate, fewest: number): Promise<Candidate> {
  let best = start;
  while (best.k > fewest) {
    const targets = await proposeMerges(scorer, best);
    if (targets.every((target, own) => target === own)) break;
    const { labels } = scorer.partition;
    for (let node = 0; node < labels.length; node++) labels[node] = targets[labels[node]];
    const next = scorer.score(best.steps);
    if (next.k < fewest || descriptionLength(next) >= descriptionLength(best)) break;
    best = next;
  }
  return best;
}
