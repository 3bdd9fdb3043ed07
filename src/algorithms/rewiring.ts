// On a small graph, compression and the spectrum both miss communities that rewiring shows to be real.

import type { Run } from "../engine/run.js";
import type { SparseRows } from "../graph/csr.js";
import { sum } from "../linalg/matrix.js";
import { INNER_WEIGHT, MASS, Multilevel, SUMS } from "./multilevel/multilevel.js";

const COPIES = 30;
const SWAPS_PER_EDGE = 3;
/** In standard deviations of the copies. By Student's t, chance passes it about once in 10,000 graphs. */
const MARGIN = 4.5;

/** Swaps the ends of random pairs of edges, in place, keeping every degree and making no loop or repeat. */
function rewire(run: Run, { indptr, indices, weights }: SparseRows, owners: Int32Array, sides?: Int8Array): void {
  const { below, selectStream } = run.kernels;
  const entryOf = (from: number, to: number): number => {
    for (let entry = indptr[from]; entry < indptr[from + 1]; entry++) if (indices[entry] === to) return entry;
    return -1;
  };
  selectStream(run.nextSeed(), 0);
  for (let left = (SWAPS_PER_EDGE * indices.length) / 2; left > 0; left--) {
    const [ab, cd] = [below(indices.length), below(indices.length)];
    const a = owners[ab];
    const b = indices[ab];
    const c = owners[cd];
    const d = indices[cd];
    if (a === d || c === b || sides?.[a] !== sides?.[c] || entryOf(a, d) >= 0 || entryOf(c, b) >= 0) continue;
    const [ba, dc] = [entryOf(b, a), entryOf(d, c)];
    [indices[ab], indices[dc], indices[cd], indices[ba]] = [d, a, b, c];
    if (weights) [weights[dc], weights[ba]] = [weights[ab], weights[cd]];
  }
}

function bestModularity(run: Run, rows: SparseRows): Promise<number> {
  return run.scoped(async () => {
    const partition = await Multilevel.create(run, rows);
    const { volume } = partition;
    for (let pass = 0; pass < 2; pass++) await partition.iterate(1 / volume);
    const sums = partition.sums(partition.compact());
    let quality = 0;
    for (let at = 0; at < sums.length; at += SUMS)
      quality += sums[at + INNER_WEIGHT] - (sums[at + MASS] * sums[at + MASS]) / volume;
    return quality / volume;
  });
}

/**
 * Whether the graph's modularity is beyond that of random graphs with its degrees (Guimerà, Sales-Pardo and Amaral,
 * "Modularity from fluctuations in random graphs and complex networks"). With `sides`, the copies are two-mode too.
 */
export async function beatsRewiring(
  run: Run,
  { indptr, indices, weights }: SparseRows,
  sides?: Int8Array,
): Promise<boolean> {
  const copy = { indptr, indices: indices.slice(), weights: weights?.slice() };
  const owners = new Int32Array(indices.length);
  for (let node = 1; node < indptr.length - 1; node++) owners.fill(node, indptr[node], indptr[node + 1]);
  const own = await bestModularity(run, copy);
  const scores: number[] = [];
  while (scores.length < COPIES) {
    rewire(run, copy, owners, sides);
    scores.push(await bestModularity(run, copy));
    if (scores[scores.length - 1] >= own) return false;
  }
  const mean = sum(scores) / COPIES;
  const spread = Math.sqrt(sum(scores.map((score) => (score - mean) * (score - mean))) / (COPIES - 1));
  // Modularity moves in steps of about one edge, so copies that all tie do not make the spread zero.
  return own > mean + MARGIN * Math.max(spread, 1 / indices.length);
}
