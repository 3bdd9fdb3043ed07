// Row-wise steps of the spectral methods: regularisation, and eigenvectors to points.
import { Csr, degreeOf, rowStart } from "../graph/csr";
import { Space } from "../linalg/vectors";
import { add, at, get, put } from "../memory";

export function entryOf(space: Space, vector: usize, row: i32): f64 {
  return space.single ? <f64>get<f32>(vector, row) : get<f64>(vector, row);
}

export function setEntry(space: Space, vector: usize, row: i32, value: f64): void {
  if (space.single) put<f32>(vector, row, <f32>value);
  else put<f64>(vector, row, value);
}

/** Row sums of the adjacency matrix. */
export function weightedDegrees(chunk: i32, space: Space, chunkRows: i32, graph: Csr, degrees: usize): void {
  for (let row = chunk * chunkRows, end = min(space.rows, row + chunkRows); row < end; row++) {
    let sum = <f64>degreeOf(graph, row);
    if (graph.weights) {
      sum = 0;
      for (let entry = rowStart(graph, row); entry < rowStart(graph, row + 1); entry++)
        sum += get<f64>(graph.weights, entry);
    }
    setEntry(space, degrees, row, sum);
  }
}

/** degrees += tau, and scale /= sqrt(degrees). */
export function regularizeRows(chunk: i32, space: Space, chunkRows: i32, degrees: usize, scale: usize, tau: f64): void {
  for (let row = chunk * chunkRows, end = min(space.rows, row + chunkRows); row < end; row++) {
    const degree = entryOf(space, degrees, row) + tau;
    setEntry(space, degrees, row, degree);
    setEntry(space, scale, row, degree > 0 ? entryOf(space, scale, row) / Math.sqrt(degree) : 0);
  }
}

export function sumEntries(space: Space, vector: usize): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < space.rows; row++) sum += entryOf(space, vector, row);
  return sum;
}

/** Adds each row's squared entry to its component's total. */
export function componentMass(space: Space, vector: usize, components: usize, masses: usize): void {
  for (let row = 0; row < space.rows; row++) {
    const entry = entryOf(space, vector, row);
    add<f64>(masses, get<i32>(components, row), entry * entry);
  }
}

@unmanaged
class Embedding {
  vectors: usize;
  columns: i32;
  /** Per output column: which eigenvector it takes, and its weight. */
  sources: usize;
  weights: usize;
  components: usize;
  /** Per component: a factor on its rows, 0 where the eigenvectors say nothing of it. */
  factors: usize;
  /** Per component: the eigenvector whose magnitude divides its rows. Null for no ratios. */
  divisors: usize;
  clip: f64;
  /** Rows are divided by their length plus this; negative leaves their lengths alone. */
  shrinkage: f64;
  out: usize;
}

export function embedRows(chunk: i32, space: Space, chunkRows: i32, plan: Embedding): void {
  const columns = plan.columns;
  for (let row = chunk * chunkRows, end = min(space.rows, row + chunkRows); row < end; row++) {
    const component = get<i32>(plan.components, row);
    let factor = get<f64>(plan.factors, component);
    if (plan.divisors) {
      const divisor = abs(entryOf(space, plan.vectors + get<usize>(plan.divisors, component) * space.stride, row));
      factor = divisor > 0 ? factor / divisor : 0;
    }
    const out = at<f32>(plan.out, row * columns);
    let squared: f64 = 0;
    for (let column = 0; column < columns; column++) {
      const entry = entryOf(space, plan.vectors + get<usize>(plan.sources, column) * space.stride, row);
      let value = factor * get<f64>(plan.weights, column) * entry;
      if (abs(value) > plan.clip) value = copysign(plan.clip, value);
      squared += value * value;
      put<f32>(out, column, <f32>value);
    }
    if (plan.shrinkage < 0 || squared === 0) continue;
    const shrink = 1 / (Math.sqrt(squared) + plan.shrinkage);
    for (let column = 0; column < columns; column++) put<f32>(out, column, <f32>(shrink * get<f32>(out, column)));
  }
}
