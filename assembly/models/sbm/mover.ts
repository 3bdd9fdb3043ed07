// What is being moved, a node or a whole block, with its edges tallied by block; and the move itself.
import { add, at, get, put } from "../../memory";
import { addCount, countAt, firstSlot, headOf, keyAt, lastSlot } from "./counts";
import { Multigraph, mirrored, relabelled } from "./multigraph";
import { blockCost, DEGREE_CORRECTED, edgesWithin, Tier } from "./tier";
import { shiftScores, tallyBlockScores, tallyNodeScores } from "./weights";

@unmanaged
export class Mover {
  size: i32;
  outward: i32;
  inward: i32;
  /** Where a node's classes of degree are, or 0 for a whole block. */
  classes: usize;
  /** Counts the movers, so that what was worked out for one is not taken for the next. */
  stamp: i32;
}

function clearTally(tier: Tier): void {
  for (let i = 0, end = tier.length, tally = tier.tally, tallied = tier.tallied; i < end; i++)
    put<i32>(tally, get<i32>(tallied, i), 0);
  if (tier.scores) for (let i = 0; i < tier.length; i++) put<f64>(tier.tallySums, get<i32>(tier.tallied, i), 0);
  tier.leaving = Infinity;
  tier.passedUp = 0;
}

function addToTally(tally: usize, tallied: usize, length: i32, key: i32, count: i32): i32 {
  const before = get<i32>(tally, key);
  put<i32>(tallied, length, key);
  put<i32>(tally, key, before + count);
  return length + i32(before === 0);
}

export function pickUpNode(
  mover: Mover,
  tier: Tier,
  graph: Multigraph,
  labels: usize,
  node: i32,
  classes: usize,
): void {
  const directed = tier.directed;
  const tally = tier.tally;
  const tallied = tier.tallied;
  const keys = graph.keys;
  const counts = graph.counts;
  let length = 0;
  let ends = 0;
  let inward = 0;
  clearTally(tier);
  for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++) {
    const key = get<i32>(keys, entry);
    const count = get<i32>(counts, entry);
    length = addToTally(tally, tallied, length, relabelled(key, labels, directed), count);
    ends += count;
    inward += count * (key & directed);
  }
  tier.length = length;
  tier.loops = get<i32>(graph.loops, node);
  if (tier.scores) tallyNodeScores(tier, graph, labels, node);
  mover.size = 1;
  mover.outward = ends - inward + (2 - directed) * tier.loops;
  mover.inward = inward + directed * tier.loops;
  mover.classes = at<i32>(classes, node << directed);
  mover.stamp++;
}

export function pickUpBlock(mover: Mover, tier: Tier, block: i32): void {
  const head = headOf(tier.between, block);
  let length = 0;
  clearTally(tier);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
    if (countAt(slot)) length = addToTally(tier.tally, tier.tallied, length, keyAt(slot), countAt(slot));
  tier.length = length;
  tier.loops = get<i32>(tier.inner, block);
  if (tier.scores) tallyBlockScores(tier, block);
  mover.size = get<i32>(tier.sizes, block);
  mover.outward = get<i32>(tier.outward, block);
  mover.inward = get<i32>(tier.inward, block);
  mover.classes = 0;
  mover.stamp++;
}

export function passUp(tier: Tier, above: Tier): void {
  if (tier.passedUp) return;
  let length = 0;
  clearTally(above);
  for (let i = 0, end = tier.length; i < end; i++) {
    const key = get<i32>(tier.tallied, i);
    length = addToTally(
      above.tally,
      above.tallied,
      length,
      relabelled(key, tier.parents, tier.directed),
      get<i32>(tier.tally, key),
    );
  }
  above.length = length;
  above.loops = tier.loops;
  tier.passedUp = 1;
}

function shiftEdges(mover: Mover, tier: Tier, block: i32, sign: i32): void {
  const directed = tier.directed;
  const between = tier.between;
  for (let i = 0, end = tier.length; i < end; i++) {
    const key = get<i32>(tier.tallied, i);
    if (key >> directed === block) continue;
    const count = sign * get<i32>(tier.tally, key);
    addCount(between, block, key, count);
    addCount(between, key >> directed, mirrored(key, block, directed), count);
  }
  if (tier.scores) shiftScores(tier, block, sign);
  add<i32>(tier.inner, block, sign * edgesWithin(tier, block));
  add<i32>(tier.outward, block, sign * mover.outward);
  add<i32>(tier.inward, block, sign * mover.inward);
}

function shiftDegrees(mover: Mover, tier: Tier, from: i32, to: i32): void {
  const degrees = tier.degrees;
  if (mover.classes) {
    for (let way = 0; way <= tier.directed; way++) {
      addCount(degrees, from, get<i32>(mover.classes, way), -1);
      addCount(degrees, to, get<i32>(mover.classes, way), 1);
    }
    return;
  }
  const head = headOf(degrees, from);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
    if (countAt(slot)) addCount(degrees, to, keyAt(slot), countAt(slot));
    store<i32>(slot, 0, 4);
  }
}

function resize(tier: Tier, block: i32, gained: i32): void {
  const before = get<i32>(tier.sizes, block);
  const side = get<i32>(tier.sides, block);
  put<i32>(tier.sizes, block, before + gained);
  add<i32>(tier.totals, side, gained);
  add<i32>(tier.occupied, side, i32(before + gained > 0) - i32(before > 0));
  put<f64>(
    tier.costs,
    block,
    blockCost(tier, before + gained, get<i32>(tier.outward, block), get<i32>(tier.inward, block)),
  );
}

/** `leaving` and `joining` are the members that the two blocks lose and gain. */
function moveInTier(mover: Mover, tier: Tier, from: i32, to: i32, leaving: i32, joining: i32): void {
  const above = tier.above;
  const emptied = i32(get<i32>(tier.sizes, from) === leaving);
  const opened = i32(get<i32>(tier.sizes, to) === 0);
  if (above) {
    const parent = get<i32>(tier.parents, from);
    if (parent === get<i32>(tier.parents, to)) {
      if (opened !== emptied) resize(above, parent, opened - emptied);
    } else {
      passUp(tier, above);
      moveInTier(mover, above, parent, get<i32>(tier.parents, to), emptied, opened);
    }
  }
  shiftEdges(mover, tier, from, -1);
  shiftEdges(mover, tier, to, 1);
  if (tier.kind === DEGREE_CORRECTED) shiftDegrees(mover, tier, from, to);
  resize(tier, from, -leaving);
  resize(tier, to, joining);
}

/** An empty `to` must first be given the side and parent of `from`. */
export function makeMove(mover: Mover, tier: Tier, from: i32, to: i32): void {
  moveInTier(mover, tier, from, to, mover.size, mover.size);
}
