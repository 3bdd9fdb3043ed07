import { Graph } from "blockfit";
import fc from "fast-check";
import graphology from "graphology";
import { expect, test } from "vitest";
import { componentSizes } from "../src/graph/components.ts";
import { denseOf, edgeLists, edgeSet, range } from "./support/graphs.js";

test("rows are sorted, symmetric and merged, across buckets", () => {
  fc.assert(
    fc.property(fc.constantFrom(8, 5000), edgeLists(5000, 300), (nodes, pairs) => {
      const edges = pairs.map(([a, b]) => [a % nodes, b % nodes]);
      const graph = Graph.fromEdges(edges, { nodes: range(nodes) });
      const expected = range(nodes).map(() => new Set());
      for (const [a, b] of edges.filter(([a, b]) => a !== b)) expected[a].add(b) && expected[b].add(a);
      const rows = range(nodes).map((node) => [...graph.indices.subarray(graph.indptr[node], graph.indptr[node + 1])]);
      expect(rows).toEqual(expected.map((row) => [...row].sort((a, b) => a - b)));
    }),
  );
});

test("every constructor gives the same graph", () => {
  fc.assert(
    fc.property(edgeLists(12, 40), (pairs) => {
      const graph = Graph.fromEdges(
        pairs.map(([a, b], i) => [a, b, 1 + (i % 3)]),
        { nodes: range(12) },
      );
      const links = [...graph.edges()].map(([source, target, weight]) => ({ source, target, weight }));
      const other = new graphology.UndirectedGraph();
      for (const { source, target, weight } of links) other.mergeEdge(source, target, { weight });
      const copies = [
        Graph.fromMatrix(denseOf(graph)),
        Graph.fromCsr(graph),
        Graph.fromEdges(links),
        Graph.fromNodeLink({ nodes: range(12).map((id) => ({ id })), links }),
        Graph.fromGraphology(other),
        Graph.fromNodeLink(other.export()),
      ];
      for (const copy of copies) expect([edgeSet(copy), copy.warnings]).toEqual([edgeSet(graph), []]);
    }),
  );
});

test("fromCsr agrees with fromMatrix on any matrix, symmetric or not", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(0, 0, 0, 1, 2), { minLength: 16, maxLength: 16 }), (cells) => {
      const matrix = range(4).map((row) =>
        cells.slice(4 * row, 4 * row + 4).map((cell, column) => (row === column ? 0 : cell)),
      );
      const indices = matrix.flatMap((row) => range(4).filter((column) => row[column]));
      const indptr = range(5).map((row) => matrix.slice(0, row).flat().filter(Boolean).length);
      const graph = Graph.fromCsr({
        indptr: BigInt64Array.from(indptr, BigInt),
        indices,
        weights: matrix.flat().filter(Boolean),
      });
      expect(graph).toEqual(Graph.fromMatrix(matrix));
    }),
    { numRuns: 400 },
  );
});

test("components match a flood fill", () => {
  fc.assert(
    fc.property(edgeLists(40, 60), (edges) => {
      const labels = range(40);
      for (const _ of labels) for (const [a, b] of edges) labels[a] = labels[b] = Math.min(labels[a], labels[b]);
      const sizes = [...new Set(labels)].map((label) => labels.filter((other) => other === label).length);
      expect([...componentSizes(Graph.fromEdges(edges, { nodes: range(40) }))]).toEqual(sizes);
    }),
    { numRuns: 300 },
  );
});

test("repeated weights add up, but a list that gives every edge both ways counts it once", () => {
  const repeated = Graph.fromEdges([
    ["a", "b", 2],
    ["b", "a", 4],
    ["a", "b", 1],
    ["b", "c", 0],
    ["c", "c", 1],
  ]);
  expect(edgeSet(repeated)).toEqual(["a~b:7"]);
  expect(repeated.warnings.join()).toMatch(/1 self-loop.*Symmetrised 1 pair.*1 repeated edge.*weight 0/);
  expect(
    edgeSet(
      Graph.fromEdges([
        ["a", "b", 2],
        ["b", "a", 2],
      ]),
    ),
  ).toEqual(["a~b:2"]);
});

test("a graphology graph with directed, undirected and parallel edges is symmetrised and merged", () => {
  const mixed = new graphology.MultiGraph();
  for (const id of "abc") mixed.addNode(id, { team: id });
  mixed.addDirectedEdge("a", "b");
  mixed.addDirectedEdge("b", "a");
  mixed.addUndirectedEdge("b", "c");
  mixed.addUndirectedEdge("b", "c");
  const graph = Graph.fromGraphology(mixed);
  expect(edgeSet(graph)).toEqual(["a~b:1", "b~c:1"]);
  expect(graph.warnings.join()).toMatch(/symmetrised.*Merged 1 repeated/);
  expect(graph.attributes.get("team")).toEqual(["a", "b", "c"]);
});

test("node-link data may refer to nodes by position or by object", () => {
  const nodes = [{ name: "x" }, { name: "y" }, { name: "z" }];
  const links = [{ source: 0, target: 2, value: 4 }];
  expect(edgeSet(Graph.fromNodeLink({ nodes, links }))).toEqual(["x~z:4"]);
  expect(edgeSet(Graph.fromNodeLink({ nodes, links: [{ source: nodes[0], target: nodes[1] }] }))).toEqual(["x~y:1"]);
});

test.each([-1, NaN, Infinity, "3", null])("the weight %s is an error that names the edge", (weight) => {
  expect(() => Graph.fromEdges([["ann", "bo", weight]])).toThrow(/from "ann" to "bo"/);
  expect(() =>
    Graph.fromMatrix([
      [0, weight],
      [weight, 0],
    ]),
  ).toThrow(/from 0 to 1/);
  expect(() => Graph.fromCsr({ indptr: [0, 1, 2], indices: [1, 0], weights: [weight, weight] })).toThrow(/from 0 to 1/);
});

test("ids stay as given", () => {
  const ids = ["007", "7", "1e3", "9007199254740993", "__proto__", "NA"];
  expect(Graph.fromEdges(ids.slice(1).map((id) => [ids[0], id])).ids).toEqual(ids);
  expect(Graph.fromEdges([[4_000_000_000, 5]]).ids).toEqual([5, 4_000_000_000]);
  expect(
    Graph.fromEdges([
      [7, 8],
      ["7", 9],
    ]),
  ).toMatchObject({ nodeCount: 3, warnings: [expect.stringContaining("differ only in type")] });
});

test("malformed input is refused by name", () => {
  expect(() => Graph.fromEdges([["a", ""]])).toThrow(/non-empty/);
  expect(() => Graph.fromEdges([["a"]])).toThrow(/Edge 0/);
  expect(() => Graph.fromEdges(null)).toThrow(/edge list/);
  expect(() => Graph.fromEdges([], { nodes: [1, 2, 2] })).toThrow(/2 is listed twice/);
  expect(() => Graph.fromMatrix([[0, 1]])).toThrow(/square/);
  expect(() => Graph.fromCsr({ indptr: [0, 1, 2], indices: [1, 2] })).toThrow(/indices\[1\] is 2/);
  expect(() => Graph.fromCsr({ indptr: [0, 2, 1, 2], indices: [1, 2] })).toThrow(/indptr must rise/);
});
