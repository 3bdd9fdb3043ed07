// SplitMix64 streams. The state is per thread, so a kernel selects its stream before it draws.
import { sumLanes } from "../linalg/lanes";
import { get, put } from "../memory";
import { exp64 } from "./vector";

let state: u64 = 0;

function mix(value: u64): u64 {
  let z = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

export function nextBits(): u64 {
  state += 0x9e3779b97f4a7c15;
  return mix(state);
}

export function selectStream(seed: f64, stream: i32): void {
  state = mix(mix(<u64>(<i64>seed) + 0x9e3779b97f4a7c15) + <u64>stream);
}

/** A 52-bit seed that is independent of its parent and of its siblings. */
export function deriveSeed(seed: f64, stream: i32): f64 {
  selectStream(seed, ~stream);
  return <f64>(<i64>(nextBits() >> 12));
}

/** Uniform on the open interval (0, 1), so that its logarithm is finite. */
export function uniform(): f64 {
  return (<f64>(<i64>(nextBits() >> 12)) + 0.5) * f64.EPSILON;
}

/** Uniform on 0 .. count - 1. */
export function below(count: i32): i32 {
  return <i32>(((nextBits() >> 32) * <u64>count) >> 32);
}

/** Standard normal, by the polar method. */
export function normal(): f64 {
  let x: f64;
  let radius: f64;
  do {
    x = 2 * uniform() - 1;
    const y = 2 * uniform() - 1;
    radius = x * x + y * y;
  } while (radius >= 1);
  return x * Math.sqrt((-2 * Math.log(radius)) / radius);
}

/** The logarithm of a Gamma(shape, 1) draw (Marsaglia and Tsang). The draw itself underflows for small shapes. */
export function logGammaDraw(shape: f64): f64 {
  const boost = shape < 1 ? Math.log(uniform()) / shape : 0;
  const d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const c = 1 / Math.sqrt(9 * d);
  while (true) {
    const x = normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = uniform();
    if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v)))
      return Math.log(d * v) + boost;
  }
}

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

/**
 * A position with chance in proportion to exp(score); the scores are overwritten, and have room for one more.
 * `likely` is tried first against a bound on the others' weight, which usually settles the draw without any exp.
 */
export function drawByScore(scores: usize, count: i32, likely: i32): i32 {
  const draw = uniform();
  const own = get<f64>(scores, likely);
  put<f64>(scores, count, -Infinity);
  put<f64>(scores, likely, -Infinity);
  const gap = own - largest(scores, count);
  if (
    gap > 0 &&
    draw * (1 + count * reinterpret<f64>((<i64>(1023 - <i32>(gap < 600 ? gap * Math.LOG2E : 865))) << 52)) < 1
  )
    return likely;
  put<f64>(scores, likely, own);
  let rest = draw * exponentiate(scores, count) - get<f64>(scores, likely);
  let chosen = likely;
  for (let i = 0; i < count && rest > 0; i++) {
    if (i === likely || get<f64>(scores, i) === 0) continue;
    chosen = i;
    rest -= get<f64>(scores, i);
  }
  return chosen;
}

export function shuffle(values: usize, count: i32): void {
  for (let i = count - 1; i > 0; i--) {
    const j = below(i + 1);
    const held = get<i32>(values, i);
    put<i32>(values, i, get<i32>(values, j));
    put<i32>(values, j, held);
  }
}
