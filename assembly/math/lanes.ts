// SIMD loops over short runs of f32 or f64.

export function sumLanes<T>(lanes: v128): f64 {
  if (sizeof<T>() === 8) return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
  const low = <f64>f32x4.extract_lane(lanes, 0) + <f64>f32x4.extract_lane(lanes, 1);
  return low + (<f64>f32x4.extract_lane(lanes, 2) + <f64>f32x4.extract_lane(lanes, 3));
}

/** sum + a * b, rounded twice: a fused form would differ between processors. */
export function mulAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

export function dot<T extends number>(x: usize, y: usize, count: i32): f64 {
  const bytes = <usize>count * sizeof<T>();
  let even = i32x4.splat(0);
  let odd = even;
  let i: usize = 0;
  for (; i + 32 <= bytes; i += 32) {
    even = mulAdd<T>(even, v128.load(x + i), v128.load(y + i));
    odd = mulAdd<T>(odd, v128.load(x + i, 16), v128.load(y + i, 16));
  }
  let sum = sumLanes<T>(v128.add<T>(even, odd));
  for (; i < bytes; i += sizeof<T>()) sum += <f64>load<T>(x + i) * <f64>load<T>(y + i);
  return sum;
}

/** y += factor * x */
export function addScaled<T extends number>(y: usize, factor: T, x: usize, count: i32): void {
  const bytes = <usize>count * sizeof<T>();
  const factors = v128.splat<T>(factor);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) v128.store(y + i, mulAdd<T>(v128.load(y + i), factors, v128.load(x + i)));
  for (; i < bytes; i += sizeof<T>()) store<T>(y + i, load<T>(y + i) + factor * load<T>(x + i));
}

/** Doubles y += factor * integers x */
export function addCounts(y: usize, factor: f64, x: usize, count: i32): void {
  const bytes = <usize>count * 4;
  const factors = f64x2.splat(factor);
  let i: usize = 0;
  for (; i + 8 <= bytes; i += 8)
    v128.store(
      y + 2 * i,
      mulAdd<f64>(v128.load(y + 2 * i), factors, f64x2.convert_low_i32x4_s(v128.load64_zero(x + i))),
    );
  if (i < bytes) store<f64>(y + 2 * i, load<f64>(y + 2 * i) + factor * load<i32>(x + i));
}
