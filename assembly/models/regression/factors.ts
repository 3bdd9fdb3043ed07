// The low-rank half of the fit: Theta = U diag(signs) U', or U V' if directed.
import { addScaled, dot } from "../../math/lanes";
import { normal, selectStream } from "../../math/random";
import { add, at, clear, copy, get, put } from "../../memory";
import { Solution } from "./slopes";
import { GAUSSIAN, linkOfMean, meanOf, Study, varianceOf } from "./study";

/** A weighted least-squares problem for the factors. */
@unmanaged
export class LowRank {
  study: Study;
  rank: i32;
  signs: usize;
  /** Rows of `rank`: one for each node, and if directed a second set for the nodes as targets. */
  factors: usize;
  /** Per edge. */
  targets: usize;
  weights: usize;
  /** The nodes, rounded up to a multiple of 8. */
  padded: i32;
  /** The factors again, by columns of `padded`, in doubles and in singles. Each set has a multiple of 4 columns. */
  columns: usize;
  singles: usize;
  /** Room for rank + 2 rows of the factors, and four columns. */
  work: usize;
  /** Each row's last Cholesky factor, or 0 if they are not kept. */
  curvatures: usize;
}

export function rowCount(study: Study): i32 {
  return study.directed ? 2 * study.nodes : study.nodes;
}

/** The edge between a row of the factors and another node, and that node's row. */
export function edgeOf(study: Study, row: i32, other: i32): i32 {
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
