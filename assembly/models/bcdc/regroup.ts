// A search for better partitions, by short runs of merges and splits that are kept only if they gain as a whole.
// It moves groups of nodes that no single split or merge would. It has no detailed balance, so only burn-in may use it.
import { below } from "../../math/random";
import { softplus } from "../../math/scalar";
import { at, clear, copy, get, put } from "../../memory";
import { joinLean } from "./lean";
import { mergeGain } from "./marginal";
import { bestPartner, randomPartner } from "./partners";
import { allocate, listMembers, moveNode } from "./split-merge";
import { Chain, countNeighbours, freeSlot, poolSlots, shiftNode, sizeOf } from "./state";

const MOST_PASSES = 3;
/**
 * In nats. Weak communities hold the posterior through their many likely partitions, though merging them beats any one
 * of those. So a change that loses more entropy than this is left to the Metropolis moves, which weigh it exactly.
 */
const MOST_ENTROPY_LOST = 10.0;

/** Merges two communities, and returns the gain. */
function absorb(chain: Chain, from: i32, into: i32): f64 {
  const gain = mergeGain(chain, from, into);
  poolSlots(chain, from, into);
  for (let node = 0, nodes = chain.model.graph.rows, labels = chain.labels; node < nodes; node++)
    if (get<i32>(labels, node) === from) put<i32>(labels, node, into);
  chain.work += chain.model.graph.rows;
  return gain;
}

function memberAt(chain: Chain, slot: i32, rank: i32): i32 {
  let node = -1;
  for (let seen = 0; seen <= rank; ) seen += i32(get<i32>(chain.labels, ++node) === slot);
  chain.work += node;
  return node;
}

/** Takes the node out of its community, and returns its lean to slot a over slot b. */
function lift(chain: Chain, node: i32, a: i32, b: i32): f64 {
  countNeighbours(chain, node);
  shiftNode(chain, node, get<i32>(chain.labels, node), -1);
  return joinLean(chain, node, a, b);
}

/** Moves each listed member to the better of slots a and b, and returns how many moved. */
function reconsider(chain: Chain, count: i32, a: i32, b: i32): i32 {
  let moved = 0;
  for (let i = 0; i < count; i++) {
    const node = get<i32>(chain.members, i);
    const own = get<i32>(chain.labels, node);
    if (sizeOf(chain, own) === 1) continue;
    const chosen = lift(chain, node, a, b) > 0 ? a : b;
    shiftNode(chain, node, chosen, 1);
    moved += i32(chosen !== own);
  }
  return moved;
}

/** Deals a community of two or more to the free slots a and b, and returns the gain. */
function divide(chain: Chain, slot: i32, a: i32, b: i32): f64 {
  const size = sizeOf(chain, slot);
  const rank = below(size);
  const first = memberAt(chain, slot, rank);
  const second = memberAt(chain, slot, (rank + 1 + below(size - 1)) % size);
  listMembers(chain, first, second);
  moveNode(chain, first, a);
  moveNode(chain, second, b);
  allocate(chain, size, a, b, 0);
  for (let pass = 0; pass < MOST_PASSES; pass++) if (10 * reconsider(chain, size, a, b) < size) break;
  return -mergeGain(chain, a, b);
}

function notePartner(chain: Chain, slot: i32): i32 {
  if (slot >= 0) put<i32>(chain.partners, chain.partnerCount++, slot);
  return slot;
}

/**
 * Half the time merges the community with a similar one. Then splits it, and merges each part with the community that
 * suits it best. Stops as soon as the steps so far gain, and returns their gain.
 */
function rearrange(chain: Chain, slot: i32): f64 {
  let gain: f64 = 0;
  const similar = below(2) ? notePartner(chain, randomPartner(chain, slot)) : -1;
  if (similar >= 0) gain += absorb(chain, similar, slot);
  if (gain > 0 || sizeOf(chain, slot) < 2 || chain.communities === chain.model.fixedK) return gain;
  const a = freeSlot(chain);
  const b = freeSlot(chain, a);
  gain += divide(chain, slot, a, b);
  if (gain > 0) return gain;
  const small = sizeOf(chain, a) < sizeOf(chain, b) ? a : b;
  const large = a + b - small;
  const forSmall = notePartner(chain, bestPartner(chain, small, large));
  if (forSmall < 0) return gain;
  gain += absorb(chain, small, forSmall);
  if (gain > 0) return gain;
  const forLarge = notePartner(chain, bestPartner(chain, large, -1));
  return gain + mergeGain(chain, large, forLarge) > 0 ? gain + absorb(chain, large, forLarge) : gain;
}

/**
 * About the log of the number of likely ways to divide two communities' members between them. Each member's entropy
 * given all the others counts twice, which is Bethe's approximation where the two can only just be told apart.
 */
function boundaryEntropy(chain: Chain, a: i32, b: i32): f64 {
  let entropy: f64 = 0;
  for (let node = 0; node < chain.model.graph.rows; node++) {
    const own = get<i32>(chain.labels, node);
    if ((own !== a && own !== b) || sizeOf(chain, own) === 1) continue;
    const lean = abs(lift(chain, node, a, b));
    shiftNode(chain, node, own, 1);
    entropy += softplus(-lean) + lean / (1 + Math.exp(lean));
  }
  chain.work += chain.model.graph.rows;
  return 2 * entropy;
}

function adopt(chain: Chain, labels: usize): void {
  for (let node = 0; node < chain.model.graph.rows; node++) moveNode(chain, node, get<i32>(labels, node));
  chain.work += 2 * chain.model.graph.rows;
}

/** One attempt on a random community. It needs two free slots, and returns whether it gained more than chance would. */
export function regroup(chain: Chain): bool {
  const nodes = chain.model.graph.rows;
  const original = at<i32>(chain.members, nodes);
  copy<i32>(original, chain.labels, nodes);
  let slot = below(chain.slots);
  while (sizeOf(chain, slot) === 0) slot = below(chain.slots);
  chain.partnerCount = 0;
  // A split leaves its two anchors at the head of this list.
  clear<i32>(chain.members, 2);
  const gain = rearrange(chain, slot);
  if (gain <= 0) {
    adopt(chain, original);
    return false;
  }
  const first = get<i32>(chain.labels, get<i32>(chain.members, 0));
  const second = get<i32>(chain.labels, get<i32>(chain.members, 1));
  const entropyAfter = first === second ? 0.0 : boundaryEntropy(chain, first, second);
  copy<i32>(chain.members, chain.labels, nodes);
  adopt(chain, original);
  let entropyBefore: f64 = 0;
  for (let i = 0; i < chain.partnerCount; i++)
    entropyBefore += boundaryEntropy(chain, slot, get<i32>(chain.partners, i));
  const kept = entropyBefore - entropyAfter < MOST_ENTROPY_LOST;
  if (kept) adopt(chain, chain.members);
  return kept && gain > entropyBefore;
}
