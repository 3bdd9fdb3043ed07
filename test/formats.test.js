import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { assign, BlockfitError, drsc, Graph } from "blockfit";
import { formatGraph, readGraph } from "blockfit/io";
import { readGraph as readPath, writeGraph } from "blockfit/node";
import fc from "fast-check";
import graphology from "graphology";
import { describe, expect, test } from "vitest";
import { findPython } from "../bench/lib/contest.js";
import { dataPath, describeWithData } from "./support/data.js";
import { scratch } from "./support/files.js";
import { cliqueEdges, edgeLists, edgeSet } from "./support/graphs.js";

/** The same graph in each format: Ann-Bo 2, Bo-Cy 1, and Di alone; all but Matrix Market have the attribute `team`. */
const SAMPLES = {
  gml: `Creator "graph [ me"\n# note\ngraph [ directed 0 edge [ source 1 target 2 value 2.0 ]
    node [ id 1 label "Ann" team 1 graphics [ x 1 ] ] node [id 2 label "B&#111;" team 1] node [ id 3 label "Cy" team 2 ]
    node [ id 9 label "Di" ] edge [ source 3 target 2 ] ]`,
  pajek: `% note\n*Network demo\n*Vertices 4\n1 "Ann" 0.1 0.2\n2 Bo\n3 "Cy"\n4 "Di"\n*Edges\n1 2 2 c Blue\n*Edgeslist\n2 3
    \n*Partition team.clu\n*Vertices 4\n1\n1\n2\n0\n*Network other\n*Vertices 2\n*Edges\n1 2`,
  graphml: `<?xml version="1.0"?><g:graphml xmlns:g="x"><g:key id="t" for="node" attr.name="team" attr.type="int"><g:default>1</g:default></g:key>
    <g:key id="w" for="edge" attr.name="Weight" attr.type="double"/><g:graph edgedefault="undirected">
    <g:edge source="Ann" target="Bo"><g:data key="w"> 2 </g:data></g:edge><g:node id="Ann"/><g:node id="Bo"><g:graph>
    <g:node id="Cy"><g:data key="t"><![CDATA[2]]></g:data></g:node></g:graph></g:node><g:node id="Di"/><g:edge source="Bo" target="Cy"/></g:graph></g:graphml>`,
  gexf: `\n<gexf version="1.3"><graph><attributes class="node"><attribute id="0" title="team" type="integer"><default>1</default></attribute></attributes>
    <attributes class="edge"><attribute id="0" title="kind" type="string"/></attributes><nodes><node id="Ann"/><node id="Bo"><nodes>
    <node id="Cy"><attvalues><attvalue for="0" value="2"/></attvalues></node></nodes></node><node id="Di"/></nodes>
    <edges><edge source="Ann" target="Bo" weight="2"><attvalues><attvalue for="0" value="x"/></attvalues></edge><edge source="Bo" target="Cy"/></edges></graph></gexf>`,
  json: `{"directed": false, "nodes": [{"id": "Ann", "team": 1}, {"id": "Bo", "team": 1}, {"id": "Cy", "team": 2}, {"id": "Di", "team": NaN}],
    "edges": [{"source": "Ann", "target": "Bo", "weight": 2}, {"source": "Cy", "target": "Bo"}]}`,
};
const MARKET = "%%MatrixMarket matrix coordinate integer symmetric\n% note\n4 4 2\n2 1 2\n3 2 1\n";

test.each(Object.entries(SAMPLES))("%s is recognised by content, however it was saved", async (format, text) => {
  for (const contents of [
    text,
    gzipSync(text.replaceAll("\n", "\r\n")),
    new File([Buffer.from(`\ufeff${text}`, "utf16le")], "graph.txt"),
  ]) {
    const graph = await readGraph(contents);
    expect([graph.origin.format, graph.ids, edgeSet(graph)]).toEqual([
      format,
      ["Ann", "Bo", "Cy", "Di"],
      ["Ann~Bo:2", "Bo~Cy:1"],
    ]);
    expect(graph.attributes.get("team").slice(0, 3)).toEqual([1, 1, 2]);
  }
  expect((await readGraph(text, { weight: null })).weights).toBeUndefined();
});

test.each([
  [MARKET, ["1~2:2", "2~3:1"]],
  ["%%MatrixMarket matrix array real symmetric\n3 3\n0\n2\n0\n0\n1\n0\n", ["1~2:2", "2~3:1"]],
  ["%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n", ["column:1~row:1:1", "column:2~row:1:1"]],
  ["%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 -4.5\n2 3 1D1\n", ["1~2:1", "2~3:1"]],
  ["*Vertices 3\n*Matrix\n0 2 0\n2 0 1\n0 1 0\n", ["1~2:2", "2~3:1"]],
  ["*Vertices 3 1\n*Matrix\n4 5\n", ["1~2:4", "1~3:5"]],
  ['*vertices 2\n1 "same"\n2 "same"\n*arcs :1 "likes"\n1 2\n', ["1~2:1"]],
  ["% bip unweighted\n1 1\n1 2\n", ["left:1~right:1:1", "left:1~right:2:1"]],
  [
    '{"nodes":[{"id":9007199254740993},{"id":9007199254740992}],"links":[{"source":9007199254740993,"target":9007199254740992}]}',
    ["9007199254740992~9007199254740993:1"],
  ],
  ['[["a","b",3]]', ["a~b:3"]],
])("%j", async (text, edges) => {
  expect(edgeSet(await readGraph(text))).toEqual(edges);
});

test.each(
  [
    [MARKET.replace("4 4 2", "4 4 3"), /line 3.*cut short/],
    [MARKET.replace("4 4 2", "2000000000 2000000000 2"), /declares 2000000000 nodes/],
    ["*Vertices 2000000000\n", /declares 2000000000 nodes/],
    ["*Vertices 2\n*Edges\n1 3\n", /line 3: "3" is not a vertex/],
    ["graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", /line 3: The edge has no target/],
    [`graph [ ${"a [ ".repeat(1e6)}`, /nested/],
    ["[".repeat(1e7), /nested/],
    [`<graphml>${"<a>".repeat(1e6)}`, /nested/],
    [
      '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><graphml><graph><node id="&b;"/></graph></graphml>',
      /declares entities/,
    ],
    ['<!DOCTYPE x [<!ENTITY a SYSTEM "secret.txt">]><graphml>&a;</graphml>', /declares entities/],
    ['<graphml><graph>\n<node id="a"></graph></graphml>', /line 2.*not well formed/],
    ["<!doctype html><html></html>", /XML/],
    ["1".repeat(5e6), /longer than the limit/],
    [gzipSync(Buffer.alloc(6e7, "1 2\n")), /expands more than/],
  ].map(([contents, message]) => [message, contents]),
)("is refused with %s", async (message, contents) => {
  await expect(readGraph(contents)).rejects.toThrow(message);
});

test("a mutated file gives a graph or a BlockfitError", async () => {
  const tables = [
    'source,target,weight\na,b,1.5\n"b",c,2\n',
    "# c\n1\t2\n2\t3\n",
    ",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n",
    "0 1 {'weight': 2}\n",
  ];
  const pieces = fc.oneof(
    fc.constantFrom(
      "",
      '"',
      "[",
      "]",
      "<",
      ">",
      "\n",
      ",",
      "-1",
      "1e999",
      "9999999999",
      "*",
      "&",
      "null",
      "{}",
      "[]",
      "\0",
      "__proto__",
    ),
    fc.string({ maxLength: 3 }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.values(SAMPLES), MARKET, ...tables),
      fc.array(fc.tuple(fc.nat(700), fc.nat(12), pieces), { minLength: 1, maxLength: 4 }),
      fc.boolean(),
      async (sample, edits, asNodes) => {
        const text = edits.reduce(
          (before, [at, cut, piece]) =>
            before.slice(0, at % (before.length + 1)) + piece + before.slice((at % (before.length + 1)) + cut),
          sample,
        );
        const outcome = await (asNodes ? readGraph("a,b\nb,c\n", { nodes: text }) : readGraph(text)).catch(
          (error) => error,
        );
        expect(outcome instanceof Graph || outcome instanceof BlockfitError, outcome.stack).toBe(true);
      },
    ),
    { numRuns: 6000 },
  );
});

describe("what is written", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", "7", "0", "é", "😀", "<", "&", '"', "'", ",", ";", " ", "\n", "]]>", "#"),
    minLength: 1,
    maxLength: 5,
  });

  test.each(["graphml", "gexf", "json"])("as %s reads back the same", async (format) => {
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(text, { minLength: 6, maxLength: 6 }),
        edgeLists(6, 12),
        fc.array(fc.option(text), { minLength: 6, maxLength: 6 }),
        async (ids, edges, notes) => {
          const nodes = ids.map((id, i) => ({
            id,
            "<note>": notes[i] && `x${notes[i]}`,
            size: i / 3,
            community: i > 2,
          }));
          const graph = Graph.fromNodeLink({
            nodes,
            links: edges.map(([a, b], i) => ({ source: ids[a], target: ids[b], weight: 0.1 + i })),
          });
          const fit = { method: "test", k: 2, ids, labels: Int32Array.of(0, 1, 0, 1, -1, 0) };
          const back = await readGraph(formatGraph(graph, fit, format));
          expect([back.ids, edgeSet(back)]).toEqual([ids, edgeSet(graph)]);
          const values = (name) => ids.map((_, node) => back.attributes.get(name)?.[node] ?? null);
          expect(["<note>", "size", "original_community", "community"].map(values)).toEqual([
            ...["<note>", "size", "community"].map((name) => nodes.map((node) => node[name])),
            [...fit.labels],
          ]);
        },
      ),
    );
  });

  test("as CSV joins back onto the graph", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(
          text.map((id) => `x${id}x`),
          { minLength: 3, maxLength: 3 },
        ),
        async (ids) => {
          const graph = Graph.fromEdges([
            [ids[0], ids[1]],
            [ids[1], ids[2]],
          ]);
          const fit = { method: "test", k: 2, ids, labels: Int32Array.of(1, 0, 1) };
          const back = await readGraph(JSON.stringify([...graph.edges()]), { nodes: formatGraph(graph, fit, "csv") });
          expect([back.ids, back.attributes.get("community")]).toEqual([ids, ["1", "0", "1"]]);
        },
      ),
    );
  });

  const python = findPython("networkx", "igraph");
  const { folder } = scratch();
  test.runIf(python || process.env.CI)("opens in NetworkX and igraph", async () => {
    const graph = await readGraph("source,target,weight\nZoë,a<b,1.5\na<b,007,2\n007,x,1\n", {
      nodes: "id,age,team\nZoë,31,r&d\na<b,4.5,\n007,,ops\nx,1,ops\n",
    });
    const fit = await drsc(graph, { k: 2 });
    for (const extension of ["graphml", "gexf", "json"]) await writeGraph(join(folder, `g.${extension}`), graph, fit);
    const script = `import json, igraph, networkx as nx
data = json.load(open("g.json", encoding="utf8"))
other = igraph.Graph.Read_GraphML("g.graphml")
graphs = [nx.read_graphml("g.graphml"), nx.read_gexf("g.gexf"), nx.node_link_graph(data)]
views = [(list(g.nodes.values()), [w for _, _, w in g.edges(data="weight")]) for g in graphs] + [([v.attributes() for v in other.vs], other.es["weight"])]
print(json.dumps([[list(g) for g in graphs], [[n[0]["age"], n[0]["team"], [v["community"] for v in n], w] for n, w in views]]))`;
    const { stdout, stderr } = spawnSync(python, ["-c", script], { cwd: folder, encoding: "utf8" });
    expect(JSON.parse(stdout || "null"), stderr).toEqual([
      new Array(3).fill(graph.ids),
      new Array(4).fill([31, "r&d", [...fit.labels], [1.5, 2, 1]]),
    ]);
  });
});

test("assign writes communities onto a graphology graph", async () => {
  const graph = new graphology.UndirectedGraph();
  for (const [a, b] of [...cliqueEdges(5), ...cliqueEdges(4, 5), [0, 5]]) graph.mergeEdge(a, b);
  assign(graph, await drsc(Graph.fromGraphology(graph), { k: 2 }), { attribute: "group" });
  expect(graph.everyNode((id, { group }) => group === Number(id >= 5))).toBe(true);
});

describeWithData("files that other tools wrote", () => {
  test("give the expected counts, by name and by content alone", async () => {
    const rows = readFileSync(dataPath("formats/expected.tsv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split("\t"));
    expect(rows.length).toBeGreaterThan(20);
    for (const [name, nodes, edges] of rows) {
      const path = dataPath("formats", name);
      const graphs = [
        await readPath(path),
        ...(name.includes("nobanner") ? [] : [await readGraph(gzipSync(readFileSync(path)))]),
      ];
      for (const graph of graphs)
        expect([name, graph.nodeCount, graph.edgeCount]).toEqual([name, Number(nodes), Number(edges)]);
    }
  });
});
