// Long vectors in single or double precision, a chunk of rows at a time.

import { addScaled, dot, mulAdd, sumLanes } from "../math/lanes";
import { nextBits, selectStream } from "../math/random";
import { at, get, put, threadSlot } from "../memory";

@unmanaged
export class Space {
  rows: i32;
  /** Bytes from one vector to the next: a multiple of 64, padded with zeros. */
  stride: usize;
  chunkBytes: usize;
  single: i32;
}

function chunkLength(space: Space, chunk: i32): usize {
  return min(space.chunkBytes, space.stride - <usize>chunk * space.chunkBytes);
}

/** target += sum over j of coefficients[j] * basis[j], four vectors to a pass. */
export function addCombination<T extends number>(
  target: usize,
  bytes: usize,
  basis: usize,
  stride: usize,
  count: i32,
  coefficients: usize,
): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    const a = basis + <usize>j * stride;
    const b = a + stride;
    const c = b + stride;
    const d = c + stride;
    const fa = v128.splat<T>(<T>get<f64>(coefficients, j));
    const fb = v128.splat<T>(<T>get<f64>(coefficients, j + 1));
    const fc = v128.splat<T>(<T>get<f64>(coefficients, j + 2));
    const fd = v128.splat<T>(<T>get<f64>(coefficients, j + 3));
    for (let i: usize = 0; i < bytes; i += 16) {
      const left = mulAdd<T>(mulAdd<T>(v128.load(target + i), fa, v128.load(a + i)), fb, v128.load(b + i));
      const right = mulAdd<T>(v128.mul<T>(fc, v128.load(c + i)), fd, v128.load(d + i));
      v128.store(target + i, v128.add<T>(left, right));
    }
  }
  const length = <i32>(bytes / sizeof<T>());
  for (; j < count; j++) addScaled<T>(target, <T>get<f64>(coefficients, j), basis + <usize>j * stride, length);
}

/** Inner products of x with `count` vectors, four to a pass. */
export function dots<T extends number>(
  x: usize,
  bytes: usize,
  basis: usize,
  stride: usize,
  count: i32,
  out: usize,
): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    const a = basis + <usize>j * stride;
    const b = a + stride;
    const c = b + stride;
    const d = c + stride;
    let sa = i32x4.splat(0);
    let sb = sa;
    let sc = sa;
    let sd = sa;
    for (let i: usize = 0; i < bytes; i += 16) {
      const lanes = v128.load(x + i);
      sa = mulAdd<T>(sa, lanes, v128.load(a + i));
      sb = mulAdd<T>(sb, lanes, v128.load(b + i));
      sc = mulAdd<T>(sc, lanes, v128.load(c + i));
      sd = mulAdd<T>(sd, lanes, v128.load(d + i));
    }
    put<f64>(out, j, sumLanes<T>(sa));
    put<f64>(out, j + 1, sumLanes<T>(sb));
    put<f64>(out, j + 2, sumLanes<T>(sc));
    put<f64>(out, j + 3, sumLanes<T>(sd));
  }
  for (; j < count; j++) put<f64>(out, j, dot<T>(x, basis + <usize>j * stride, <i32>(bytes / sizeof<T>())));
}

/**
 * Adds a combination of `added` vectors to x, then writes this chunk's share of x's inner products with
 * `measured` vectors, followed by its share of |x|^2.
 */
export function updateAndMeasure(
  chunk: i32,
  space: Space,
  x: usize,
  added: usize,
  addedCount: i32,
  coefficients: usize,
  measured: usize,
  measuredCount: i32,
  partials: usize,
): void {
  const from = <usize>chunk * space.chunkBytes;
  const bytes = chunkLength(space, chunk);
  const out = at<f64>(partials, chunk * (measuredCount + 1));
  if (space.single) {
    addCombination<f32>(x + from, bytes, added + from, space.stride, addedCount, coefficients);
    dots<f32>(x + from, bytes, measured + from, space.stride, measuredCount, out);
    put<f64>(out, measuredCount, dot<f32>(x + from, x + from, <i32>(bytes / 4)));
  } else {
    addCombination<f64>(x + from, bytes, added + from, space.stride, addedCount, coefficients);
    dots<f64>(x + from, bytes, measured + from, space.stride, measuredCount, out);
    put<f64>(out, measuredCount, dot<f64>(x + from, x + from, <i32>(bytes / 8)));
  }
}

const STRIP_BYTES: usize = 1024;

/** Replaces the first `kept` vectors by the rows of `rotation` (kept by count) applied to the basis. */
export function rotateBasis(
  chunk: i32,
  space: Space,
  basis: usize,
  count: i32,
  rotation: usize,
  kept: i32,
  scratch: usize,
): void {
  const strips = scratch + <usize>(threadSlot * kept) * STRIP_BYTES;
  const end = <usize>chunk * space.chunkBytes + chunkLength(space, chunk);
  for (let from = <usize>chunk * space.chunkBytes; from < end; from += STRIP_BYTES) {
    const bytes = min(STRIP_BYTES, end - from);
    memory.fill(strips, 0, <usize>kept * STRIP_BYTES);
    for (let j = 0; j < kept; j++) {
      const strip = strips + <usize>j * STRIP_BYTES;
      const row = at<f64>(rotation, j * count);
      if (space.single) addCombination<f32>(strip, bytes, basis + from, space.stride, count, row);
      else addCombination<f64>(strip, bytes, basis + from, space.stride, count, row);
    }
    for (let j = 0; j < kept; j++) {
      memory.copy(basis + <usize>j * space.stride + from, strips + <usize>j * STRIP_BYTES, bytes);
    }
  }
}

function scaleRun<T extends number>(
  from: usize,
  end: usize,
  out: usize,
  factor: f64,
  diagonal: usize,
  x: usize,
  plus: usize,
): void {
  const factors = v128.splat<T>(<T>factor);
  for (let i = from; i < end; i += 16) {
    let lanes = v128.mul<T>(factors, v128.load(x + i));
    if (diagonal) lanes = v128.mul<T>(lanes, v128.load(diagonal + i));
    if (plus) lanes = v128.add<T>(lanes, v128.load(plus + i));
    v128.store(out + i, lanes);
  }
}

/** out = factor * diagonal * x + plus, entry by entry. A null `diagonal` or `plus` is left out. */
export function scaleVector(
  chunk: i32,
  space: Space,
  out: usize,
  factor: f64,
  diagonal: usize,
  x: usize,
  plus: usize,
): void {
  const from = <usize>chunk * space.chunkBytes;
  const end = from + chunkLength(space, chunk);
  if (space.single) scaleRun<f32>(from, end, out, factor, diagonal, x, plus);
  else scaleRun<f64>(from, end, out, factor, diagonal, x, plus);
}

/** Independent entries, uniform on (-1, 1). */
export function randomVector(chunk: i32, space: Space, out: usize, seed: f64): void {
  selectStream(seed, chunk);
  const chunkRows = <i32>space.chunkBytes >> (space.single ? 2 : 3);
  const end = min(space.rows, (chunk + 1) * chunkRows);
  for (let i = chunk * chunkRows; i < end; i++) {
    const value = (<f64>(<i32>(nextBits() >> 32)) + 0.5) * (1.0 / 2147483648.0);
    if (space.single) put<f32>(out, i, <f32>value);
    else put<f64>(out, i, value);
  }
}
