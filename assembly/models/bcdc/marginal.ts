// The posterior of a partition with every parameter integrated out (equations 2.3 and 2.10 of the paper).
// Factors that are the same for all partitions are left out.
import { rowStart } from "../../graph/csr";
import { mulAdd, sumLanes } from "../../math/lanes";
import { logBeta, logGamma } from "../../math/scalar";
import { at, get, put } from "../../memory";
import { BayesModel, Chain, edgesBetween, massOf, pairsBetween, sizeOf, summaryOf } from "./state";

const ONE = memory.data<f32>([1]);

function blockTerm(model: BayesModel, edges: f64, pairs: f64): f64 {
  const shape = edges + model.edgeA;
  return model.masses
    ? (edges <= model.graph.rows ? get<f64>(model.tables, 4 * <i32>edges) : logGamma(shape)) -
        shape * Math.log(pairs + model.edgeB)
    : logBeta(shape, pairs - edges + model.edgeB);
}

/** One coordinate's values in one community, from their count and sum. */
function centreTerm(model: BayesModel, count: f64, sum: f64): f64 {
  const shrunk = 1 + count * model.centreVariance;
  return 0.5 * ((model.centreVariance * sum * sum) / shrunk - Math.log(shrunk));
}

export function levelCount(model: BayesModel, factor: i32): i32 {
  return get<i32>(model.levelStarts, factor + 1) - get<i32>(model.levelStarts, factor);
}

/** Entry `index` of a slot's summary, with that of `joined` added unless it is -1. */
function pooled(chain: Chain, slot: i32, joined: i32, index: i32): f64 {
  return get<f64>(summaryOf(chain, slot), index) + (joined < 0 ? 0.0 : get<f64>(summaryOf(chain, joined), index));
}

/** The prior's terms for one community: its cohesion and its covariates' similarity. */
function communityTerm(chain: Chain, slot: i32, joined: i32): f64 {
  const model = chain.model;
  const size = <f64>(sizeOf(chain, slot) + (joined < 0 ? 0 : sizeOf(chain, joined)));
  let term = model.fixedK ? logGamma(size + model.concentration) - logGamma(1 + model.concentration) : logGamma(size);
  const shrunk = 1 + size * model.centreVariance;
  const logShrunk = Math.log(shrunk);
  for (let dim = 0; dim < model.dims; dim++) {
    const sum = pooled(chain, slot, joined, dim);
    const missing = pooled(chain, slot, joined, model.dims + dim);
    term +=
      missing > 0
        ? centreTerm(model, size - missing, sum)
        : 0.5 * ((model.centreVariance * sum * sum) / shrunk - logShrunk);
  }
  const emptyLevel = logGamma(model.categoryPrior);
  for (let level = 0; level < model.levels; level++) {
    const count = pooled(chain, slot, joined, 2 * model.dims + level);
    if (count > 0) term += logGamma(count + model.categoryPrior) - emptyLevel;
  }
  for (let factor = 0; factor < model.factors; factor++) {
    const prior = levelCount(model, factor) * model.categoryPrior;
    term += logGamma(prior) - logGamma(prior + pooled(chain, slot, joined, 2 * model.dims + model.levels + factor));
  }
  return term;
}

/** The log prior weight of opening a community beside `existing` ones. */
export function logOpening(model: BayesModel, existing: i32): f64 {
  if (!model.fixedK) return model.logConcentration;
  return existing < model.fixedK ? model.logConcentration + Math.log(model.fixedK - existing) : -Infinity;
}

export function logSizeWeight(model: BayesModel, size: i32): f64 {
  return get<f64>(model.tables, 4 * size + 3);
}

function blockOf(chain: Chain, a: i32, b: i32): f64 {
  return blockTerm(chain.model, edgesBetween(chain, a, b), pairsBetween(chain, a, b));
}

export function logPosterior(chain: Chain): f64 {
  const empty = blockTerm(chain.model, 0, 0);
  let total: f64 = 0;
  for (let a = 0, opened = 0; a < chain.slots; a++) {
    if (sizeOf(chain, a) === 0) continue;
    total += logOpening(chain.model, opened++) + communityTerm(chain, a, -1);
    for (let b = 0; b <= a; b++) if (sizeOf(chain, b) > 0) total += blockOf(chain, a, b) - empty;
  }
  return total;
}

/** The change in the log posterior if two communities became one. */
export function mergeGain(chain: Chain, a: i32, b: i32): f64 {
  const model = chain.model;
  const empty = blockTerm(model, 0, 0);
  let gain =
    communityTerm(chain, a, b) -
    communityTerm(chain, a, -1) -
    communityTerm(chain, b, -1) -
    logOpening(model, chain.communities - 1);
  for (let other = 0; other < chain.slots; other++) {
    if (other === a || other === b || sizeOf(chain, other) === 0) continue;
    gain += blockTerm(
      model,
      edgesBetween(chain, a, other) + edgesBetween(chain, b, other),
      pairsBetween(chain, a, other) + pairsBetween(chain, b, other),
    );
    gain += empty - blockOf(chain, a, other) - blockOf(chain, b, other);
  }
  const edges = edgesBetween(chain, a, a) + edgesBetween(chain, a, b) + edgesBetween(chain, b, b);
  const pairs = pairsBetween(chain, a, a) + pairsBetween(chain, a, b) + pairsBetween(chain, b, b);
  chain.work += 200 * chain.slots + 10 * chain.summaryWidth;
  return (
    gain +
    blockTerm(model, edges, pairs) +
    2 * empty -
    blockOf(chain, a, a) -
    blockOf(chain, a, b) -
    blockOf(chain, b, b)
  );
}

/** The log predictive weight of a node's covariates in a community with this summary. */
function covariateGain(model: BayesModel, summary: usize, size: f64, node: i32): f64 {
  let gain: f64 = 0;
  let gap = rowStart(model.gaps, node);
  let lastCount: f64 = -1;
  let before: f64 = 0;
  let after: f64 = 0;
  let logRatio: f64 = 0;
  const values = at<f64>(model.continuous, node * model.dims);
  for (let dim = 0, lastGap = rowStart(model.gaps, node + 1); dim < model.dims; dim++) {
    if (gap < lastGap && get<i32>(model.gaps.indices, gap) === dim) {
      gap++;
      continue;
    }
    const count = size - get<f64>(summary, model.dims + dim);
    if (count !== lastCount) {
      lastCount = count;
      before = model.centreVariance / (1 + count * model.centreVariance);
      after = before / (1 + before);
      logRatio = Math.log1p(before);
    }
    const sum = get<f64>(summary, dim);
    const joined = sum + get<f64>(values, dim);
    gain += 0.5 * (after * joined * joined - before * sum * sum - logRatio);
  }
  for (let factor = 0; factor < model.factors; factor++) {
    const level = get<i32>(model.categories, node * model.factors + factor);
    if (level < 0) continue;
    const total =
      get<f64>(summary, 2 * model.dims + model.levels + factor) + levelCount(model, factor) * model.categoryPrior;
    gain += Math.log((get<f64>(summary, 2 * model.dims + level) + model.categoryPrior) / total);
  }
  return gain;
}

/** The part of `joinGain` from the community's size and covariates. */
export function priorGain(chain: Chain, node: i32, slot: i32): f64 {
  const size = sizeOf(chain, slot);
  return logSizeWeight(chain.model, size) + covariateGain(chain.model, summaryOf(chain, slot), size, node);
}

/** The part of `joinGain` from the links to `other`, for a node of this mass. */
export function blockGain(chain: Chain, mass: f64, slot: i32, other: i32): f64 {
  const edges = edgesBetween(chain, slot, other);
  const pairs = pairsBetween(chain, slot, other);
  return (
    blockTerm(chain.model, edges + get<i32>(chain.neighbours, other), pairs + mass * get<f64>(chain.mass, other)) -
    blockTerm(chain.model, edges, pairs)
  );
}

/** The change in the log posterior if a node that is in no community joined this occupied one. */
export function joinGain(chain: Chain, node: i32, slot: i32): f64 {
  const model = chain.model;
  const mass = massOf(model, node);
  let gain = priorGain(chain, node, slot);
  for (let other = 0; other < chain.slots; other++)
    if (sizeOf(chain, other) > 0) gain += blockGain(chain, mass, slot, other);
  chain.work += 120 * chain.slots + 4 * model.dims;
  return gain;
}

/** The same for a community of its own. `counted` is a slot whose counts still include the node, or -1. */
export function soloGain(chain: Chain, node: i32, counted: i32): f64 {
  const model = chain.model;
  const tables = model.tables;
  const sizes = chain.sizes;
  const neighbours = chain.neighbours;
  const slots = chain.slots;
  let gain = get<f64>(model.soloScores, node);
  if (model.masses) {
    const mass = massOf(model, node);
    const empty = load<f64>(tables) - model.edgeA * Math.log(model.edgeB);
    for (let other = 0; other < slots; other++) {
      const links = get<i32>(neighbours, other);
      const pairs = mass * (get<f64>(chain.mass, other) - (other === counted ? mass : 0.0));
      gain += get<f64>(tables, 4 * links) - empty - (links + model.edgeA) * Math.log(max(0.0, pairs) + model.edgeB);
    }
    return gain;
  }
  for (let other = 0; other < slots; other++) {
    const size = get<i32>(sizes, other) - i32(other === counted);
    const links = get<i32>(neighbours, other);
    gain += get<f64>(tables, 4 * links) + get<f64>(tables, 4 * (size - links) + 1) - get<f64>(tables, 4 * size + 2);
  }
  return gain - slots * (load<f64>(tables) + load<f64>(tables, 8) - load<f64>(tables, 16));
}

/** The bound needs degree correction, and a prior rate that a single can hold. */
export function hasSoloCeiling(model: BayesModel): bool {
  return model.masses !== 0 && model.edgeB > 1e-30;
}

/** At least `soloGain`, from logarithms read off the exponent bits, which are never too large. */
export function soloCeiling(chain: Chain, node: i32, counted: i32): f64 {
  const model = chain.model;
  const tables = model.tables;
  const neighbours = chain.neighbours;
  const slots = (chain.slots + 3) & ~3;
  const mass = massOf(model, node);
  const masses = f32x4.splat(<f32>mass);
  const shapes = f32x4.splat(<f32>model.edgeA);
  const rates = f32x4.splat(<f32>model.edgeB);
  const one = v128.load32_splat(ONE);
  const whole = get<f64>(chain.mass, counted);
  put<f64>(chain.mass, counted, max(0.0, whole - mass));
  let logs = f32x4.splat(0);
  let gammas = f64x2.splat(0);
  for (let slot = 0, others = chain.mass; slot < slots; slot += 4, others += 32) {
    const links = at<i32>(neighbours, slot);
    const low = f32x4.demote_f64x2_zero(v128.load(others));
    const high = f32x4.demote_f64x2_zero(v128.load(others, 16));
    const pairs = mulAdd<f32>(rates, masses, v128.shuffle<f32>(low, high, 0, 1, 4, 5));
    const bits = f32x4.convert_i32x4_s(i32x4.sub(pairs, one));
    logs = mulAdd<f32>(logs, f32x4.add(shapes, f32x4.convert_i32x4_s(v128.load(links))), bits);
    gammas = f64x2.add(gammas, f64x2.add(logGammasOf(tables, links), logGammasOf(tables, links + 8)));
  }
  put<f64>(chain.mass, counted, whole);
  const empty = load<f64>(tables) - model.edgeA * Math.log(model.edgeB);
  return (
    get<f64>(model.soloScores, node) +
    sumLanes<f64>(gammas) -
    slots * empty -
    (Math.LN2 / 8388608.0) * sumLanes<f32>(logs)
  );
}

function logGammasOf(tables: usize, counts: usize): v128 {
  const first = v128.load64_zero(at<f64>(tables, 4 * load<i32>(counts)));
  return v128.load64_lane(at<f64>(tables, 4 * load<i32>(counts, 4)), first, 1);
}

/** Fills the model's tables. `zeros` is the summary of an empty community. */
export function prepareBayesModel(model: BayesModel, zeros: usize): void {
  model.logConcentration = Math.log(model.concentration);
  for (let i = 0; i <= model.graph.rows; i++) {
    put<f64>(model.tables, 4 * i, logGamma(i + model.edgeA));
    put<f64>(model.tables, 4 * i + 1, logGamma(i + model.edgeB));
    put<f64>(model.tables, 4 * i + 2, logGamma(i + model.edgeA + model.edgeB));
    put<f64>(model.tables, 4 * i + 3, i > 0 ? Math.log(i + (model.fixedK ? model.concentration : 0.0)) : -Infinity);
  }
  for (let node = 0; node < model.graph.rows; node++)
    put<f64>(model.soloScores, node, covariateGain(model, zeros, 0, node));
}
