// Each node's likeliest community and its probability, from Gibbs sweeps at a partition's own rates.
import type { MultiplexModel, SharedCandidate } from "./model.js";
import { Sweeps } from "./sweeps.js";

const [FEWEST_SWEEPS, MOST_SWEEPS] = [4, 48];
/** The chain mixes more slowly as nodes are less sure. It is longest once one in eight changes in a sweep. */
const SWEEPS_PER_DOUBT = 8 * MOST_SWEEPS;

function startChain(model: MultiplexModel, { labels, k }: SharedCandidate): { chain: Sweeps; length: number } {
  const chain = new Sweeps(model, labels, k);
  const needed = Math.ceil((SWEEPS_PER_DOUBT * chain.sweep(1, 1)) / labels.length);
  return { chain, length: Math.max(FEWEST_SWEEPS, Math.min(MOST_SWEEPS, needed)) };
}

/** An optimum fits the noise too. This gives the community that each node is drawn in most often, by the present weights. */
export async function likeliestLabels(model: MultiplexModel, candidate: SharedCandidate): Promise<Int32Array> {
  const { chain, length } = startChain(model, candidate);
  if (length === FEWEST_SWEEPS) return candidate.labels;
  const draws: Int32Array[] = [];
  for (; draws.length < length; await model.partition.run.pause()) {
    chain.sweep(1, 1);
    draws.push(chain.labels.slice());
  }
  const votes = new Int32Array(candidate.k);
  return candidate.labels.map((own, node) => {
    let best = own;
    for (const draw of draws) votes[draw[node]]++;
    for (const draw of draws) if (votes[draw[node]] > votes[best]) best = draw[node];
    for (const draw of draws) votes[draw[node]] = 0;
    return best;
  });
}

/** By the present weights. */
export async function confidenceIn(model: MultiplexModel, candidate: SharedCandidate): Promise<Float32Array> {
  const { chain, length } = startChain(model, candidate);
  const tally = { labels: candidate.labels, chances: new Float32Array(candidate.labels.length) };
  for (let done = 0; done < length; done++, await model.partition.run.pause()) chain.sweep(1, 1, tally);
  return tally.chances.map((chance) => Math.min(1, chance / length));
}
