// Queue-driven moves of single nodes (Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected
// communities"). They raise the weight inside communities, less penalty / 2 times the sum of their squared masses.
import { selectStream } from "../math/random";
import { add, at, clear, get, put } from "../memory";
import {
  firstEntry,
  imbalanceOf,
  Level,
  laneOf,
  listOutsiders,
  priceOf,
  shuffleQueue,
  tallyEdges,
  tallyListed,
  Workspace,
} from "./level";

/** A gain below this share of the terms that make it may be rounding error, and following it could cycle. */
export const ROUNDING: f64 = 1e-6;

/** In `queued`: the node is in the batch, and a neighbour's move has not (2) or has (3) outdated its proposal. */
const PROPOSING: u8 = 2;
/** In place of a community: one that is vacant. */
export const APART = -1;

export function countCommunities(level: Level, work: Workspace): void {
  const nodes = level.nodes;
  clear<f64>(work.totals, nodes);
  clear<i32>(work.members, nodes);
  for (let node = 0; node < nodes; node++) {
    add<f64>(work.totals, get<i32>(level.labels, node), get<f64>(level.masses, node));
    add<i32>(work.members, get<i32>(level.labels, node), 1);
  }
  if (level.imbalances) {
    clear<f64>(work.imbalanceTotals, nodes);
    for (let node = 0; node < nodes; node++)
      add<f64>(work.imbalanceTotals, get<i32>(level.labels, node), get<f64>(level.imbalances, node));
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
    // Reading the mover's own label for a node that already waits spares a cache miss, and a branch.
    const joins = i32(get<i32>(labels, select<i32>(node, other, flag)) !== joined);
    const tail = head + waiting;
    put<i32>(queue, select<i32>(tail - nodes, tail, tail >= nodes), other);
    put<u8>(queued, other, <u8>(flag | joins | (flag >> 1)));
    waiting += joins;
  }
  work.waiting = waiting;
}

/** With signs: queues the friends of a node outside the community that it joined, and its enemies inside. */
function queueUnsettled(level: Level, work: Workspace, node: i32, joined: i32): void {
  const nodes = level.nodes;
  let waiting = work.waiting;
  for (let entry = firstEntry(level, node), end = firstEntry(level, node + 1); entry < end; entry++) {
    const other = get<i32>(level.indices, entry);
    const flag = <i32>get<u8>(work.queued, other);
    const outside = i32(get<i32>(level.labels, other) !== joined);
    const joins = i32(flag === 0) & (outside ^ i32(get<f32>(level.weights, entry) < 0));
    const tail = work.head + waiting;
    put<i32>(work.queue, select<i32>(tail - nodes, tail, tail >= nodes), other);
    put<u8>(work.queued, other, <u8>(flag | joins));
    waiting += joins;
  }
  work.waiting = waiting;
}

/** With weights: that of a node's edges inside its community, less that of the others. */
function leadInside(level: Level, node: i32, own: i32): f64 {
  const labels = level.labels;
  const first = at<i32>(level.indices, firstEntry(level, node));
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  let lead: f32 = 0;
  for (let entry = first, offset = level.weights - level.indices; entry < end; entry += 4)
    lead += reinterpret<f32>(load<i32>(entry + offset) | (i32(get<i32>(labels, load<i32>(entry)) !== own) << 31));
  return lead;
}

/** The weight that the last `bestCommunity` on this thread would gain. */
let gainedWeight: f64 = 0;

/** The penalty that a node stops paying when it leaves its community, less its friction and a margin for rounding. */
// @inline
function leavingGain(level: Level, work: Workspace, node: i32, own: i32, cost: f64, scaledImbalance: f64): f64 {
  let ownCost = cost * (get<f64>(work.totals, own) - get<f64>(level.masses, node));
  if (scaledImbalance !== 0)
    ownCost = max(0.0, ownCost - scaledImbalance * (get<f64>(work.imbalanceTotals, own) - imbalanceOf(level, node)));
  if (get<i32>(work.members, own) === 1) ownCost = 0;
  return (1 - ROUNDING) * ownCost - (level.friction ? get<f64>(level.friction, node) : 0);
}

// @inline
function bestCommunity(level: Level, work: Workspace, lane: Workspace, node: i32, penalty: f64, keepCount: bool): i32 {
  const own = get<i32>(level.labels, node);
  const alone = get<i32>(work.members, own) === 1;
  if (alone && keepCount) return own;
  const cost = penalty * get<f64>(level.masses, node);
  const scaledImbalance = penalty * imbalanceOf(level, node);
  const spared = leavingGain(level, work, node, own, cost, scaledImbalance);
  const tally = lane.tally;
  const touched = lane.touched;
  let count: i32;
  let inside: f64;
  // No other community can offer more than all the weight outside, and that is much cheaper to add up than a tally.
  if (level.weights || alone) {
    if (!alone && leadInside(level, node, own) > spared) return own;
    count = tallyEdges(level, node, level.labels, lane, 0);
    inside = get<f32>(tally, own);
  } else {
    const end = listOutsiders(level, node, level.labels, own, touched);
    const outside = <i32>((end - touched) >> 2);
    inside = firstEntry(level, node + 1) - firstEntry(level, node) - outside;
    if (inside - outside > spared) return own;
    count = tallyListed(touched, end, lane, 0);
  }

  // Take the neighbouring community that gains most, or an empty one if the node is better off alone.
  inside *= 1 + ROUNDING;
  let top = inside - spared;
  let best = own;
  let weight: f64 = 0;
  if (top < 0 && !keepCount) {
    top = 0;
    best = APART;
  }
  for (let i = 0; i < count; i++) {
    const label = get<i32>(touched, i);
    const offered = <f64>get<f32>(tally, label);
    const gain = offered - priceOf(work, label, cost, scaledImbalance);
    put<f32>(tally, label, 0);
    if (gain > top) {
      top = gain;
      best = label;
      weight = offered;
    }
  }
  gainedWeight = weight - inside;
  return best;
}

export function move(level: Level, work: Workspace, node: i32, choice: i32): void {
  const own = get<i32>(level.labels, node);
  if (choice === own) return;
  const alone = get<i32>(work.members, own) === 1;
  const mass = get<f64>(level.masses, node);
  const target = choice === APART ? get<i32>(work.vacant, --work.vacancies) : choice;
  if (alone) put<i32>(work.vacant, work.vacancies++, own);
  put<f64>(work.totals, own, alone ? 0 : get<f64>(work.totals, own) - mass);
  add<f64>(work.totals, target, mass);
  if (level.imbalances) {
    const imbalance = get<f64>(level.imbalances, node);
    put<f64>(work.imbalanceTotals, own, alone ? 0 : get<f64>(work.imbalanceTotals, own) - imbalance);
    add<f64>(work.imbalanceTotals, target, imbalance);
  }
  add<i32>(work.members, own, -1);
  add<i32>(work.members, target, 1);
  put<i32>(level.labels, node, target);
  work.moves++;
  if (level.signed) queueUnsettled(level, work, node, target);
  else queueNeighbours(level, work, node, target);
}

export function nextWaiting(level: Level, work: Workspace): i32 {
  const node = get<i32>(work.queue, work.head);
  work.head = work.head + 1 === level.nodes ? 0 : work.head + 1;
  work.waiting--;
  return node;
}

/** Visits nodes until `budget` entries are read. With `keepCount`, no community comes or goes. */
export function moveNodes(level: Level, work: Workspace, penalty: f64, keepCount: bool, budget: i32): void {
  for (let left = budget; left > 0 && work.waiting > 0; ) {
    const node = nextWaiting(level, work);
    put<u8>(work.queued, node, 0);
    left -= 4 + firstEntry(level, node + 1) - firstEntry(level, node);
    const best = bestCommunity(level, work, work, node, penalty, keepCount);
    if (best !== get<i32>(level.labels, node)) move(level, work, node, best);
  }
}

export function takeBatch(level: Level, work: Workspace, size: i32): void {
  work.batchSize = size;
  for (let i = 0; i < size; i++) {
    const node = nextWaiting(level, work);
    put<u8>(work.queued, node, PROPOSING);
    put<i32>(work.batch, 3 * i, node);
  }
}

const WARMED_NODES = 32;

/** Loads what these places of the batch will read, in loops that wait for nothing, so that their cache misses overlap. */
function warmNeighbours(level: Level, work: Workspace, lane: Workspace, from: i32, to: i32): void {
  const labels = level.labels;
  const indices = level.indices;
  let bits = 0;
  for (let i = from; i < to; i++) {
    const node = get<i32>(work.batch, 3 * i);
    bits |= get<i32>(indices, firstEntry(level, node)) | get<i32>(work.totals, 2 * get<i32>(labels, node));
    bits |= get<i32>(work.members, get<i32>(labels, node));
  }
  for (let i = from; i < to; i++) {
    const node = get<i32>(work.batch, 3 * i);
    for (let entry = firstEntry(level, node), end = firstEntry(level, node + 1); entry < end; entry++)
      bits |= get<i32>(labels, get<i32>(indices, entry));
  }
  lane.sink = bits;
}

/** Finds the best move of each node in a chunk of the batch. Nothing moves meanwhile, so any thread finds the same. */
export function proposeMoves(
  chunk: i32,
  level: Level,
  work: Workspace,
  chunkSize: i32,
  penalty: f64,
  keepCount: bool,
): void {
  const lane = laneOf(work);
  for (let i = chunk * chunkSize, end = min(work.batchSize, i + chunkSize); i < end; i++) {
    if (i % WARMED_NODES === 0) warmNeighbours(level, work, lane, i, min(end, i + WARMED_NODES));
    const node = get<i32>(work.batch, 3 * i);
    const best = bestCommunity(level, work, lane, node, penalty, keepCount);
    put<i32>(work.batch, 3 * i + 1, best);
    put<f32>(work.batch, 3 * i + 2, <f32>gainedWeight);
  }
}

/** Makes the proposed moves that still gain. A proposal that an earlier move has outdated is worked out again. */
export function settleMoves(level: Level, work: Workspace, penalty: f64, keepCount: bool): void {
  for (let i = 0; i < work.batchSize; i++) {
    const node = get<i32>(work.batch, 3 * i);
    const best = get<i32>(work.batch, 3 * i + 1);
    const own = get<i32>(level.labels, node);
    const current = get<u8>(work.queued, node) === PROPOSING;
    put<u8>(work.queued, node, 0);
    if (current && best === own) continue;
    const cost = penalty * get<f64>(level.masses, node);
    const scaledImbalance = penalty * imbalanceOf(level, node);
    const gains =
      current &&
      best !== APART &&
      get<i32>(work.members, best) > 0 &&
      !(keepCount && get<i32>(work.members, own) === 1) &&
      get<f32>(work.batch, 3 * i + 2) + leavingGain(level, work, node, own, cost, scaledImbalance) >
        priceOf(work, best, cost, scaledImbalance);
    move(level, work, node, gains ? best : bestCommunity(level, work, work, node, penalty, keepCount));
  }
}
