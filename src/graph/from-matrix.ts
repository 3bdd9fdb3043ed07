// Graphs from dense and compressed adjacency matrices.
import { BlockfitError, show } from "../errors.js";
import { isList } from "../options.js";
import { badWeight, Collector, type GraphParts, isWeight, type NodeId } from "./collector.js";
import { checkSize } from "./csr.js";
import type { SignOption } from "./edge-options.js";

/** Compressed sparse rows, as SciPy lays them out. */
export interface CsrInput {
  indptr: ArrayLike<number> | BigInt64Array;
  indices: ArrayLike<number> | BigInt64Array;
  weights?: ArrayLike<number>;
}

type Reading = SignOption & { directed?: boolean };

function invalid(message: string): BlockfitError {
  return new BlockfitError("invalid-graph", message);
}

function collectorFor(
  nodes: number,
  ids: ArrayLike<NodeId> | undefined,
  { directed, negative }: Reading = {},
): Collector {
  checkSize(nodes, 0);
  if (ids !== undefined && ids?.length !== nodes)
    throw invalid(`ids must list all ${nodes} nodes, but is ${show(ids)}.`);
  const collector = new Collector({ keepArcs: directed, negative });
  for (let node = 0; node < nodes; node++) collector.declare(ids ? ids[node] : node);
  return collector;
}

export function checkSquare(matrix: ArrayLike<ArrayLike<unknown>>): void {
  if (!isList(matrix)) throw invalid(`A matrix must be an array of rows, but is ${show(matrix)}.`);
  for (let row = 0; row < matrix.length; row++) {
    if (isList(matrix[row]) && matrix[row].length === matrix.length) continue;
    throw invalid(`The matrix must be square: it has ${matrix.length} rows, but row ${row} is ${show(matrix[row])}.`);
  }
}

export function partsFromMatrix(
  matrix: ArrayLike<ArrayLike<number | boolean>>,
  ids?: ArrayLike<NodeId>,
  reading?: Reading,
): GraphParts {
  checkSquare(matrix);
  const collector = collectorFor(matrix.length, ids, reading);
  for (let row = 0; row < matrix.length; row++) {
    for (let column = 0; column < matrix.length; column++) {
      const cell = matrix[row][column];
      collector.link(row, column, typeof cell === "boolean" ? Number(cell) : (cell ?? null));
    }
  }
  return collector.finish("matrix");
}

function indexArray(name: string, values: ArrayLike<number> | BigInt64Array, most: number): Int32Array {
  if (!isList(values)) throw invalid(`${name} must be an array of whole numbers, but is ${show(values)}.`);
  const numbers =
    typeof values[0] === "bigint" ? Float64Array.from(values as BigInt64Array, Number) : (values as ArrayLike<number>);
  const copy = new Int32Array(numbers);
  for (let i = 0; i < copy.length; i++) {
    if (copy[i] === numbers[i] && copy[i] >= 0 && copy[i] <= most) continue;
    throw invalid(`${name}[${i}] is ${show(numbers[i])}, but must be a whole number from 0 to ${most}.`);
  }
  return copy;
}

/** Checks the layout, and returns copies: later changes to the user's arrays must not reach the kernels. */
export function checkedCsr(input: CsrInput): { indptr: Int32Array; indices: Int32Array } {
  if (!input?.indptr?.length || !input.indices) throw invalid("A CSR matrix needs the arrays indptr and indices.");
  const entries = input.indices.length;
  checkSize(input.indptr.length - 1, entries / 2);
  const indptr = indexArray("indptr", input.indptr, entries);
  if (indptr[0] !== 0 || indptr.at(-1) !== entries || indptr.some((start, row) => start < indptr[row - 1])) {
    throw invalid(`indptr must rise from 0 to the length of indices, ${entries}.`);
  }
  if (input.weights !== undefined && input.weights?.length !== entries) {
    throw invalid(`weights must have one value for each of the ${entries} indices.`);
  }
  return { indptr, indices: indexArray("indices", input.indices, indptr.length - 2) };
}

/** True when rows are sorted, free of loops and symmetric. A checksum stands in for looking up each mirror entry. */
function isCanonical(indptr: Int32Array, indices: Int32Array, weights: Float64Array | undefined): boolean {
  const bits = weights && new Int32Array(weights.buffer);
  let first = 0;
  let second = 0;
  for (let row = 0; row + 1 < indptr.length; row++) {
    for (let entry = indptr[row], last = -1; entry < indptr[row + 1]; last = indices[entry++]) {
      const column = indices[entry];
      if (column <= last || column === row || weights?.[entry] === 0) return false;
      let a = Math.imul(Math.min(row, column) + 1, 0x9e3779b1) ^ (bits ? bits[2 * entry] : 0);
      let b = Math.imul(Math.max(row, column) + 1, 0x85ebca6b) ^ (bits ? bits[2 * entry + 1] : 0);
      a = Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + b;
      b = Math.imul(b ^ (b >>> 13) ^ (a >>> 16), 0x297a2d39) + a;
      const sign = row < column ? 1 : -1;
      first = (first + Math.imul(sign, Math.imul(a ^ (b >>> 14), 0xc2b2ae35))) | 0;
      second = (second + Math.imul(sign, b ^ (b >>> 16))) | 0;
    }
  }
  return first === 0 && second === 0;
}

export function partsFromCsr(input: CsrInput, ids?: ArrayLike<NodeId>, reading: Reading = {}): GraphParts {
  const { indptr, indices } = checkedCsr(input);
  const nodes = indptr.length - 1;
  for (let row = 0; input.weights && row < nodes; row++) {
    for (let entry = indptr[row]; entry < indptr[row + 1]; entry++) {
      const [column, weight] = [indices[entry], input.weights[entry]];
      if (!isWeight(reading.negative && weight < 0 ? -weight : weight))
        throw badWeight(ids?.[row] ?? row, ids?.[column] ?? column, weight);
    }
  }
  const weights = input.weights && new Float64Array(input.weights);
  if (!reading.directed && !weights?.some((weight) => weight < 0) && isCanonical(indptr, indices, weights)) {
    return { rows: { indptr, indices, weights }, ids: ids && collectorFor(nodes, ids).finish().ids };
  }
  const collector = collectorFor(nodes, ids, reading);
  for (let row = 0; row < nodes; row++) {
    for (let entry = indptr[row]; entry < indptr[row + 1]; entry++)
      collector.link(row, indices[entry], weights?.[entry]);
  }
  return collector.finish("matrix");
}
