// Edge weights as covariates (Peixoto, "Nonparametric weighted stochastic block models"). Each edge has a score of
// variance 1, whose mean depends on the pair of blocks that it joins and has a standard normal prior. Only the finest
// level has these terms. Scores are multiples of a power of 2, so their sums are exact in any order.
import { add, get, put } from "../../memory";
import { logOf } from "./counting";
import { countAt, firstSlot, headOf, keyAt, lastSlot, slotIn, sumAt } from "./counts";
import { BlockLevel, edgesWithin } from "./level";
import { Multigraph, mirrored, relabelled } from "./multigraph";

/** The length of a pair of blocks' scores with their mean integrated out, less their length with a mean of 0. */
// @inline
function pairCost(edges: i32, sum: f64): f64 {
  return 0.5 * (logOf(edges + 1) - (sum * sum) / (edges + 1));
}

/** Adds the graph's scores to a level whose counts are loaded. */
export function loadScores(_chunk: i32, level: BlockLevel, graph: Multigraph, labels: usize): void {
  const between = level.between;
  for (let node = 0; node < graph.nodes; node++) {
    const block = get<i32>(labels, node);
    const head = headOf(between, block);
    for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++) {
      const key = relabelled(get<i32>(graph.keys, entry), labels, level.directed);
      const score = <f64>get<f32>(level.scores, entry);
      // An edge inside a block is met from both ends.
      if (key >> level.directed === block) add<f64>(level.innerSums, block, 0.5 * score);
      else add<f64>(slotIn(head, key) + between.sumOffset, 0, score);
    }
  }
}

export function weightLength(level: BlockLevel): f64 {
  let length: f64 = 0;
  for (let block = 0; block < level.capacity; block++) {
    length += pairCost(get<i32>(level.inner, block), get<f64>(level.innerSums, block));
    const head = headOf(level.between, block);
    for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
      if (keyAt(slot) >> level.directed > block) length += pairCost(countAt(slot), sumAt(level.between, slot));
  }
  return length;
}

export function tallyNodeScores(level: BlockLevel, graph: Multigraph, labels: usize, node: i32): void {
  const directed = level.directed;
  const sums = level.tallySums;
  const scores = level.scores;
  const keys = graph.keys;
  for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++)
    add<f64>(sums, relabelled(get<i32>(keys, entry), labels, directed), <f64>get<f32>(scores, entry));
  level.loopSum = 0;
}

export function tallyBlockScores(level: BlockLevel, block: i32): void {
  const head = headOf(level.between, block);
  for (let slot = firstSlot(head), last = lastSlot(head); slot <= last; slot += 8)
    if (countAt(slot)) put<f64>(level.tallySums, keyAt(slot), sumAt(level.between, slot));
  level.loopSum = get<f64>(level.innerSums, block);
}

/** The sum over the edges that `edgesWithin` counts. */
function sumWithin(level: BlockLevel, block: i32): f64 {
  if (!level.directed) return level.loopSum + get<f64>(level.tallySums, block);
  return level.loopSum + get<f64>(level.tallySums, 2 * block) + get<f64>(level.tallySums, 2 * block + 1);
}

/** The moving nodes' scores leave `from`, if that is the block, or else join the block once they have left. */
export function weightCost(level: BlockLevel, block: i32, from: i32): f64 {
  const directed = level.directed;
  const between = level.between;
  const tally = level.tally;
  const tallySums = level.tallySums;
  const head = headOf(between, block);
  const sign = block === from ? -1 : 1;
  const inner = get<i32>(level.inner, block);
  const innerSum = get<f64>(level.innerSums, block);
  let change =
    pairCost(inner + sign * edgesWithin(level, block), innerSum + sign * sumWithin(level, block)) -
    pairCost(inner, innerSum);
  for (let i = 0, end = level.length, tallied = level.tallied; i < end; i++) {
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

/** Follows the counts: the moving nodes' scores join a block, or with a `sign` of -1 leave it. */
export function shiftScores(level: BlockLevel, block: i32, sign: i32): void {
  const directed = level.directed;
  const between = level.between;
  for (let i = 0, end = level.length; i < end; i++) {
    const key = get<i32>(level.tallied, i);
    if (key >> directed === block) continue;
    const sum = sign * get<f64>(level.tallySums, key);
    add<f64>(slotIn(headOf(between, block), key) + between.sumOffset, 0, sum);
    add<f64>(slotIn(headOf(between, key >> directed), mirrored(key, block, directed)) + between.sumOffset, 0, sum);
  }
  add<f64>(level.innerSums, block, sign * sumWithin(level, block));
}
