// The low-rank half of the fit: Theta = U diag(signs) U', or U V' if directed. The diagonal is not data, so the
// intercepts are linear in any one row of the factors, and Newton's step for a row is exact on the quadratic model.
import { solveFactored, solvePositive } from "../../linalg/inverse";
import { addScaled, dot } from "../../linalg/lanes";
import { normal, selectStream } from "../../math/random";
import { add, at, clear, copy, get, put } from "../../memory";
import { Solution } from "./slopes";
import { GAUSSIAN, linkOfMean, meanOf, Study, varianceOf } from "./study";

/** A weighted least-squares problem for the factors. */
@unmanaged
class LowRank {
  study: Study;
  rank: i32;
  signs: usize;
  /** Rows of `rank`: one for each node, and if directed a second set for the nodes as targets. */
  factors: usize;
  /** Per edge. */
  targets: usize;
  weights: usize;
  /** Room for rank + 3 rows of the factors, two columns, and six more. */
  work: usize;
  /** Each row's last Cholesky factor, or 0 if they are not kept. */
  curvatures: usize;
}

function rowCount(study: Study): i32 {
  return study.directed ? 2 * study.nodes : study.nodes;
}

/** The edge between a row of the factors and another node, and that node's row. */
function edgeOf(study: Study, row: i32, other: i32): i32 {
  const n = study.nodes;
  if (!study.directed) return ((max(row, other) * (max(row, other) - 1)) >> 1) + min(row, other);
  return row < n ? row * (n - 1) + other - i32(other > row) : other * (n - 1) + row - n - i32(row - n > other);
}

function partnerOf(study: Study, row: i32, other: i32): i32 {
  return study.directed && row < study.nodes ? other + study.nodes : other;
}

/** Writes every edge's intercept to `out`, `stride` doubles apart. */
export function writeIntercepts(_chunk: i32, fit: LowRank, out: usize, stride: i32): void {
  const study = fit.study;
  const rank = fit.rank;
  for (let row = 0; row < study.nodes; row++) {
    for (let c = 0; c < rank; c++)
      put<f64>(fit.work, c, get<f64>(fit.signs, c) * get<f64>(fit.factors, row * rank + c));
    for (let other = 0, end = study.directed ? study.nodes : row; other < end; other++) {
      if (other !== row)
        put<f64>(
          out,
          edgeOf(study, row, other) * stride,
          dot<f64>(fit.work, at<f64>(fit.factors, partnerOf(study, row, other) * rank), rank),
        );
    }
  }
}

/** The first model: the link of each edge's mean, weighted by its information or, without `weighted`, equally. */
export function aimAtMeans(fit: LowRank, weighted: bool): void {
  const study = fit.study;
  for (let edge = 0; edge < study.edges; edge++) {
    const link = linkOfMean(study, edge);
    const information =
      study.subjects * varianceOf(study.family, meanOf(study.family, link)) * get<f64>(study.precisions, edge);
    put<f64>(fit.targets, edge, link);
    put<f64>(fit.weights, edge, weighted || study.family === GAUSSIAN ? information : 1);
  }
}

/** The objective's quadratic model at a solution, with `damping` added to its curvature. */
export function aimAtNewton(fit: LowRank, solution: Solution, damping: f64): void {
  for (let edge = 0, terms = fit.study.terms; edge < fit.study.edges; edge++) {
    const weight = get<f64>(solution.weights, edge) + damping;
    put<f64>(fit.weights, edge, weight);
    put<f64>(
      fit.targets,
      edge,
      get<f64>(solution.coefficients, edge * terms) - get<f64>(solution.gradients, edge * terms) / weight,
    );
  }
}

function weighted(a: v128, b: v128, c: v128, d: v128, wa: v128, wb: v128, wc: v128, wd: v128): v128 {
  return f64x2.add(f64x2.add(f64x2.mul(a, wa), f64x2.mul(b, wb)), f64x2.add(f64x2.mul(c, wc), f64x2.mul(d, wd)));
}

/** Adds four rows' weighted outer products to a lower triangle, two rows by two columns at a time. */
function addOuterProducts(hessian: usize, rank: i32, partners: usize, weights: usize): void {
  const a = load<usize>(partners);
  const b = load<usize>(partners, 4);
  const c = load<usize>(partners, 8);
  const d = load<usize>(partners, 12);
  const stride = <usize>rank * 8;
  let row: usize = 0;
  for (; row + 8 < stride; row += 16, hessian += 2 * stride) {
    const a0 = f64x2.splat(load<f64>(weights) * load<f64>(a + row));
    const b0 = f64x2.splat(load<f64>(weights, 8) * load<f64>(b + row));
    const c0 = f64x2.splat(load<f64>(weights, 16) * load<f64>(c + row));
    const d0 = f64x2.splat(load<f64>(weights, 24) * load<f64>(d + row));
    const a1 = f64x2.splat(load<f64>(weights) * load<f64>(a + row, 8));
    const b1 = f64x2.splat(load<f64>(weights, 8) * load<f64>(b + row, 8));
    const c1 = f64x2.splat(load<f64>(weights, 16) * load<f64>(c + row, 8));
    const d1 = f64x2.splat(load<f64>(weights, 24) * load<f64>(d + row, 8));
    for (let column: usize = 0; column <= row; column += 16) {
      const x = v128.load(a + column);
      const y = v128.load(b + column);
      const z = v128.load(c + column);
      const w = v128.load(d + column);
      const cell = hessian + column;
      v128.store(cell, f64x2.add(v128.load(cell), weighted(x, y, z, w, a0, b0, c0, d0)));
      v128.store(cell + stride, f64x2.add(v128.load(cell + stride), weighted(x, y, z, w, a1, b1, c1, d1)));
    }
  }
  for (let i = 0; i < 4 && row < stride; i++)
    addScaled<f64>(
      hessian,
      get<f64>(weights, i) * load<f64>(get<usize>(partners, i) + row),
      get<usize>(partners, i),
      rank,
    );
}

/** Leaves in `work` the model's gradient by the row times the signs, that product, and the Hessian's lower triangle. */
export function rowDerivatives(fit: LowRank, row: i32, gradientOnly: bool): void {
  const study = fit.study;
  const rank = fit.rank;
  const gradient = fit.work;
  const signed = at<f64>(gradient, rank);
  const hessian = at<f64>(signed, rank);
  clear<f64>(gradient, rank * (rank + 2));
  for (let c = 0; c < rank; c++) put<f64>(signed, c, get<f64>(fit.signs, c) * get<f64>(fit.factors, row * rank + c));
  const weights = at<f64>(hessian, rank * rank);
  const partners = at<f64>(weights, 4);
  const own = row % study.nodes;
  for (let other = 0, end = (study.nodes + 3) & ~3; other < end; other++) {
    const real = other !== own && other < study.nodes;
    const edge = real ? edgeOf(study, row, other) : 0;
    const partner = at<f64>(fit.factors, partnerOf(study, row, real ? other : own) * rank);
    const weight = real ? get<f64>(fit.weights, edge) : 0;
    addScaled<f64>(gradient, weight * (dot<f64>(signed, partner, rank) - get<f64>(fit.targets, edge)), partner, rank);
    put<f64>(weights, other & 3, weight);
    put<usize>(partners, other & 3, partner);
    if ((other & 3) === 3 && !gradientOnly) addOuterProducts(hessian, rank, partners, weights);
  }
}

export function sweepRows(_chunk: i32, fit: LowRank, from: i32, to: i32): void {
  const rank = fit.rank;
  for (let turn = from; turn < to; turn++) {
    const row = turn % rowCount(fit.study);
    // Between sweeps a row's curvature changes little, and the caller checks the result against the objective.
    const kept = at<f64>(fit.curvatures, row * rank * rank);
    const reuses = fit.curvatures !== 0 && turn >= rowCount(fit.study);
    rowDerivatives(fit, row, reuses);
    if (reuses) solveFactored(kept, fit.work, rank);
    else solvePositive(at<f64>(fit.work, 2 * rank), fit.work, rank);
    if (fit.curvatures && !reuses) copy<f64>(kept, at<f64>(fit.work, 2 * rank), rank * rank);
    for (let c = 0; c < rank; c++)
      add<f64>(fit.factors, row * rank + c, -get<f64>(fit.signs, c) * get<f64>(fit.work, c));
  }
}

function multiplyResiduals(study: Study, residuals: usize, x: usize, out: usize): f64 {
  clear<f64>(out, rowCount(study));
  for (let row = 0; row < study.nodes; row++) {
    for (let other = 0, end = study.directed ? study.nodes : row; other < end; other++) {
      if (other === row) continue;
      const residual = get<f64>(residuals, edgeOf(study, row, other));
      const partner = partnerOf(study, row, other);
      add<f64>(out, row, residual * get<f64>(x, partner));
      add<f64>(out, partner, residual * get<f64>(x, row));
    }
  }
  const length = Math.sqrt(dot<f64>(out, out, rowCount(study)));
  for (let row = 0; row < rowCount(study) && length > 0; row++) put<f64>(out, row, get<f64>(out, row) / length);
  return length;
}

/**
 * Fills an empty column with the leading eigenvector of the weighted residuals, found by power iteration, at its
 * least-squares size. The eigenvalue's sign is the column's. `residuals` holds the current intercepts on entry.
 */
export function fillColumn(_chunk: i32, fit: LowRank, column: i32, residuals: usize, seed: f64): void {
  const study = fit.study;
  const rows = rowCount(study);
  const x = fit.work;
  const y = at<f64>(x, rows);
  for (let edge = 0; edge < study.edges; edge++)
    put<f64>(residuals, edge, get<f64>(fit.weights, edge) * (get<f64>(fit.targets, edge) - get<f64>(residuals, edge)));
  selectStream(seed, column);
  for (let row = 0; row < rows; row++) put<f64>(y, row, normal());
  for (let step = 0; step < 24; step++) {
    copy<f64>(x, y, rows);
    multiplyResiduals(study, residuals, x, y);
  }
  // Eigenvalues of opposite sign and near size converge together; this keeps the stronger side.
  const sign = study.directed || dot<f64>(x, y, rows) >= 0 ? 1.0 : -1.0;
  addScaled<f64>(x, sign, y, rows);
  let fitted: f64 = 0;
  let curvature: f64 = 1e-300;
  for (let row = 0; row < study.nodes; row++) {
    for (let other = 0, end = study.directed ? study.nodes : row; other < end; other++) {
      if (other === row) continue;
      const product = get<f64>(x, row) * get<f64>(x, partnerOf(study, row, other));
      fitted += product * get<f64>(residuals, edgeOf(study, row, other));
      curvature += product * product * get<f64>(fit.weights, edgeOf(study, row, other));
    }
  }
  put<f64>(fit.signs, column, sign);
  for (let row = 0; row < rows; row++)
    put<f64>(fit.factors, row * fit.rank + column, Math.sqrt(abs(fitted) / curvature) * get<f64>(x, row));
}
