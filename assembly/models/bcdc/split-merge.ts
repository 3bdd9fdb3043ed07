// Metropolis moves that split a community or merge two, by sequential allocation (Dahl and Newcomb,
// "Sequentially allocated merge-split samplers for conjugate Bayesian nonparametric models").
import { rowStart } from "../../graph/csr";
import { below, shuffle, uniform } from "../../math/random";
import { softplus } from "../../math/scalar";
import { at, get, put } from "../../memory";
import { joinLean } from "./lean";
import { mergeGain } from "./marginal";
import { Chain, countNeighbours, freeSlot, poolSlots, shiftNode } from "./state";

export function moveNode(chain: Chain, node: i32, slot: i32): void {
  if (get<i32>(chain.labels, node) === slot) return;
  countNeighbours(chain, node);
  shiftNode(chain, node, get<i32>(chain.labels, node), -1);
  shiftNode(chain, node, slot, 1);
}

/**
 * Lists the members of the anchors' communities, anchors first, in an order that depends only on their union.
 * Half the time it is breadth-first, so that in a sparse graph each node has a neighbour already placed.
 */
export function listMembers(chain: Chain, first: i32, second: i32): i32 {
  const graph = chain.model.graph;
  const labels = chain.labels;
  const list = chain.members;
  const a = get<i32>(labels, first);
  const b = get<i32>(labels, second);
  // A listed node's label is complemented for the moment.
  put<i32>(list, 0, first);
  put<i32>(list, 1, second);
  put<i32>(labels, first, ~a);
  put<i32>(labels, second, ~b);
  let count = 2;
  for (let next = below(2) ? 0 : graph.rows; next < count; next++) {
    const node = get<i32>(list, next);
    for (let entry = rowStart(graph, node); entry < rowStart(graph, node + 1); entry++) {
      const other = get<i32>(graph.indices, entry);
      const label = get<i32>(labels, other);
      if (label !== a && label !== b) continue;
      put<i32>(labels, other, ~label);
      put<i32>(list, count++, other);
    }
  }
  const reached = count;
  for (let node = 0; node < graph.rows; node++) {
    const label = get<i32>(labels, node);
    if (label < 0) put<i32>(labels, node, ~label);
    else if (label === a || label === b) put<i32>(list, count++, node);
  }
  shuffle(at<i32>(list, reached), count - reached);
  chain.work += 2 * graph.rows;
  return count;
}

/** Deals the waiting members to slots a and b, at random or as `forced` says, and returns the log chance of the deal. */
export function allocate(chain: Chain, count: i32, a: i32, b: i32, forced: usize): f64 {
  let logChance: f64 = 0;
  for (let i = 2; i < count; i++) {
    const node = get<i32>(chain.members, i);
    countNeighbours(chain, node);
    shiftNode(chain, node, get<i32>(chain.labels, node), -1);
    const lean = joinLean(chain, node, a, b);
    const logChanceOfA = -softplus(-lean);
    const toA = forced ? get<i32>(forced, i) === a : Math.log(uniform()) < logChanceOfA;
    logChance += toA ? logChanceOfA : logChanceOfA - lean;
    shiftNode(chain, node, toA ? a : b, 1);
  }
  return logChance;
}

/** Makes one community, in slot `into`, of the two that hold the listed members. */
function merge(chain: Chain, count: i32, from: i32, into: i32): void {
  poolSlots(chain, from, into);
  for (let i = 0; i < count; i++) put<i32>(chain.labels, get<i32>(chain.members, i), into);
}

/** One attempt. It needs two free slots, and returns whether it was accepted. */
export function splitOrMerge(chain: Chain): bool {
  const nodes = chain.model.graph.rows;
  const first = below(nodes);
  const second = (first + 1 + below(nodes - 1)) % nodes;
  const own = get<i32>(chain.labels, first);
  const other = get<i32>(chain.labels, second);
  const threshold = Math.log(uniform());
  if (own === other) {
    if (chain.communities === chain.model.fixedK) return false;
    const count = listMembers(chain, first, second);
    const a = freeSlot(chain);
    const b = freeSlot(chain, a);
    moveNode(chain, first, a);
    moveNode(chain, second, b);
    const logChance = allocate(chain, count, a, b, 0);
    if (threshold < -mergeGain(chain, a, b) - logChance) return true;
    merge(chain, count, b, a);
    return false;
  }
  // The reverse split's chance is at most 1, so most merges fail before any node is touched.
  const gain = mergeGain(chain, own, other);
  if (threshold >= gain) return false;
  const count = listMembers(chain, first, second);
  const original = at<i32>(chain.members, nodes);
  for (let i = 0; i < count; i++) put<i32>(original, i, get<i32>(chain.labels, get<i32>(chain.members, i)));
  const waiting = freeSlot(chain);
  for (let i = 2; i < count; i++) moveNode(chain, get<i32>(chain.members, i), waiting);
  if (threshold >= gain + allocate(chain, count, own, other, original)) return false;
  merge(chain, count, other, own);
  return true;
}
