// The one factorisation of the intercept with orthogonal, balanced columns. It is where the regulariser of the
// paper's Algorithm 1 is zero.
import type { Arena } from "../../engine/arena.js";
import { denseEigen } from "../../linalg/dense.js";
import { argMax, range, sum, toRows } from "../../linalg/matrix.js";
import type { Estimate } from "./descent.js";
import type { RegressionFit } from "./types.js";

type Rows = number[][];

const transposed = (matrix: Rows): Rows => matrix[0].map((_, column) => matrix.map((row) => row[column]));
const scaledColumns = (matrix: Rows, factors: number[]): Rows =>
  matrix.map((row) => row.map((value, column) => value * factors[column]));

/** left * right' */
export function outerProduct(left: Rows, right: Rows, signs?: number[]): Rows {
  return left.map((a) => right.map((b) => sum(a.map((value, c) => value * b[c] * (signs?.[c] ?? 1)))));
}

/** By falling magnitude, with the vectors as rows. */
function eigen(arena: Arena, matrix: Rows): { values: number[]; vectors: Rows } {
  const { values, vectors } = denseEigen(arena, matrix.flat(), matrix.length);
  const order = range(matrix.length).sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
  const rows = toRows(vectors, matrix.length);
  return { values: order.map((i) => values[i]), vectors: order.map((i) => rows[i]) };
}

export function balancedFactors(
  arena: Arena,
  { factors, signs, rank }: Estimate,
  nodes: number,
): RegressionFit["factors"] {
  const all = toRows(factors, rank);
  const [left, right] = [all.slice(0, nodes), all.slice(-nodes)];
  const inverseRoot = (value: number, largest: number): number =>
    Math.abs(value) > 1e-14 * Math.abs(largest) ? 1 / Math.sqrt(Math.abs(value)) : 0;
  // left = basis * coordinates, with an orthonormal basis.
  const gram = eigen(arena, outerProduct(transposed(left), transposed(left)));
  const basis = scaledColumns(
    outerProduct(left, gram.vectors),
    gram.values.map((value) => inverseRoot(value, gram.values[0])),
  );
  const coordinates = outerProduct(transposed(basis), transposed(left));
  const reduced = outerProduct(coordinates, right, signs);
  const directed = all.length > nodes;
  const core = eigen(arena, directed ? outerProduct(reduced, reduced) : outerProduct(coordinates, coordinates, signs));
  const directions = outerProduct(basis, core.vectors);
  const flips = transposed(directions).map((column) => (column[argMax(column.map(Math.abs))] < 0 ? -1 : 1));
  const sizes = core.values.map((value) => (directed ? Math.sqrt(Math.abs(value)) : Math.abs(value)));
  const balanced = scaledColumns(
    directions,
    sizes.map((size, c) => flips[c] * Math.sqrt(size)),
  );
  if (!directed)
    return {
      left: balanced,
      right: balanced.map((row) => [...row]),
      signs: core.values.map((value) => (value < 0 ? -1 : 1)),
    };
  return {
    left: balanced,
    right: scaledColumns(
      outerProduct(transposed(reduced), core.vectors),
      sizes.map((size, c) => flips[c] * inverseRoot(size, sizes[0])),
    ),
    signs,
  };
}
