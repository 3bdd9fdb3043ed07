// The ways in which real programs write JSON, Pajek, DOT, DL and matrices.
import { Graph } from "blockfit";
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { edgeSet, range } from "./support/graphs.js";
import { npy } from "./support/saved.js";

const json = JSON.stringify;
const linksOf = (pairs) => pairs.map(([source, target]) => ({ source, target }));
const nodesOf = (ids) => ids.map((id) => ({ id }));
const NAMED = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n';
const PATH = "a~b:2 b~c:1";
const neo4jNode = (id) => ({ type: "node", id, labels: ["Person"], properties: { id: 7 } });
const neo4jLink = (from, to, weight) => ({
  type: "relationship",
  id: from + to,
  properties: { weight, source: "survey" },
  start: neo4jNode(from),
  end: neo4jNode(to),
});
const NEO4J = [neo4jLink("a", "b", 2), neo4jLink("b", "c", 1)];
const WEIGHTED = [
  { source: "a", target: "b", weight: 2 },
  { source: "b", target: "c" },
];

test.each(
  Object.entries({
    "Neo4j's array": [json([...[..."abc"].map(neo4jNode), ...NEO4J]), PATH],
    "Neo4j's nodes and rels": [json({ nodes: [..."abc"].map(neo4jNode), rels: NEO4J }), PATH],
    "a Neo4j query that repeats a match": [[...NEO4J, NEO4J[0]].map((r) => json({ n: r.start, r })).join("\n"), PATH],
    "nodes under their ids": [json({ graph: { nodes: { a: {}, b: {}, c: {} }, edges: WEIGHTED } }), PATH],
    "other names for the lists and the id": [
      json({ Vertices: [..."cba"].map((uid) => ({ uid })), Relationships: WEIGHTED }),
      PATH,
    ],
    "links that name labels": [
      json({ nodes: [..."abc"].map((label) => ({ id: label.toUpperCase(), label })), links: WEIGHTED }),
      "A~B:2 B~C:1",
    ],
    "Cytoscape's tuple ids": [
      json({
        elements: {
          nodes: [0, 1].map((i) => ({ data: { id: `(0, ${i})`, value: [0, i] } })),
          edges: [{ data: { source: [0, 0], target: [0, 1] } }],
        },
      }),
      "(0, 0)~(0, 1):1",
    ],
    "Pajek with comments": [`# term 1\n${NAMED}*Edges # all\n# from to\n1 2 2\n2 3 # new\n`, PATH],
    "Pajek counted from 0": ['*Vertices 3\n0 "a"\n1 "b"\n2 "c"\n*Links\n0 1 2\n1 2\n', PATH],
    "layers without weights": [`${NAMED}*Intra\n1 1 2\n2 1 2\n2 2 3\n*Inter\n1 3 2 0.5\n`, PATH],
    "layers without vertices": ["*Multilayer\n1 10 1 20 2\n1 20 2 20 9\n1 20 2 30\n", "10~20:2 20~30:1"],
    "Pajek's two modes": [`${NAMED.replace("3", "3 1")}*Edges\n1 2\n1 3\n`, "a~b:1 a~c:1"],
    "Infomap's two modes": [`${NAMED}*Bipartite 3\n1 3\n2 3\n`, "a~c:1 b~c:1"],
    "two modes that the edges belie": [`${NAMED.replace("3", "3 1")}*Edges\n1 2 2\n2 3\n`, PATH],
    "DOT's ports": ['graph { a:f0:nw -- b:"f 1":se [weight=2]; b:sw -- c:_ }', PATH],
    "DOT's continued and joined ids": ['graph { "a\\\nb" -- c; "a" + "b" -- <d> }', "ab~c:1 ab~d:1"],
    "DOT's subgraph opened again": [
      "graph { subgraph s { a } subgraph s { { b } } c -- subgraph s {} }",
      "a~c:1 b~c:1",
    ],
    "DOT's lists and defaults": [
      'graph "http://x" { rankdir=LR edge [weight=2] a, c -- b [weight=""] {a -- c} }',
      "a~b:1 a~c:2 b~c:1",
    ],
    "a strict graph's later default": ["strict graph { a -- b [weight=2]; edge [weight=1]; b -- a; b -- c }", PATH],
    "DL's column labels": ["dl n=3\ncolumn labels:\na b c\ndata:\n0 2 0\n0 0 1\n0 0 0\n", PATH],
    "DL's embedded column labels": ["dl n=3\ncol labels embedded\ndata:\na b c\n0 2 0\n0 0 1\n0 0 0\n", PATH],
    "DL's embedded row labels": ["dl n=3\nrow labels embedded\ndata:\na 0 2 0\nb 0 0 1\nc 0 0 0\n", PATH],
    "DL's columns in another order": [
      "dl n=3\nrow labels:\na b c\ncolumn labels:\nc a b\ndata:\n0 0 2\n1 0 0\n0 0 0\n",
      PATH,
    ],
  }),
)("%s", async (_, [text, edges]) => {
  expect(edgeSet(await readGraph(text)).join(" ")).toBe(edges);
});

test("a DOT chain may be of any length", async () => {
  expect((await readGraph(`graph { ${range(30001).join(" -- ")} }`)).edgeCount).toBe(30000);
});

test.each([
  [",a,b,c\na,0,2,NA\nb,0,0,1\nc,#N/A,0,0\n", PATH],
  ["nan nan nan nan\nnan 1 0.5 0\n-nan 0 1 0.25\nnan 0 0 1\n", "1~2:0.5 2~3:0.25"],
  [npy([3, 3], [0, 2, NaN, 0, 0, 1, NaN, 0, 0]), "0~1:2 1~2:1"],
  ["dl n=3\nlabels:\na b c\ndata:\n0 2 NA\n0 0 1\n. 0 0\n", PATH],
  [`${NAMED}*Matrix\n0 2 NA\n0 0 1\nNA 0 0\n`, PATH],
  [",x,y\na,1,NA\nb,NA,1\n", "left:a~right:x:1 left:b~right:y:1", { twoMode: true }],
])("a missing entry of a matrix is no edge, with a warning (%#)", async (content, edges, options = {}) => {
  const graph = await readGraph(content, options);
  expect(edgeSet(graph).join(" ")).toBe(edges);
  expect(graph.warnings.join()).toMatch(/missing entries/);
});

describe("a link to a node that is not listed", () => {
  test("never moves the other links", () => {
    fc.assert(
      fc.property(
        fc.shuffledSubarray(range(9), { minLength: 6 }),
        fc.integer({ min: 2, max: 4 }),
        ([gone, ...ids], length) => {
          const pairs = [...range(length).map((i) => [ids[i], ids[i + 1]]), [ids[0], gone]];
          let graph;
          try {
            graph = Graph.fromNodeLink({ nodes: nodesOf(ids), links: linksOf(pairs) });
          } catch (error) {
            expect(error.message).toContain(`the node ${gone}, which is not listed`);
            return;
          }
          expect(edgeSet(graph)).toEqual(edgeSet(Graph.fromEdges(pairs)));
          expect(graph.warnings.join()).toMatch(/not listed/);
        },
      ),
      { seed: 1, numRuns: 200 },
    );
  });

  test("is refused among links by position", () => {
    const links = linksOf([
      [0, 1],
      [1, 3],
    ]);
    expect(() => Graph.fromNodeLink({ nodes: nodesOf([..."abc"]), links })).toThrow(/3, which is neither/);
  });

  test("is not supposed where nodes count from 1 and links from 0", () => {
    const graph = Graph.fromNodeLink({
      nodes: nodesOf([1, 2, 3]),
      links: linksOf([
        [0, 1],
        [0, 2],
      ]),
    });
    expect(edgeSet(graph)).toEqual(["1~2:1", "1~3:1"]);
    expect(graph.warnings.join()).toMatch(/positions/);
  });
});
