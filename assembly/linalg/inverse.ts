// Small positive definite systems.
import { at, get, put } from "../memory";
import { addScaled, dot } from "./lanes";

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
        (get<f64>(row, j) - dot<f64>(row, at<f64>(matrix, j * size), j)) / get<f64>(matrix, j * size + j),
      );
    const pivot = get<f64>(row, i) - dot<f64>(row, row, i);
    put<f64>(row, i, pivot > 1e-11 * get<f64>(row, i) && pivot > 1e-200 ? Math.sqrt(pivot) : Infinity);
  }
  solveFactored(matrix, side, size);
}

/** The same again, with the factor that `solvePositive` left. */
export function solveFactored(matrix: usize, side: usize, size: i32): void {
  for (let i = 0; i < size; i++) {
    const row = at<f64>(matrix, i * size);
    put<f64>(side, i, (get<f64>(side, i) - dot<f64>(row, side, i)) / get<f64>(row, i));
  }
  for (let i = size - 1; i >= 0; i--) {
    put<f64>(side, i, get<f64>(side, i) / get<f64>(matrix, i * size + i));
    addScaled<f64>(side, -get<f64>(side, i), at<f64>(matrix, i * size), i);
  }
}
