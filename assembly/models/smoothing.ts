// Products of sparse or dense matrices with blocks of vectors, and the steps of a conjugate residual solve on such
// blocks. A block is row-major singles, `width` to a row, and width is a multiple of 4.
import { addScaled, mulAdd } from "../math/lanes";
import { at, clear, get, put } from "../memory";

/** Singles by compressed rows. Without `indices` every row is full. */
@unmanaged
export class RowMatrix {
  rows: i32;
  indptr: usize;
  indices: usize;
  values: usize;
}

/** out = factor * (matrix x) + share * plus, for a chunk of rows. */
export function multiplyBlock(
  chunk: i32,
  chunkRows: i32,
  matrix: RowMatrix,
  width: i32,
  out: usize,
  x: usize,
  factor: f32,
  plus: usize,
  share: f32,
): void {
  const indices = matrix.indices;
  const values = matrix.values;
  for (let row = chunk * chunkRows, last = min(matrix.rows, row + chunkRows); row < last; row++) {
    const first = get<i32>(matrix.indptr, row);
    const end = get<i32>(matrix.indptr, row + 1);
    for (let lane = 0; lane < width; lane += 4) {
      let total = f32x4.splat(0);
      for (let entry = first; entry < end; entry++) {
        const column = indices ? get<i32>(indices, entry) : entry - first;
        total = mulAdd<f32>(
          total,
          v128.load32_splat(at<f32>(values, entry)),
          v128.load(at<f32>(x, column * width + lane)),
        );
      }
      const added = f32x4.mul(f32x4.splat(share), v128.load(at<f32>(plus, row * width + lane)));
      v128.store(at<f32>(out, row * width + lane), mulAdd<f32>(added, f32x4.splat(factor), total));
    }
  }
}

/** out += matrix' x, over a chunk of the matrix's rows. The chunks must run in turn. */
export function addTransposed(chunk: i32, chunkRows: i32, matrix: RowMatrix, width: i32, out: usize, x: usize): void {
  for (let row = chunk * chunkRows, last = min(matrix.rows, row + chunkRows); row < last; row++) {
    const first = get<i32>(matrix.indptr, row);
    for (let entry = first, end = get<i32>(matrix.indptr, row + 1); entry < end; entry++) {
      const column = matrix.indices ? get<i32>(matrix.indices, entry) : entry - first;
      addScaled<f32>(at<f32>(out, column * width), get<f32>(matrix.values, entry), at<f32>(x, row * width), width);
    }
  }
}

/** Subtracts each column's mean. `means` has room for one row. */
export function centreColumns(block: usize, rows: i32, width: i32, means: usize): void {
  clear<f32>(means, width);
  for (let row = 0; row < rows; row++) addScaled<f32>(means, 1 / <f32>rows, at<f32>(block, row * width), width);
  for (let row = 0; row < rows; row++) addScaled<f32>(at<f32>(block, row * width), -1, means, width);
}

/** Solves kernel * solution = targets on the rows where `mask` is 1, for each column alone. All but the last are blocks. */
@unmanaged
class ResidualSolve {
  rows: i32;
  width: i32;
  mask: usize;
  residual: usize;
  /** The kernel times the residual. */
  product: usize;
  direction: usize;
  directionProduct: usize;
  solution: usize;
  /** The kernel times the solution, on every row. */
  fitted: usize;
  /** Per column: the last residual's length under the kernel. */
  lengths: usize;
}

/** The ratio, or 0 where the divisor has vanished. */
function safeRatio(top: v128, bottom: v128): v128 {
  return v128.and(f32x4.div(top, bottom), f32x4.gt(bottom, f32x4.splat(1e-20)));
}

/** One step, for the four columns of a chunk, once `product` is up to date. */
export function stepResiduals(chunk: i32, solve: ResidualSolve): void {
  const first = <usize>chunk * 16;
  const step = <usize>solve.width * 4;
  const end = <usize>solve.rows * step;
  let length = f32x4.splat(0);
  for (let i = first; i < end; i += step)
    length = mulAdd<f32>(length, v128.load(solve.residual + i), v128.load(solve.product + i));
  const kept = safeRatio(length, get<v128>(solve.lengths, chunk));
  put<v128>(solve.lengths, chunk, length);
  let squares = f32x4.splat(0);
  for (let i = first; i < end; i += step) {
    const product = mulAdd<f32>(v128.load(solve.product + i), kept, v128.load(solve.directionProduct + i));
    v128.store(solve.direction + i, mulAdd<f32>(v128.load(solve.residual + i), kept, v128.load(solve.direction + i)));
    v128.store(solve.directionProduct + i, product);
    squares = mulAdd<f32>(squares, product, f32x4.mul(product, v128.load(solve.mask + i)));
  }
  const size = safeRatio(length, squares);
  for (let i = first; i < end; i += step) {
    const change = f32x4.mul(size, v128.load(solve.directionProduct + i));
    v128.store(solve.solution + i, mulAdd<f32>(v128.load(solve.solution + i), size, v128.load(solve.direction + i)));
    v128.store(solve.fitted + i, f32x4.add(v128.load(solve.fitted + i), change));
    v128.store(
      solve.residual + i,
      f32x4.sub(v128.load(solve.residual + i), f32x4.mul(change, v128.load(solve.mask + i))),
    );
  }
}
