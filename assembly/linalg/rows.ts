// A weighted sum of scattered rows of singles, held in registers. An item of the list is a row's address and its factor.
import { mulAdd } from "../math/lanes";

/** Writes an item, and returns where the next goes. */
export function listRow(item: usize, row: usize, factor: f32): usize {
  store<usize>(item, row);
  store<f32>(item, factor, 4);
  return item + 8;
}

/** Entries 2 * index and the next, as doubles. */
export function widened(singles: usize, index: i32): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(singles + <usize>index * 8));
}

/** Reads and writes `columns` rounded up to a multiple of 12. */
export function sumRows(list: usize, end: usize, columns: i32, out: usize): void {
  const bytes = <usize>columns * 4;
  const zeros = f32x4.splat(0);
  let i: usize = 0;
  for (; i + 48 < bytes; i += 96) {
    let a = zeros;
    let b = zeros;
    let c = zeros;
    let d = zeros;
    let e = zeros;
    let f = zeros;
    for (let item = list; item < end; item += 8) {
      const row = load<usize>(item) + i;
      const factor = v128.load32_splat(item, 4);
      a = mulAdd<f32>(a, factor, v128.load(row));
      b = mulAdd<f32>(b, factor, v128.load(row, 16));
      c = mulAdd<f32>(c, factor, v128.load(row, 32));
      d = mulAdd<f32>(d, factor, v128.load(row, 48));
      e = mulAdd<f32>(e, factor, v128.load(row, 64));
      f = mulAdd<f32>(f, factor, v128.load(row, 80));
    }
    v128.store(out + i, a);
    v128.store(out + i, b, 16);
    v128.store(out + i, c, 32);
    v128.store(out + i, d, 48);
    v128.store(out + i, e, 64);
    v128.store(out + i, f, 80);
  }
  if (i >= bytes) return;
  let a = zeros;
  let b = zeros;
  let c = zeros;
  for (let item = list; item < end; item += 8) {
    const row = load<usize>(item) + i;
    const factor = v128.load32_splat(item, 4);
    a = mulAdd<f32>(a, factor, v128.load(row));
    b = mulAdd<f32>(b, factor, v128.load(row, 16));
    c = mulAdd<f32>(c, factor, v128.load(row, 32));
  }
  v128.store(out + i, a);
  v128.store(out + i, b, 16);
  v128.store(out + i, c, 32);
}
