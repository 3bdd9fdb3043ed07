// Rows of singles as bytes, for passes that wait on memory. Eight rows make two planes: the values rounded to whole
// steps, and then what that left out, in finer steps. A plane takes eight columns at a time, in four vectors of two rows
// each. A 32-bit lane holds columns j and j + 4 of one row and then of the other, so that integer dot products can run
// along the rows or down the columns. Throughout, `bytes` is the length of a row of singles, a multiple of 32.

import { mulAdd } from "../math/lanes";
import { add, clear, get, put } from "../memory";

export const PACKED_ROWS = 8;
/** A column's largest magnitude, in steps. */
export const STEPS: f32 = 127;
const FINE_STEPS: f32 = 254;
/** The largest magnitude of the 16-bit integers that multiply columns. */
const LEVELS: f64 = 32767;
/** And of those that multiply rows: eight products with 256 times a byte must fit 32 bits. */
const ROW_LEVELS: f64 = 8191;
/** This much of a row can be summed in 32 bits. */
const SAFE_BYTES: usize = 4096;
/** Adding this rounds a small single to an integer, which is left in its low bits. */
const ROUNDER: f32 = 12582912;

function rounded(lanes: v128): v128 {
  return f32x4.add(lanes, f32x4.splat(ROUNDER));
}

function remainder(lanes: v128): v128 {
  return f32x4.mul(f32x4.sub(lanes, f32x4.sub(rounded(lanes), f32x4.splat(ROUNDER))), f32x4.splat(FINE_STEPS));
}

// @inline
function interleaved(a: v128, b: v128, c: v128, d: v128): v128 {
  const first = i8x16.shuffle(rounded(a), rounded(b), 0, 16, 4, 20, 8, 24, 12, 28, 0, 0, 0, 0, 0, 0, 0, 0);
  const second = i8x16.shuffle(rounded(c), rounded(d), 0, 16, 4, 20, 8, 24, 12, 28, 0, 0, 0, 0, 0, 0, 0, 0);
  return v128.shuffle<i16>(first, second, 0, 8, 1, 9, 2, 10, 3, 11);
}

/** Scales a row by `factor`, and raises each column's peak to its magnitude. */
export function scaleAndPeak(row: usize, bytes: usize, factor: f32, peaks: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    const lanes = f32x4.mul(v128.load(row + i), f32x4.splat(factor));
    v128.store(row + i, lanes);
    v128.store(peaks + i, f32x4.pmax(v128.load(peaks + i), f32x4.abs(lanes)));
  }
}

/** Packs eight rows, times each column's `stepsPerUnit`, into their own first half. `scratch` is as large as that half. */
export function packRows(rows: usize, bytes: usize, stepsPerUnit: usize, scratch: usize): void {
  for (let i: usize = 0, out = scratch; i < bytes; i += 32) {
    const first = v128.load(stepsPerUnit + i);
    const second = v128.load(stepsPerUnit + i, 16);
    for (let row = rows + i, end = row + <usize>PACKED_ROWS * bytes; row < end; row += 2 * bytes, out += 16) {
      const a = f32x4.mul(v128.load(row), first);
      const b = f32x4.mul(v128.load(row, 16), second);
      const c = f32x4.mul(v128.load(row + bytes), first);
      const d = f32x4.mul(v128.load(row + bytes, 16), second);
      v128.store(out, interleaved(a, b, c, d));
      v128.store(out + 2 * bytes, interleaved(remainder(a), remainder(b), remainder(c), remainder(d)));
    }
  }
  memory.copy(rows, scratch, 4 * bytes);
}

/** Rewrites singles as the integers that `packedDots` takes, and returns what 1 stands for. */
export function packVector(x: usize, bytes: usize): f64 {
  let peak: f32 = 1e-30;
  for (let i: usize = 0; i < bytes; i += 4) peak = max(peak, abs(load<f32>(x + i)));
  const factor = f32x4.splat(<f32>(LEVELS / peak));
  for (let end = x + bytes; x < end; x += 32) {
    const first = rounded(f32x4.mul(v128.load(x), factor));
    const second = rounded(f32x4.mul(v128.load(x, 16), factor));
    v128.store(x, v128.shuffle<i16>(first, second, 0, 8, 0, 8, 2, 10, 2, 10));
    v128.store(x, v128.shuffle<i16>(first, second, 4, 12, 4, 12, 6, 14, 6, 14), 16);
  }
  return peak / LEVELS;
}

// @inline
function alongRows(pair: usize, first: v128, second: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(v128.load8x8_s(pair), first), i32x4.dot_i16x8_s(v128.load8x8_s(pair, 8), second));
}

function addPair(out: usize, row: i32, sums: v128, unit: f64): void {
  add<f64>(out, row, unit * (<f64>i32x4.extract_lane(sums, 0) + <f64>i32x4.extract_lane(sums, 2)));
  add<f64>(out, row + 1, unit * (<f64>i32x4.extract_lane(sums, 1) + <f64>i32x4.extract_lane(sums, 3)));
}

function addPlaneDots(x: usize, bytes: usize, plane: usize, unit: f64, out: usize): void {
  for (let end = x + bytes; x < end; ) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let stop = x + min(end - x, SAFE_BYTES); x < stop; x += 32, plane += 64) {
      const first = v128.load(x);
      const second = v128.load(x, 16);
      a = i32x4.add(a, alongRows(plane, first, second));
      b = i32x4.add(b, alongRows(plane + 16, first, second));
      c = i32x4.add(c, alongRows(plane + 32, first, second));
      d = i32x4.add(d, alongRows(plane + 48, first, second));
    }
    addPair(out, 0, a, unit);
    addPair(out, 2, b, unit);
    addPair(out, 4, c, unit);
    addPair(out, 6, d, unit);
  }
}

/** The products of a packed vector with eight packed rows, as doubles. The second plane is read only if `fine`. */
export function packedDots(x: usize, unit: f64, bytes: usize, rows: usize, fine: bool, out: usize): void {
  clear<f64>(out, PACKED_ROWS);
  addPlaneDots(x, bytes, rows, unit, out);
  if (fine) addPlaneDots(x, bytes, rows + 2 * bytes, unit / FINE_STEPS, out);
}

/** 256 times too large, which saves a shift. */
// @inline
function downFirst(pair: v128, factors: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shl(pair, 8), factors);
}

// @inline
function downSecond(pair: v128, factors: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_s(pair, 8), factors);
}

/**
 * Meanwhile it reads a word from each cache line of the plane `next`, since WebAssembly has no prefetch. Four places at
 * once keep more reads in flight than one. The words are stored after the factors, or the reads would be compiled away.
 */
function addPlane(y: usize, bytes: usize, plane: usize, next: usize, factors: usize, unit: f64): void {
  const fa = v128.load32_splat(factors);
  const fb = v128.load32_splat(factors, 4);
  const fc = v128.load32_splat(factors, 8);
  const fd = v128.load32_splat(factors, 12);
  const units = f32x4.splat(<f32>unit);
  const firstUnits = f32x4.splat(<f32>(unit / 256));
  const quarter = (bytes >> 1) & ~63;
  let touched = 0;
  for (let end = y + bytes, i: usize = 0; y < end; y += 32, plane += 64, i++) {
    touched |= load<i32>(next + (i & 3) * quarter + ((i >> 2) << 6));
    const a = v128.load(plane);
    const b = v128.load(plane, 16);
    const c = v128.load(plane, 32);
    const d = v128.load(plane, 48);
    const first = i32x4.add(
      i32x4.add(downFirst(a, fa), downFirst(b, fb)),
      i32x4.add(downFirst(c, fc), downFirst(d, fd)),
    );
    const second = i32x4.add(
      i32x4.add(downSecond(a, fa), downSecond(b, fb)),
      i32x4.add(downSecond(c, fc), downSecond(d, fd)),
    );
    v128.store(y, mulAdd<f32>(v128.load(y), firstUnits, f32x4.convert_i32x4_s(first)));
    v128.store(y, mulAdd<f32>(v128.load(y, 16), units, f32x4.convert_i32x4_s(second)), 16);
  }
  put<i32>(factors, PACKED_ROWS / 2, touched);
}

/**
 * Adds to the singles y eight packed rows, each times its factor, and brings the eight at `next` into the cache.
 * Destroys `factors`, which are doubles.
 */
export function addPacked(y: usize, bytes: usize, rows: usize, next: usize, fine: bool, factors: usize): void {
  let peak: f64 = 1e-20;
  for (let i = 0; i < PACKED_ROWS; i++) peak = max(peak, abs(get<f64>(factors, i)));
  const unit = peak / ROW_LEVELS;
  for (let i = 0; i < PACKED_ROWS; i++) put<i16>(factors, i, <i16>nearest(get<f64>(factors, i) / unit));
  addPlane(y, bytes, rows, next, factors, unit);
  if (fine) addPlane(y, bytes, rows + 2 * bytes, next + 2 * bytes, factors, unit / FINE_STEPS);
}
