// Partitions at every scale, from a ladder of resolutions.
import { type Candidate, descriptionLength, type Scorer } from "./criterion.js";

/** Above this many communities, rungs are twice as far apart. Such scales change smoothly, and cost most. */
const MANY_COMMUNITIES = 32;

/** Above this resolution, a rung that compresses nothing is only dividing noise, and the next is twice as far again. */
const HOPELESS = 8;
/** What one rung leaves unsettled, the next takes up. */
const RUNG_PASSES = 2;
/** When no more than this share of the nodes has moved, the next rung does without them, and saves aggregating. */
const NEGLIGIBLE_MOVES = 0.002;

/** Two linked nodes of mean degree stay apart above the resolution n / degree. This is a power of 2 well below it. */
export function finestResolution({ nodeCount, indices }: Scorer["graph"]): number {
  return Math.max(2, 2 ** (30 - Math.clz32((nodeCount * nodeCount) / indices.length)));
}

/** From fine to coarse. Each rung merges the last one's communities, and then lets single nodes move. */
export async function descendLadder(scorer: Scorer): Promise<Candidate[]> {
  const { partition, graph } = scorer;
  const { run, volume, nodes } = partition;
  const rungs: Candidate[] = [];
  let resolution = finestResolution(graph);
  partition.separate();
  await partition.iterate(resolution / volume);
  for (let moves = 0; ; ) {
    const rung = scorer.score(["leiden"]);
    if (rung.k === 1) return rungs;
    rungs.push(rung);
    run.progress("resolutions", (Math.clz32(rung.k) - Math.clz32(nodes)) / (32 - Math.clz32(nodes)));
    if (moves > NEGLIGIBLE_MOVES * nodes) await partition.quotient();
    // Dividing by a rounded root twice would miss 1, the only resolution that divides some dense graphs.
    const step =
      rung.k <= MANY_COMMUNITIES || resolution < 1.5
        ? Math.SQRT2
        : descriptionLength(rung) > 0 && resolution > HOPELESS
          ? 4
          : 2;
    do resolution = Math.fround(resolution / step);
    while ((await partition.mergeCommunities(resolution / volume)) === 0);
    moves = await partition.moveNodes(resolution / volume, { passes: RUNG_PASSES });
  }
}
