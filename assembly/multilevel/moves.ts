// Queue-driven moves of single nodes (Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected
// communities"). They raise the weight inside communities, less penalty / 2 times the sum of their squared masses.
import { selectStream } from "../math/random";
import { add, at, clear, get, put } from "../memory";
import { firstEntry, Level, shuffleQueue, tallyEdges, Workspace } from "./level";

/** A gain below this share of the terms that make it may be rounding error, and following it could cycle. */
const ROUNDING: f64 = 1e-6;

export function countCommunities(level: Level, work: Workspace): void {
  const nodes = level.nodes;
  clear<f64>(work.totals, nodes);
  clear<i32>(work.members, nodes);
  for (let node = 0; node < nodes; node++) {
    add<f64>(work.totals, get<i32>(level.labels, node), get<f64>(level.masses, node));
    add<i32>(work.members, get<i32>(level.labels, node), 1);
  }
  work.vacancies = 0;
  for (let label = nodes - 1; label >= 0; label--)
    if (get<i32>(work.members, label) === 0) put<i32>(work.vacant, work.vacancies++, label);
}

export function startMoves(level: Level, work: Workspace, seed: f64): void {
  const nodes = level.nodes;
  countCommunities(level, work);
  selectStream(seed, 0);
  shuffleQueue(level, work);
  memory.fill(work.queued, 1, nodes);
  work.head = 0;
  work.waiting = nodes;
  work.moves = 0;
}

function queueNeighbours(level: Level, work: Workspace, node: i32, joined: i32): void {
  const nodes = level.nodes;
  const queue = work.queue;
  const queued = work.queued;
  const labels = level.labels;
  const indices = level.indices;
  let waiting = work.waiting;
  const head = work.head;
  // The node that moved is not in the ring, so the place after the last is always free to write.
  for (let entry = firstEntry(level, node), end = firstEntry(level, node + 1); entry < end; entry++) {
    const other = get<i32>(indices, entry);
    const flag = <i32>get<u8>(queued, other);
    const joins = i32(get<i32>(labels, other) !== joined) & (flag ^ 1);
    const tail = head + waiting;
    put<i32>(queue, select<i32>(tail - nodes, tail, tail >= nodes), other);
    put<u8>(queued, other, <u8>(flag | joins));
    waiting += joins;
  }
  work.waiting = waiting;
}

/** The weight of a node's edges inside its community, less that of the others. */
function leadInside(level: Level, node: i32, own: i32): f64 {
  const labels = level.labels;
  const first = at<i32>(level.indices, firstEntry(level, node));
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  if (!level.weights) {
    let inside = 0;
    for (let entry = first; entry < end; entry += 4) inside += i32(get<i32>(labels, load<i32>(entry)) === own);
    return 2 * inside - <i32>((end - first) >> 2);
  }
  let lead: f32 = 0;
  for (let entry = first, offset = level.weights - level.indices; entry < end; entry += 4)
    lead += reinterpret<f32>(load<i32>(entry + offset) | (i32(get<i32>(labels, load<i32>(entry)) !== own) << 31));
  return lead;
}

/** Visits nodes until `budget` entries are read, and returns how many wait. With `keepCount`, no community comes or goes. */
export function moveNodes(level: Level, work: Workspace, penalty: f64, keepCount: bool, budget: i32): i32 {
  const labels = level.labels;
  const totals = work.totals;
  const tally = work.tally;
  const touched = work.touched;
  for (let left = budget; left > 0 && work.waiting > 0; ) {
    const node = get<i32>(work.queue, work.head);
    work.head = work.head + 1 === level.nodes ? 0 : work.head + 1;
    work.waiting--;
    put<u8>(work.queued, node, 0);
    left -= 4 + firstEntry(level, node + 1) - firstEntry(level, node);
    const own = get<i32>(labels, node);
    const alone = get<i32>(work.members, own) === 1;
    if (alone && keepCount) continue;

    const mass = get<f64>(level.masses, node);
    const cost = penalty * mass;
    const ownTotal = get<f64>(totals, own);
    const ownCost = alone ? 0 : cost * (ownTotal - mass);
    // No other community can offer more than all the weight outside, and that is much cheaper to add up than a tally.
    if (!alone && leadInside(level, node, own) > ownCost) continue;

    const count = tallyEdges(level, node, labels, work, 0);
    const inside = <f64>get<f32>(tally, own);
    let top = inside - ownCost + ROUNDING * (inside + ownCost) + (level.friction ? get<f64>(level.friction, node) : 0);
    let best = own;
    if (top < 0 && !keepCount) {
      top = 0;
      best = get<i32>(work.vacant, work.vacancies - 1);
    }
    for (let i = 0; i < count; i++) {
      const label = get<i32>(touched, i);
      const gain = <f64>get<f32>(tally, label) - cost * get<f64>(totals, label);
      put<f32>(tally, label, 0);
      if (gain > top) {
        top = gain;
        best = label;
      }
    }
    if (best === own) continue;

    if (get<i32>(work.members, best) === 0) work.vacancies--;
    if (alone) put<i32>(work.vacant, work.vacancies++, own);
    put<f64>(totals, own, alone ? 0 : ownTotal - mass);
    add<f64>(totals, best, mass);
    add<i32>(work.members, own, -1);
    add<i32>(work.members, best, 1);
    put<i32>(labels, node, best);
    work.moves++;
    queueNeighbours(level, work, node, best);
  }
  return work.waiting;
}
