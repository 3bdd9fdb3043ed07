// The unlinked pairs that are worth scoring, without listing them all.
import { Shortlist } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import type { Links } from "./links.js";

/** Steps of all walks together: about a second. */
const WALK_WORK = 2e8;
const SLICES = 64;
/** The stack reorders the pairs with the most paths, so many more of those are scored than are asked for. */
const [LEAST_CANDIDATES, CANDIDATES_PER_LINK] = [20_000, 5];

function withMostPaths(run: Run, links: Links, capacity: number): Promise<Int32Array> {
  const { arena, kernels } = run;
  const { indptr, indices, nodeCount } = links.graph;
  const perEntry = WALK_WORK / indices.length;
  return run.scoped(async () => {
    const heap = arena.reserve(12 * capacity);
    const list = arena.struct(Shortlist, {
      graph: await uploadRows(run, { indptr, indices }),
      steps: links.sides ? 3 : 2,
      width: Math.ceil(links.sides ? Math.sqrt(perEntry) : perEntry),
      tally: arena.allocate(4 * nodeCount),
      touched: arena.reserve(4 * (nodeCount + 1)),
      heap,
      capacity,
    });
    for (let from = 0, step = Math.ceil(nodeCount / SLICES); from < nodeCount; from += step, await run.pause()) {
      run.progress("searching", from / nodeCount);
      kernels.shortlistPairs(list, from, Math.min(nodeCount, from + step));
    }
    return arena.read(Int32Array, heap, 3 * arena.field(Shortlist.size, list));
  });
}

/** Pairs with many short paths, the reverses of one-way links, and pairs of hubs, which fill up what those leave. */
export async function shortlist(run: Run, links: Links, top: number): Promise<Int32Array> {
  const { nodeCount } = links.graph;
  const capacity = Math.max(LEAST_CANDIDATES, CANDIDATES_PER_LINK * top);
  const found = new Set<number>();
  const addOneWay = (source: number, target: number): void => {
    if (links.canLink(source, target) && !links.has(source, target)) found.add(source * nodeCount + target);
  };
  const add = (a: number, b: number): void => {
    const forward = links.sides ? links.sides[a] === 0 : a < b;
    if (forward || links.directed) addOneWay(a, b);
    if (!forward || links.directed) addOneWay(b, a);
  };
  const items = await withMostPaths(run, links, capacity);
  for (let at = 0; at < items.length; at += 3) add(items[at + 1], items[at + 2]);
  if (links.directed) links.forEachLink((source, target) => addOneWay(target, source));

  const hubs = range(nodeCount).sort((a, b) => links.degree(b) - links.degree(a));
  const [sources, targets] = [0, 1].map((side) =>
    links.sides ? hubs.filter((node) => links.sides?.[node] === side) : hubs,
  );
  const wanted = Math.max(top, found.size + capacity / CANDIDATES_PER_LINK);
  for (let rank = 0; rank < Math.max(sources.length, targets.length) && found.size < wanted; rank++) {
    for (let other = 0; rank < sources.length && other <= rank && other < targets.length; other++)
      add(sources[rank], targets[other]);
    for (let other = 0; links.sides && rank < targets.length && other < rank && other < sources.length; other++)
      add(sources[other], targets[rank]);
  }
  const pairs = new Int32Array(2 * found.size);
  for (const [pair, code] of [...found].entries())
    pairs.set([Math.floor(code / nodeCount), code % nodeCount], 2 * pair);
  return pairs;
}
