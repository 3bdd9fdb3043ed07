// Single-node updates: with drawn parameters (section 2.1 of the paper), or with none.
import { degreeOf, rowStart } from "../../graph/csr";
import { addScaled, dot, mulAdd } from "../../linalg/lanes";
import { dots } from "../../linalg/vectors";
import { drawByScore } from "../../math/choice";
import { logGammaDraw, normal } from "../../math/random";
import { softplus } from "../../math/scalar";
import { add, at, get, put } from "../../memory";
import { joinGain, logOpening, logSizeWeight, quickSoloGain, soloGain } from "./marginal";
import {
  Chain,
  countNeighbours,
  edgesBetween,
  freeSlot,
  massOf,
  pairsBetween,
  shiftNode,
  sizeOf,
  summaryOf,
} from "./state";

function profileOf(chain: Chain, slot: i32): usize {
  return at<f64>(chain.profiles, slot * chain.profileWidth);
}

function drawProfile(chain: Chain, slot: i32): void {
  const model = chain.model;
  const summary = summaryOf(chain, slot);
  const profile = profileOf(chain, slot);
  for (let dim = 0; dim < model.dims; dim++) {
    const variance =
      model.centreVariance / (1 + (sizeOf(chain, slot) - get<f64>(summary, model.dims + dim)) * model.centreVariance);
    put<f64>(profile, dim, variance * get<f64>(summary, dim) + Math.sqrt(variance) * normal());
  }
  put<f64>(profile, model.dims, 0.5 * dot<f64>(profile, profile, model.dims));
  const shares = at<f64>(chain.levelScores, slot);
  const stride = chain.capacity;
  for (let factor = 0; factor < model.factors; factor++) {
    const first = get<i32>(model.levelStarts, factor);
    const end = get<i32>(model.levelStarts, factor + 1);
    let logTotal: f64 = 0;
    for (let level = first; level < end; level++) {
      const draw = logGammaDraw(model.categoryPrior + get<f64>(summary, 2 * model.dims + level));
      put<f64>(shares, level * stride, draw);
      logTotal = level === first ? draw : logTotal + softplus(draw - logTotal);
    }
    for (let level = first; level < end; level++) add<f64>(shares, level * stride, -logTotal);
  }
  chain.work += 50 * (chain.profileWidth + model.levels);
}

function drawBlock(chain: Chain, a: i32, b: i32): void {
  const model = chain.model;
  const edges = edgesBetween(chain, a, b);
  const pairs = pairsBetween(chain, a, b);
  const logOdds =
    logGammaDraw(edges + model.edgeA) -
    (model.masses ? Math.log(pairs + model.edgeB) : logGammaDraw(pairs - edges + model.edgeB));
  const logAbsent = model.masses ? -Math.exp(logOdds) : -softplus(logOdds);
  put<f32>(chain.logOdds, a * chain.capacity + b, <f32>logOdds);
  put<f32>(chain.logOdds, b * chain.capacity + a, <f32>logOdds);
  put<f64>(chain.logAbsent, a * chain.capacity + b, logAbsent);
  put<f64>(chain.logAbsent, b * chain.capacity + a, logAbsent);
  chain.work += 200;
}

function totalAbsent(chain: Chain, slot: i32): void {
  put<f64>(
    chain.absentTotals,
    slot,
    dot<f64>(at<f64>(chain.logAbsent, slot * chain.capacity), chain.mass, chain.slots),
  );
}

/** Draws one slot's parameters given its members; for an empty slot, that is from the prior. */
function drawSlot(chain: Chain, slot: i32): void {
  drawProfile(chain, slot);
  for (let other = 0; other < chain.slots; other++)
    if (other === slot || sizeOf(chain, other) > 0) drawBlock(chain, slot, other);
  totalAbsent(chain, slot);
}

export function drawParameters(chain: Chain): void {
  for (let a = 0; a < chain.slots; a++) {
    if (sizeOf(chain, a) === 0) continue;
    drawProfile(chain, a);
    for (let b = 0; b <= a; b++) if (sizeOf(chain, b) > 0) drawBlock(chain, a, b);
  }
  for (let slot = 0; slot < chain.slots; slot++) totalAbsent(chain, slot);
}

function addCategoryScores(chain: Chain, node: i32): void {
  const model = chain.model;
  for (let factor = 0; factor < model.factors; factor++) {
    const level = get<i32>(model.categories, node * model.factors + factor);
    if (level >= 0) addScaled<f64>(chain.scores, 1, at<f64>(chain.levelScores, level * chain.capacity), chain.slots);
  }
}

function addContinuousScores(chain: Chain, node: i32): void {
  const model = chain.model;
  const dims = model.dims;
  const values = at<f64>(model.continuous, node * dims);
  const products = at<f64>(chain.scores, chain.capacity);
  dots<f64>(
    values,
    <usize>(dims & ~1) * 8,
    chain.profiles,
    <usize>chain.profileWidth * 8,
    (chain.slots + 3) & ~3,
    products,
  );
  for (let slot = 0; slot < chain.slots; slot++) {
    const profile = profileOf(chain, slot);
    let score = get<f64>(products, slot) - get<f64>(profile, dims);
    if (dims & 1) score += get<f64>(profile, dims - 1) * get<f64>(values, dims - 1);
    for (let entry = rowStart(model.gaps, node); entry < rowStart(model.gaps, node + 1); entry++) {
      const centre = get<f64>(profile, get<i32>(model.gaps.indices, entry));
      score += 0.5 * centre * centre;
    }
    add<f64>(chain.scores, slot, score);
  }
}

/** Lists the slots in which the node has neighbours: each one's row of log-odds, and its count. Returns the list's end. */
function listLinked(chain: Chain): usize {
  const neighbours = chain.neighbours;
  let end = chain.linked;
  for (let first = 0, slots = chain.slots; first < slots; first += 32) {
    let bits = 0;
    for (let slot = first, last = min(slots, first + 32); slot < last; slot += 4)
      bits |= i32x4.bitmask(i32x4.gt_s(v128.load(at<i32>(neighbours, slot)), i32x4.splat(0))) << (slot - first);
    for (; bits; bits &= bits - 1, end += 8) {
      store<usize>(end, at<f32>(chain.logOdds, (first + ctz(bits)) * chain.capacity));
      store<f32>(end, <f32>get<i32>(neighbours, first + ctz(bits)), 4);
    }
  }
  return end;
}

/** The log likelihood of the node's links and absent links in every slot, 24 slots to a pass. */
function scoreLinks(chain: Chain, node: i32, own: i32, mass: f64): void {
  const slots = chain.slots;
  const list = chain.linked;
  const end = listLinked(chain);
  const sums = at<f64>(chain.scores, chain.capacity + 4);
  for (let i: usize = 0; i < <usize>slots * 4; i += 96) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    for (let item = list; item < end; item += 8) {
      const row = load<usize>(item) + i;
      const links = v128.load32_splat(item, 4);
      a = mulAdd<f32>(a, links, v128.load(row));
      b = mulAdd<f32>(b, links, v128.load(row, 16));
      c = mulAdd<f32>(c, links, v128.load(row, 32));
      if (i + 48 >= <usize>slots * 4) continue;
      d = mulAdd<f32>(d, links, v128.load(row, 48));
      e = mulAdd<f32>(e, links, v128.load(row, 64));
      f = mulAdd<f32>(f, links, v128.load(row, 80));
    }
    v128.store(sums + i, a);
    v128.store(sums + i, b, 16);
    v128.store(sums + i, c, 32);
    v128.store(sums + i, d, 48);
    v128.store(sums + i, e, 64);
    v128.store(sums + i, f, 80);
  }
  const ownAbsent = at<f64>(chain.logAbsent, own * chain.capacity);
  const masses = f64x2.splat(mass);
  for (let i = 0, totals = chain.absentTotals, scores = chain.scores; 2 * i < slots; i++) {
    const absent = f64x2.sub(get<v128>(totals, i), f64x2.mul(masses, get<v128>(ownAbsent, i)));
    put<v128>(scores, i, mulAdd<f64>(f64x2.promote_low_f32x4(v128.load64_zero(at<f64>(sums, i))), masses, absent));
  }
  chain.work += slots * (10 + min(slots, degreeOf(chain.model.graph, node)) + chain.model.dims + chain.model.factors);
}

function spreadMass(chain: Chain, slot: i32, mass: f64): void {
  addScaled<f64>(chain.absentTotals, mass, at<f64>(chain.logAbsent, slot * chain.capacity), chain.slots);
}

/**
 * A new community's parameters are drawn from the prior first (`drawFirst`, as in the paper), or are integrated out
 * and drawn only if it is chosen. A node that is alone stands for the new community itself, as in Neal's algorithm 8.
 */
export function updateWithParameters(chain: Chain, node: i32, drawFirst: bool): void {
  const model = chain.model;
  const own = get<i32>(chain.labels, node);
  const alone = sizeOf(chain, own) === 1;
  const mass = massOf(model, node);
  countNeighbours(chain, node);
  const fresh = alone ? own : drawFirst ? freeSlot(chain) : chain.slots;
  if (drawFirst && !alone) drawSlot(chain, fresh);
  scoreLinks(chain, node, own, mass);
  if (model.dims > 0) addContinuousScores(chain, node);
  addCategoryScores(chain, node);
  const scores = chain.scores;
  const freshScore = drawFirst ? get<f64>(scores, fresh) : quickSoloGain(chain, node, own);
  const ownScore = get<f64>(scores, own) + logSizeWeight(model, sizeOf(chain, own) - 1);
  for (let slot = 0, slots = chain.slots, sizes = chain.sizes, weights = model.tables + 24; slot < slots; slot++)
    add<f64>(scores, slot, get<f64>(weights, 4 * get<i32>(sizes, slot)));
  put<f64>(scores, own, ownScore);
  put<f64>(scores, fresh, logOpening(model, chain.communities - i32(alone)) + freshScore);
  let chosen = drawByScore(chain.scores, max(chain.slots, fresh + 1), own);
  const redraw = chosen === fresh && !drawFirst;
  if (chosen === own && !redraw) return;
  shiftNode(chain, node, own, -1);
  spreadMass(chain, own, -mass);
  if (redraw) chosen = freeSlot(chain);
  shiftNode(chain, node, chosen, 1);
  if (redraw) drawSlot(chain, chosen);
  spreadMass(chain, chosen, mass);
  if (redraw) totalAbsent(chain, chosen);
}

export function updateCollapsed(chain: Chain, node: i32): void {
  countNeighbours(chain, node);
  shiftNode(chain, node, get<i32>(chain.labels, node), -1);
  const slots = chain.slots;
  for (let slot = 0; slot < slots; slot++)
    put<f64>(chain.scores, slot, sizeOf(chain, slot) > 0 ? joinGain(chain, node, slot) : -Infinity);
  put<f64>(chain.scores, slots, logOpening(chain.model, chain.communities) + soloGain(chain, node, -1));
  const chosen = drawByScore(chain.scores, slots + 1, slots);
  shiftNode(chain, node, chosen < slots ? chosen : freeSlot(chain), 1);
}
