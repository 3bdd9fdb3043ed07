// The sparse product. Compressed rows read x at random, which is slow once x outgrows the cache, so entries are
// regrouped: a block of rows small enough to stay in cache takes its entries in column order, and x is streamed.
import { Csr, rowStart } from "../graph/csr";
import { mulAdd } from "../math/lanes";
import { add, at, clear, get, put } from "../memory";
import { multiplySlices, Slices } from "./slices";

const PANEL_SHIFT = 16;

@unmanaged
export class Tiles {
  rows: i32;
  single: i32;
  blockShift: i32;
  blocks: i32;
  /** A strip is the run of columns that one chunk regroups; a panel of 65,536 columns is a whole number of them. */
  stripShift: i32;
  strips: i32;
  /** strips by blocks: first the entry counts, then where each strip writes in each block. */
  cursors: usize;
  /** blocks by (strips + 1): where each strip's entries begin. */
  starts: usize;
  /** Per entry: the row within its block, then the column within its panel, 16 bits each. */
  entries: usize;
  values: usize;
  /** In place of all that, for singles that fit the cache. */
  slices: Slices | null;
}

export function countTiles(strip: i32, tiles: Tiles, matrix: Csr): void {
  const counts = at<i32>(tiles.cursors, strip * tiles.blocks);
  const indices = matrix.indices;
  const shift = tiles.blockShift;
  const end = rowStart(matrix, min(matrix.rows, (strip + 1) << tiles.stripShift));
  for (let entry = rowStart(matrix, strip << tiles.stripShift); entry < end; entry++) {
    add<i32>(counts, get<i32>(indices, entry) >> shift, 1);
  }
}

export function placeTiles(tiles: Tiles): void {
  let total = 0;
  for (let block = 0; block < tiles.blocks; block++) {
    const starts = at<i32>(tiles.starts, block * (tiles.strips + 1));
    for (let strip = 0; strip < tiles.strips; strip++) {
      const count = get<i32>(tiles.cursors, strip * tiles.blocks + block);
      put<i32>(tiles.cursors, strip * tiles.blocks + block, total);
      put<i32>(starts, strip, total);
      total += count;
    }
    put<i32>(starts, tiles.strips, total);
  }
}

/** The matrix is symmetric, so its rows in order are its columns in order. */
export function fillTiles(strip: i32, tiles: Tiles, matrix: Csr): void {
  const cursors = at<i32>(tiles.cursors, strip * tiles.blocks);
  const indices = matrix.indices;
  const weights = matrix.weights;
  const entries = tiles.entries;
  const shift = tiles.blockShift;
  const mask = (1 << shift) - 1;
  const last = min(matrix.rows, (strip + 1) << tiles.stripShift);
  for (let column = strip << tiles.stripShift; column < last; column++) {
    const end = rowStart(matrix, column + 1);
    for (let entry = rowStart(matrix, column); entry < end; entry++) {
      const row = get<i32>(indices, entry);
      const place = get<i32>(cursors, row >> shift);
      put<i32>(cursors, row >> shift, place + 1);
      put<i32>(entries, place, (row & mask) | (column << PANEL_SHIFT));
      if (!weights) continue;
      if (tiles.single) put<f32>(tiles.values, place, <f32>get<f64>(weights, entry));
      else put<f64>(tiles.values, place, get<f64>(weights, entry));
    }
  }
}

function addPattern<T extends number>(y: usize, x: usize, first: usize, end: usize): void {
  let entry = first;
  for (; entry + 16 <= end; entry += 16) {
    add<T>(y, load<u16>(entry), get<T>(x, load<u16>(entry, 2)));
    add<T>(y, load<u16>(entry, 4), get<T>(x, load<u16>(entry, 6)));
    add<T>(y, load<u16>(entry, 8), get<T>(x, load<u16>(entry, 10)));
    add<T>(y, load<u16>(entry, 12), get<T>(x, load<u16>(entry, 14)));
  }
  for (; entry < end; entry += 4) add<T>(y, load<u16>(entry), get<T>(x, load<u16>(entry, 2)));
}

function addWeighted<T extends number>(y: usize, x: usize, first: usize, end: usize, values: usize): void {
  for (let entry = first, value = values; entry < end; entry += 4, value += sizeof<T>()) {
    add<T>(y, load<u16>(entry), load<T>(value) * get<T>(x, load<u16>(entry, 2)));
  }
}

function multiplyBlock<T extends number>(
  block: i32,
  tiles: Tiles,
  out: usize,
  x: usize,
  left: usize,
  plus: usize,
  weight: f64,
  previous: usize,
  fromStrip: i32,
  toStrip: i32,
): void {
  const firstRow = block << tiles.blockShift;
  const rows = min(1 << tiles.blockShift, tiles.rows - firstRow);
  const y = at<T>(out, firstRow);
  const starts = at<i32>(tiles.starts, block * (tiles.strips + 1));
  const stripsPerPanel = 1 << (PANEL_SHIFT - tiles.stripShift);
  const slices = tiles.slices;
  if (slices) multiplySlices(block, slices, out, x);
  else if (fromStrip === 0) clear<T>(y, rows);
  for (let strip = fromStrip; strip < toStrip; strip += stripsPerPanel) {
    const first = get<i32>(starts, strip);
    const end = at<i32>(tiles.entries, get<i32>(starts, min(tiles.strips, strip + stripsPerPanel)));
    const panel = at<T>(x, strip << tiles.stripShift);
    if (tiles.values) addWeighted<T>(y, panel, at<i32>(tiles.entries, first), end, at<T>(tiles.values, first));
    else addPattern<T>(y, panel, at<i32>(tiles.entries, first), end);
  }
  if (toStrip < tiles.strips) return;
  const newShare = v128.splat<T>(<T>weight);
  const oldShare = v128.splat<T>(<T>(1 - weight));
  for (let i = at<T>(0, firstRow), end = at<T>(0, firstRow + rows); i < end; i += 16) {
    let lanes = v128.load(out + i);
    if (left) lanes = v128.mul<T>(lanes, v128.load(left + i));
    if (plus) lanes = v128.add<T>(lanes, v128.load(plus + i));
    lanes = v128.mul<T>(lanes, newShare);
    if (previous) lanes = mulAdd<T>(lanes, oldShare, v128.load(previous + i));
    v128.store(out + i, lanes);
  }
}

/**
 * out = weight * (left * (A x) + plus) + (1 - weight) * previous. Null vectors are left out.
 * The strips of columns may come in several calls, in order and in whole panels.
 */
export function multiply(
  block: i32,
  tiles: Tiles,
  out: usize,
  x: usize,
  left: usize,
  plus: usize,
  weight: f64,
  previous: usize,
  fromStrip: i32,
  toStrip: i32,
): void {
  if (tiles.single) multiplyBlock<f32>(block, tiles, out, x, left, plus, weight, previous, fromStrip, toStrip);
  else multiplyBlock<f64>(block, tiles, out, x, left, plus, weight, previous, fromStrip, toStrip);
}
