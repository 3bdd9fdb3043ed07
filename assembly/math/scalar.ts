// Drivers call these in place of JavaScript's Math, whose last bits differ between engines.

export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function log(x: f64): f64 {
  return Math.log(x);
}

/** log Gamma(x) for x > 0: Stirling's series, after the recurrence has raised x to 10. */
export function logGamma(x: f64): f64 {
  let product: f64 = 1;
  let y = x;
  for (; y < 10; y += 1) product *= y;
  const r = 1 / (y * y);
  const series =
    1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r * (1.0 / 1188 - r * (691.0 / 360360)))));
  const value = (y - 0.5) * Math.log(y) - y + 0.9189385332046728 + series / y;
  return product === 1 ? value : value - Math.log(product);
}

/** log(1 + exp(x)), without overflow. */
export function softplus(x: f64): f64 {
  return max(x, 0.0) + Math.log1p(Math.exp(-abs(x)));
}

export function logBeta(a: f64, b: f64): f64 {
  const small = min(a, b);
  const large = max(a, b);
  if (large < 1000) return logGamma(a) + logGamma(b) - logGamma(a + b);
  // Stirling's series for the two large terms together, whose difference would otherwise be lost to rounding.
  const sum = large + small;
  return (
    logGamma(small) -
    (large - 0.5) * Math.log1p(small / large) -
    small * (Math.log(sum) - 1) +
    small / (12 * large * sum)
  );
}

/** The Beta distribution function, by Lentz's evaluation of its continued fraction. */
export function betaCdf(x: f64, a: f64, b: f64): f64 {
  if (x > (a + 1) / (a + b + 2)) return 1 - betaFraction(1 - x, b, a);
  return betaFraction(x, a, b);
}

function betaFraction(x: f64, a: f64, b: f64): f64 {
  let c: f64 = 1e300;
  let d: f64 = 1;
  let fraction: f64 = 1;
  for (let term = 1; term < 100000; term++) {
    const m = <f64>(term >> 1);
    const numerator =
      term & 1
        ? (-(a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1))
        : (m * (b - m) * x) / ((a + 2 * m - 1) * (a + 2 * m));
    d = 1 / (1 + numerator * d);
    c = 1 + numerator / c;
    fraction *= c * d;
    if (abs(c * d - 1) < 1e-12 && term & 1) break;
  }
  return (Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta(a, b)) * fraction) / a;
}

/** By bisection on the log-odds, so that a tiny quantile keeps its relative precision. */
export function betaQuantile(share: f64, a: f64, b: f64): f64 {
  let low: f64 = -80;
  let high: f64 = 36;
  for (let step = 0; step < 34; step++) {
    const middle = 0.5 * (low + high);
    if (betaCdf(1 / (1 + Math.exp(-middle)), a, b) < share) low = middle;
    else high = middle;
  }
  return 1 / (1 + Math.exp(-0.5 * (low + high)));
}
