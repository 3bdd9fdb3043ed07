import { simulateDcsbm } from "blockfit";
import louvain from "blockfit/graphology";
import { randomLcg } from "d3-random";
import fc from "fast-check";
import Graph from "graphology";
import original from "graphology-communities-louvain";
import karateClub from "graphology-generators/social/karate-club.js";
import { describe, expect, test } from "vitest";

function build(edges, options = { type: "undirected" }, nodes = []) {
  const graph = new Graph(options);
  for (const node of [...nodes, ...edges.flatMap((edge) => edge.slice(0, 2))]) graph.mergeNode(node);
  for (const [a, b, attributes] of edges) graph[graph.multi ? "addEdge" : "mergeEdge"](a, b, { ...attributes });
  return graph;
}

/** From the definition, as a sum over all ordered pairs of a dense matrix. */
function modularity(graph, communities, resolution = 1) {
  const nodes = graph.nodes();
  const matrix = nodes.map(() => nodes.map(() => 0));
  graph.forEachEdge((_, { weight = 1 }, source, target, _a, _b, undirected) => {
    matrix[nodes.indexOf(source)][nodes.indexOf(target)] += weight;
    if (undirected) matrix[nodes.indexOf(target)][nodes.indexOf(source)] += weight;
  });
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const [outward, inward] = [matrix.map(sum), nodes.map((_, j) => sum(matrix.map((row) => row[j])))];
  const total = sum(outward);
  const term = (i, j) =>
    communities[nodes[i]] === communities[nodes[j]] ? matrix[i][j] - (resolution * outward[i] * inward[j]) / total : 0;
  return sum(nodes.map((_, i) => sum(nodes.map((_, j) => term(i, j))))) / total;
}

const team = (names) => names.flatMap((a, i) => names.slice(0, i).map((b) => [a, b]));
const TEAMS = [...team([..."abcd"]), ...team([..."efgh"]), ["a", "h"]];
const IN_TEAMS = { a: 0, b: 0, c: 0, d: 0, e: 1, f: 1, g: 1, h: 1 };
const planted = (seed) =>
  [...simulateDcsbm({ nodes: 200, k: 5, meanDegree: 6, seed }).graph.edges()].map(([a, b]) => [a, b]);

describe("the three calls", () => {
  test("agree, and only assign changes the graph", () => {
    const graph = build(TEAMS);
    expect(louvain(graph)).toStrictEqual(IN_TEAMS);
    expect(louvain.detailed(graph, null)).toMatchObject({ communities: IN_TEAMS, count: 2, resolution: 1 });
    expect(graph.export().nodes).toEqual(build(TEAMS).export().nodes);
    louvain.assign(graph);
    louvain.assign(graph, { nodeCommunityAttribute: "group" });
    graph.forEachNode((key, attributes) =>
      expect(attributes).toEqual({ community: IN_TEAMS[key], group: IN_TEAMS[key] }),
    );
  });

  test("reach the karate club's known maximum", () => {
    const found = [1, 2, 3, 4, 5].map((seed) =>
      louvain.detailed(karateClub(Graph.UndirectedGraph), { rng: randomLcg(seed) }),
    );
    expect(Math.max(...found.map((each) => each.modularity))).toBeCloseTo(0.4198, 4);
  });

  test("follow rng, unless randomWalk is off", () => {
    const graph = build([1, 2, 3].flatMap(planted));
    const distinct = (seeds, options) =>
      new Set(seeds.map((seed) => JSON.stringify(louvain(graph, { ...options, rng: randomLcg(seed) })))).size;
    expect([distinct([1, 1, 1]), distinct([1, 2, 3]), distinct([1, 2, 3], { randomWalk: false })]).toEqual([1, 3, 1]);
  });

  test("give a dendrogram with a level between the nodes and the communities", () => {
    expect(louvain.detailed(build(planted(1)), { randomWalk: false }).dendrogram).toHaveLength(3);
  });
});

describe("weights", () => {
  // The heavy edges pair the corners of a square one way or the other.
  const square = build([
    ["a", "b", { weight: 9 }],
    ["c", "d", { weight: 9 }],
    ["b", "c", { strength: 9 }],
    ["d", "a", { strength: 9 }],
  ]);

  test("come from weight, a name or a function", () => {
    expect(louvain(square)).toEqual({ a: 0, b: 0, c: 1, d: 1 });
    const calls = [];
    const getter = (...values) => calls.push(values) && values[1].strength;
    for (const getEdgeWeight of ["strength", getter])
      expect(louvain(square, { getEdgeWeight })).toEqual({ a: 0, b: 1, c: 1, d: 0 });
    expect(calls).toEqual(square.mapEdges((...values) => values));
  });

  test("count 1 if they are ignored, absent or not numbers", () => {
    const odd = (weights) => build(TEAMS.map(([a, b], i) => [a, b, { weight: weights[i % 3] }]));
    const { modularity: plain } = louvain.detailed(build(TEAMS));
    expect(louvain.detailed(odd(["7", null, NaN])).modularity).toBe(plain);
    for (const getEdgeWeight of [null, "cost"])
      expect(louvain.detailed(odd([1, 5, 9]), { getEdgeWeight }).modularity).toBe(plain);
  });

  test.each([1e-200, 1e90])("may be on the scale of %d", (weight) => {
    expect(louvain(build(TEAMS.map(([a, b]) => [a, b, { weight }])))).toEqual(IN_TEAMS);
  });
});

describe("kinds of graph", () => {
  test("on any, the result is nested, has the stated modularity, and no two linked communities gain by merging", () => {
    const node = fc.nat(11);
    const edges = fc.array(fc.tuple(node, node, fc.record({ weight: fc.constantFrom(1, 1, 0.5, 6) })), {
      minLength: 1,
      maxLength: 40,
      size: "max",
    });
    const kind = fc.record({ type: fc.constantFrom("directed", "undirected", "mixed"), multi: fc.boolean() });
    const property = fc.property(edges, kind, fc.constantFrom(0, 0.5, 1, 3), (list, options, resolution) => {
      const graph = build(list, options, ["alone"]);
      const found = louvain.detailed(graph, { resolution, randomWalk: false });
      const labels = graph.mapNodes((key) => found.communities[key]);
      expect(found.communities).toEqual(louvain(graph, { resolution, randomWalk: false }));
      expect([...new Set(labels)]).toEqual([...Array(found.count).keys()]);
      expect(labels.lastIndexOf(0)).toBe(0);
      expect([...found.dendrogram.at(-1)]).toEqual(labels);
      for (const level of found.dendrogram)
        expect(labels.map((_, i) => labels[level.indexOf(level[i])])).toEqual(labels);
      expect(found.modularity).toBeCloseTo(modularity(graph, found.communities, resolution), 10);
      graph.forEachEdge((_, _attributes, a, b) => {
        const [from, to] = [found.communities[a], found.communities[b]];
        const merged = Object.fromEntries(
          Object.entries(found.communities).map(([key, c]) => [key, c === from ? to : c]),
        );
        expect(modularity(graph, merged, resolution)).toBeLessThan(found.modularity + 1e-5);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  const loops = Array.from({ length: 50 }, (_, i) => [4 * i, 4 * i, { weight: 20 }]);
  const arcs = planted(1).map(([a, b], i) => (i % 3 ? [a, b] : [b, a]));
  test.each([
    ["undirected", planted(1), { type: "undirected" }],
    ["directed", [...arcs, ...planted(1).slice(0, 200)], { type: "directed" }],
    ["with loops", [...planted(1), ...loops], { type: "undirected" }],
    ["multi", [...planted(1), ...planted(2), ...planted(2)], { type: "undirected", multi: true }],
    ["directed multi with loops", [...arcs, ...planted(2), ...planted(2), ...loops], { type: "directed", multi: true }],
  ])("%s: modularity is at least Louvain's", (_, edges, options) => {
    const graph = build(edges, options);
    const total = (method) =>
      [1, 2, 3, 4, 5].reduce((sum, seed) => sum + modularity(graph, method(graph, { rng: randomLcg(seed) })), 0);
    expect(total(louvain)).toBeGreaterThanOrEqual(total(original));
    const theirs = original.detailed(graph, { rng: randomLcg(1) });
    expect(theirs.modularity).toBeCloseTo(modularity(graph, theirs.communities), 6);
  });

  test("without edges that count, each node is alone", () => {
    expect(louvain.detailed(new Graph())).toMatchObject({ communities: {}, count: 0, modularity: NaN });
    for (const edges of [[], [["a", "b", { weight: 0 }]], [["a", "a"]]])
      expect(louvain(build(edges, {}, ["a", "b"]))).toEqual({ a: 0, b: 1 });
  });

  test("any text is a key", () => {
    const keys = ["", "__proto__", "constructor", "007", "7"];
    expect(Object.keys(louvain(build([], {}, keys))).sort()).toEqual(keys.sort());
  });
});

test("bad input is refused by name", () => {
  const mixed = build(TEAMS, {});
  mixed.addUndirectedEdge("b", "g");
  expect(() => louvain(mixed)).toThrow(/both directed and undirected/);
  expect(() => louvain(TEAMS)).toThrow(/Expected a graphology graph/);
  for (const weight of [-1, Infinity])
    expect(() => louvain(build([["a", "b", { weight }]]))).toThrow(/from "a" to "b" has weight/);
  for (const [name, value] of [
    ["resolution", "high"],
    ["resolution", -1],
    ["rng", 1],
    ["rng", () => {}],
    ["getEdgeWeight", {}],
  ])
    expect(() => louvain(build(TEAMS), { [name]: value })).toThrow(new RegExp(`^${name} must`));
});
