// A graph with repeated edges and loops, and the graph of its blocks.
import { add, clear, get, put } from "../../memory";

@unmanaged
export class Multigraph {
  nodes: i32;
  /** 1 or 0. An entry's key is its other end shifted left by this, with the lowest bit set if the edge comes in. */
  directed: i32;
  indptr: usize;
  keys: usize;
  counts: usize;
  loops: usize;
  /** Each node's side, 0 or 1. Blocks never mix them. */
  sides: usize;
}

/** The key of the same direction, with its node replaced by that node's label. */
export function relabelled(key: i32, labels: usize, directed: i32): i32 {
  return (get<i32>(labels, key >> directed) << directed) | (key & directed);
}

/** The key by which the other end sees the same edges, when they lead to `block`. */
export function mirrored(key: i32, block: i32, directed: i32): i32 {
  return (block << directed) | (~key & directed);
}

/** Lists the nodes by label in `members`. Label b's run from `starts[b]` to `starts[b + 1]`; `starts` has room for 2 more. */
export function sortMembers(labels: usize, nodes: i32, blocks: i32, starts: usize, members: usize): void {
  clear<i32>(starts, blocks + 2);
  for (let node = 0; node < nodes; node++) add<i32>(starts, get<i32>(labels, node) + 2, 1);
  for (let block = 2; block < blocks + 2; block++) add<i32>(starts, block, get<i32>(starts, block - 1));
  for (let node = 0; node < nodes; node++) {
    const next = get<i32>(labels, node) + 1;
    put<i32>(members, get<i32>(starts, next), node);
    add<i32>(starts, next, 1);
  }
}

/** Writes the rows of `coarse` from `from` to `to`, after `sortMembers`. `tally` is zeros, one for each key. */
export function gatherBlocks(
  _chunk: i32,
  fine: Multigraph,
  labels: usize,
  starts: usize,
  members: usize,
  tally: usize,
  coarse: Multigraph,
  from: i32,
  to: i32,
): void {
  const directed = fine.directed;
  const keys = coarse.keys;
  for (let block = from; block < to; block++) {
    const first = get<i32>(coarse.indptr, block);
    let end = first;
    let loops = 0;
    let innerEnds: i64 = 0;
    for (let place = get<i32>(starts, block); place < get<i32>(starts, block + 1); place++) {
      const node = get<i32>(members, place);
      loops += get<i32>(fine.loops, node);
      put<i32>(coarse.sides, block, get<i32>(fine.sides, node));
      for (let entry = get<i32>(fine.indptr, node), last = get<i32>(fine.indptr, node + 1); entry < last; entry++) {
        const key = relabelled(get<i32>(fine.keys, entry), labels, directed);
        const count = get<i32>(fine.counts, entry);
        const outer = i32(key >> directed !== block);
        innerEnds += count * (1 - outer);
        put<i32>(keys, end, key);
        end += outer & i32(get<i32>(tally, key) === 0);
        add<i32>(tally, key, count * outer);
      }
    }
    for (let entry = first; entry < end; entry++) {
      put<i32>(coarse.counts, entry, get<i32>(tally, get<i32>(keys, entry)));
      put<i32>(tally, get<i32>(keys, entry), 0);
    }
    put<i32>(coarse.loops, block, loops + <i32>(innerEnds >> 1));
    put<i32>(coarse.indptr, block + 1, end);
  }
}
