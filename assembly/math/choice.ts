// From log weights to weights, and to a draw among them.

import { get, put } from "../memory";
import { addScaled, sumLanes } from "./lanes";
import { uniform } from "./random";
import { exp32, exp64 } from "./vector";

/** A weight this far below the largest, in logs, has less chance than a uniform draw can show. */
const NEGLIGIBLE = memory.data<f32>([-40]);

/** Replaces log weights by weights of at most 1, and returns their total. The array has room for one more. */
export function exponentiate(scores: usize, count: i32): f64 {
  put<f64>(scores, count, -Infinity);
  const top = f64x2.splat(largest(scores, count));
  let total = f64x2.splat(0);
  for (let i = 0; 2 * i < count; i++) {
    const weights = exp64(f64x2.sub(get<v128>(scores, i), top));
    put<v128>(scores, i, weights);
    total = f64x2.add(total, weights);
  }
  return sumLanes<f64>(total);
}

function largest(scores: usize, count: i32): f64 {
  let top = f64x2.splat(-Infinity);
  for (let i = 0; 2 * i < count; i++) top = f64x2.pmax(top, get<v128>(scores, i));
  return f64x2.extract_lane(f64x2.pmax(top, v128.shuffle<f64>(top, top, 1, 0)), 0);
}

/** `exponentiate` to single precision, which is plenty for a draw. The array has room for three more. */
function exponentiateRoughly(scores: usize, count: i32, top: f64): f64 {
  for (let i = count; i & 3; i++) put<f64>(scores, i, -Infinity);
  const tops = f64x2.splat(top);
  const negligible = v128.load32_splat(NEGLIGIBLE);
  let total = f64x2.splat(0);
  for (let i = 0; 2 * i < count; i += 2) {
    const gaps = v128.shuffle<f32>(
      f32x4.demote_f64x2_zero(f64x2.sub(get<v128>(scores, i), tops)),
      f32x4.demote_f64x2_zero(f64x2.sub(get<v128>(scores, i + 1), tops)),
      0,
      1,
      4,
      5,
    );
    const weights = v128.and(exp32(gaps), f32x4.gt(gaps, negligible));
    const low = f64x2.promote_low_f32x4(weights);
    const high = f64x2.promote_low_f32x4(v128.shuffle<f32>(weights, weights, 2, 3, 2, 3));
    put<v128>(scores, i, low);
    put<v128>(scores, i + 1, high);
    total = f64x2.add(total, f64x2.add(low, high));
  }
  return sumLanes<f64>(total);
}

/** The position at which the weights add up to `target`, with `first` taken first. */
function positionOf(weights: usize, count: i32, first: i32, target: f64): i32 {
  let rest = target - get<f64>(weights, first);
  let chosen = first;
  for (let i = 0; i < count && rest > 0; i++) {
    const weight = i === first ? 0.0 : get<f64>(weights, i);
    chosen = select(i, chosen, weight > 0);
    rest -= weight;
  }
  return chosen;
}

/**
 * A position with chance in proportion to exp(score); the scores are overwritten, and have room for three more.
 * `likely` is tried first against a bound on the others' weight, which usually settles the draw without any exp.
 */
export function drawByScore(scores: usize, count: i32, likely: i32): i32 {
  const draw = uniform();
  const own = get<f64>(scores, likely);
  put<f64>(scores, count, -Infinity);
  put<f64>(scores, likely, -Infinity);
  const rival = largest(scores, count);
  const gap = own - rival;
  if (
    gap > 0 &&
    draw * (1 + count * reinterpret<f64>((<i64>(1023 - <i32>(gap < 600 ? gap * Math.LOG2E : 865))) << 52)) < 1
  )
    return likely;
  put<f64>(scores, likely, own);
  return positionOf(scores, count, likely, draw * exponentiateRoughly(scores, count, gap > 0 ? own : rival));
}

/** The same, adding each position's chance to `chances`. */
export function drawAndAddChances(scores: usize, count: i32, likely: i32, chances: usize): i32 {
  put<f64>(scores, count, -Infinity);
  const total = exponentiateRoughly(scores, count, largest(scores, count));
  addScaled<f64>(chances, 1 / total, scores, count);
  return positionOf(scores, count, likely, uniform() * total);
}
