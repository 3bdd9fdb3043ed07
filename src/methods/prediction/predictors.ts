// What the stack knows of a pair: its rates under the block model, its nodes' degrees, and the short paths between them.
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import type { Level } from "../fit.js";
import type { Links } from "./links.js";

export const PREDICTORS = 14;
/** Pairs in one kernel call: short enough not to delay an abort. */
const SLICE_PAIRS = 1024;

/** The log of the rate between two nodes' communities, against that of a graph without any. One edge of prior keeps it finite. */
function blockRates(
  links: Links,
  { k, labels }: Pick<Level, "k" | "labels">,
): (source: number, target: number) => number {
  const { log } = portableMath();
  const counts = new Map<number, number>();
  const [tails, heads] = [new Float64Array(k), new Float64Array(k)];
  let total = 0;
  links.forEachLink((source, target) => {
    if (links.sides?.[source]) return;
    const [from, to] = [labels[source], labels[target]];
    counts.set(from * k + to, (counts.get(from * k + to) ?? 0) + 1);
    tails[from]++;
    heads[to]++;
    total++;
  });
  return (source, target) => {
    const [from, to] = [labels[source], labels[target]];
    return from < 0 || to < 0
      ? 0
      : log(((counts.get(from * k + to) ?? 0) + 1) / ((tails[from] * heads[to]) / total + 1));
  };
}

/** For each pair: its common neighbours, and the weight of its paths of two edges and of three. */
export function pathsBetween(run: Run, links: Links, pairs: Int32Array): Promise<Float32Array> {
  const { arena, kernels } = run;
  const { indptr, indices, nodeCount } = links.graph;
  const count = pairs.length / 2;
  // The kernel marks the neighbours of the first node once for a run of pairs, so the hub goes first.
  const hubFirst = pairs.slice();
  for (let at = 0; at < pairs.length; at += 2)
    if ((links.degree(pairs[at]) - links.degree(pairs[at + 1]) || pairs[at + 1] - pairs[at]) < 0)
      hubFirst.subarray(at, at + 2).reverse();
  const places = Int32Array.from(range(count)).sort((a, b) => hubFirst[2 * a] - hubFirst[2 * b]);
  return run.scoped(async () => {
    const csr = await uploadRows(run, { indptr, indices });
    const [ends, order] = [arena.write(Int32Array, hubFirst), arena.write(Int32Array, places)];
    const [marks, out] = [arena.allocate(4 * nodeCount), arena.reserve(12 * count)];
    for (let from = 0; from < count; from += SLICE_PAIRS, await run.pause())
      kernels.countPaths(csr, ends, order, from, Math.min(count, from + SLICE_PAIRS), marks, out);
    return arena.read(Float32Array, out, 3 * count);
  });
}

/** `PREDICTORS` numbers for each pair. `levels` are the coarsest, the chosen and the finest. */
export function describePairs(
  links: Links,
  levels: readonly Level[],
  pairs: Int32Array,
  paths: Float32Array,
): Float32Array {
  const { log } = portableMath();
  const rates = levels.map((level) => blockRates(links, level));
  const meanDegree = links.graph.indices.length / links.graph.nodeCount;
  const rows = new Float32Array((PREDICTORS * pairs.length) / 2);
  for (let pair = 0; 2 * pair < pairs.length; pair++) {
    let [source, target] = [pairs[2 * pair], pairs[2 * pair + 1]];
    // An undirected pair has one description, whichever way it is written.
    const backward = links.sides
      ? links.sides[source] === 1
      : !links.directed && links.degree(source) < links.degree(target);
    if (backward) [source, target] = [target, source];
    const [common, short, long] = [paths[3 * pair], paths[3 * pair + 1], paths[3 * pair + 2]];
    const ends = links.degree(source) * links.degree(target);
    rows.set(
      [
        1,
        ...rates.map((rate) => rate(source, target)),
        log(0.5 + links.outDegrees[source]),
        log(0.5 + links.inDegrees[target]),
        log(1 + ends),
        Number(links.directed && links.has(target, source)),
        Number(common > 0),
        log(1 + common),
        log(1 + meanDegree * short),
        common / Math.sqrt(1 + ends),
        Number(long > 0),
        log(1 + meanDegree * meanDegree * long),
      ],
      PREDICTORS * pair,
    );
  }
  return rows;
}
