// exp and log on whole SIMD vectors, without branches.

function horner64(sum: v128, x: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), f64x2.splat(coefficient));
}

function horner32(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** To about 1e-15. Arguments are clamped to 700 either way, except that anything lower gives exactly 0. */
export function exp64(input: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(input, f64x2.splat(-700)), f64x2.splat(700));
  // Adding 1.5 * 2^52 rounds to a whole number, which then sits in the low bits.
  const shifted = horner64(x, f64x2.splat(Math.LOG2E), 6755399441055744.0);
  const whole = f64x2.sub(shifted, f64x2.splat(6755399441055744.0));
  const r = f64x2.sub(
    f64x2.sub(x, f64x2.mul(whole, f64x2.splat(0.6931471803691238))),
    f64x2.mul(whole, f64x2.splat(1.9082149292705877e-10)),
  );
  // The Pade approximant (even + odd) / (even - odd).
  const square = f64x2.mul(r, r);
  const even = horner64(horner64(horner64(f64x2.splat(1), square, 840), square, 75600), square, 665280);
  const odd = f64x2.mul(r, horner64(horner64(f64x2.splat(42), square, 10080), square, 332640));
  const power = i64x2.add(f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd)), i64x2.shl(shifted, 52));
  return v128.and(power, f64x2.ge(input, f64x2.splat(-700)));
}

/** To about 2e-7. Arguments are clamped to 80 either way. */
export function exp32(input: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(input, f32x4.splat(-80)), f32x4.splat(80));
  const shifted = horner32(x, f32x4.splat(<f32>Math.LOG2E), 12582912.0);
  const whole = f32x4.sub(shifted, f32x4.splat(12582912.0));
  const r = f32x4.sub(
    f32x4.sub(x, f32x4.mul(whole, f32x4.splat(0.693359375))),
    f32x4.mul(whole, f32x4.splat(-2.1219444e-4)),
  );
  const square = f32x4.mul(r, r);
  const even = horner32(f32x4.splat(12), square, 120);
  const odd = f32x4.mul(r, f32x4.add(square, f32x4.splat(60)));
  return i32x4.add(f32x4.div(f32x4.add(even, odd), f32x4.sub(even, odd)), i32x4.shl(shifted, 23));
}

/** 2 atanh(s) for |s| up to 1/3. */
function doubleAtanh32(s: v128): v128 {
  const square = f32x4.mul(s, s);
  let sum = horner32(f32x4.splat(2.0 / 13), square, 2.0 / 11);
  sum = horner32(horner32(sum, square, 2.0 / 9), square, 2.0 / 7);
  return f32x4.mul(s, horner32(horner32(horner32(sum, square, 2.0 / 5), square, 2.0 / 3), square, 2));
}

/** For positive normal numbers, to about 2e-7. */
export function log32(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(f32x4.sub(mantissa, f32x4.splat(1)), f32x4.add(mantissa, f32x4.splat(1)));
  return f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(<f32>Math.LN2)), doubleAtanh32(s));
}

/** log(1 + x) for x from 0 to 1, keeping the precision of a small x. */
export function log1p32(x: v128): v128 {
  return doubleAtanh32(f32x4.div(x, f32x4.add(x, f32x4.splat(2))));
}
