// The exact change in description length that a move would make: the cost of leaving, which all targets share, that of
// joining, and whatever follows in the levels above.
import { get, put } from "../../memory";
import { logFactorial, logMultiset, logOf } from "./counting";
import { countAt, countOf, firstSlot, headOf, keyAt, lastSlot, slotOf } from "./counts";
import { BlockLevel, blockCost, DEGREE_CORRECTED, edgesWithin, innerCost, OF_BLOCKS, sideCost, topCost } from "./level";
import { Move, passUp } from "./move";
import { mirrored } from "./multigraph";
import { weightCost } from "./weights";

const NO_BLOCK = -1;

/**
 * When a block changes size, its edges to the other blocks are spread over more or fewer pairs. This returns the cost
 * of that. If `leaving` members have just left `from`, their edges are not counted.
 */
function resizeCost(level: BlockLevel, block: i32, gained: i32, from: i32, leaving: i32): f64 {
  const directed = level.directed;
  const sizes = level.sizes;
  const size = <f64>get<i32>(sizes, block);
  const head = headOf(level.between, block);
  let change: f64 = 0;
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
    let edges = countAt(slot);
    if (edges === 0) continue;
    const key = keyAt(slot);
    let others = get<i32>(sizes, key >> directed);
    if (block === from) {
      edges -= get<i32>(level.tally, key);
    } else if (key >> directed === from) {
      edges -= get<i32>(level.tally, mirrored(key, block, directed));
      others -= leaving;
    }
    change += logMultiset((size + gained) * others, edges) - logMultiset(size * others, edges);
  }
  return change;
}

/**
 * The change in the terms for edges between blocks: of leaving, if `block` is `from`, and otherwise of joining it
 * afterwards.
 */
function edgeCost(level: BlockLevel, block: i32, size: i32, from: i32, leaving: i32): f64 {
  const directed = level.directed;
  const tally = level.tally;
  const tallied = level.tallied;
  const head = headOf(level.between, block);
  const slots = firstSlot(head);
  const mask = load<i32>(head, 4);
  const sign = block === from ? -1 : 1;
  const ofBlocks = level.kind === OF_BLOCKS;
  let change: f64 = 0;
  for (let i = 0, end = level.length; i < end; i++) {
    const key = get<i32>(tallied, i);
    const other = key >> directed;
    if (other === block) continue;
    let before = countAt(slotOf(slots, mask, key));
    if (other === from) before -= get<i32>(tally, mirrored(key, block, directed));
    const after = before + sign * get<i32>(tally, key);
    if (ofBlocks) {
      const pairs = <f64>size * (get<i32>(level.sizes, other) - (other === from ? leaving : 0));
      change += logMultiset(pairs, after) - logMultiset(pairs, before);
    } else {
      change += logFactorial(before) - logFactorial(after);
    }
  }
  return change;
}

/** The change in a block's own terms when it gains the moving nodes, or loses them if `sign` is -1. */
// @inline
function ownCost(move: Move, level: BlockLevel, block: i32, gained: i32, sign: i32): f64 {
  const size = get<i32>(level.sizes, block);
  const inner = get<i32>(level.inner, block);
  const outward = get<i32>(level.outward, block) + sign * move.outward;
  const inward = get<i32>(level.inward, block) + sign * move.inward;
  const edges = sign ? inner + sign * edgesWithin(level, block) : inner;
  const change = innerCost(level, size + gained, edges) - innerCost(level, size, inner);
  return change + blockCost(level, size + gained, outward, inward) - get<f64>(level.costs, block);
}

function degreeCost(move: Move, level: BlockLevel, from: i32, to: i32): f64 {
  const source = headOf(level.degrees, from);
  const target = headOf(level.degrees, to);
  let change: f64 = 0;
  if (move.classes) {
    for (let way = 0; way <= level.directed; way++) {
      const key = get<i32>(move.classes, way);
      change += logOf(countOf(source, key)) - logOf(countOf(target, key) + 1);
    }
    return change;
  }
  for (let slot = firstSlot(source), last = lastSlot(source); slot <= last; slot += 8) {
    if (countAt(slot) === 0) continue;
    const there = countOf(target, keyAt(slot));
    change += logFactorial(countAt(slot)) + logFactorial(there) - logFactorial(there + countAt(slot));
  }
  return change;
}

function recountCost(level: BlockLevel, side: i32, members: i32, blocks: i32): f64 {
  const total = get<i32>(level.totals, side);
  const occupied = get<i32>(level.occupied, side);
  return sideCost(total + members, occupied + blocks) - sideCost(total, occupied);
}

function changeInLevel(
  move: Move,
  level: BlockLevel,
  from: i32,
  to: i32,
  leaving: i32,
  joining: i32,
  cutoff: f64,
): f64 {
  const ofBlocks = level.kind === OF_BLOCKS;

  // The cost of leaving is the same for every target, so it is found once.
  if (level.leaving === Infinity) {
    level.leaving =
      ownCost(move, level, from, -leaving, -1) + edgeCost(level, from, get<i32>(level.sizes, from), from, 0);
    if (ofBlocks && leaving) level.leaving += resizeCost(level, from, -leaving, from, 0);
    if (level.scores) level.leaving += weightCost(level, from, from);
  }

  // Add the cost of joining, and of any change in the number of blocks.
  const size = get<i32>(level.sizes, to);
  let change =
    level.leaving + ownCost(move, level, to, joining, 1) + edgeCost(level, to, size + joining, from, leaving);
  if (ofBlocks && joining) change += resizeCost(level, to, joining, from, leaving);
  if (level.kind === DEGREE_CORRECTED) change += degreeCost(move, level, from, to);
  if (level.scores) change += weightCost(level, to, from);
  const emptied = i32(get<i32>(level.sizes, from) === leaving);
  const opened = i32(size === 0);
  const side = get<i32>(level.sides, from);
  if (opened !== emptied || joining !== leaving)
    change += recountCost(level, side, joining - leaving, opened - emptied);
  if (change > cutoff && !emptied) return change;

  // Add the change in the levels above. Targets with the same parent share it, so it is cached.
  const above = level.above;
  if (!above)
    return opened === emptied ? change : change + topCost(level, side, opened - emptied) - topCost(level, side, 0);
  const parent = get<i32>(level.parents, from);
  const target = get<i32>(level.parents, to);
  if (parent === target && opened === emptied) return change;
  if (opened || get<i32>(above.stamps, target) !== move.stamp) {
    let further: f64;
    if (parent === target) {
      const gained = opened - emptied;
      further =
        ownCost(move, above, parent, gained, 0) +
        resizeCost(above, parent, gained, NO_BLOCK, 0) +
        recountCost(above, side, gained, 0);
    } else {
      passUp(level, above);
      further = changeInLevel(move, above, parent, target, emptied, 0, Infinity);
    }
    put<i32>(above.stamps, target, opened ? 0 : move.stamp);
    put<f64>(above.changes, target, further);
  }
  return change + get<f64>(above.changes, target);
}

/** If the move costs more than `cutoff` in this level alone, the levels above are left out. */
export function changeOfMove(move: Move, level: BlockLevel, from: i32, to: i32, cutoff: f64): f64 {
  return changeInLevel(move, level, from, to, move.size, move.size, cutoff);
}
