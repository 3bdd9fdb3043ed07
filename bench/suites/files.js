// Reading time by format and size, and what it costs to refuse a file that is past a limit.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { drsc, simulateSbm } from "blockfit";
import { formatGraph } from "blockfit/io";
import { contest, javascript, python, withBaseline } from "../lib/contest.js";
import { dataPath, hasData } from "../lib/data.js";
import { duration, printTable, times } from "../lib/table.js";

async function filesOf(nodes) {
  const { graph } = simulateSbm({ nodes, meanDegree: 10 });
  const fit = await drsc(graph, { k: 2 });
  const lines = (line) => Array.from(graph.edges(), ([a, b]) => `${line(a + 1, b + 1)}\n`).join("");
  const numbered = lines((a, b) => `${a} ${b}`);
  return {
    "edge list, whole numbers": numbered,
    "edge list, text ids": `source,target\n${lines((a, b) => `n${a},n${b}`)}`,
    "Matrix Market": `%%MatrixMarket matrix coordinate pattern symmetric\n${nodes} ${nodes} ${graph.edgeCount}\n${numbered}`,
    Pajek: `*Vertices ${nodes}\n*Edges\n${numbered}`,
    GML: `graph [\n${graph.ids.map((id) => `node [ id ${id + 1} ]\n`).join("")}${lines((a, b) => `edge [ source ${a} target ${b} ]`)}]`,
    JSON: formatGraph(graph, fit, "json"),
    GraphML: formatGraph(graph, fit, "graphml"),
    GEXF: formatGraph(graph, fit, "gexf"),
  };
}

const read = (files, repeats) =>
  contest(
    Object.keys(files).map((file) => javascript(file, "read-file", { file })),
    files,
    { repeats },
  );

/** Weighted edges between text ids, in no order. */
function namedEdges(edges) {
  const id = (i) => `user_${(Math.imul(i ^ (i >>> 7), 0x9e3779b1) >>> 0) % (edges / 10)}`;
  const piece = (first) =>
    Array.from({ length: 1e4 }, (_, i) => `${id(2 * (first + i))},${id(2 * (first + i) + 1)},${1 + (i % 9) / 4}\n`);
  const pieces = Array.from({ length: edges / 1e4 }, (_, i) => piece(1e4 * i).join(""));
  return Buffer.concat(["source,target,weight\n", ...pieces].map((text) => Buffer.from(text)));
}

async function againstPandas(sizes) {
  const rows = [];
  const files = sizes.map((edges) => [edges, () => namedEdges(edges)]);
  if (hasData) files.push(["rice's", () => readFileSync(dataPath("data/rice/edges.csv"))]);
  for (const [edges, contents] of files) {
    const contestants = [
      javascript("readGraph", "read-file"),
      python("pandas read_csv and factorize", "read_csv", ["pandas"]),
    ];
    const results = await contest(contestants, { edges: contents() }, { file: "edges", repeats: 3 });
    for (const { name, seconds, first, megabytes, nodeCount } of results)
      rows.push([
        edges,
        name,
        duration(seconds),
        duration(first),
        times(seconds / results[0].seconds),
        `${Math.round(megabytes)} MB`,
        nodeCount,
      ]);
  }
  printTable("Text ids", ["edges", "", "median time", "first", "against readGraph", "peak memory", "ids"], rows);
}

/** One weighted graph, laid out as igraph writes GraphML and as NetworkX writes JSON and GEXF. */
function weightedFiles(nodes) {
  const { graph } = simulateSbm({ nodes, meanDegree: 20 });
  const links = Array.from(graph.edges(), ([source, target], i) => ({ weight: 1 + (i % 8), source, target }));
  const each = (items, write) => items.map(write).join("");
  return {
    "graph.graphml": `<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="e_weight" for="edge" attr.name="weight" attr.type="double"/>
  <graph id="G" edgedefault="undirected">
${each(graph.ids, (id) => `    <node id="n${id}">\n    </node>\n`)}
${each(links, ({ weight, source, target }) => `    <edge source="n${source}" target="n${target}">\n      <data key="e_weight">${weight}</data>\n    </edge>\n`)}
  </graph>
</graphml>`,
    "graph.json": JSON.stringify({
      directed: false,
      multigraph: false,
      nodes: graph.ids.map((id) => ({ id })),
      links,
    }).replace(/[:,]/g, "$& "),
    "graph.gexf": `<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
  <graph defaultedgetype="undirected" mode="static">
    <nodes>
${each(graph.ids, (id) => `      <node id="${id}" label="${id}" />\n`)}
    </nodes>
    <edges>
${each(links, ({ weight, source, target }, id) => `      <edge source="${source}" target="${target}" id="${id}" weight="${weight}" />\n`)}
    </edges>
  </graph>
</gexf>`,
  };
}

async function againstGraphLibraries(nodes) {
  const rows = [];
  for (const [file, text] of Object.entries(weightedFiles(nodes))) {
    const peer = file.endsWith(".graphml")
      ? python("igraph", "read_graphml", ["igraph"])
      : python("NetworkX", "read_networkx", ["networkx"]);
    const results = await contest(
      [...withBaseline("blockfit info", "info"), peer],
      { [file]: text },
      { file, repeats: 3 },
    );
    for (const { name, seconds, megabytes, edgeCount } of results)
      rows.push([
        file,
        name,
        duration(seconds),
        times(seconds / results[0].seconds),
        `${Math.round(megabytes)} MB`,
        edgeCount,
      ]);
  }
  printTable(
    "The whole command, against a peer's reader alone",
    ["file", "", "median time", "against blockfit", "peak memory", "edges"],
    rows,
  );
}

function oversized() {
  const entities = Array.from({ length: 9 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join("");
  const member = gzipSync(Buffer.alloc(1 << 26, "1 2\n"));
  return {
    "two billion nodes, Matrix Market":
      "%%MatrixMarket matrix coordinate pattern symmetric\n2000000000 2000000000 1\n2 1\n",
    "two billion nodes, Pajek": "*Vertices 2000000000\n*Edges\n1 2\n",
    "a million levels of JSON": "[".repeat(1e6),
    "a million levels of XML": `<graphml>${"<a>".repeat(1e6)}`,
    "a million levels of GML": `graph [ ${"a [ ".repeat(1e6)}`,
    "a billion XML entities": `<!DOCTYPE x [<!ENTITY e0 "x">${entities}]><graphml><graph><node id="&e9;"/></graph></graphml>`,
    "gzip of 8 GiB": Buffer.concat(Array(128).fill(member)),
    "a line of 20 MB": `a,${"b".repeat(2e7)}\n`,
  };
}

export default async function files({ quick }) {
  await againstPandas(quick ? [1e5] : [1e5, 2e6, 1e7]);
  await againstGraphLibraries(quick ? 2000 : 50_000);
  const nodes = quick ? 2000 : 20_000;
  const [small, large] = [await read(await filesOf(nodes), 3), await read(await filesOf(10 * nodes), 3)];
  printTable(
    "Reading",
    ["", `${small[0].edgeCount} edges`, `${large[0].edgeCount} edges`, "ratio", "peak memory"],
    large.map(({ name, seconds, megabytes, code }, i) => [
      name,
      duration(small[i].seconds),
      code ?? duration(seconds),
      times(seconds / small[i].seconds),
      `${Math.round(megabytes)} MB`,
    ]),
  );
  printTable(
    "Refusing",
    ["", "error", "time", "peak memory"],
    (await read(oversized(), 1)).map(({ name, code, seconds, megabytes }) => [
      name,
      code ?? "none",
      duration(seconds),
      `${Math.round(megabytes)} MB`,
    ]),
  );
}
