// Gibbs sweeps of the degree-corrected block model, which give each node's probability of its likeliest communities.
// Between nodes of masses s and t in communities a and b, the expected weight is rate(a, b) s t / volume, less
// the same term in their imbalances.
import { addScaled, sumLanes } from "../math/lanes";
import { below, selectStream, uniform } from "../math/random";
import { exp32 } from "../math/vector";
import { add, at, clear, get, put } from "../memory";
import { imbalanceOf, Level, tallyEdges, Workspace } from "./level";

/** A node this sure of its community is visited in one sweep of REST + 1. */
const SURE: f32 = 0.9999;
const REST: i32 = 3;
/** A smaller probability is not recorded. */
const LEAST_VOTE: f32 = 1e-3;
/** `scores` has a zero this far past k. */
const SPARE_SCORE: i32 = 7;

@unmanaged
export class Posterior {
  k: i32;
  /** k rounded up to a multiple of 4, when every two communities have their own rate; 0 when all between share one. */
  width: i32;
  volume: f64;
  /** How many independent edges a unit of weight is worth. */
  scale: f64;
  /** Doubles: the weight between each two communities, or inside each; and what each one's nodes would cost each with itself. */
  ends: usize;
  squares: usize;
  /** Singles, times `scale`: k rows, or for each community its excess over the rate between. Rates are over `volume`. */
  logRates: usize;
  rates: usize;
  meanRate: f64;
  /** Singles: the rows of `rates`, weighted by the communities' masses, and by their imbalances. */
  field: usize;
  imbalanceField: usize;
  shares: usize;
  logShares: usize;
  scores: usize;
  /** Per node: four communities, the sum of the probability of each, and the sweeps left to sit out. */
  slots: usize;
  votes: usize;
  resting: usize;
  /** The sum over this sweep of the chance that a node leaves its community. */
  doubt: f64;
}

export function startPosterior(level: Level, work: Workspace, model: Posterior): void {
  const labels = level.labels;
  clear<f64>(work.totals, model.k);
  clear<f64>(work.imbalanceTotals, model.k);
  clear<i32>(work.members, model.k);
  for (let node = 0; node < level.nodes; node++) {
    const own = get<i32>(labels, node);
    const mass = get<f64>(level.masses, node);
    add<i32>(work.members, own, 1);
    add<f64>(work.totals, own, mass);
    const imbalance = imbalanceOf(level, node);
    add<f64>(work.imbalanceTotals, own, imbalance);
    add<f64>(model.squares, own, mass * mass - imbalance * imbalance);
    put<v128>(model.slots, node, i32x4.splat(-1));
    for (let i = 0, count = tallyEdges(level, node, labels, work, 0); i < count; i++) {
      const other = get<i32>(work.touched, i);
      if (model.width) add<f64>(model.ends, own * model.k + other, get<f32>(work.tally, other));
      else if (other === own) add<f64>(model.ends, own, get<f32>(work.tally, other));
      put<f32>(work.tally, other, 0);
    }
  }
}

function productOf(work: Workspace, a: i32, b: i32): f64 {
  const imbalances = work.imbalanceTotals;
  return get<f64>(work.totals, a) * get<f64>(work.totals, b) - get<f64>(imbalances, a) * get<f64>(imbalances, b);
}

function expectedEnds(work: Workspace, model: Posterior, a: i32, b: i32): f64 {
  const product = productOf(work, a, b);
  return max(0.0, a === b ? product - get<f64>(model.squares, a) : product) / model.volume;
}

function addToFields(model: Posterior, label: i32, mass: f64, imbalance: f64): void {
  const rates = at<f32>(model.rates, label * model.width);
  addScaled<f32>(model.field, <f32>mass, rates, model.width);
  if (imbalance !== 0) addScaled<f32>(model.imbalanceField, <f32>imbalance, rates, model.width);
}

function fitAllRates(work: Workspace, model: Posterior, prior: f64): void {
  clear<f32>(model.field, model.width);
  clear<f32>(model.imbalanceField, model.width);
  for (let a = 0; a < model.k; a++) {
    for (let b = 0; b < model.k; b++) {
      const rate =
        (max(0.0, get<f64>(model.ends, a * model.k + b)) + prior) / (expectedEnds(work, model, a, b) + prior);
      put<f32>(model.logRates, a * model.width + b, <f32>(model.scale * Math.log(rate)));
      put<f32>(model.rates, a * model.width + b, <f32>((model.scale * rate) / model.volume));
    }
    addToFields(model, a, get<f64>(work.totals, a), get<f64>(work.imbalanceTotals, a));
  }
}

function fitInsideRates(work: Workspace, model: Posterior, prior: f64): void {
  let inside: f64 = 0;
  let expected: f64 = 0;
  let expectedBetween = model.volume;
  for (let c = 0; c < model.k; c++) {
    inside += get<f64>(model.ends, c);
    expected += expectedEnds(work, model, c, c);
    expectedBetween -= productOf(work, c, c) / model.volume;
  }
  const common = (inside + prior) / (expected + prior);
  const between = (max(0.0, model.volume - inside) + prior) / (max(0.0, expectedBetween) + prior);
  model.meanRate = (model.scale * (common - between)) / model.k;
  for (let c = 0; c < model.k; c++) {
    const rate = (max(0.0, get<f64>(model.ends, c)) + prior) / (expectedEnds(work, model, c, c) + prior / common);
    put<f32>(model.logRates, c, <f32>(model.scale * Math.log(rate / between)));
    put<f32>(model.rates, c, <f32>((model.scale * (rate - between)) / model.volume));
  }
}

/** Sets the parameters from the present labels. One edge at the mean rate keeps each rate finite. */
export function fitRates(level: Level, work: Workspace, model: Posterior): void {
  for (let c = 0; c < model.k; c++) {
    const share = <f64>get<i32>(work.members, c) / level.nodes;
    put<f32>(model.shares, c, <f32>share);
    put<f32>(model.logShares, c, <f32>Math.log(share));
  }
  if (model.width) fitAllRates(work, model, 1 / model.scale);
  else fitInsideRates(work, model, 1 / model.scale);
  model.doubt = 0;
}

/** Scores every community, in order. */
function scoreAll(work: Workspace, model: Posterior, own: i32, mass: f32, imbalance: f32, count: i32): void {
  const width = model.width;
  const scores = model.scores;
  const ownRates = at<f32>(model.rates, own * width);
  for (let lane = 0; 4 * lane < width; lane++) {
    const others = f32x4.sub(get<v128>(model.field, lane), f32x4.mul(f32x4.splat(mass), get<v128>(ownRates, lane)));
    let score = f32x4.sub(get<v128>(model.logShares, lane), f32x4.mul(f32x4.splat(mass), others));
    if (imbalance !== 0) {
      const imbalances = f32x4.splat(imbalance);
      const opposed = f32x4.sub(
        get<v128>(model.imbalanceField, lane),
        f32x4.mul(imbalances, get<v128>(ownRates, lane)),
      );
      score = f32x4.add(score, f32x4.mul(imbalances, opposed));
    }
    put<v128>(scores, lane, score);
  }
  // The loop whose length varies is the outer one, so that it is mispredicted only once.
  for (let i = 0; i < count; i++) {
    const label = get<i32>(work.touched, i);
    const logRates = at<f32>(model.logRates, label * width);
    const links = v128.load32_splat(at<f32>(work.tally, label));
    for (let lane = 0; 4 * lane < width; lane++)
      put<v128>(scores, lane, f32x4.add(get<v128>(scores, lane), f32x4.mul(links, get<v128>(logRates, lane))));
  }
}

/** Scores the communities in `touched`, and then all the others as one. */
function scoreTouched(work: Workspace, model: Posterior, own: i32, mass: f32, imbalance: f32, count: i32): void {
  let elsewhere: f32 = 1;
  for (let i = 0; i < count; i++) {
    const label = get<i32>(work.touched, i);
    const total = <f32>get<f64>(work.totals, label) - (label === own ? mass : 0);
    const opposed = <f32>get<f64>(work.imbalanceTotals, label) - (label === own ? imbalance : 0);
    const expected = (mass * total - imbalance * opposed) * get<f32>(model.rates, label);
    const links = get<f32>(work.tally, label) * get<f32>(model.logRates, label);
    put<f32>(model.scores, i, get<f32>(model.logShares, label) + links - expected);
    elsewhere -= get<f32>(model.shares, label);
  }
  // log(x) is near x - 1 where this term counts, which is among many communities.
  put<f32>(model.scores, count, count < model.k ? elsewhere - 1 - mass * <f32>model.meanRate : -f32.MAX_VALUE);
}

/** Turns scores into weights, and returns one over their sum. */
function weighScores(scores: usize, count: i32): f32 {
  v128.store(at<f32>(scores, count), f32x4.splat(-f32.MAX_VALUE));
  let top = v128.load(scores);
  for (let lane = 1; 4 * lane < count; lane++) top = f32x4.pmax(top, get<v128>(scores, lane));
  top = f32x4.pmax(top, v128.shuffle<f32>(top, top, 2, 3, 0, 1));
  top = f32x4.pmax(top, v128.shuffle<f32>(top, top, 1, 0, 3, 2));
  let total = f32x4.splat(0);
  for (let lane = 0; 4 * lane < count; lane++) {
    const weights = exp32(f32x4.pmax(f32x4.splat(-50), f32x4.sub(get<v128>(scores, lane), top)));
    put<v128>(scores, lane, weights);
    total = f32x4.add(total, weights);
  }
  return <f32>(1 / sumLanes<f32>(total));
}

/**
 * Adds to a node's probability of a community. One without a slot replaces the weakest, if `amount` is more than that
 * holds.
 */
function vote(model: Posterior, node: i32, label: i32, amount: f32): void {
  const votes = at<v128>(model.votes, node);
  const matches = i32x4.bitmask(i32x4.eq(get<v128>(model.slots, node), i32x4.splat(label)));
  if (matches) {
    add<f32>(votes, ctz(matches), amount);
    return;
  }
  let weakest = 0;
  for (let slot = 1; slot < 4; slot++) if (get<f32>(votes, slot) < get<f32>(votes, weakest)) weakest = slot;
  if (amount <= get<f32>(votes, weakest)) return;
  put<i32>(model.slots, 4 * node + weakest, label);
  put<f32>(votes, weakest, amount);
}

/**
 * Votes for every community by its weight in `scores`, which this spoils. Most of the probability goes to those that
 * already have a slot, so the others are looked at only if one of them could win a slot.
 */
function voteAll(model: Posterior, node: i32, unit: f32): void {
  const scores = model.scores;
  let weakest = f32.MAX_VALUE;
  for (let slot = 4 * node; slot < 4 * node + 4; slot++) {
    const label = get<i32>(model.slots, slot);
    const place = select<i32>(label, model.k + SPARE_SCORE, label >= 0);
    const held = get<f32>(model.votes, slot) + unit * get<f32>(scores, place);
    put<f32>(model.votes, slot, held);
    put<f32>(scores, place, 0);
    weakest = select<f32>(held, weakest, held < weakest);
  }
  const least = f32x4.splat(select<f32>(weakest, LEAST_VOTE, weakest > LEAST_VOTE) / unit);
  for (let lane = 0; 4 * lane < model.width; lane++) {
    for (let above = i32x4.bitmask(f32x4.gt(get<v128>(scores, lane), least)); above; above &= above - 1) {
      const label = 4 * lane + ctz(above);
      vote(model, node, label, unit * get<f32>(scores, label));
    }
  }
}

/** Adds a node to a community's sums, or with a sign of -1 takes it out. The tally holds the node's edges. */
function enter(work: Workspace, model: Posterior, label: i32, mass: f64, imbalance: f64, count: i32, sign: i32): void {
  add<i32>(work.members, label, sign);
  add<f64>(work.totals, label, sign * mass);
  add<f64>(work.imbalanceTotals, label, sign * imbalance);
  add<f64>(model.squares, label, sign * (mass * mass - imbalance * imbalance));
  if (!model.width) {
    add<f64>(model.ends, label, 2.0 * sign * get<f32>(work.tally, label));
    return;
  }
  addToFields(model, label, sign * mass, sign * imbalance);
  for (let i = 0; i < count; i++) {
    const other = get<i32>(work.touched, i);
    add<f64>(model.ends, label * model.k + other, <f64>sign * get<f32>(work.tally, other));
    add<f64>(model.ends, other * model.k + label, <f64>sign * get<f32>(work.tally, other));
  }
}

/**
 * Redraws these nodes' communities, emptying none. `left` counts the sweeps that remain to be recorded, including this
 * one, and is 0 during burn-in.
 */
export function sweepPosterior(
  level: Level,
  work: Workspace,
  model: Posterior,
  from: i32,
  to: i32,
  left: i32,
  seed: f64,
): void {
  const labels = level.labels;
  const scores = model.scores;
  const touched = work.touched;
  const all = model.width > 0;
  selectStream(seed, from);
  for (let node = from; node < to; node++) {
    if (get<u8>(model.resting, node)) {
      put<u8>(model.resting, node, get<u8>(model.resting, node) - 1);
      continue;
    }
    const own = get<i32>(labels, node);
    const mass = get<f64>(level.masses, node);
    const imbalance = imbalanceOf(level, node);
    let count = tallyEdges(level, node, labels, work, 0);
    if (get<f32>(work.tally, own) === 0) put<i32>(touched, count++, own);
    if (all) scoreAll(work, model, own, <f32>mass, <f32>imbalance, count);
    else scoreTouched(work, model, own, <f32>mass, <f32>imbalance, count);
    const named = all ? model.k : count;
    const unit = weighScores(scores, all ? named : named + 1);
    let ownPlace = all ? own : 0;
    if (!all) while (get<i32>(touched, ownPlace) !== own) ownPlace++;
    const stays = unit * get<f32>(scores, ownPlace);
    let drawn = own;
    if (stays > SURE) {
      put<u8>(model.resting, node, <u8>REST);
      if (left) vote(model, node, own, stays * <f32>min(left, REST + 1));
    } else {
      model.doubt += 1 - stays;
      // The node's own community comes first in the draw, which then seldom needs the others.
      let rest = <f32>uniform() - stays;
      for (let i = 0; rest >= 0 && i < named; i++) {
        drawn = all ? i : get<i32>(touched, i);
        rest -= select<f32>(0, unit * get<f32>(scores, i), i === ownPlace);
      }
      if (rest >= 0) drawn = all ? own : get<i32>(labels, below(level.nodes));
      if (left && all) voteAll(model, node, unit);
      for (let i = 0; left && !all && i < named; i++) {
        const probability = unit * get<f32>(scores, i);
        if (probability > LEAST_VOTE) vote(model, node, get<i32>(touched, i), probability);
      }
    }
    if (drawn !== own && get<i32>(work.members, own) > 1) {
      enter(work, model, own, mass, imbalance, count, -1);
      enter(work, model, drawn, mass, imbalance, count, 1);
      put<i32>(labels, node, drawn);
    }
    for (let i = 0; i < count; i++) put<f32>(work.tally, get<i32>(touched, i), 0);
  }
}
