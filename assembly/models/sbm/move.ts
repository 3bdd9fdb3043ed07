// Moves a node or a whole block. A move is first prepared, by tallying its edges by block, and can then be priced
// (change.ts) or made.
import { add, at, get, put } from "../../memory";
import { addCount, countAt, firstSlot, headOf, keyAt, lastSlot } from "./counts";
import { BlockLevel, blockCost, DEGREE_CORRECTED, edgesWithin } from "./level";
import { Multigraph, mirrored, relabelled } from "./multigraph";
import { shiftScores, tallyBlockScores, tallyNodeScores } from "./weights";

@unmanaged
export class Move {
  size: i32;
  outward: i32;
  inward: i32;
  /** Where a node's classes of degree are, or 0 for a whole block. */
  classes: usize;
  /** Numbers the moves, so that a result cached for one is not used for the next. */
  stamp: i32;
}

function clearTally(level: BlockLevel): void {
  for (let i = 0, end = level.length, tally = level.tally, tallied = level.tallied; i < end; i++)
    put<i32>(tally, get<i32>(tallied, i), 0);
  if (level.scores) for (let i = 0; i < level.length; i++) put<f64>(level.tallySums, get<i32>(level.tallied, i), 0);
  level.leaving = Infinity;
  level.passedUp = 0;
}

function addToTally(tally: usize, tallied: usize, length: i32, key: i32, count: i32): i32 {
  const before = get<i32>(tally, key);
  put<i32>(tallied, length, key);
  put<i32>(tally, key, before + count);
  return length + i32(before === 0);
}

export function prepareNodeMove(
  move: Move,
  level: BlockLevel,
  graph: Multigraph,
  labels: usize,
  node: i32,
  classes: usize,
): void {
  const directed = level.directed;
  const tally = level.tally;
  const tallied = level.tallied;
  const keys = graph.keys;
  const counts = graph.counts;
  let length = 0;
  let ends = 0;
  let inward = 0;
  clearTally(level);
  for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++) {
    const key = get<i32>(keys, entry);
    const count = get<i32>(counts, entry);
    length = addToTally(tally, tallied, length, relabelled(key, labels, directed), count);
    ends += count;
    inward += count * (key & directed);
  }
  level.length = length;
  level.loops = get<i32>(graph.loops, node);
  if (level.scores) tallyNodeScores(level, graph, labels, node);
  move.size = 1;
  move.outward = ends - inward + (2 - directed) * level.loops;
  move.inward = inward + directed * level.loops;
  move.classes = at<i32>(classes, node << directed);
  move.stamp++;
}

export function prepareBlockMove(move: Move, level: BlockLevel, block: i32): void {
  const head = headOf(level.between, block);
  let length = 0;
  clearTally(level);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
    if (countAt(slot)) length = addToTally(level.tally, level.tallied, length, keyAt(slot), countAt(slot));
  level.length = length;
  level.loops = get<i32>(level.inner, block);
  if (level.scores) tallyBlockScores(level, block);
  move.size = get<i32>(level.sizes, block);
  move.outward = get<i32>(level.outward, block);
  move.inward = get<i32>(level.inward, block);
  move.classes = 0;
  move.stamp++;
}

/** Tallies the moving edges by the blocks of the level above, once for each move. */
export function passUp(level: BlockLevel, above: BlockLevel): void {
  if (level.passedUp) return;
  let length = 0;
  clearTally(above);
  for (let i = 0, end = level.length; i < end; i++) {
    const key = get<i32>(level.tallied, i);
    length = addToTally(
      above.tally,
      above.tallied,
      length,
      relabelled(key, level.parents, level.directed),
      get<i32>(level.tally, key),
    );
  }
  above.length = length;
  above.loops = level.loops;
  level.passedUp = 1;
}

function shiftEdges(move: Move, level: BlockLevel, block: i32, sign: i32): void {
  const directed = level.directed;
  const between = level.between;
  for (let i = 0, end = level.length; i < end; i++) {
    const key = get<i32>(level.tallied, i);
    if (key >> directed === block) continue;
    const count = sign * get<i32>(level.tally, key);
    addCount(between, block, key, count);
    addCount(between, key >> directed, mirrored(key, block, directed), count);
  }
  if (level.scores) shiftScores(level, block, sign);
  add<i32>(level.inner, block, sign * edgesWithin(level, block));
  add<i32>(level.outward, block, sign * move.outward);
  add<i32>(level.inward, block, sign * move.inward);
}

function shiftDegrees(move: Move, level: BlockLevel, from: i32, to: i32): void {
  const degrees = level.degrees;
  if (move.classes) {
    for (let way = 0; way <= level.directed; way++) {
      addCount(degrees, from, get<i32>(move.classes, way), -1);
      addCount(degrees, to, get<i32>(move.classes, way), 1);
    }
    return;
  }
  const head = headOf(degrees, from);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
    if (countAt(slot)) addCount(degrees, to, keyAt(slot), countAt(slot));
    store<i32>(slot, 0, 4);
  }
}

function resize(level: BlockLevel, block: i32, gained: i32): void {
  const before = get<i32>(level.sizes, block);
  const side = get<i32>(level.sides, block);
  put<i32>(level.sizes, block, before + gained);
  add<i32>(level.totals, side, gained);
  add<i32>(level.occupied, side, i32(before + gained > 0) - i32(before > 0));
  put<f64>(
    level.costs,
    block,
    blockCost(level, before + gained, get<i32>(level.outward, block), get<i32>(level.inward, block)),
  );
}

/** `leaving` and `joining` are the members that the two blocks lose and gain. */
function moveInLevel(move: Move, level: BlockLevel, from: i32, to: i32, leaving: i32, joining: i32): void {
  const above = level.above;
  const emptied = i32(get<i32>(level.sizes, from) === leaving);
  const opened = i32(get<i32>(level.sizes, to) === 0);

  // Update the level above first, since its tally is read from this one's.
  if (above) {
    const parent = get<i32>(level.parents, from);
    if (parent === get<i32>(level.parents, to)) {
      if (opened !== emptied) resize(above, parent, opened - emptied);
    } else {
      passUp(level, above);
      moveInLevel(move, above, parent, get<i32>(level.parents, to), emptied, opened);
    }
  }
  shiftEdges(move, level, from, -1);
  shiftEdges(move, level, to, 1);
  if (level.kind === DEGREE_CORRECTED) shiftDegrees(move, level, from, to);
  resize(level, from, -leaving);
  resize(level, to, joining);
}

/** An empty `to` must first be given the side and parent of `from`. */
export function makeMove(move: Move, level: BlockLevel, from: i32, to: i32): void {
  moveInLevel(move, level, from, to, move.size, move.size);
}
