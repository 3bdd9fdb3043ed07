// Each edge's least squares on all terms, with variances that come from each cluster's own residuals.
import { addScaled, dot } from "../../math/lanes";
import { add, at, get, put, threadSlot } from "../../memory";
import { POISSON } from "./study";

/** Every vector here lists the subjects in the order of `members`, cluster after cluster. */
@unmanaged
export class Sandwich {
  subjects: i32;
  edges: i32;
  chunkEdges: i32;
  family: i32;
  responses: usize;
  members: usize;
  /** Where each cluster ends in `members`. */
  clusters: i32;
  bounds: usize;
  /** Orthonormal rows that span the design. */
  basis: usize;
  vectors: i32;
  /** Three rows for each term: its contrast, and that adjusted for leverage by cluster and by subject. */
  contrasts: usize;
  terms: i32;
  /** For each edge: its residual sum of squares, then for each term the product and the variances of the three rows. */
  out: usize;
  /** For each chunk, term and cluster: the sum over edges of its part of the variance, over that sum of squares. */
  parts: usize;
  /** Per thread, a double for each subject. */
  scratch: usize;
}

/** Copies one edge's values, centred, and for counts as log(1 + count). `first` is the first subject's. */
export function gatherEdge(first: usize, stride: i32, members: usize, n: i32, family: i32, y: usize): void {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const value = <f64>load<f32>(first + <usize>get<i32>(members, i) * <usize>stride * 4);
    put<f64>(y, i, family === POISSON && value > 0 ? Math.log1p(value) : value);
    total += get<f64>(y, i);
  }
  for (let i = 0; i < n; i++) add<f64>(y, i, -total / n);
}

export function projectOut(y: usize, basis: usize, vectors: i32, n: i32): void {
  for (let j = 0; j < vectors; j++) addScaled<f64>(y, -dot<f64>(y, at<f64>(basis, j * n), n), at<f64>(basis, j * n), n);
}

export function sandwichEdges(chunk: i32, job: Sandwich): void {
  const n = job.subjects;
  const y = at<f64>(job.scratch, threadSlot * n);
  for (let edge = chunk * job.chunkEdges, end = min(job.edges, edge + job.chunkEdges); edge < end; edge++) {
    const row = at<f64>(job.out, edge * (1 + 3 * job.terms));
    gatherEdge(at<f32>(job.responses, edge), job.edges, job.members, n, job.family, y);
    for (let term = 0; term < job.terms; term++)
      put<f64>(row, 1 + 3 * term, dot<f64>(y, at<f64>(job.contrasts, 3 * term * n), n));
    const total = dot<f64>(y, y, n);
    projectOut(y, job.basis, job.vectors, n);
    const squares = dot<f64>(y, y, n);
    const scale = squares > 1e-20 * total ? 1 / squares : 0.0;
    put<f64>(row, 0, scale > 0 ? squares : 0);
    for (let term = 0; term < job.terms; term++) {
      const byCluster = at<f64>(job.contrasts, (3 * term + 1) * n);
      const parts = at<f64>(job.parts, (chunk * job.terms + term) * job.clusters);
      let clustered: f64 = 0;
      let independent: f64 = 0;
      for (let cluster = 0, i = 0; cluster < job.clusters; cluster++) {
        let score: f64 = 0;
        for (const bound = get<i32>(job.bounds, cluster); i < bound; i++) {
          const own = get<f64>(byCluster, n + i) * get<f64>(y, i);
          independent += own * own;
          score += get<f64>(byCluster, i) * get<f64>(y, i);
        }
        clustered += score * score;
        add<f64>(parts, cluster, score * score * scale);
      }
      put<f64>(row, 2 + 3 * term, scale > 0 ? clustered : 0);
      put<f64>(row, 3 + 3 * term, scale > 0 ? independent : 0);
    }
  }
}
