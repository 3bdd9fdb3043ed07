// exp and log on whole SIMD vectors, without branches. Their constants are read from memory: V8 builds a vector
// constant anew, in several instructions, at every use.

import { at } from "../memory";
import { mulAdd } from "./lanes";

// Adding 1.5 * 2^52, or 2^23, rounds to a whole number, which then sits in the low bits.
const EXP64 = memory.data<f64>([
  -700,
  700,
  Math.LOG2E,
  6755399441055744.0,
  0.6931471803691238,
  1.9082149292705877e-10,
  840,
  75600,
  665280,
  42,
  10080,
  332640,
]);
const EXP32 = memory.data<f32>([-80, 80, <f32>Math.LOG2E, 12582912.0, 0.693359375, -2.1219444e-4, 12, 120, 60]);
const LOG32 = memory.data<f32>([
  2.0 / 13,
  2.0 / 11,
  2.0 / 9,
  2.0 / 7,
  2.0 / 5,
  2.0 / 3,
  2,
  1,
  <f32>Math.LN2,
  <f32>Math.SQRT1_2,
]);

function double(table: usize, index: i32): v128 {
  return v128.load64_splat(at<f64>(table, index));
}

function single(table: usize, index: i32): v128 {
  return v128.load32_splat(at<f32>(table, index));
}

/** To about 1e-15. Arguments are clamped to 700 either way, except that anything lower gives exactly 0. */
// @inline
export function exp64(input: v128): v128 {
  const lowest = double(EXP64, 0);
  const rounder = double(EXP64, 3);
  const x = f64x2.pmin(f64x2.pmax(input, lowest), double(EXP64, 1));
  const shifted = mulAdd<f64>(rounder, x, double(EXP64, 2));
  const whole = f64x2.sub(shifted, rounder);
  const r = f64x2.sub(f64x2.sub(x, f64x2.mul(whole, double(EXP64, 4))), f64x2.mul(whole, double(EXP64, 5)));
  // The Pade approximant (even + odd) / (even - odd).
  const square = f64x2.mul(r, r);
  const even = mulAdd<f64>(
    double(EXP64, 8),
    square,
    mulAdd<f64>(double(EXP64, 7), square, f64x2.add(square, double(EXP64, 6))),
  );
  const odd = f64x2.mul(
    r,
    mulAdd<f64>(double(EXP64, 11), square, mulAdd<f64>(double(EXP64, 10), square, double(EXP64, 9))),
  );
  const power = i64x2.add(f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd)), i64x2.shl(shifted, 52));
  return v128.and(power, f64x2.ge(input, lowest));
}

/** To about 2e-7. Arguments are clamped to 80 either way. */
// @inline
export function exp32(input: v128): v128 {
  return unclampedExp32(f32x4.pmin(f32x4.pmax(input, single(EXP32, 0)), single(EXP32, 1)));
}

/** For arguments already within that range. */
// @inline
export function unclampedExp32(x: v128): v128 {
  const rounder = single(EXP32, 3);
  const shifted = mulAdd<f32>(rounder, x, single(EXP32, 2));
  const whole = f32x4.sub(shifted, rounder);
  const r = f32x4.sub(f32x4.sub(x, f32x4.mul(whole, single(EXP32, 4))), f32x4.mul(whole, single(EXP32, 5)));
  const square = f32x4.mul(r, r);
  const even = mulAdd<f32>(single(EXP32, 7), square, single(EXP32, 6));
  const odd = f32x4.mul(r, f32x4.add(square, single(EXP32, 8)));
  return i32x4.add(f32x4.div(f32x4.add(even, odd), f32x4.sub(even, odd)), i32x4.shl(shifted, 23));
}

/** 2 atanh(s) for |s| up to 1/3. */
// @inline
function doubleAtanh32(s: v128): v128 {
  const square = f32x4.mul(s, s);
  let sum = mulAdd<f32>(single(LOG32, 2), square, mulAdd<f32>(single(LOG32, 1), square, single(LOG32, 0)));
  sum = mulAdd<f32>(single(LOG32, 4), square, mulAdd<f32>(single(LOG32, 3), square, sum));
  return f32x4.mul(s, mulAdd<f32>(single(LOG32, 6), square, mulAdd<f32>(single(LOG32, 5), square, sum)));
}

/** For positive normal numbers, to about 2e-7. */
// @inline
export function log32(x: v128): v128 {
  const one = single(LOG32, 7);
  const exponent = i32x4.shr_s(i32x4.sub(x, single(LOG32, 9)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  return mulAdd<f32>(doubleAtanh32(s), f32x4.convert_i32x4_s(exponent), single(LOG32, 8));
}

/** log(1 + x) for x from 0 to 1, keeping the precision of a small x. */
// @inline
export function log1p32(x: v128): v128 {
  return doubleAtanh32(f32x4.div(x, f32x4.add(x, single(LOG32, 6))));
}
