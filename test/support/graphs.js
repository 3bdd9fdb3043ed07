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

/** Edges of a planted partition, drawn without the library. `mixing` is the share placed regardless of group. */
export function plantedEdges(random, labels, meanDegree, mixing, tail) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const ends = labels.flatMap((_, node) =>
    new Array(tail ? Math.round(4 * Math.min(30, random() ** (-1 / tail))) : 1).fill(node),
  );
  const groups = [];
  for (const node of ends) {
    groups[labels[node]] ??= [];
    groups[labels[node]].push(node);
  }
  return range(Math.round((labels.length * meanDegree) / 2))
    .map(() => pick(ends))
    .map((node) => [node, pick(random() < mixing ? ends : groups[labels[node]])])
    .filter(([a, b]) => a !== b);
}

/** Each edge once, whatever the input repeats. */
export function simpleGraph(edges, nodes) {
  const distinct = new Map(edges.map(([a, b]) => [a < b ? `${a} ${b}` : `${b} ${a}`, [a, b]]));
  return Graph.fromEdges([...distinct.values()], nodes ? { nodes: range(nodes) } : {});
}

export function pairsWhere(nodes, linked) {
  return cliqueEdges(nodes).filter(([a, b]) => linked(a, b));
}

export const gridEdges = (side) =>
  range(side * side).flatMap((node) => [
    ...(node % side > 0 ? [[node - 1, node]] : []),
    ...(node >= side ? [[node - side, node]] : []),
  ]);

/** How many more connected pieces the communities have than there are communities. */
export function strayPieces(graph, labels) {
  const roots = range(graph.nodeCount);
  const find = (start) => {
    let root = start;
    for (; roots[root] !== root; root = roots[root]) roots[root] = roots[roots[root]];
    return root;
  };
  for (const node of range(graph.nodeCount))
    for (const other of graph.indices.subarray(graph.indptr[node], graph.indptr[node + 1]))
      if (labels[node] === labels[other]) {
        const root = find(other);
        roots[find(node)] = root;
      }
  const placed = range(graph.nodeCount).filter((node) => labels[node] >= 0);
  return new Set(placed.map(find)).size - new Set(placed.map((node) => labels[node])).size;
}
