import { assign, communities, communityOf, detect, detectSync, hierarchy, leiden, leidenSync } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { reportHtml, reportSvg } from "blockfit/report";
import cytoscape from "cytoscape";
import Graphology from "graphology";
import { DataSet, DataView as View } from "vis-data";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";

const { file } = scratch();
const IDS = [..."abcdefghij"];
const team = (names) => names.flatMap((a, i) => names.slice(0, i).map((b) => [a, b]));
const teamsOf = (ids) => [...team(ids.slice(0, 5)), ...team(ids.slice(5)), [ids[0], ids[9]]];
const TEAMS = teamsOf(IDS);
const visEdges = (edges) => edges.map(([from, to]) => ({ from, to }));

function expectTeams(found) {
  expect([...found]).toEqual(IDS.map((_, i) => found[i < 5 ? 0 : 9]));
  expect([found[0], found[9]].sort()).toEqual([0, 1]);
}

function graphology(edges) {
  const graph = new Graphology({ type: "undirected" });
  for (const id of IDS) graph.addNode(id);
  for (const edge of edges) graph.addEdge(...edge);
  return graph;
}

describe.each(Object.entries({ detect, leiden }))("%s", (_, method) => {
  test.each([
    ["an array", () => [], 0],
    ["graphology", () => new Graphology(), 0],
    ["d3", () => ({ nodes: [], links: [] }), 0],
    ["vis-network", () => ({ nodes: new DataSet(), edges: new DataSet() }), 0],
    ["Cytoscape", () => cytoscape(), 0],
    ["graphology with nodes", () => graphology([]), 10],
    ["d3 with a loop", () => ({ nodes: [{ id: "a" }], links: [{ source: "a", target: "a" }] }), 1],
  ])("finds no communities without edges in %s", async (_, make, nodes) => {
    const graph = make();
    const fractions = [];
    const fit = await method(graph, { minSize: 3, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fit).toMatchObject({ k: 0, sizes: [], verdict: "none", modularity: 0 });
    expect([...communityOf(fit).values()]).toEqual(Array(nodes).fill(-1));
    expect([communities(fit), hierarchy(fit), fractions]).toEqual([[], [], [1]]);
    assign(graph, fit);
    expect(parseResult(formatResult(fit))).toMatchObject(fit);
    for (const report of [reportHtml, reportSvg])
      for (const options of [{}, { graph }]) expect(report(fit, options)).not.toMatch(/NaN|undefined|Infinity/);
    expect(reportHtml(fit)).toContain("no edges");
    expect(await method(TEAMS, { previous: fit })).toEqual(await method(TEAMS));
  });

  test("still checks its options without edges", async () => {
    await expect(method([], { previous: 3 })).rejects.toThrow(/previous must be/);
    await expect(method([], { minSize: 3, maxSize: 2 })).rejects.toThrow(/above maxSize/);
    await expect(method([], { signal: AbortSignal.abort(new Error("stop")) })).rejects.toThrow("stop");
    expect((await method([], { previous: await method(TEAMS) })).k).toBe(0);
  });

  test.each([[IDS], [IDS.map((_, i) => i)], [["ids", "labels", "__proto__", ...IDS.slice(3)]]])(
    "takes previous as an object or a Map: %j",
    async (ids) => {
      const entries = ids.map((id, i) => [id, i < 5 ? 1 : 0]);
      for (const previous of [Object.fromEntries(entries), new Map(entries)])
        expect(communityOf(await method(teamsOf(ids), { previous }))).toEqual(new Map(entries));
    },
  );

  test("ignores an empty previous, and refuses a wrong one", async () => {
    for (const previous of [{}, new Map()]) expect((await method(TEAMS, { previous })).k).toBe(2);
    await expect(method(TEAMS, { previous: { a: "red" } })).rejects.toThrow(/"a" in community "red"/);
    await expect(method(TEAMS, { previous: { z: 0 } })).rejects.toThrow(/none of the graph's nodes/);
    await expect(method(TEAMS, { previous: Promise.resolve({}) })).rejects.toThrow(/not awaited/);
  });
});

test.each([
  { k: 3 },
  { level: 1 },
  { directed: true },
  { twoMode: true },
  { covariates: ["age"] },
  { covariates: [] },
  { known: {} },
])("detect takes a graph without nodes with %j", async (options) =>
  expect((await detect(new Graphology(), options)).k).toBe(0),
);

test("the calls without await take an empty graph too", async () => {
  expect([detectSync([]), leidenSync([])]).toEqual([await detect([]), await leiden([])]);
});

test("node data that tells nothing leaves a graph without edges unplaced", async () => {
  const fit = await detect({ nodes: [{ id: "a", age: 3 }], links: [] }, { covariates: ["age"] });
  expect([fit.k, ...fit.labels]).toEqual([0, -1]);
});

test.each(["detect", "leiden"])("the command says that a file has no edges, with %s", (method) => {
  const { status, stdout, stderr } = cli(["detect", file('{"nodes":[{"id":"a"}],"links":[]}'), "--method", method]);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^error: .*no edges/);
});

describe("assign", () => {
  const label = async (graph) => assign(graph, await detect(graph, { k: 2 }));

  test.each(["id", "key", "uid"])("writes to a data set keyed by %s, and through a view of it", async (fieldId) => {
    for (const shown of [(set) => set, (set) => new View(set, { fields: [fieldId] })]) {
      const nodes = new DataSet(
        IDS.map((id) => ({ [fieldId]: id })),
        { fieldId },
      );
      await label({ nodes: shown(nodes), edges: new DataSet(visEdges(TEAMS)) });
      expectTeams(nodes.map(({ community }) => community));
    }
  });

  test("writes where graphology's import reads", async () => {
    const json = graphology(TEAMS).export();
    await label(json);
    expectTeams(Graphology.from(json).mapNodes((_, { community }) => community));
    const d3 = { nodes: IDS.map((key) => ({ key })), links: TEAMS.map(([source, target]) => ({ source, target })) };
    await label(d3);
    expectTeams(d3.nodes.map(({ community }) => community));
  });

  test("labels the nodes of a filtered view, and adds none", async () => {
    const edges = [...TEAMS, ["a", "gone"]];
    const elements = (ids) => [
      ...ids.map((id) => ({ data: { id } })),
      ...edges.map(([source, target]) => ({ data: { source, target } })),
    ];
    const cy = cytoscape({ elements: elements([...IDS, "gone"]) });
    await label(cy.elements().not("#gone"));
    expectTeams(IDS.map((id) => cy.$id(id).data("community")));
    expect(cy.$id("gone").data("community")).toBeUndefined();
    const array = elements(IDS);
    await label(array);
    expectTeams(array.slice(0, 10).map(({ data }) => data.community));
    const nodes = new DataSet(IDS.map((id) => ({ id })));
    await label({ nodes, edges: new DataSet(visEdges(edges)) });
    expectTeams(nodes.map(({ community }) => community));
  });

  test("does not take vis-network's numbered ends for positions", async () => {
    const ids = IDS.map((_, i) => i);
    const nodes = [...ids.filter((id) => id !== 3), 10].map((id) => ({ id }));
    await label({ nodes, edges: visEdges(teamsOf(ids)) });
    const [first, last] = [nodes[0].community, nodes[8].community];
    expect(nodes.map(({ community }) => community)).toEqual([...Array(4).fill(first), ...Array(5).fill(last), -1]);
    expect(first).not.toBe(last);
  });
});
