// Leiden's aggregation: builds the graph that has a node for each part of a partition.
import { add, at, clear, copy, get, put } from "../memory";
import {
  CACHED_NODES,
  entryWeight,
  firstEntry,
  imbalanceOf,
  Level,
  laneOf,
  listOutsiders,
  tallyEdges,
  tallyListed,
  Workspace,
} from "./level";

/** Numbers the values in use, all below `bound`, by first appearance. Returns their count. */
export function compactLabels(labels: usize, length: i32, bound: i32, work: Workspace): i32 {
  const numbers = work.touched;
  memory.fill(numbers, 0xff, 4 * <usize>bound);
  let count = 0;
  for (let i = 0; i < length; i++) {
    const label = get<i32>(labels, i);
    if (get<i32>(numbers, label) < 0) put<i32>(numbers, label, count++);
    put<i32>(labels, i, get<i32>(numbers, label));
  }
  return count;
}

/** out[i] = table[keys[i]]; `out` may be `keys`. */
export function lookUp(out: usize, table: usize, keys: usize, length: i32): void {
  for (let i = 0; i < length; i++) put<i32>(out, i, get<i32>(table, get<i32>(keys, i)));
}

export function labelApart(labels: usize, length: i32): void {
  for (let i = 0; i < length; i++) put<i32>(labels, i, i);
}

export function sumStrengths(level: Level): void {
  for (let node = 0; node < level.nodes; node++) {
    const end = firstEntry(level, node + 1);
    let strength = level.weights ? 0 : <f64>(end - firstEntry(level, node));
    if (level.weights)
      for (let entry = firstEntry(level, node); entry < end; entry++) strength += entryWeight(level, entry);
    put<f64>(level.masses, node, strength);
  }
}

/**
 * For each of k communities, five doubles: its nodes, its mass, its imbalance, what its nodes would cost each with
 * itself, and twice the weight inside. If the masses are strengths, an up-to-date `aggregate` (or null) spares reading
 * the edges: the weight inside is what does not cross.
 */
export function sumCommunities(level: Level, k: i32, aggregate: usize, out: usize): void {
  const labels = level.labels;
  const indices = level.indices;
  clear<f64>(out, 5 * k);
  for (let node = 0; node < level.nodes; node++) {
    const own = get<i32>(labels, node);
    const mass = get<f64>(level.masses, node);
    const end = firstEntry(level, node + 1);
    let inside: f64 = 0;
    let count = 0;
    if (aggregate) inside = mass;
    else if (level.weights) {
      for (let entry = firstEntry(level, node); entry < end; entry++)
        inside += f64(get<i32>(labels, get<i32>(indices, entry)) === own) * get<f32>(level.weights, entry);
    } else {
      for (let entry = firstEntry(level, node); entry < end; entry++)
        count += i32(get<i32>(labels, get<i32>(indices, entry)) === own);
    }
    const imbalance = imbalanceOf(level, node);
    add<f64>(out, 5 * own, 1);
    add<f64>(out, 5 * own + 1, mass);
    add<f64>(out, 5 * own + 2, imbalance);
    add<f64>(out, 5 * own + 3, mass * mass - imbalance * imbalance);
    add<f64>(out, 5 * own + 4, inside + count);
  }
  const coarse = changetype<Level>(aggregate);
  for (let label = 0; aggregate && label < k; label++) {
    let inside = get<f64>(out, 5 * label + 4);
    for (let entry = firstEntry(coarse, label), end = firstEntry(coarse, label + 1); entry < end; entry++)
      inside -= get<f32>(coarse.weights, entry);
    put<f64>(out, 5 * label + 4, max(0.0, inside));
  }
}

/** Writes the level's rows without the edges between communities. `weights` is null if the level's are. */
export function keepInnerEdges(level: Level, indptr: usize, indices: usize, weights: usize): void {
  const labels = level.labels;
  let kept = 0;
  put<i32>(indptr, 0, 0);
  for (let node = 0; node < level.nodes; node++) {
    const own = get<i32>(labels, node);
    for (let entry = firstEntry(level, node), end = firstEntry(level, node + 1); entry < end; entry++) {
      const other = get<i32>(level.indices, entry);
      put<i32>(indices, kept, other);
      if (weights) put<f32>(weights, kept, get<f32>(level.weights, entry));
      kept += i32(get<i32>(labels, other) === own);
    }
    put<i32>(indptr, node + 1, kept);
  }
}

/** Makes a node of `coarse` for each part, in its members' community, and sorts the queue by part. */
export function startAggregate(fine: Level, work: Workspace, parts: usize, count: i32, coarse: Level): void {
  const ends = work.members;
  coarse.nodes = count;
  clear<i32>(ends, count + 1);
  clear<i32>(coarse.indptr, count + 1);
  clear<f64>(coarse.masses, count);
  if (fine.imbalances) clear<f64>(coarse.imbalances, count);
  if (fine.friction) clear<f64>(coarse.friction, count);
  for (let node = 0; node < fine.nodes; node++) {
    const part = get<i32>(parts, node);
    add<i32>(ends, part + 1, 1);
    add<i32>(coarse.indptr, part + 1, firstEntry(fine, node + 1) - firstEntry(fine, node));
    add<f64>(coarse.masses, part, get<f64>(fine.masses, node));
    if (fine.imbalances) add<f64>(coarse.imbalances, part, get<f64>(fine.imbalances, node));
    if (fine.friction) add<f64>(coarse.friction, part, get<f64>(fine.friction, node));
    put<i32>(coarse.labels, part, get<i32>(fine.labels, node));
  }
  for (let part = 1; part < count; part++) add<i32>(ends, part, get<i32>(ends, part - 1));
  for (let node = 0; node < fine.nodes; node++) {
    const part = get<i32>(parts, node);
    put<i32>(work.queue, get<i32>(ends, part), node);
    add<i32>(ends, part, 1);
  }
}

/**
 * After `startAggregate`, cuts the parts into chunks of about `budget` entries, and returns their count. Each gets two
 * numbers in `cuts`: its first part, and where it may write.
 */
export function cutParts(coarse: Level, cuts: usize, budget: i32): i32 {
  let chunks = 0;
  let entries = 0;
  for (let part = 0, next = 0; part < coarse.nodes; entries += firstEntry(coarse, ++part)) {
    if (entries < next) continue;
    put<i32>(cuts, 2 * chunks, part);
    put<i32>(cuts, 2 * chunks++ + 1, entries);
    next = entries + budget;
  }
  put<i32>(cuts, 2 * chunks, coarse.nodes);
  return chunks;
}

const WARMED_ROWS: i32 = 32;

/** Members' rows lie far apart. Loading a batch of them at once overlaps their cache misses. */
function warmRows(level: Level, work: Workspace, lane: Workspace, from: i32): void {
  let bits = 0;
  for (let place = from, end = min(level.nodes, from + WARMED_ROWS); place < end; place++) {
    const node = get<i32>(work.queue, place);
    const first = firstEntry(level, node);
    const last = max(first, firstEntry(level, node + 1) - 1);
    bits |= get<i32>(level.indices, first) | get<i32>(level.indices, last);
    if (level.weights) bits |= get<i32>(level.weights, first) | get<i32>(level.weights, last);
  }
  lane.sink = bits;
}

/** Writes a chunk's rows of `coarse`. */
export function aggregateRows(
  chunk: i32,
  fine: Level,
  work: Workspace,
  parts: usize,
  coarse: Level,
  cuts: usize,
): void {
  const lane = laneOf(work);
  const from = get<i32>(cuts, 2 * chunk);
  const tally = lane.tally;
  const touched = lane.touched;
  const indices = coarse.indices;
  const weights = coarse.weights;
  let place = from ? get<i32>(work.members, from - 1) : 0;
  let entries = get<i32>(cuts, 2 * chunk + 1);
  for (let part = from, last = get<i32>(cuts, 2 * chunk + 2); part < last; part++) {
    // A weight already there keeps the part itself off the list.
    put<f32>(tally, part, 1);
    let count = 0;
    // The part's own stretch of the output has room for all its members' entries.
    const list = at<i32>(indices, entries);
    let listEnd = list;
    for (const end = get<i32>(work.members, part); place < end; place++) {
      if (fine.nodes > CACHED_NODES && place % WARMED_ROWS === 0) warmRows(fine, work, lane, place);
      const node = get<i32>(work.queue, place);
      if (fine.weights) count = tallyEdges(fine, node, parts, lane, count);
      else listEnd = listOutsiders(fine, node, parts, part, listEnd);
    }
    count = tallyListed(list, listEnd, lane, count);
    put<f32>(tally, part, 0);
    for (let i = 0; i < count; i++, entries++) {
      const other = get<i32>(touched, i);
      put<i32>(indices, entries, other);
      put<f32>(weights, entries, get<f32>(tally, other));
      put<f32>(tally, other, 0);
    }
    put<i32>(coarse.indptr, part + 1, entries);
  }
}

/** Moves each chunk's rows up against the last's. */
export function closeGaps(coarse: Level, cuts: usize, chunks: i32): void {
  for (let chunk = 1; chunk < chunks; chunk++) {
    const first = get<i32>(cuts, 2 * chunk);
    const last = get<i32>(cuts, 2 * chunk + 2);
    const from = get<i32>(cuts, 2 * chunk + 1);
    const to = firstEntry(coarse, first);
    const length = firstEntry(coarse, last) - from;
    copy<i32>(at<i32>(coarse.indices, to), at<i32>(coarse.indices, from), length);
    copy<f32>(at<f32>(coarse.weights, to), at<f32>(coarse.weights, from), length);
    for (let part = first; part < last; part++) add<i32>(coarse.indptr, part + 1, to - from);
  }
}
