// The exact change in description length that a move would make: the cost of leaving, which all targets share, that of
// joining, and whatever follows in the tiers above.
import { get, put } from "../../memory";
import { logFactorial, logMultiset, logOf } from "./counting";
import { countAt, countOf, firstSlot, headOf, keyAt, lastSlot, slotOf } from "./counts";
import { Mover, passUp } from "./mover";
import { mirrored } from "./multigraph";
import { blockCost, DEGREE_CORRECTED, edgesWithin, innerCost, OF_BLOCKS, sideCost, Tier, topCost } from "./tier";
import { weightCost } from "./weights";

const NO_BLOCK = -1;

/**
 * A block's edges to the others are spread over more or fewer pairs. They are counted without the mover's, if it has
 * just left `from` with `leaving` members.
 */
function respreadCost(tier: Tier, block: i32, gained: i32, from: i32, leaving: i32): f64 {
  const directed = tier.directed;
  const sizes = tier.sizes;
  const size = <f64>get<i32>(sizes, block);
  const head = headOf(tier.between, block);
  let change: f64 = 0;
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8) {
    let edges = countAt(slot);
    if (edges === 0) continue;
    const key = keyAt(slot);
    let others = get<i32>(sizes, key >> directed);
    if (block === from) {
      edges -= get<i32>(tier.tally, key);
    } else if (key >> directed === from) {
      edges -= get<i32>(tier.tally, mirrored(key, block, directed));
      others -= leaving;
    }
    change += logMultiset((size + gained) * others, edges) - logMultiset(size * others, edges);
  }
  return change;
}

/** The mover's edges leave `from`, if that is the block, or else join the block once they have left. */
function edgeCost(tier: Tier, block: i32, size: i32, from: i32, leaving: i32): f64 {
  const directed = tier.directed;
  const tally = tier.tally;
  const tallied = tier.tallied;
  const head = headOf(tier.between, block);
  const slots = firstSlot(head);
  const mask = load<i32>(head, 4);
  const sign = block === from ? -1 : 1;
  const ofBlocks = tier.kind === OF_BLOCKS;
  let change: f64 = 0;
  for (let i = 0, end = tier.length; i < end; i++) {
    const key = get<i32>(tallied, i);
    const other = key >> directed;
    if (other === block) continue;
    let before = countAt(slotOf(slots, mask, key));
    if (other === from) before -= get<i32>(tally, mirrored(key, block, directed));
    const after = before + sign * get<i32>(tally, key);
    if (ofBlocks) {
      const pairs = <f64>size * (get<i32>(tier.sizes, other) - (other === from ? leaving : 0));
      change += logMultiset(pairs, after) - logMultiset(pairs, before);
    } else {
      change += logFactorial(before) - logFactorial(after);
    }
  }
  return change;
}

/** A block gains the mover, or with a `sign` of -1 loses it: the terms that need no other block. */
// @inline
function ownCost(mover: Mover, tier: Tier, block: i32, gained: i32, sign: i32): f64 {
  const size = get<i32>(tier.sizes, block);
  const inner = get<i32>(tier.inner, block);
  const outward = get<i32>(tier.outward, block) + sign * mover.outward;
  const inward = get<i32>(tier.inward, block) + sign * mover.inward;
  const edges = sign ? inner + sign * edgesWithin(tier, block) : inner;
  const change = innerCost(tier, size + gained, edges) - innerCost(tier, size, inner);
  return change + blockCost(tier, size + gained, outward, inward) - get<f64>(tier.costs, block);
}

function degreeCost(mover: Mover, tier: Tier, from: i32, to: i32): f64 {
  const source = headOf(tier.degrees, from);
  const target = headOf(tier.degrees, to);
  let change: f64 = 0;
  if (mover.classes) {
    for (let way = 0; way <= tier.directed; way++) {
      const key = get<i32>(mover.classes, way);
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

function recountCost(tier: Tier, side: i32, members: i32, blocks: i32): f64 {
  const total = get<i32>(tier.totals, side);
  const occupied = get<i32>(tier.occupied, side);
  return sideCost(total + members, occupied + blocks) - sideCost(total, occupied);
}

function changeInTier(mover: Mover, tier: Tier, from: i32, to: i32, leaving: i32, joining: i32, hopeless: f64): f64 {
  const ofBlocks = tier.kind === OF_BLOCKS;
  if (tier.leaving === Infinity) {
    tier.leaving = ownCost(mover, tier, from, -leaving, -1) + edgeCost(tier, from, get<i32>(tier.sizes, from), from, 0);
    if (ofBlocks && leaving) tier.leaving += respreadCost(tier, from, -leaving, from, 0);
    if (tier.scores) tier.leaving += weightCost(tier, from, from);
  }
  const size = get<i32>(tier.sizes, to);
  let change = tier.leaving + ownCost(mover, tier, to, joining, 1) + edgeCost(tier, to, size + joining, from, leaving);
  if (ofBlocks && joining) change += respreadCost(tier, to, joining, from, leaving);
  if (tier.kind === DEGREE_CORRECTED) change += degreeCost(mover, tier, from, to);
  if (tier.scores) change += weightCost(tier, to, from);
  const emptied = i32(get<i32>(tier.sizes, from) === leaving);
  const opened = i32(size === 0);
  const side = get<i32>(tier.sides, from);
  if (opened !== emptied || joining !== leaving) change += recountCost(tier, side, joining - leaving, opened - emptied);
  if (change > hopeless && !emptied) return change;

  const above = tier.above;
  if (!above)
    return opened === emptied ? change : change + topCost(tier, side, opened - emptied) - topCost(tier, side, 0);
  const parent = get<i32>(tier.parents, from);
  const target = get<i32>(tier.parents, to);
  if (parent === target && opened === emptied) return change;
  if (opened || get<i32>(above.stamps, target) !== mover.stamp) {
    let further: f64;
    if (parent === target) {
      const gained = opened - emptied;
      further =
        ownCost(mover, above, parent, gained, 0) +
        respreadCost(above, parent, gained, NO_BLOCK, 0) +
        recountCost(above, side, gained, 0);
    } else {
      passUp(tier, above);
      further = changeInTier(mover, above, parent, target, emptied, 0, Infinity);
    }
    put<i32>(above.stamps, target, opened ? 0 : mover.stamp);
    put<f64>(above.changes, target, further);
  }
  return change + get<f64>(above.changes, target);
}

/** If the move costs more than `hopeless` in this tier alone, the tiers above are left out. */
export function changeOfMove(mover: Mover, tier: Tier, from: i32, to: i32, hopeless: f64): f64 {
  return changeInTier(mover, tier, from, to, mover.size, mover.size, hopeless);
}
