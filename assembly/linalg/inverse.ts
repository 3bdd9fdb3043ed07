// Small positive definite systems.

import { addScaled } from "../math/lanes";
import { add, at, get, put } from "../memory";

/** Small enough to be inlined. Its operands were just written singly, which would stall a load of two. */
function shortDot(x: usize, y: usize, count: i32): f64 {
  let sum: f64 = 0;
  for (const end = at<f64>(x, count); x < end; x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** Inverts a positive definite matrix in place, by sweeping each pivot. */
export function invert(matrix: usize, size: i32): void {
  for (let pivot = 0; pivot < size; pivot++) {
    const row = at<f64>(matrix, pivot * size);
    const inverse = 1 / get<f64>(row, pivot);
    put<f64>(row, pivot, 1);
    for (let j = 0; j < size; j++) put<f64>(row, j, get<f64>(row, j) * inverse);
    for (let i = 0; i < size; i++) {
      if (i === pivot) continue;
      const factor = get<f64>(matrix, i * size + pivot);
      put<f64>(matrix, i * size + pivot, 0);
      addScaled<f64>(at<f64>(matrix, i * size), -factor, row, size);
    }
  }
}

/** Overwrites `side` with the solution, and the matrix's lower triangle with its Cholesky factor. A singular direction gets 0. */
export function solvePositive(matrix: usize, side: usize, size: i32): void {
  for (let i = 0; i < size; i++) {
    const row = at<f64>(matrix, i * size);
    for (let j = 0; j < i; j++)
      put<f64>(
        row,
        j,
        (get<f64>(row, j) - shortDot(row, at<f64>(matrix, j * size), j)) / get<f64>(matrix, j * size + j),
      );
    const pivot = get<f64>(row, i) - shortDot(row, row, i);
    put<f64>(row, i, pivot > 1e-11 * get<f64>(row, i) && pivot > 1e-200 ? Math.sqrt(pivot) : Infinity);
  }
  solveFactored(matrix, side, size);
}

/** The same again, with the factor that `solvePositive` left. */
export function solveFactored(matrix: usize, side: usize, size: i32): void {
  for (let i = 0; i < size; i++) {
    const row = at<f64>(matrix, i * size);
    put<f64>(side, i, (get<f64>(side, i) - shortDot(row, side, i)) / get<f64>(row, i));
  }
  for (let i = size - 1; i >= 0; i--) {
    const row = at<f64>(matrix, i * size);
    const value = get<f64>(side, i) / get<f64>(row, i);
    put<f64>(side, i, value);
    for (let j = 0; j < i; j++) add<f64>(side, j, -value * get<f64>(row, j));
  }
}
