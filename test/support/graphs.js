import { Graph } from "blockfit";
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const sum = (values) => Array.from(values).reduce((a, b) => a + b, 0);
export const dot = (x, y) => sum(Array.from(x, (value, i) => value * y[i]));
export const cycle = (n) => Graph.fromEdges(range(n).map((i) => [i, (i + 1) % n]));
export const star = (leaves) => Graph.fromEdges(range(leaves).map((i) => [0, i + 1]));
export const cliqueEdges = (size, first = 0) => range(size).flatMap((i) => range(i).map((j) => [first + i, first + j]));

/** A generator that shares nothing with the library's. */
export function generator(seed) {
  let state = (seed % 2147483646) + 1;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  for (let i = 0; i < 5; i++) next();
  return next;
}

export function shuffled(values, random) {
  return values
    .map((value) => [random(), value])
    .sort((a, b) => a[0] - b[0])
    .map(([, value]) => value);
}

export function denseOf(graph) {
  const matrix = range(graph.nodeCount).map(() => new Array(graph.nodeCount).fill(0));
  for (const [row, cells] of matrix.entries()) {
    for (let entry = graph.indptr[row]; entry < graph.indptr[row + 1]; entry++)
      cells[graph.indices[entry]] = graph.weights?.[entry] ?? 1;
  }
  return matrix;
}

/** From an independent dense solver, in rising order. */
export function denseEigenvalues(matrix) {
  return new EigenvalueDecomposition(new Matrix(matrix), { assumeSymmetric: true }).realEigenvalues.sort(
    (a, b) => a - b,
  );
}

export const edgeLists = (nodes, most) =>
  fc.array(fc.tuple(fc.nat(nodes - 1), fc.nat(nodes - 1)), { maxLength: most, size: "max" });

/** The edges as sorted text, so that two graphs compare whatever their node order. */
export function edgeSet(graph) {
  return [...graph.edges()].map(([a, b, weight]) => `${[String(a), String(b)].sort().join("~")}:${weight}`).sort();
}

/** Every number in a result, with its path. */
export function* numbersIn(value, path = "") {
  if (typeof value === "number") yield [path, value];
  else if (typeof value === "object" && value !== null)
    for (const [key, field] of Object.entries(value)) yield* numbersIn(field, `${path}.${key}`);
}

export const nonFinite = (result) => [...numbersIn(result)].filter(([, value]) => !Number.isFinite(value)).slice(0, 5);
