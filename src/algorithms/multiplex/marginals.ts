// Each node's likeliest community and its probability, from Gibbs sweeps at a partition's own rates.
import type { MultiplexModel, SharedCandidate } from "./model.js";
import { Sweeps } from "./sweeps.js";

const [FEWEST_SWEEPS, MOST_SWEEPS] = [4, 48];
/** The chain mixes more slowly as nodes are less sure. It is longest once one in eight changes in a sweep. */
const SWEEPS_PER_DOUBT = 8 * MOST_SWEEPS;

/** Makes the first sweep, and returns how many more are due. */
async function lengthOf(chain: Sweeps, nodes: number): Promise<number> {
  const needed = Math.ceil((SWEEPS_PER_DOUBT * (await chain.sweep(1, 1))) / nodes);
  return Math.max(FEWEST_SWEEPS, Math.min(MOST_SWEEPS, needed));
}

/** An optimum fits the noise too. This gives the community that each node is drawn in most often, by the present weights. */
export async function likeliestLabels(model: MultiplexModel, candidate: SharedCandidate): Promise<Int32Array> {
  const draws: Int32Array[] = [];
  await Sweeps.from(model, candidate.labels, candidate.k, async (chain) => {
    const length = await lengthOf(chain, candidate.labels.length);
    while (length > FEWEST_SWEEPS && draws.length < length) {
      await chain.sweep(1, 1);
      draws.push(chain.labels);
    }
  });
  const votes = new Int32Array(candidate.k);
  return candidate.labels.map((own, node) => {
    let best = own;
    for (const draw of draws) votes[draw[node]]++;
    for (const draw of draws) if (votes[draw[node]] > votes[best]) best = draw[node];
    for (const draw of draws) votes[draw[node]] = 0;
    return best;
  });
}

/** Returns each node's probability of its community, under the current layer weights. */
export function confidenceIn(model: MultiplexModel, { labels, k }: SharedCandidate): Promise<Float32Array> {
  return Sweeps.from(model, labels, k, async (chain) => chain.chancesOf(labels, await lengthOf(chain, labels.length)));
}
