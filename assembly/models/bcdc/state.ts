// A chain's partition and its running counts. Communities live in slots, and a slot with no members is free.
import { Csr, degreeOf, rowStart } from "../../graph/csr";
import { addScaled } from "../../math/lanes";
import { add, at, clear, get, put } from "../../memory";

/** The data and priors, shared by every chain. */
@unmanaged
export class BayesModel {
  graph: Csr;
  /** With degree correction, each node's degree over the mean, and links are Poisson. Null without. */
  masses: usize;
  /** Beta(a, b) on link probabilities; with degree correction, Gamma(a, rate b) on link rates. */
  edgeA: f64;
  edgeB: f64;
  concentration: f64;
  logConcentration: f64;
  /** Above 0, the prior is a symmetric Dirichlet on this many communities instead of the Chinese restaurant. */
  fixedK: i32;
  /** nodes by dims, in units of the spread within a community, with 0 for a missing value. */
  continuous: usize;
  dims: i32;
  /** The missing entries, as a sparse pattern of nodes by dims. */
  gaps: Csr;
  /** The prior variance of a community's centre, in the same units. */
  centreVariance: f64;
  /** nodes by factors: the category's number among all `levels`, or -1 if missing. */
  categories: usize;
  factors: i32;
  /** Where each factor's levels begin, and their total. */
  levelStarts: usize;
  levels: i32;
  categoryPrior: f64;
  /** Per node: the log of its covariates' weight in a community of its own. */
  soloScores: usize;
  /** For i up to the node count: log Gamma(i + a), log Gamma(i + b), log Gamma(i + a + b), and the log prior weight of size i. */
  tables: usize;
}

@unmanaged
export class Chain {
  model: BayesModel;
  labels: usize;
  capacity: i32;
  /** One past the last slot that may be in use. */
  slots: i32;
  communities: i32;
  sizes: usize;
  /** Per slot: the sum of its nodes' masses, and of their squares. */
  mass: usize;
  squaredMass: usize;
  /** capacity by capacity, symmetric. */
  edges: usize;
  /** Per slot: dims sums, dims counts of missing values, then a count for each level and a total for each factor. */
  summaries: usize;
  summaryWidth: i32;
  /** The current node's neighbours in each slot. */
  neighbours: usize;
  linked: usize;
  scores: usize;
  /** Drawn parameters, for the samplers that keep them. The first two are capacity by capacity, the first in singles. */
  logOdds: usize;
  logAbsent: usize;
  /** Per slot k: the sum over slots l of mass[l] * logAbsent[k][l]. */
  absentTotals: usize;
  /** Levels by capacity: each level's log probability, in singles. */
  levelScores: usize;
  /** Room for a double for each level. */
  levelDraws: usize;
  /** Per slot: its centre, and half its squared length. */
  profiles: usize;
  profileWidth: i32;
  /** Room for two lists of nodes, for split-merge moves. */
  members: usize;
  /** The communities, up to three, that the regrouping under way has merged with. */
  partners: usize;
  partnerCount: i32;
  /** A rough count of operations, by which a call knows when to return. */
  work: f64;
}

export function massOf(model: BayesModel, node: i32): f64 {
  return model.masses ? get<f64>(model.masses, node) : 1.0;
}

export function sizeOf(chain: Chain, slot: i32): i32 {
  return get<i32>(chain.sizes, slot);
}

export function summaryOf(chain: Chain, slot: i32): usize {
  return at<f64>(chain.summaries, slot * chain.summaryWidth);
}

export function edgesBetween(chain: Chain, a: i32, b: i32): f64 {
  return get<f64>(chain.edges, a * chain.capacity + b);
}

/** The number of pairs, or with degree correction the sum of their masses' products. */
export function pairsBetween(chain: Chain, a: i32, b: i32): f64 {
  const product = get<f64>(chain.mass, a) * get<f64>(chain.mass, b);
  return a === b ? max(0.0, 0.5 * (product - get<f64>(chain.squaredMass, a))) : product;
}

export function countNeighbours(chain: Chain, node: i32): void {
  const graph = chain.model.graph;
  const counts = chain.neighbours;
  const labels = chain.labels;
  for (let slot = 0; slot <= chain.slots; slot += 4) v128.store(at<i32>(counts, slot), i32x4.splat(0));
  for (
    let entry = at<i32>(graph.indices, rowStart(graph, node)), end = at<i32>(entry, degreeOf(graph, node));
    entry < end;
    entry += 4
  ) {
    add<i32>(counts, get<i32>(labels, load<i32>(entry)), 1);
  }
  chain.work += degreeOf(graph, node);
}

/** A bit for each of the 64 slots from `first` that holds a neighbour. */
export function linkedSlots(neighbours: usize, first: i32, slots: i32): u64 {
  let bits: u64 = 0;
  for (let slot = first, last = min(slots, first + 64); slot < last; slot += 4)
    bits |= (<u64>i32x4.bitmask(i32x4.neg(v128.load(at<i32>(neighbours, slot))))) << (slot - first);
  return bits;
}

function addCovariates(chain: Chain, node: i32, slot: i32, sign: f64): void {
  const model = chain.model;
  const summary = summaryOf(chain, slot);
  addScaled<f64>(summary, sign, at<f64>(model.continuous, node * model.dims), model.dims);
  for (let entry = rowStart(model.gaps, node); entry < rowStart(model.gaps, node + 1); entry++) {
    add<f64>(summary, model.dims + get<i32>(model.gaps.indices, entry), sign);
  }
  for (let factor = 0; factor < model.factors; factor++) {
    const level = get<i32>(model.categories, node * model.factors + factor);
    if (level < 0) continue;
    add<f64>(summary, 2 * model.dims + level, sign);
    add<f64>(summary, 2 * model.dims + model.levels + factor, sign);
  }
}

/** Adds a node to a slot (sign 1) or takes it out (sign -1). `neighbours` must be the node's. */
export function shiftNode(chain: Chain, node: i32, slot: i32, sign: i32): void {
  const mass = massOf(chain.model, node);
  const wasEmpty = sizeOf(chain, slot) === 0;
  add<i32>(chain.sizes, slot, sign);
  add<f64>(chain.mass, slot, sign * mass);
  add<f64>(chain.squaredMass, slot, sign * mass * mass);
  const neighbours = chain.neighbours;
  const row = at<f64>(chain.edges, slot * chain.capacity);
  const column = at<f64>(chain.edges, slot);
  for (let first = 0, slots = chain.slots, capacity = chain.capacity; first < slots; first += 64) {
    for (let bits = linkedSlots(neighbours, first, slots); bits; bits &= bits - 1) {
      const other = first + <i32>ctz(bits);
      const links = get<f64>(row, other) + sign * get<i32>(neighbours, other);
      put<f64>(row, other, links);
      put<f64>(column, other * capacity, links);
    }
  }
  addCovariates(chain, node, slot, sign);
  if (sign > 0) put<i32>(chain.labels, node, slot);
  chain.communities += i32(wasEmpty);
  if (sizeOf(chain, slot) === 0) vacate(chain, slot);
}

/** Adds all of one occupied slot's counts to another's. The caller relabels its members. */
export function poolSlots(chain: Chain, from: i32, into: i32): void {
  const inside = edgesBetween(chain, into, into) + edgesBetween(chain, from, into) + edgesBetween(chain, from, from);
  for (let other = 0; other < chain.slots; other++) {
    setEdges(chain, into, other, edgesBetween(chain, into, other) + edgesBetween(chain, from, other));
    setEdges(chain, from, other, 0);
  }
  setEdges(chain, from, into, 0);
  setEdges(chain, into, into, inside);
  add<i32>(chain.sizes, into, sizeOf(chain, from));
  add<f64>(chain.mass, into, get<f64>(chain.mass, from));
  add<f64>(chain.squaredMass, into, get<f64>(chain.squaredMass, from));
  addScaled<f64>(summaryOf(chain, into), 1, summaryOf(chain, from), chain.summaryWidth);
  vacate(chain, from);
}

function setEdges(chain: Chain, a: i32, b: i32, edges: f64): void {
  put<f64>(chain.edges, a * chain.capacity + b, edges);
  put<f64>(chain.edges, b * chain.capacity + a, edges);
}

function vacate(chain: Chain, slot: i32): void {
  chain.communities--;
  put<i32>(chain.sizes, slot, 0);
  put<f64>(chain.mass, slot, 0);
  put<f64>(chain.squaredMass, slot, 0);
  clear<f64>(summaryOf(chain, slot), chain.summaryWidth);
}

/** The first free slot other than `taken`. It counts among `slots` from now on. */
export function freeSlot(chain: Chain, taken: i32 = -1): i32 {
  let slot = 0;
  while (sizeOf(chain, slot) > 0 || slot === taken) slot++;
  chain.slots = max(chain.slots, slot + 1);
  return slot;
}

/** Renumbers the labels without gaps, and counts everything afresh. */
export function recount(chain: Chain): void {
  const graph = chain.model.graph;
  const renamed = chain.neighbours;
  memory.fill(renamed, 0xff, <usize>chain.capacity * 4);
  let count = 0;
  for (let node = 0; node < graph.rows; node++) {
    const old = get<i32>(chain.labels, node);
    if (get<i32>(renamed, old) < 0) put<i32>(renamed, old, count++);
    put<i32>(chain.labels, node, get<i32>(renamed, old));
  }
  chain.slots = count;
  chain.communities = count;
  clear<i32>(chain.sizes, chain.capacity);
  clear<f64>(chain.mass, chain.capacity);
  clear<f64>(chain.squaredMass, chain.capacity);
  clear<f64>(chain.edges, chain.capacity * chain.capacity);
  clear<f64>(chain.summaries, chain.capacity * chain.summaryWidth);
  for (let node = 0; node < graph.rows; node++) {
    const slot = get<i32>(chain.labels, node);
    const mass = massOf(chain.model, node);
    add<i32>(chain.sizes, slot, 1);
    add<f64>(chain.mass, slot, mass);
    add<f64>(chain.squaredMass, slot, mass * mass);
    addCovariates(chain, node, slot, 1);
    for (let entry = rowStart(graph, node); entry < rowStart(graph, node + 1); entry++) {
      const other = get<i32>(chain.labels, get<i32>(graph.indices, entry));
      add<f64>(chain.edges, slot * chain.capacity + other, other === slot ? 0.5 : 1.0);
    }
  }
  chain.work += rowStart(graph, graph.rows) + graph.rows * chain.summaryWidth;
}
