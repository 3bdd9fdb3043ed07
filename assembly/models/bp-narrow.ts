// Belief propagation's sweep for at most four communities.
import { rowStart } from "../graph/csr";
import { mulAdd } from "../math/lanes";
import { log32, unclampedExp32 } from "../math/vector";
import { at, clear, copy, get, put } from "../memory";
import { Beliefs, massOf } from "./beliefs";

// Constants are read from memory, because V8 builds a vector constant anew at every use.
const VOTE_FLOOR = memory.data<f32>([1e-7]);
const MESSAGE_FLOOR = memory.data<f32>([1e-12]);
const LEAST_SCORE = memory.data<f32>([-50]);
const IMPOSSIBLE = memory.data<f32>([-1e30]);
const LOG_TWO = memory.data<f32>([<f32>Math.LN2]);

function constant(address: usize): v128 {
  return v128.load32_splat(address);
}

/** Row b of the affinities of at most four communities, or zeros past the last. */
function narrowRow(beliefs: Beliefs, b: i32): v128 {
  return b < beliefs.k ? get<v128>(beliefs.affinities, b) : f32x4.splat(0);
}

/** The four rows, each times its lane of `factors`. */
// @inline
function combined(factors: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(
    mulAdd<f32>(
      f32x4.mul(v128.shuffle<f32>(factors, factors, 0, 0, 0, 0), a),
      v128.shuffle<f32>(factors, factors, 1, 1, 1, 1),
      b,
    ),
    mulAdd<f32>(
      f32x4.mul(v128.shuffle<f32>(factors, factors, 2, 2, 2, 2), c),
      v128.shuffle<f32>(factors, factors, 3, 3, 3, 3),
      d,
    ),
  );
}

/** The lanes' sum, in every lane. */
// @inline
function total(lanes: v128): v128 {
  const halves = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 1, 0, 3, 2));
  return f32x4.add(halves, v128.shuffle<f32>(halves, halves, 2, 3, 0, 1));
}

/** The largest lane, in every lane. */
// @inline
function largest(lanes: v128): v128 {
  const halves = f32x4.pmax(lanes, v128.shuffle<f32>(lanes, lanes, 1, 0, 3, 2));
  return f32x4.pmax(halves, v128.shuffle<f32>(halves, halves, 2, 3, 0, 1));
}

/** Adds four singles to four doubles. */
// @inline
function addWidened(sums: usize, lanes: v128): void {
  const high = v128.shuffle<f64>(lanes, lanes, 1, 1);
  put<v128>(sums, 0, f64x2.add(get<v128>(sums, 0), f64x2.promote_low_f32x4(lanes)));
  put<v128>(sums, 1, f64x2.add(get<v128>(sums, 1), f64x2.promote_low_f32x4(high)));
}

/**
 * `updateBeliefs` for at most four communities, where a row is one vector and a node's work stays in registers. The
 * votes' product keeps its exponents apart, so a node takes one logarithm. `scratch` holds the mean field in its second
 * vector, and is left with the sums over pairs from its third.
 */
export function updateNarrow(
  beliefs: Beliefs,
  start: i32,
  end: i32,
  firstEntry: i32,
  inTurn: bool,
  partials: usize,
  scratch: usize,
): void {
  const k = beliefs.k;
  const inbox = beliefs.inbox;
  const reverse = beliefs.reverse;
  const a = narrowRow(beliefs, 0);
  const b = narrowRow(beliefs, 1);
  const c = narrowRow(beliefs, 2);
  const d = narrowRow(beliefs, 3);
  const one = f32x4.splat(1);
  const lanes = i32x4(0, 1, 2, 3);
  const kept = f32x4.splat(<f32>beliefs.damping);
  const damped = beliefs.damping > 0;
  const strength = f32x4.splat(inTurn ? <f32>(beliefs.fieldScale * beliefs.affinityScale) : 0);
  const volumes = at<v128>(scratch, 2);
  const sizes = at<v128>(scratch, 4);
  let field = get<v128>(scratch, 1);
  let pairsA = f32x4.splat(0);
  let pairsB = pairsA;
  let pairsC = pairsA;
  let pairsD = pairsA;
  let moved: f64 = 0;
  let logPartition: f64 = 0;
  // The square of the normalisers whose logarithm has yet to be added.
  let pending: f64 = 1;
  clear<v128>(volumes, 4);
  for (let node = start; node < end; node++) {
    const first = rowStart(beliefs.graph, node);
    const last = rowStart(beliefs.graph, node + 1);
    const votes = beliefs.outbox - <usize>(inTurn ? first : firstEntry) * 16;
    let mantissas = one;
    let exponents = i32x4.splat(0);
    for (let entry = first; entry < last; entry++) {
      const vote = f32x4.pmax(combined(get<v128>(inbox, entry), a, b, c, d), constant(VOTE_FLOOR));
      put<v128>(votes, entry, vote);
      const product = f32x4.mul(mantissas, vote);
      const exponent = i32x4.shr_s(i32x4.sub(product, one), 23);
      mantissas = i32x4.sub(product, i32x4.shl(exponent, 23));
      exponents = i32x4.add(exponents, exponent);
    }

    const mass = f32x4.splat(<f32>massOf(beliefs, node));
    const known = beliefs.known ? get<i32>(beliefs.known, node) : -1;
    const possible = known < 0 ? i32x4.lt_s(lanes, i32x4.splat(k)) : i32x4.eq(lanes, i32x4.splat(known));
    let scores = mulAdd<f32>(log32(mantissas), f32x4.convert_i32x4_s(exponents), constant(LOG_TWO));
    scores = f32x4.sub(f32x4.add(scores, v128.load(beliefs.logShares)), f32x4.mul(mass, field));
    scores = v128.bitselect(scores, constant(IMPOSSIBLE), possible);
    if (beliefs.cavities) put<v128>(beliefs.cavities, node, scores);
    if (beliefs.external) scores = f32x4.add(scores, get<v128>(beliefs.external, node));
    const top = largest(scores);
    const weights = v128.and(
      unclampedExp32(f32x4.pmax(f32x4.sub(scores, top), constant(LEAST_SCORE))),
      i32x4.lt_s(lanes, i32x4.splat(k)),
    );
    const normaliser = total(weights);
    const marginal = f32x4.div(weights, normaliser);
    const change = f32x4.sub(marginal, get<v128>(beliefs.marginals, node));
    const shift = f32x4.mul(mass, change);
    put<v128>(beliefs.marginals, node, marginal);
    field = mulAdd<f32>(field, strength, combined(shift, a, b, c, d));
    addWidened(volumes, shift);
    addWidened(sizes, marginal);
    moved += f32x4.extract_lane(total(f32x4.abs(change)), 0);
    logPartition += f32x4.extract_lane(top, 0);
    pending *= <f64>f32x4.extract_lane(normaliser, 0) * f32x4.extract_lane(normaliser, 0);

    for (let entry = first; ; entry++) {
      if (pending > 1e200) {
        logPartition += 0.5 * Math.log(pending);
        pending = 1;
      }
      if (entry === last) break;
      const cavity = f32x4.div(marginal, get<v128>(votes, entry));
      const incoming = f32x4.pmax(get<v128>(inbox, entry), constant(MESSAGE_FLOOR));
      pairsA = mulAdd<f32>(pairsA, cavity, v128.shuffle<f32>(incoming, incoming, 0, 0, 0, 0));
      pairsB = mulAdd<f32>(pairsB, cavity, v128.shuffle<f32>(incoming, incoming, 1, 1, 1, 1));
      pairsC = mulAdd<f32>(pairsC, cavity, v128.shuffle<f32>(incoming, incoming, 2, 2, 2, 2));
      pairsD = mulAdd<f32>(pairsD, cavity, v128.shuffle<f32>(incoming, incoming, 3, 3, 3, 3));
      const sum = total(cavity);
      const fresh = f32x4.div(cavity, sum);
      const target = inTurn ? at<v128>(inbox, get<i32>(reverse, entry)) : at<v128>(votes, entry);
      v128.store(target, inTurn && damped ? mulAdd<f32>(fresh, kept, f32x4.sub(v128.load(target), fresh)) : fresh);
      pending *= f32x4.extract_lane(sum, 0);
    }
  }
  copy<f64>(partials, volumes, k);
  copy<f64>(at<f64>(partials, k), sizes, k);
  put<f64>(partials, 2 * k, 0.5 * moved);
  put<f64>(partials, 2 * k + 1, logPartition + 0.5 * Math.log(pending));
  put<v128>(scratch, 2, pairsA);
  put<v128>(scratch, 3, pairsB);
  put<v128>(scratch, 4, pairsC);
  put<v128>(scratch, 5, pairsD);
}
