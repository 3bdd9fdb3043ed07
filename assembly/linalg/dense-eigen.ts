// Every eigenpair of a small symmetric matrix: Householder reduction, then implicit QR with Wilkinson's shift.

import { addScaled, dot, mulAdd } from "../math/lanes";
import { at, clear, get, put } from "../memory";

/** Reflects `matrix` to tridiagonal form T, and leaves Z with T = Z A Z' in `vectors`. */
function tridiagonalize(matrix: usize, n: i32, off: usize, vectors: usize, work: usize): void {
  for (let k = 0; k < n - 1; k++) {
    const rest = n - k - 1;
    const v = at<f64>(matrix, k * n + k + 1);
    const head = load<f64>(v);
    const tail = dot<f64>(v + 8, v + 8, rest - 1);
    put<f64>(off, k, head);
    if (tail < 1e-200) continue;
    const norm = copysign(Math.sqrt(head * head + tail), head);
    put<f64>(off, k, -norm);
    store<f64>(v, head + norm);
    const beta = 1 / (norm * (head + norm));
    const corner = at<f64>(v, n);
    for (let i = 0; i < rest; i++) put<f64>(work, i, beta * dot<f64>(at<f64>(corner, i * n), v, rest));
    addScaled<f64>(work, -0.5 * beta * dot<f64>(work, v, rest), v, rest);
    for (let i = 0; i < rest; i++) {
      addScaled<f64>(at<f64>(corner, i * n), -get<f64>(v, i), work, rest);
      addScaled<f64>(at<f64>(corner, i * n), -get<f64>(work, i), v, rest);
    }
    const rows = at<f64>(vectors, (k + 1) * n);
    clear<f64>(work, n);
    for (let i = 0; i < rest; i++) addScaled<f64>(work, get<f64>(v, i), at<f64>(rows, i * n), n);
    for (let i = 0; i < rest; i++) addScaled<f64>(at<f64>(rows, i * n), -beta * get<f64>(v, i), work, n);
  }
}

function rotateRows(first: usize, n: i32, cos: f64, sin: f64): void {
  const bytes = <usize>n * 8;
  const second = first + bytes;
  const c = f64x2.splat(cos);
  const s = f64x2.splat(sin);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    const a = v128.load(first + i);
    const b = v128.load(second + i);
    v128.store(first + i, mulAdd<f64>(f64x2.mul(c, a), s, b));
    v128.store(second + i, f64x2.sub(f64x2.mul(c, b), f64x2.mul(s, a)));
  }
  if (i < bytes) {
    const a = load<f64>(first + i);
    const b = load<f64>(second + i);
    store<f64>(first + i, cos * a + sin * b);
    store<f64>(second + i, cos * b - sin * a);
  }
}

/** One shifted QR step on rows low..high, chasing the bulge down the diagonal. */
function chaseBulge(diagonal: usize, off: usize, low: i32, high: i32, vectors: usize, n: i32): void {
  const half = 0.5 * (get<f64>(diagonal, high - 1) - get<f64>(diagonal, high));
  const last = get<f64>(off, high - 1);
  const root = copysign(Math.sqrt(half * half + last * last), half);
  let x = get<f64>(diagonal, low) - get<f64>(diagonal, high) + (last * last) / (half + root);
  let bulge = get<f64>(off, low);
  for (let k = low; k < high; k++) {
    const radius = Math.sqrt(x * x + bulge * bulge);
    const cos = radius > 0 ? x / radius : 1.0;
    const sin = radius > 0 ? bulge / radius : 0.0;
    if (k > low) put<f64>(off, k - 1, radius);
    const a = get<f64>(diagonal, k);
    const b = get<f64>(off, k);
    const d = get<f64>(diagonal, k + 1);
    const moved = sin * (sin * (d - a) + 2 * cos * b);
    put<f64>(diagonal, k, a + moved);
    put<f64>(diagonal, k + 1, d - moved);
    x = cos * sin * (d - a) + (cos * cos - sin * sin) * b;
    put<f64>(off, k, x);
    if (k + 1 < high) {
      bulge = sin * get<f64>(off, k + 1);
      put<f64>(off, k + 1, cos * get<f64>(off, k + 1));
    }
    rotateRows(at<f64>(vectors, k * n), n, cos, sin);
  }
}

/** Destroys `matrix`. Row i of `vectors` belongs to `values[i]`, unsorted. `work` holds 2n doubles. */
export function denseEigen(matrix: usize, n: i32, values: usize, vectors: usize, work: usize): void {
  let scale: f64 = 0;
  for (let i = 0; i < n * n; i++) scale = max(scale, abs(get<f64>(matrix, i)));
  if (scale > 0) for (let i = 0; i < n * n; i++) put<f64>(matrix, i, get<f64>(matrix, i) / scale);
  clear<f64>(vectors, n * n);
  for (let i = 0; i < n; i++) put<f64>(vectors, i * n + i, 1);
  const off = at<f64>(work, n);
  tridiagonalize(matrix, n, off, vectors, work);
  for (let i = 0; i < n; i++) put<f64>(values, i, get<f64>(matrix, i * n + i));
  // The matrix is scaled to entries of at most 1, so an absolute threshold is one relative to its norm.
  for (let high = n - 1, steps = 0; high > 0 && steps < 60 * n; ) {
    let low = high;
    while (low > 0 && abs(get<f64>(off, low - 1)) > 0.5 * f64.EPSILON) low--;
    if (low === high) {
      high--;
    } else {
      chaseBulge(values, off, low, high, vectors, n);
      steps++;
    }
  }
  for (let i = 0; i < n; i++) put<f64>(values, i, get<f64>(values, i) * scale);
}
