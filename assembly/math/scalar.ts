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
