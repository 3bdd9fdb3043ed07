// The standard normal's tails, without underflow.

export const LOG_ROOT_TWO_PI: f64 = 0.9189385332046728;

/** Mills' ratio P(Z > t) / density(t), for t >= 0: a series near 0, and a continued fraction beyond. */
export function millsRatio(t: f64): f64 {
  if (t < 3) {
    let sum = t;
    for (let term = t, odd: f64 = 3; term > 1e-16 * sum; odd += 2) {
      term *= (t * t) / odd;
      sum += term;
    }
    return 0.5 * Math.exp(0.5 * t * t + LOG_ROOT_TWO_PI) - sum;
  }
  let fraction = t;
  for (let depth = 6 + <i32>(330 / (t * t)); depth > 0; depth--) fraction = t + depth / fraction;
  return 1 / fraction;
}

/** log(P(Z < x) / P(Z > x)) */
export function probitLogOdds(x: f64): f64 {
  const logTail = Math.log(millsRatio(abs(x))) - 0.5 * x * x - LOG_ROOT_TWO_PI;
  return copysign(Math.log1p(-Math.exp(logTail)) - logTail, x);
}
