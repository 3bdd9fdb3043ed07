import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run, type RunOptions } from "../../engine/run.js";
import { BlockfitError, show } from "../../errors.js";
import type { SparseRows } from "../../graph/csr.js";
import { type CsrInput, checkedCsr, checkSquare } from "../../graph/from-matrix.js";
import { Graph } from "../../graph/graph.js";
import { leadingEigenpairs, type Which } from "../../linalg/eigensolver.js";
import { argMax, range } from "../../linalg/matrix.js";
import { type Operator, VectorSpace } from "../../linalg/space.js";
import { SparseMatrix } from "../../linalg/sparse.js";
import { integer, isList } from "../../options.js";
import { plainGraph } from "../method.js";

/** A symmetric matrix known by its products. */
export interface SymmetricOperator {
  size: number;
  /** Writes the matrix times `x` into `out`, which starts at zero, or returns the product. */
  multiply(x: Float64Array, out: Float64Array): unknown;
}

/** The options of {@link eigs}. */
export interface EigsOptions extends RunOptions {
  /** How many eigenpairs. */
  k: number;
  /** Largest in magnitude (the default), algebraically largest, or algebraically smallest. */
  which?: Which;
  /** The residual allowed, relative to each eigenvalue. Default 1e-8. */
  tolerance?: number;
  /** The most matrix products to spend. Default 20,000 + 100 k. */
  maxProducts?: number;
}

/** The result of {@link eigs}. */
export interface EigsResult {
  /** Leading first. */
  values: number[];
  /** Orthonormal, each with its largest entry positive. */
  vectors: Float64Array[];
  /** |A v - value v| for each pair, from a fresh product. */
  residuals: number[];
  products: number;
  converged: boolean;
  warnings: string[];
}

type EigsInput = Graph | CsrInput | ArrayLike<ArrayLike<number>> | SymmetricOperator;

function denseToCsr(matrix: ArrayLike<ArrayLike<number>>): CsrInput {
  checkSquare(matrix);
  const size = matrix.length;
  return {
    indptr: range(size + 1).map((row) => row * size),
    indices: range(size * size).map((entry) => entry % size),
    weights: Array.from(matrix).flatMap((row) => Array.from(row)),
  };
}

/** Unlike a graph, the matrix may have negative entries and a diagonal, and is never repaired. */
function symmetricRows(input: CsrInput): SparseRows {
  const { indptr, indices } = checkedCsr(input);
  const bad = Array.from(input.weights ?? []).findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) {
    const place = `row ${indptr.findLastIndex((start) => start <= bad)}, column ${indices[bad]}`;
    throw new BlockfitError(
      "invalid-data",
      `The entry at ${place} is ${show(input.weights?.[bad])}, not a finite number.`,
    );
  }
  return { indptr, indices, weights: input.weights && new Float64Array(input.weights) };
}

function userOperator(space: VectorSpace, matrix: SymmetricOperator): Operator {
  return async (out, x) => {
    const filled = new Float64Array(matrix.size);
    const returned = await matrix.multiply(Float64Array.from(space.view(x)), filled);
    const product = isList(returned) ? returned : filled;
    if (product.length !== matrix.size) {
      throw new BlockfitError(
        "invalid-data",
        `multiply returned ${product.length} numbers for a size of ${matrix.size}.`,
      );
    }
    space.view(out).set(product as ArrayLike<number>);
  };
}

/** A symmetric matrix has x'Ay = y'Ax; for random x and y, any other does not. */
async function checkSymmetry(space: VectorSpace, operator: Operator): Promise<void> {
  const [x, y, product] = [space.allocate(), space.allocate(), space.allocate()];
  const form = async (left: number, right: number): Promise<{ dots: number[]; norm: number }> => {
    await operator(product, right);
    return space.measure(product, { first: left, count: 1 });
  };
  await space.randomize(x, space.run.nextSeed());
  await space.randomize(y, space.run.nextSeed());
  const [forward, backward] = [await form(x, y), await form(y, x)];
  if (Math.abs(forward.dots[0] - backward.dots[0]) > 1e-6 * forward.norm) {
    throw new BlockfitError(
      "invalid-data",
      "The matrix is not symmetric. Pass (A + A') / 2, or build a Graph from it.",
    );
  }
}

export async function findEigenpairs(matrix: EigsInput, options: EigsOptions): Promise<EigsResult> {
  const { k, which = "magnitude", tolerance = 1e-8, maxProducts } = options;
  const given = matrix as SymmetricOperator;
  const isOperator = typeof given?.multiply === "function";
  if (isOperator) integer(1)(given.size ?? null, "The operator's size");
  const rows = isOperator
    ? undefined
    : matrix instanceof Graph
      ? plainGraph(matrix, "eigs")
      : symmetricRows(Array.isArray(matrix) ? denseToCsr(matrix) : (matrix as CsrInput));
  const size = rows ? rows.indptr.length - 1 : given.size;
  if (k > size) throw new BlockfitError("invalid-option", `k is ${k}, but the matrix has only ${size} rows. Lower k.`);

  return Run.start(SPECTRAL_CORE, options, 100 * ((rows?.indices.length ?? 0) + size * k), async (run) => {
    const space = new VectorSpace(run, size, false);
    const sparse = rows && (await SparseMatrix.build(space, rows));
    const operator: Operator = sparse ? (out, x) => sparse.multiply(out, x) : userOperator(space, given);
    if (!(matrix instanceof Graph)) await checkSymmetry(space, operator);
    const { values, vectors, converged, products } = await leadingEigenpairs(space, operator, {
      count: k,
      which,
      tolerance,
      maxProducts,
    });
    if (!converged)
      run.warn(`The eigenpairs had not converged after ${products} products. Raise maxProducts or tolerance.`);

    const product = space.allocate();
    const result: EigsResult = { values, vectors: [], residuals: [], products, converged, warnings: run.warnings };
    for (const [i, value] of values.entries()) {
      await operator(product, space.at(vectors, i));
      result.residuals.push((await space.subtract(product, space.at(vectors, i), [value])).norm);
      const vector = Float64Array.from(space.view(space.at(vectors, i)));
      result.vectors.push(vector[argMax(vector.map(Math.abs))] < 0 ? vector.map((entry) => -entry) : vector);
    }
    return result;
  });
}
