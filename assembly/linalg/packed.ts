// Rows of singles in half the bytes, for passes that wait on memory. A word holds two values with 8 significant bits:
// read as a single it is the first, and shifted up by 16 it is the second, four columns on.

import { mulAdd, sumLanes } from "../math/lanes";
import { get, put } from "../memory";

/** Packs `bytes` of singles, a multiple of 32, into their own first half. */
export function packRow(row: usize, bytes: usize): void {
  const half = i32x4.splat(0x8000);
  for (let i: usize = 0; i < bytes; i += 32) {
    const low = i32x4.shr_u(i32x4.add(v128.load(row + i, 16), half), 16);
    // The high half is rounded knowing what follows it. A value too small for that to keep its sign becomes 2^-40.
    const first = v128.load(row + i);
    const size = i32x4.max_s(v128.and(first, i32x4.splat(0x7fffffff)), i32x4.splat(87 << 23));
    const high = v128.and(i32x4.add(i32x4.sub(size, low), half), i32x4.splat(0x7fff0000));
    v128.store(row + (i >> 1), v128.or(v128.or(high, low), v128.and(first, i32x4.splat(0x80000000))));
  }
}

function addProducts(sum: v128, words: v128, first: v128, second: v128): v128 {
  return f32x4.add(sum, mulAdd<f32>(f32x4.mul(words, first), i32x4.shl(words, 16), second));
}

/** The products of x with four packed rows, `stride` bytes apart, as doubles. `bytes` is the length of x. */
export function packedDots(x: usize, bytes: usize, rows: usize, stride: usize, out: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let end = x + bytes, row = rows; x < end; x += 32, row += 16) {
    const first = v128.load(x);
    const second = v128.load(x, 16);
    a = addProducts(a, v128.load(row), first, second);
    b = addProducts(b, v128.load(row + stride), first, second);
    c = addProducts(c, v128.load(row + 2 * stride), first, second);
    d = addProducts(d, v128.load(row + 3 * stride), first, second);
  }
  put<f64>(out, 0, sumLanes<f32>(a));
  put<f64>(out, 1, sumLanes<f32>(b));
  put<f64>(out, 2, sumLanes<f32>(c));
  put<f64>(out, 3, sumLanes<f32>(d));
}

/** Adds to y the four packed rows, each times its factor. */
export function addPacked(y: usize, bytes: usize, rows: usize, stride: usize, factors: usize): void {
  const fa = f32x4.splat(<f32>get<f64>(factors, 0));
  const fb = f32x4.splat(<f32>get<f64>(factors, 1));
  const fc = f32x4.splat(<f32>get<f64>(factors, 2));
  const fd = f32x4.splat(<f32>get<f64>(factors, 3));
  for (let end = y + bytes, row = rows; y < end; y += 32, row += 16) {
    const a = v128.load(row);
    const b = v128.load(row + stride);
    const c = v128.load(row + 2 * stride);
    const d = v128.load(row + 3 * stride);
    v128.store(
      y,
      f32x4.add(mulAdd<f32>(mulAdd<f32>(v128.load(y), fa, a), fb, b), mulAdd<f32>(f32x4.mul(fc, c), fd, d)),
    );
    const ab = mulAdd<f32>(mulAdd<f32>(v128.load(y, 16), fa, i32x4.shl(a, 16)), fb, i32x4.shl(b, 16));
    v128.store(y, f32x4.add(ab, mulAdd<f32>(f32x4.mul(fc, i32x4.shl(c, 16)), fd, i32x4.shl(d, 16))), 16);
  }
}
