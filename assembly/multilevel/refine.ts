// Leiden's refinement: connected parts grow inside each community, so that later moves can take a part out of it.
import { selectStream } from "../math/random";
import { add, copy, get, put } from "../memory";
import { firstEntry, imbalanceOf, Level, laneOf, priceOf, shuffleQueue, tallyEdges, Workspace } from "./level";

export function startParts(level: Level, work: Workspace, parts: usize, seed: f64): void {
  copy<f64>(work.totals, level.masses, level.nodes);
  if (level.imbalances) copy<f64>(work.imbalanceTotals, level.imbalances, level.nodes);
  for (let node = 0; node < level.nodes; node++) put<i32>(parts, node, node);
  selectStream(seed, 0);
  shuffleQueue(level, work);
  memory.fill(work.queued, 1, level.nodes);
}

/**
 * Each node at these places in the queue, if still alone, joins its best part. A part is named after its first node.
 * Communities do not affect each other here, so each chunk takes those whose number it matches under `mask`.
 */
export function growParts(
  chunk: i32,
  level: Level,
  work: Workspace,
  parts: usize,
  penalty: f64,
  from: i32,
  to: i32,
  mask: i32,
): void {
  const labels = level.labels;
  const lane = laneOf(work);
  const tally = lane.tally;
  for (let place = from; place < to; place++) {
    const node = get<i32>(work.queue, place);
    const own = get<i32>(labels, node);
    if ((own & mask) !== chunk || !get<u8>(work.queued, node)) continue;
    const mass = get<f64>(level.masses, node);
    const imbalance = imbalanceOf(level, node);
    let top: f64 = 0;
    let best = node;
    for (let i = 0, count = tallyEdges(level, node, parts, lane, 0); i < count; i++) {
      const part = get<i32>(lane.touched, i);
      const gain = <f64>get<f32>(tally, part) - priceOf(work, part, penalty * mass, penalty * imbalance);
      put<f32>(tally, part, 0);
      if (i32(gain > top) & i32(get<i32>(labels, part) === own)) {
        top = gain;
        best = part;
      }
    }
    if (best === node) continue;
    put<i32>(parts, node, best);
    put<u8>(work.queued, best, 0);
    add<f64>(work.totals, best, mass);
    if (level.imbalances) add<f64>(work.imbalanceTotals, best, imbalance);
  }
}

/** Numbers the connected pieces of the communities by their first node, and returns their count. */
export function findPieces(level: Level, work: Workspace, pieces: usize): i32 {
  const labels = level.labels;
  const indices = level.indices;
  const queue = work.queue;
  // A node's label until it is reached, so that one comparison tests both.
  const open = work.touched;
  copy<i32>(open, labels, level.nodes);
  let count = 0;
  for (let first = 0; first < level.nodes; first++) {
    const label = get<i32>(open, first);
    if (label < 0) continue;
    put<i32>(queue, 0, first);
    put<i32>(open, first, -1);
    for (let head = 0, tail = 1; head < tail; head++) {
      const node = get<i32>(queue, head);
      put<i32>(pieces, node, count);
      for (let entry = firstEntry(level, node), end = firstEntry(level, node + 1); entry < end; entry++) {
        const other = get<i32>(indices, entry);
        if (get<i32>(open, other) !== label) continue;
        put<i32>(open, other, -1);
        put<i32>(queue, tail++, other);
      }
    }
    count++;
  }
  return count;
}
