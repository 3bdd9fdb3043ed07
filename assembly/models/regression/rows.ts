// Newton's steps for the factors, a row at a time. The diagonal is not data, so the intercepts are linear in any one
// row, and its step is exact on the quadratic model. The loops run along the nodes, over a copy of the factors by columns.
import { solveFactored, solvePositive } from "../../linalg/inverse";
import { mulAdd, sumLanes } from "../../math/lanes";
import { add, at, copy, get, put } from "../../memory";
import { edgeOf, LowRank, rowCount } from "./factors";
import { Study } from "./study";

/** The curvature is summed in singles. This much more on its diagonal outweighs their rounding. */
const RIDGE: f64 = 2e-6;

/** Where a set of columns begins: the first set, or for a directed fit's second set of rows the second. */
function setStart(fit: LowRank, second: bool): i32 {
  return second ? ((fit.rank + 3) & ~3) * fit.padded : 0;
}

function partnersStart(fit: LowRank, row: i32): i32 {
  return setStart(fit, fit.study.directed !== 0 && row < fit.study.nodes);
}

function copyRow(fit: LowRank, row: i32): void {
  const first = setStart(fit, row >= fit.study.nodes) + (row % fit.study.nodes);
  for (let c = 0; c < fit.rank; c++) {
    const value = get<f64>(fit.factors, row * fit.rank + c);
    put<f64>(fit.columns, first + c * fit.padded, value);
    put<f32>(fit.singles, first + c * fit.padded, <f32>value);
  }
}

export function copyColumns(fit: LowRank): void {
  for (let row = 0; row < rowCount(fit.study); row++) copyRow(fit, row);
}

/** In `work`, after the gradient, the signed row and the Hessian. The residuals follow. */
function rowWeights(fit: LowRank): usize {
  return at<f64>(fit.work, fit.rank * (fit.rank + 2) + 1);
}

/** A value for each of the row's edges, and 0 for the node itself and the padding. */
function gatherRow(study: Study, row: i32, values: usize, out: usize, padded: i32): void {
  const nodes = study.nodes;
  const own = row % nodes;
  if (study.directed) {
    for (let other = 0; other < nodes; other++)
      if (other !== own) put<f64>(out, other, get<f64>(values, edgeOf(study, row, other)));
  } else {
    copy<f64>(out, at<f64>(values, (own * (own - 1)) >> 1), own);
    for (let other = own + 1, edge = ((other * own) >> 1) + own; other < nodes; edge += other++)
      put<f64>(out, other, get<f64>(values, edge));
  }
  put<f64>(out, own, 0);
  for (let other = nodes; other < padded; other++) put<f64>(out, other, 0);
}

/** A vector's products with four columns. Those past the rank are zeros, and land where the signed row was. */
function dotFour(vector: usize, columns: usize, stride: usize, out: usize): void {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = vector + stride; vector < end; vector += 16, columns += 16) {
    const x = v128.load(vector);
    a = mulAdd<f64>(a, x, v128.load(columns));
    b = mulAdd<f64>(b, x, v128.load(columns + stride));
    c = mulAdd<f64>(c, x, v128.load(columns + 2 * stride));
    d = mulAdd<f64>(d, x, v128.load(columns + 3 * stride));
  }
  v128.store(out, f64x2(sumLanes<f64>(a), sumLanes<f64>(b)));
  v128.store(out, f64x2(sumLanes<f64>(c), sumLanes<f64>(d)), 16);
}

/** Leaves in `work` the model's gradient by the row times the signs. */
export function rowGradient(fit: LowRank, row: i32): void {
  const study = fit.study;
  const rank = fit.rank;
  const padded = fit.padded;
  const signed = at<f64>(fit.work, rank);
  const weights = rowWeights(fit);
  const residuals = at<f64>(weights, padded);
  const partners = at<f64>(fit.columns, partnersStart(fit, row));
  for (let c = 0; c < rank; c++) put<f64>(signed, c, get<f64>(fit.signs, c) * get<f64>(fit.factors, row * rank + c));
  gatherRow(study, row, fit.weights, weights, padded);
  gatherRow(study, row, fit.targets, residuals, padded);
  for (let i: usize = 0, stride = <usize>padded * 8; i < stride; i += 64) {
    let a = f64x2.neg(v128.load(residuals + i));
    let b = f64x2.neg(v128.load(residuals + i, 16));
    let c = f64x2.neg(v128.load(residuals + i, 32));
    let d = f64x2.neg(v128.load(residuals + i, 48));
    for (let column = partners + i, factor = signed, end = at<f64>(signed, rank); factor < end; factor += 8) {
      const x = v128.load64_splat(factor);
      a = mulAdd<f64>(a, x, v128.load(column));
      b = mulAdd<f64>(b, x, v128.load(column, 16));
      c = mulAdd<f64>(c, x, v128.load(column, 32));
      d = mulAdd<f64>(d, x, v128.load(column, 48));
      column += stride;
    }
    v128.store(residuals + i, f64x2.mul(a, v128.load(weights + i)));
    v128.store(residuals + i, f64x2.mul(b, v128.load(weights + i, 16)), 16);
    v128.store(residuals + i, f64x2.mul(c, v128.load(weights + i, 32)), 32);
    v128.store(residuals + i, f64x2.mul(d, v128.load(weights + i, 48)), 48);
  }
  for (let c = 0; c < rank; c += 4)
    dotFour(residuals, at<f64>(partners, c * padded), <usize>padded * 8, at<f64>(fit.work, c));
}

function putEntry(hessian: usize, rank: i32, row: i32, column: i32, scale: f64, lanes: v128): void {
  if (row < rank && column <= row)
    put<f64>(hessian, row * rank + column, (row === column ? 1 + RIDGE : 1) * scale * sumLanes<f32>(lanes));
}

/** After `rowGradient`: the Hessian's lower triangle, two rows by four columns at a time. */
function rowCurvature(fit: LowRank, row: i32, hessian: usize): void {
  const rank = fit.rank;
  const stride = <usize>fit.padded * 4;
  const weights = rowWeights(fit);
  const scaled = at<f64>(weights, fit.padded);
  const partners = at<f32>(fit.singles, partnersStart(fit, row));
  let largest: f64 = 1e-300;
  for (let i = 0, end = fit.padded; i < end; i++) if (get<f64>(weights, i) > largest) largest = get<f64>(weights, i);
  for (let i = 0, end = fit.padded, by = 1 / largest; i < end; i++)
    put<f32>(scaled, i, <f32>(by * get<f64>(weights, i)));
  for (let a = 0; a < rank; a += 2) {
    for (let b = 0; b <= a; b += 4) {
      let x0 = f32x4.splat(0);
      let x1 = x0;
      let x2 = x0;
      let x3 = x0;
      let y0 = x0;
      let y1 = x0;
      let y2 = x0;
      let y3 = x0;
      for (
        let i: usize = 0, first = partners + <usize>a * stride, second = partners + <usize>b * stride;
        i < stride;
        i += 16
      ) {
        const x = f32x4.mul(v128.load(scaled + i), v128.load(first + i));
        const y = f32x4.mul(v128.load(scaled + i), v128.load(first + stride + i));
        let other = v128.load(second + i);
        x0 = mulAdd<f32>(x0, x, other);
        y0 = mulAdd<f32>(y0, y, other);
        other = v128.load(second + stride + i);
        x1 = mulAdd<f32>(x1, x, other);
        y1 = mulAdd<f32>(y1, y, other);
        other = v128.load(second + 2 * stride + i);
        x2 = mulAdd<f32>(x2, x, other);
        y2 = mulAdd<f32>(y2, y, other);
        other = v128.load(second + 3 * stride + i);
        x3 = mulAdd<f32>(x3, x, other);
        y3 = mulAdd<f32>(y3, y, other);
      }
      putEntry(hessian, rank, a, b, largest, x0);
      putEntry(hessian, rank, a, b + 1, largest, x1);
      putEntry(hessian, rank, a, b + 2, largest, x2);
      putEntry(hessian, rank, a, b + 3, largest, x3);
      putEntry(hessian, rank, a + 1, b, largest, y0);
      putEntry(hessian, rank, a + 1, b + 1, largest, y1);
      putEntry(hessian, rank, a + 1, b + 2, largest, y2);
      putEntry(hessian, rank, a + 1, b + 3, largest, y3);
    }
  }
}

export function sweepRows(_chunk: i32, fit: LowRank, from: i32, to: i32): void {
  const rank = fit.rank;
  const hessian = at<f64>(fit.work, 2 * rank);
  if (from === 0) copyColumns(fit);
  for (let turn = from; turn < to; turn++) {
    const row = turn % rowCount(fit.study);
    const kept = at<f64>(fit.curvatures, row * rank * rank);
    rowGradient(fit, row);
    // Between sweeps a row's curvature changes little, and the caller checks the result against the objective.
    if (fit.curvatures && turn >= rowCount(fit.study)) {
      solveFactored(kept, fit.work, rank);
    } else {
      rowCurvature(fit, row, hessian);
      solvePositive(hessian, fit.work, rank);
      if (fit.curvatures) copy<f64>(kept, hessian, rank * rank);
    }
    for (let c = 0; c < rank; c++)
      add<f64>(fit.factors, row * rank + c, -get<f64>(fit.signs, c) * get<f64>(fit.work, c));
    copyRow(fit, row);
  }
}
