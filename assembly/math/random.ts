// SplitMix64 streams. The state is per thread, so a kernel selects its stream before it draws.
import { get, put } from "../memory";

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

/** Gamma(shape, 1) for a shape of at least 1 (Marsaglia and Tsang). Small whole shapes are sums of exponentials. */
export function gammaDraw(shape: f64): f64 {
  if (shape <= 12 && shape === Math.floor(shape)) {
    let product = uniform();
    for (let i = 1; i < <i32>shape; i++) product *= uniform();
    return -Math.log(product);
  }
  const d = shape - 1.0 / 3;
  const c = 1 / Math.sqrt(9 * d);
  while (true) {
    const x = normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = uniform();
    if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v))) return d * v;
  }
}

/** The logarithm of a Gamma(shape, 1) draw. The draw itself underflows for small shapes. */
export function logGammaDraw(shape: f64): f64 {
  return shape < 1 ? Math.log(uniform()) / shape + Math.log(gammaDraw(shape + 1)) : Math.log(gammaDraw(shape));
}

export function shuffle(values: usize, count: i32): void {
  for (let i = count - 1; i > 0; i--) {
    const j = below(i + 1);
    const held = get<i32>(values, i);
    put<i32>(values, i, get<i32>(values, j));
    put<i32>(values, j, held);
  }
}
