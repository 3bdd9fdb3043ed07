// Pairs to learn from: hidden edges, and a sample of the pairs that have no link.
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import type { Level } from "../fit.js";
import type { Links } from "./links.js";
import { describePairs, pathsBetween } from "./predictors.js";

export interface Examples {
  rows: Float32Array;
  /** The hidden edges come first, then the pairs drawn evenly, and then those drawn by walks. */
  hidden: number;
  even: number;
  /** What each pair's log odds are overstated by, because of how it was drawn. */
  offsets: Float64Array;
}

/** More hidden edges than this improve no coefficient. */
const MOST_HIDDEN = 10_000;
const DRAWS_PER_HIDDEN = 3;

/**
 * Most unlinked pairs lie far apart and teach nothing about the likeliest links, so half of the draws are the ends of a
 * short random walk. Each pair's chance of being drawn is known, as in a case-control study, and is allowed for.
 */
export async function drawExamples(run: Run, whole: Links, shown: Links, levels: readonly Level[]): Promise<Examples> {
  const { log } = portableMath();
  const { indptr, indices, nodeCount } = shown.graph;
  const { below, selectStream } = run.kernels;
  selectStream(run.nextSeed(), 0);
  const all: number[] = [];
  whole.forEachLink((source, target) => {
    if (
      (whole.directed || source < target) &&
      !shown.has(source, target) &&
      shown.degree(source) * shown.degree(target) > 0
    )
      all.push(source, target);
  });
  const stride = Math.max(1, Math.ceil(all.length / 2 / MOST_HIDDEN));
  const ends = all.filter((_, at) => (at >> 1) % stride === 0);
  const hidden = ends.length / 2;

  const linked = range(nodeCount).filter((node) => shown.degree(node) > 0);
  const draws = DRAWS_PER_HIDDEN * hidden;
  const steps = shown.sides ? 3 : 2;
  const [sources, targets] = [0, 1].map((side) =>
    shown.sides ? linked.filter((node) => shown.sides?.[node] === side) : linked,
  );
  const add = (source: number, target: number): void => {
    if (whole.canLink(source, target) && !whole.has(source, target)) ends.push(source, target);
  };
  for (let draw = 0; draw < draws; draw++) add(sources[below(sources.length)], targets[below(targets.length)]);
  const even = ends.length / 2 - hidden;
  for (let draw = 0; draw < draws; draw++) {
    const start = linked[below(linked.length)];
    let node = start;
    for (let step = 0; step < steps; step++) node = indices[indptr[node] + below(shown.degree(node))];
    add(start, node);
  }

  const pairs = Int32Array.from(ends);
  const paths = await pathsBetween(run, shown, pairs);
  const evenChance = (shown.directed || shown.sides ? 1 : 2) / (sources.length * targets.length);
  const offsets = new Float64Array(pairs.length / 2).map((_, pair) => {
    const starts = 1 / shown.degree(pairs[2 * pair]) + (shown.directed ? 0 : 1 / shown.degree(pairs[2 * pair + 1]));
    const walkChance = (starts * paths[3 * pair + steps - 1]) / linked.length;
    return -log(stride * draws * (evenChance + walkChance));
  });
  return { rows: describePairs(shown, levels, pairs, paths), hidden, even, offsets };
}
