// Single-node updates: with drawn parameters (section 2.1 of the paper), or with none.
import { degreeOf, rowStart } from "../../graph/csr";
import { listRow, sumRows, widened } from "../../linalg/rows";
import { dots } from "../../linalg/vectors";
import { drawByScore } from "../../math/choice";
import { addScaled, dot, mulAdd } from "../../math/lanes";
import { gammaDraw, logGammaDraw, normal, uniform } from "../../math/random";
import { softplus } from "../../math/scalar";
import { add, at, get, put } from "../../memory";
import { hasSoloCeiling, joinGain, logOpening, logSizeWeight, soloCeiling, soloGain } from "./marginal";
import {
  Chain,
  countNeighbours,
  edgesBetween,
  freeSlot,
  linkedSlots,
  massOf,
  pairsBetween,
  shiftNode,
  sizeOf,
  summaryOf,
} from "./state";

function profileOf(chain: Chain, slot: i32): usize {
  return at<f64>(chain.profiles, slot * chain.profileWidth);
}

/** One factor's log probabilities, from their Dirichlet posterior. */
function drawShares(chain: Chain, slot: i32, factor: i32): void {
  const model = chain.model;
  const counts = at<f64>(summaryOf(chain, slot), 2 * model.dims);
  const first = get<i32>(model.levelStarts, factor);
  const end = get<i32>(model.levelStarts, factor + 1);
  const draws = chain.levelDraws;
  const prior = model.categoryPrior;
  let total: f64 = 0;
  for (let level = first; level < end; level++) {
    const shape = prior + get<f64>(counts, level);
    const draw = prior < 1 ? logGammaDraw(shape) : gammaDraw(shape);
    put<f64>(draws, level, draw);
    total = level === first ? draw : total + (prior < 1 ? softplus(draw - total) : draw);
  }
  for (let level = first; level < end; level++) {
    const draw = get<f64>(draws, level);
    put<f32>(
      chain.levelScores,
      level * chain.capacity + slot,
      <f32>(prior < 1 ? draw - total : Math.log(draw / total)),
    );
  }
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
  for (let factor = 0; factor < model.factors; factor++) drawShares(chain, slot, factor);
  chain.work += 50 * (chain.profileWidth + model.levels);
}

function drawBlock(chain: Chain, a: i32, b: i32): void {
  const model = chain.model;
  const edges = edgesBetween(chain, a, b);
  const pairs = pairsBetween(chain, a, b);
  const shape = edges + model.edgeA;
  let logOdds: f64;
  let logAbsent: f64;
  if (!model.masses) {
    logOdds = logGammaDraw(shape) - logGammaDraw(pairs - edges + model.edgeB);
    logAbsent = -softplus(logOdds);
  } else if (shape < 1) {
    logOdds = logGammaDraw(shape) - Math.log(pairs + model.edgeB);
    logAbsent = -Math.exp(logOdds);
  } else {
    logAbsent = -gammaDraw(shape) / (pairs + model.edgeB);
    logOdds = Math.log(-logAbsent);
  }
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

/** Lists the rows that score the node: of log-odds, for each slot with neighbours, and of its categories. */
function listScoringRows(chain: Chain, node: i32): usize {
  const model = chain.model;
  const neighbours = chain.neighbours;
  const logOdds = chain.logOdds;
  const capacity = chain.capacity;
  let end = chain.linked;
  for (let first = 0, slots = chain.slots; first < slots; first += 64) {
    for (let bits = linkedSlots(neighbours, first, slots); bits; bits &= bits - 1) {
      const slot = first + <i32>ctz(bits);
      end = listRow(end, at<f32>(logOdds, slot * capacity), <f32>get<i32>(neighbours, slot));
    }
  }
  for (let factor = 0; factor < model.factors; factor++) {
    const level = get<i32>(model.categories, node * model.factors + factor);
    if (level >= 0) end = listRow(end, at<f32>(chain.levelScores, level * capacity), 1);
  }
  return end;
}

/** In every slot: the log likelihood of the node's links, absent links and categories. */
function scoreSlots(chain: Chain, node: i32, own: i32, mass: f64): void {
  const slots = chain.slots;
  const sums = at<f64>(chain.scores, chain.capacity + 4);
  sumRows(chain.linked, listScoringRows(chain, node), slots, sums);
  const ownAbsent = at<f64>(chain.logAbsent, own * chain.capacity);
  const masses = f64x2.splat(mass);
  for (let i = 0, totals = chain.absentTotals, scores = chain.scores; 2 * i < slots; i++) {
    const absent = f64x2.sub(get<v128>(totals, i), f64x2.mul(masses, get<v128>(ownAbsent, i)));
    put<v128>(scores, i, mulAdd<f64>(widened(sums, i), masses, absent));
  }
  chain.work += slots * (10 + min(slots, degreeOf(chain.model.graph, node)) + chain.model.dims + chain.model.factors);
}

function spreadMass(chain: Chain, slot: i32, mass: f64): void {
  addScaled<f64>(chain.absentTotals, mass, at<f64>(chain.logAbsent, slot * chain.capacity), chain.slots);
}

/** Draws a slot for the node. `fresh` stands for a new community, whose gain is `solo`, or if that is NaN its own score. */
function drawSlotFor(chain: Chain, node: i32, own: i32, fresh: i32, solo: f64): i32 {
  const model = chain.model;
  const scores = chain.scores;
  scoreSlots(chain, node, own, massOf(model, node));
  if (model.dims > 0) addContinuousScores(chain, node);
  const ownScore = get<f64>(scores, own) + logSizeWeight(model, sizeOf(chain, own) - 1);
  const freshScore = Number.isNaN(solo) ? get<f64>(scores, fresh) : solo;
  for (let slot = 0, slots = chain.slots, sizes = chain.sizes, weights = model.tables + 24; slot < slots; slot++)
    add<f64>(scores, slot, get<f64>(weights, 4 * get<i32>(sizes, slot)));
  put<f64>(scores, own, ownScore);
  put<f64>(scores, fresh, logOpening(model, chain.communities - i32(fresh === own)) + freshScore);
  return drawByScore(scores, max(chain.slots, fresh + 1), own);
}

/** Rejection sampling: the new community competes with a cheap bound on its gain, which is checked only if it wins. */
function drawIntegrated(chain: Chain, node: i32, own: i32, fresh: i32): i32 {
  if (!hasSoloCeiling(chain.model) || fresh === own)
    return drawSlotFor(chain, node, own, fresh, soloGain(chain, node, own));
  const ceiling = soloCeiling(chain, node, own);
  const chosen = drawSlotFor(chain, node, own, fresh, ceiling);
  if (chosen !== fresh) return chosen;
  const solo = soloGain(chain, node, own);
  return Math.log(uniform()) < solo - ceiling ? fresh : drawSlotFor(chain, node, own, fresh, solo);
}

/**
 * A new community's parameters are drawn from the prior first (`drawFirst`, as in the paper), or are integrated out
 * and drawn only if it is chosen. A node that is alone stands for the new community itself, as in Neal's algorithm 8.
 */
export function updateWithParameters(chain: Chain, node: i32, drawFirst: bool): void {
  const own = get<i32>(chain.labels, node);
  const alone = sizeOf(chain, own) === 1;
  const mass = massOf(chain.model, node);
  countNeighbours(chain, node);
  const fresh = alone ? own : drawFirst ? freeSlot(chain) : chain.slots;
  if (drawFirst && !alone) drawSlot(chain, fresh);
  let chosen = drawFirst ? drawSlotFor(chain, node, own, fresh, NaN) : drawIntegrated(chain, node, own, fresh);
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
