// Edge weights as covariates (Peixoto, "Nonparametric weighted stochastic block models"). Each edge has a score of
// variance 1, whose mean depends on the pair of blocks that it joins and has a standard normal prior. Only the finest
// tier has these terms. Scores are multiples of a power of 2, so their sums are exact in any order.
import { add, get, put } from "../../memory";
import { logOf } from "./counting";
import { countAt, firstSlot, headOf, keyAt, lastSlot, slotIn, sumAt } from "./counts";
import { Multigraph, mirrored, relabelled } from "./multigraph";
import { edgesWithin, Tier } from "./tier";

/** The length of a pair of blocks' scores with their mean integrated out, less their length with a mean of 0. */
// @inline
function pairCost(edges: i32, sum: f64): f64 {
  return 0.5 * (logOf(edges + 1) - (sum * sum) / (edges + 1));
}

/** Adds the graph's scores to a tier whose counts are loaded. */
export function loadScores(_chunk: i32, tier: Tier, graph: Multigraph, labels: usize): void {
  const between = tier.between;
  for (let node = 0; node < graph.nodes; node++) {
    const block = get<i32>(labels, node);
    const head = headOf(between, block);
    for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++) {
      const key = relabelled(get<i32>(graph.keys, entry), labels, tier.directed);
      const score = <f64>get<f32>(tier.scores, entry);
      // An edge inside a block is met from both ends.
      if (key >> tier.directed === block) add<f64>(tier.innerSums, block, 0.5 * score);
      else add<f64>(slotIn(head, key) + between.sumOffset, 0, score);
    }
  }
}

export function weightLength(tier: Tier): f64 {
  let length: f64 = 0;
  for (let block = 0; block < tier.capacity; block++) {
    length += pairCost(get<i32>(tier.inner, block), get<f64>(tier.innerSums, block));
    const head = headOf(tier.between, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
      if (keyAt(slot) >> tier.directed > block) length += pairCost(countAt(slot), sumAt(tier.between, slot));
  }
  return length;
}

export function tallyNodeScores(tier: Tier, graph: Multigraph, labels: usize, node: i32): void {
  const directed = tier.directed;
  const sums = tier.tallySums;
  const scores = tier.scores;
  const keys = graph.keys;
  for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++)
    add<f64>(sums, relabelled(get<i32>(keys, entry), labels, directed), <f64>get<f32>(scores, entry));
  tier.loopSum = 0;
}

export function tallyBlockScores(tier: Tier, block: i32): void {
  const head = headOf(tier.between, block);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
    if (countAt(slot)) put<f64>(tier.tallySums, keyAt(slot), sumAt(tier.between, slot));
  tier.loopSum = get<f64>(tier.innerSums, block);
}

/** The sum over the edges that `edgesWithin` counts. */
function sumWithin(tier: Tier, block: i32): f64 {
  if (!tier.directed) return tier.loopSum + get<f64>(tier.tallySums, block);
  return tier.loopSum + get<f64>(tier.tallySums, 2 * block) + get<f64>(tier.tallySums, 2 * block + 1);
}

/** The mover's scores leave `from`, if that is the block, or else join the block once they have left. */
export function weightCost(tier: Tier, block: i32, from: i32): f64 {
  const directed = tier.directed;
  const between = tier.between;
  const tally = tier.tally;
  const tallySums = tier.tallySums;
  const head = headOf(between, block);
  const sign = block === from ? -1 : 1;
  const inner = get<i32>(tier.inner, block);
  const innerSum = get<f64>(tier.innerSums, block);
  let change =
    pairCost(inner + sign * edgesWithin(tier, block), innerSum + sign * sumWithin(tier, block)) -
    pairCost(inner, innerSum);
  for (let i = 0, end = tier.length, tallied = tier.tallied; i < end; i++) {
    const key = get<i32>(tallied, i);
    if (key >> directed === block) continue;
    const slot = slotIn(head, key);
    let edges = countAt(slot);
    let sum = sumAt(between, slot);
    if (key >> directed === from) {
      edges -= get<i32>(tally, mirrored(key, block, directed));
      sum -= get<f64>(tallySums, mirrored(key, block, directed));
    }
    change +=
      pairCost(edges + sign * get<i32>(tally, key), sum + sign * get<f64>(tallySums, key)) - pairCost(edges, sum);
  }
  return change;
}

/** Follows the counts: the mover's scores join a block, or with a `sign` of -1 leave it. */
export function shiftScores(tier: Tier, block: i32, sign: i32): void {
  const directed = tier.directed;
  const between = tier.between;
  for (let i = 0, end = tier.length; i < end; i++) {
    const key = get<i32>(tier.tallied, i);
    if (key >> directed === block) continue;
    const sum = sign * get<f64>(tier.tallySums, key);
    add<f64>(slotIn(headOf(between, block), key) + between.sumOffset, 0, sum);
    add<f64>(slotIn(headOf(between, key >> directed), mirrored(key, block, directed)) + between.sumOffset, 0, sum);
  }
  add<f64>(tier.innerSums, block, sign * sumWithin(tier, block));
}
