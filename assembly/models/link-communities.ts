// Link communities (Ball, Karrer and Newman, "Efficient and principled method for detecting communities in networks")
// over a degree-corrected background. The edges between i and j are Poisson, with the mean
//   sum over shared communities z of pull[i][z] * pull[j][z]  +  between[r][s] * share[i] * share[j],
// where r and s are their homes, if those differ, and a node's share is its part of its home's degree.
import { Csr, degreeOf, rowStart, weightOf } from "../graph/csr";
import { add, clear, get, put } from "../memory";

/** Keeps every edge possible, and lets a rate that has died grow again. */
const LEAST: f64 = 1e-9;
/** The EM steps on one node's own parameters, before its likelihood is read. */
const REFITS: i32 = 2;
/** Less than this, in edges of a node's mean weight, rounds to none. */
const ROOTED: f64 = 0.5;

@unmanaged
export class LinkCommunities {
  graph: usize;
  k: i32;
  /** The room for each node's memberships. The first is its home. */
  slots: i32;
  /** For each node: its home, its number of memberships, its degree, and its share. */
  homes: usize;
  lengths: usize;
  degrees: usize;
  shares: usize;
  /** For each slot: the community, the pull, and the node's edges that the community explains. */
  communities: usize;
  pulls: usize;
  ends: usize;
  /** For each community: the sum of its pulls. */
  totals: usize;
  /** For each entry: the number of its pair of homes, or -1 within one. */
  pairs: usize;
  pairCount: i32;
  /** For each pair of homes: the background's edges, and twice their next value. */
  between: usize;
  nextBetween: usize;
  /** For the node at hand, by community: its pulls and ends, which are zero between uses. */
  ownPulls: usize;
  ownEnds: usize;
  /** For the node at hand, by its neighbours' homes: the background's edges in all, at this node, and elsewhere. */
  toward: usize;
  ownToward: usize;
  restToward: usize;
  /** The other homes that the node at hand links to, and each one's pair, which is -1 between uses. */
  touched: usize;
  touchedCount: i32;
  touchedPairs: usize;
}

/** Lists the other homes that a node links to, with their background. */
function openNode(model: LinkCommunities, node: i32): void {
  const graph = changetype<Csr>(model.graph);
  let count = 0;
  for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++) {
    const pair = get<i32>(model.pairs, entry);
    if (pair < 0) continue;
    const home = get<i32>(model.homes, get<i32>(graph.indices, entry));
    if (get<i32>(model.touchedPairs, home) >= 0) continue;
    put<i32>(model.touchedPairs, home, pair);
    put<i32>(model.touched, count++, home);
  }
  model.touchedCount = count;
  loadNode(model, node);
}

/** Copies the node's parameters to where they can be changed on trial. */
function loadNode(model: LinkCommunities, node: i32): void {
  for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
    put<f64>(model.ownPulls, get<i32>(model.communities, slot), get<f64>(model.pulls, slot));
  for (let i = 0; i < model.touchedCount; i++) {
    const home = get<i32>(model.touched, i);
    put<f64>(model.toward, home, get<f64>(model.between, get<i32>(model.touchedPairs, home)));
  }
}

function closeNode(model: LinkCommunities, node: i32): void {
  for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
    put<f64>(model.ownPulls, get<i32>(model.communities, slot), 0);
  for (let i = 0; i < model.touchedCount; i++) put<i32>(model.touchedPairs, get<i32>(model.touched, i), -1);
}

/** The E step: divides the open node's edges into `ownEnds` and `ownToward`. If `scored`, returns the sum of their log means. */
function divideEdges(model: LinkCommunities, node: i32, scored: bool): f64 {
  const graph = changetype<Csr>(model.graph);
  const communities = model.communities;
  const pulls = model.pulls;
  const ownPulls = model.ownPulls;
  const share = get<f64>(model.shares, node);
  for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
    put<f64>(model.ownEnds, get<i32>(communities, slot), 0);
  for (let i = 0; i < model.touchedCount; i++) put<f64>(model.ownToward, get<i32>(model.touched, i), 0);
  let score: f64 = 0;
  for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++) {
    const other = get<i32>(graph.indices, entry);
    const first = other * model.slots;
    const last = first + get<i32>(model.lengths, other);
    const home = get<i32>(communities, first);
    const crosses = get<i32>(model.pairs, entry) >= 0;
    const background = crosses ? get<f64>(model.toward, home) * share * get<f64>(model.shares, other) : 0;
    let mean = background;
    for (let slot = first; slot < last; slot++)
      mean += get<f64>(ownPulls, get<i32>(communities, slot)) * get<f64>(pulls, slot);
    const scale = weightOf(graph, entry) / mean;
    for (let slot = first; slot < last; slot++) {
      const community = get<i32>(communities, slot);
      add<f64>(model.ownEnds, community, scale * get<f64>(ownPulls, community) * get<f64>(pulls, slot));
    }
    if (crosses) add<f64>(model.ownToward, home, scale * background);
    if (scored) score += weightOf(graph, entry) * Math.log(mean);
  }
  return score;
}

/** The E step for these nodes. */
export function expectLinks(model: LinkCommunities, from: i32, to: i32): void {
  for (let node = from; node < to; node++) {
    openNode(model, node);
    divideEdges(model, node, false);
    for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
      put<f64>(model.ends, slot, max(LEAST, get<f64>(model.ownEnds, get<i32>(model.communities, slot))));
    for (let i = 0; i < model.touchedCount; i++) {
      const home = get<i32>(model.touched, i);
      add<f64>(model.nextBetween, get<i32>(model.touchedPairs, home), get<f64>(model.ownToward, home));
    }
    closeNode(model, node);
  }
}

/** The M step. */
export function maximiseLinks(model: LinkCommunities): void {
  const nodes = changetype<Csr>(model.graph).rows;
  clear<f64>(model.totals, model.k);
  for (let node = 0; node < nodes; node++)
    for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
      add<f64>(model.totals, get<i32>(model.communities, slot), get<f64>(model.ends, slot));
  for (let community = 0; community < model.k; community++)
    put<f64>(model.totals, community, sqrt(get<f64>(model.totals, community)));
  for (let node = 0; node < nodes; node++)
    for (let slot = node * model.slots, end = slot + get<i32>(model.lengths, node); slot < end; slot++)
      put<f64>(
        model.pulls,
        slot,
        get<f64>(model.ends, slot) / get<f64>(model.totals, get<i32>(model.communities, slot)),
      );
  for (let pair = 0; pair < model.pairCount; pair++)
    put<f64>(model.between, pair, max(LEAST, 0.5 * get<f64>(model.nextBetween, pair)));
  clear<f64>(model.nextBetween, model.pairCount);
}

/**
 * Fills these nodes' free slots with the communities where their edges most exceed the background, the best first. Half
 * of those edges start in the new membership. `maximiseLinks` must follow.
 */
export function proposeMemberships(model: LinkCommunities, from: i32, to: i32): void {
  const graph = changetype<Csr>(model.graph);
  for (let node = from; node < to; node++) {
    openNode(model, node);
    // These two are free here: the node's neighbours in each home, and then how surprising its edges to them are.
    const scores = model.restToward;
    const edges = model.ownToward;
    for (let i = 0; i < model.touchedCount; i++) {
      put<f64>(scores, get<i32>(model.touched, i), 0);
      put<f64>(edges, get<i32>(model.touched, i), 0);
    }
    for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++) {
      const home = get<i32>(model.homes, get<i32>(graph.indices, entry));
      add<f64>(scores, home, 1);
      add<f64>(edges, home, weightOf(graph, entry));
    }
    for (let i = 0; i < model.touchedCount; i++) {
      const home = get<i32>(model.touched, i);
      const seen = get<f64>(edges, home);
      const expected = get<f64>(model.toward, home) * get<f64>(model.shares, node);
      // One neighbour is a tie to a node, and not yet to a community.
      const eligible = get<f64>(scores, home) >= 2 && seen > expected && get<f64>(model.ownPulls, home) === 0;
      put<f64>(scores, home, eligible ? seen * Math.log(seen / expected) - seen + expected : 0);
    }
    for (let length = get<i32>(model.lengths, node); length < model.slots; length++) {
      let best = -1;
      for (let i = 0; i < model.touchedCount; i++) {
        const home = get<i32>(model.touched, i);
        if (get<f64>(scores, home) > (best < 0 ? 0 : get<f64>(scores, best))) best = home;
      }
      if (best < 0) break;
      put<f64>(scores, best, 0);
      put<i32>(model.communities, node * model.slots + length, best);
      put<f64>(model.ends, node * model.slots + length, 0.5 * get<f64>(edges, best));
      put<i32>(model.lengths, node, length + 1);
    }
    closeNode(model, node);
  }
}

/**
 * Refits the open node's pulls and the background around it, on trial, without the community `omitted` (or -1).
 * Returns the terms of the log-likelihood that depend on them.
 */
function refitNode(model: LinkCommunities, node: i32, omitted: i32): f64 {
  const first = node * model.slots;
  const last = first + get<i32>(model.lengths, node);
  loadNode(model, node);
  if (omitted >= 0) put<f64>(model.ownPulls, omitted, 0);
  for (let step = 0; step < REFITS; step++) {
    divideEdges(model, node, false);
    for (let slot = first; slot < last; slot++) {
      const community = get<i32>(model.communities, slot);
      if (community === omitted) continue;
      const ends = max(LEAST, get<f64>(model.ownEnds, community));
      put<f64>(model.ownPulls, community, ends / get<f64>(model.totals, community));
    }
    for (let i = 0; i < model.touchedCount; i++) {
      const home = get<i32>(model.touched, i);
      put<f64>(model.toward, home, max(LEAST, get<f64>(model.restToward, home) + get<f64>(model.ownToward, home)));
    }
  }
  let score = divideEdges(model, node, true);
  for (let slot = first; slot < last; slot++) {
    const community = get<i32>(model.communities, slot);
    score -= get<f64>(model.ownPulls, community) * get<f64>(model.totals, community);
  }
  for (let i = 0; i < model.touchedCount; i++) {
    const home = get<i32>(model.touched, i);
    score += get<f64>(model.restToward, home) * Math.log(get<f64>(model.toward, home)) - get<f64>(model.toward, home);
  }
  return score;
}

/** Removes a slot, and makes the trial without it the node's state. */
function acceptWithout(model: LinkCommunities, node: i32, removed: i32): void {
  const first = node * model.slots;
  const length = get<i32>(model.lengths, node) - 1;
  put<i32>(model.lengths, node, length);
  for (let slot = first; slot < first + length; slot++) {
    const community = get<i32>(model.communities, slot + i32(slot >= removed));
    put<i32>(model.communities, slot, community);
    put<f64>(model.pulls, slot, get<f64>(model.ownPulls, community));
  }
  for (let i = 0; i < model.touchedCount; i++) {
    const home = get<i32>(model.touched, i);
    put<f64>(model.between, get<i32>(model.touchedPairs, home), get<f64>(model.toward, home));
  }
}

/**
 * Removes each further membership of these nodes that adds less to the log-likelihood than it costs: `naming` nats, and
 * half the log of the node's degree for its strength. Returns how many are left.
 */
export function pruneMemberships(model: LinkCommunities, from: i32, to: i32, naming: f64): i32 {
  let left = 0;
  for (let node = from; node < to; node++) {
    const length = get<i32>(model.lengths, node);
    if (length < 2) continue;
    openNode(model, node);
    divideEdges(model, node, false);
    for (let i = 0; i < model.touchedCount; i++) {
      const home = get<i32>(model.touched, i);
      put<f64>(model.restToward, home, max(0.0, get<f64>(model.toward, home) - get<f64>(model.ownToward, home)));
    }
    const cost = naming + 0.5 * Math.log(1 + get<f64>(model.degrees, node));
    let score = refitNode(model, node, -1);
    // A node whose home explains none of its edges, as in a periphery, is not between communities.
    const meanWeight = get<f64>(model.degrees, node) / degreeOf(changetype<Csr>(model.graph), node);
    const rooted = get<f64>(model.ownEnds, get<i32>(model.homes, node)) >= ROOTED * meanWeight;
    for (let first = node * model.slots, slot = first + length - 1; slot > first; slot--) {
      const without = refitNode(model, node, get<i32>(model.communities, slot));
      if (rooted && score - without > cost) left++;
      else {
        acceptWithout(model, node, slot);
        score = without;
      }
    }
    closeNode(model, node);
  }
  return left;
}
