// What the other covariates leave of each edge, in the form that the permutations read quickest.
import { dot } from "../../math/lanes";
import { at, get, put, threadSlot } from "../../memory";
import { gatherEdge, projectOut } from "./sandwich";

/** The bytes of one single for each permutation of a chunk. */
export const LANE_BYTES = 64;

@unmanaged
export class PermutationTest {
  subjects: i32;
  nodes: i32;
  /** subjects by `stride`, singles. Counts are tested as log(1 + count). */
  responses: usize;
  stride: i32;
  family: i32;
  /** 1 for independent binary edges, whose mean sets their variance, so that they need no studentising. */
  listed: i32;
  /** The subjects in the order of every vector here, and where each cluster ends among them. */
  members: usize;
  clusters: i32;
  bounds: usize;
  /** 1 if the covariate varies within clusters. They then change sign, and otherwise change places. */
  flips: i32;
  /** For each edge that is tested: its place in `responses`, and its two nodes. */
  edges: i32;
  places: usize;
  ends: usize;
  /**
   * Orthonormal and centred, a row for each: first the other covariates, `nuisance` in number, then the tested one.
   * Its rows then come again, as they are permuted: constant within clusters.
   */
  basis: usize;
  nuisance: i32;
  vectors: i32;
  /**
   * For each edge, its residuals at length 1. A listed edge instead counts and lists the subjects who have its rarer
   * value, and has `vectors` loadings: its products with the other covariates, then 1 over its residuals' length.
   */
  residuals: usize;
  loadings: usize;
  /** A studentised statistic T counts as the partial R-squared T / (freedom - T * saturation), up to 1. */
  freedom: f64;
  saturation: f64;
  /** The partial R-squared above which an edge joins a component. */
  threshold: f64;
  seed: f64;
  /** For each permutation, of which the first moves nothing: the sum of R-squared, and the largest component's edges. */
  statistics: usize;
  /** For the first: each edge's component, or -1. */
  components: usize;
  scratch: usize;
  scratchBytes: usize;
}

export function residualsOf(test: PermutationTest, edge: i32): usize {
  return test.residuals + <usize>edge * <usize>(test.listed ? (test.subjects + 3) >> 1 : test.subjects) * 4;
}

function listRarer(test: PermutationTest, edge: i32, both: usize): void {
  const n = test.subjects;
  const step = <usize>test.stride * 4;
  // Those who have the edge fill the array from the front, and the others from the back.
  let count = 0;
  for (let i = 0, response = at<f32>(test.responses, get<i32>(test.places, edge)); i < n; i++, response += step) {
    put<i32>(both, count, i * LANE_BYTES);
    put<i32>(both, n - 1 - i + count, i * LANE_BYTES);
    count += i32(load<f32>(response) !== 0);
  }
  const rarer = min(count, n - count);
  const list = residualsOf(test, edge) + 4;
  store<i32>(list - 4, rarer);
  for (let i = 0, first = rarer === count ? 0 : count; i < rarer; i++) put<i32>(list, i, get<i32>(both, first + i));
  const total = <f64>rarer * (1 - <f64>rarer / n);
  let left = total;
  for (let j = 0; j < test.nuisance; j++) {
    let loading: f64 = 0;
    for (let i = 0; i < rarer; i++) loading += get<f64>(test.basis, j * n + get<i32>(list, i) / LANE_BYTES);
    put<f32>(test.loadings, edge * test.vectors + j, <f32>loading);
    left -= loading * loading;
  }
  put<f32>(test.loadings, edge * test.vectors + test.nuisance, left > 1e-7 * total ? <f32>(1 / Math.sqrt(left)) : 0);
}

function writeResiduals(test: PermutationTest, edge: i32, y: usize): void {
  const n = test.subjects;
  gatherEdge(at<f32>(test.responses, get<i32>(test.places, edge)), test.stride, test.members, n, test.family, y);
  const total = dot<f64>(y, y, n);
  projectOut(y, test.basis, test.nuisance, n);
  const left = dot<f64>(y, y, n);
  const scale = left > 1e-12 * total ? 1 / Math.sqrt(left) : 0;
  for (let i = 0, out = residualsOf(test, edge); i < n; i++) put<f32>(out, i, <f32>(scale * get<f64>(y, i)));
}

export function residualise(chunk: i32, test: PermutationTest, edgesEach: i32): void {
  const scratch = test.scratch + <usize>threadSlot * test.scratchBytes;
  for (let edge = chunk * edgesEach, end = min(test.edges, edge + edgesEach); edge < end; edge++) {
    if (test.listed) listRarer(test, edge, scratch);
    else writeResiduals(test, edge, scratch);
  }
}
