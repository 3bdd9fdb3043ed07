// The sparse product for a vector that fits the cache. Each block's rows are sorted by length and taken four at a time,
// so that sums stay in registers and loops end where the last one did: sliced ELLPACK.
import { Csr, degreeOf, rowStart } from "../graph/csr";
import { add, at, clear, get, put } from "../memory";

/** Rows this long are not sorted among themselves. */
const LONG_ROW = 1023;

/** An unweighted matrix, for vectors of singles. Empty rows make their number a multiple of four. */
@unmanaged
export class Slices {
  rows: i32;
  blockShift: i32;
  /** In sorted order: each row's number, and its length. */
  order: usize;
  lengths: usize;
  /** Per block: its first entry. */
  starts: usize;
  /** Columns as byte offsets. Four rows take turns until the shortest ends, and then each has its remainder. */
  entries: usize;
}

function blockEnd(slices: Slices, block: i32): i32 {
  return min((slices.rows + 3) & ~3, (block + 1) << slices.blockShift);
}

function lengthOf(matrix: Csr, row: i32): i32 {
  return row < matrix.rows ? degreeOf(matrix, row) : 0;
}

// @inline
function shortestOfFour(lengths: usize): i32 {
  return min(min(load<i32>(lengths), load<i32>(lengths, 4)), min(load<i32>(lengths, 8), load<i32>(lengths, 12)));
}

function sortByLength(slices: Slices, matrix: Csr, first: i32, end: i32, places: usize): void {
  clear<i32>(places, LONG_ROW + 1);
  for (let row = first; row < end; row++) add<i32>(places, min(lengthOf(matrix, row), LONG_ROW), 1);
  for (let length = 0, place = first; length <= LONG_ROW; length++) {
    const count = get<i32>(places, length);
    put<i32>(places, length, place);
    place += count;
  }
  for (let row = first; row < end; row++) {
    const length = lengthOf(matrix, row);
    const place = get<i32>(places, min(length, LONG_ROW));
    put<i32>(places, min(length, LONG_ROW), place + 1);
    put<i32>(slices.order, place, row);
    put<i32>(slices.lengths, place, length);
  }
}

/** `scratch` has 4096 bytes for each block. */
export function fillSlices(block: i32, slices: Slices, matrix: Csr, scratch: usize): void {
  const first = block << slices.blockShift;
  const end = blockEnd(slices, block);
  sortByLength(slices, matrix, first, end, at<i32>(scratch, block * (LONG_ROW + 1)));
  put<i32>(slices.starts, block, rowStart(matrix, first));
  let out = at<i32>(slices.entries, rowStart(matrix, first));
  for (let place = first; place < end; place += 4) {
    const shared = shortestOfFour(at<i32>(slices.lengths, place));
    const turns = out;
    out = at<v128>(out, shared);
    for (let lane = 0; lane < 4; lane++) {
      const columns = at<i32>(matrix.indices, rowStart(matrix, min(matrix.rows, get<i32>(slices.order, place + lane))));
      for (let i = 0; i < shared; i++) put<i32>(turns, 4 * i + lane, 4 * get<i32>(columns, i));
      for (let i = shared, length = get<i32>(slices.lengths, place + lane); i < length; i++, out += 4)
        store<i32>(out, 4 * get<i32>(columns, i));
    }
  }
}

/** Writes one block of A x into `out`. Each row adds its entries in column order. */
export function multiplySlices(block: i32, slices: Slices, out: usize, x: usize): void {
  let entry = at<i32>(slices.entries, get<i32>(slices.starts, block));
  for (let place = block << slices.blockShift, last = blockEnd(slices, block); place < last; place += 4) {
    const lengths = at<i32>(slices.lengths, place);
    const rows = at<i32>(slices.order, place);
    const shared = shortestOfFour(lengths);
    let a: f32 = 0;
    let b: f32 = 0;
    let c: f32 = 0;
    let d: f32 = 0;
    for (const end = at<v128>(entry, shared); entry < end; entry += 16) {
      a += load<f32>(x + load<u32>(entry));
      b += load<f32>(x + load<u32>(entry, 4));
      c += load<f32>(x + load<u32>(entry, 8));
      d += load<f32>(x + load<u32>(entry, 12));
    }
    put<f32>(out, load<i32>(rows), a);
    put<f32>(out, load<i32>(rows, 4), b);
    put<f32>(out, load<i32>(rows, 8), c);
    put<f32>(out, load<i32>(rows, 12), d);
    if (i32x4.all_true(i32x4.eq(v128.load(lengths), i32x4.splat(shared)))) continue;
    for (let lane = 0; lane < 4; lane++) {
      let sum = get<f32>(out, get<i32>(rows, lane));
      for (const end = at<i32>(entry, get<i32>(lengths, lane) - shared); entry < end; entry += 4)
        sum += load<f32>(x + load<u32>(entry));
      put<f32>(out, get<i32>(rows, lane), sum);
    }
  }
}
