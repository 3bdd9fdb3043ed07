// Small dense problems, in double precision.
import type { Arena } from "../engine/arena.js";

export interface DenseEigen {
  /** Unsorted. */
  values: Float64Array;
  /** Row i belongs to `values[i]`. */
  vectors: Float64Array;
}

export function denseEigen(arena: Arena, matrix: ArrayLike<number>, size: number): DenseEigen {
  const top = arena.top;
  const values = arena.reserve(8 * size);
  const vectors = arena.reserve(8 * size * size);
  arena.kernels.denseEigen(arena.write(Float64Array, matrix), size, values, vectors, arena.reserve(16 * size));
  arena.top = top;
  return { values: arena.read(Float64Array, values, size), vectors: arena.read(Float64Array, vectors, size * size) };
}

/** Solves matrix * x = b for each right side, by elimination with row pivoting. Undefined if singular. */
export function solve(
  matrix: readonly (readonly number[])[],
  sides: readonly (readonly number[])[],
): number[][] | undefined {
  const size = matrix.length;
  const rows = matrix.map((row, i) => Float64Array.from([...row, ...sides.map((side) => side[i])]));
  const scale = matrix.reduce((most, row) => row.reduce((a, b) => Math.max(a, Math.abs(b)), most), 0);
  for (let k = 0; k < size; k++) {
    for (let i = k + 1; i < size; i++)
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    const pivot = rows[k];
    if (!(Math.abs(pivot[k]) > 1e-13 * scale)) return undefined;
    for (const row of rows) {
      const factor = row[k] / pivot[k];
      if (row !== pivot && factor !== 0) for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return sides.map((_, side) => rows.map((row, i) => row[size + side] / row[i]));
}

export function identity(size: number): number[][] {
  return Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j)));
}
