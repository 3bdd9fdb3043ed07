// What `--out` gives back, as NetworkX reads it.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { detect } from "blockfit";
import { formatGraph, readGraph } from "blockfit/io";
import { describe, expect, test } from "vitest";
import { findPython } from "../bench/lib/contest.js";
import { cli, scratch } from "./support/files.js";

const python = findPython("networkx");
const { folder, file } = scratch();

function runPython(script) {
  const { stdout, stderr, status } = spawnSync(python, ["-c", `import json, networkx as nx\n${script}`], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
  return stdout && JSON.parse(stdout);
}

const EDGES = [
  ["a", "b", 2.5, "cites"],
  ["a", "b", 4, "copies"],
  ["b", "a", 7, "thanks"],
  ["b", "c", 3, "cites"],
  ["c", "c", 1, "cites"],
];

describe.runIf(python || process.env.CI)("directions, parallel edges, loops, edge attributes and text", () => {
  test.each(
    ["graphml", "gexf", "gml", "json"].flatMap((from) => [
      [from, "graphml"],
      [from, "gexf"],
    ]),
  )("survive from %s to %s", (from, to) => {
    runPython(`g = nx.MultiDiGraph()
for i, (a, b, weight, kind) in enumerate(${JSON.stringify(EDGES)}): g.add_edge(a, b, key=i, weight=float(weight), kind=kind)
nx.set_node_attributes(g, "1.10", "version")
${from === "json" ? 'json.dump(nx.node_link_data(g), open("in.json", "w"))' : `nx.write_${from}(g, "in.${from}")`}`);
    expect(cli(["detect", join(folder, `in.${from}`), "--out", join(folder, `out.${to}`)]).status).toBe(0);
    const back = runPython(`g = nx.read_${to}("out.${to}")
print(json.dumps([g.is_directed(), sorted([a, b, d["weight"], d["kind"]] for a, b, d in g.edges(data=True)), g.nodes["a"]]))`);
    expect(back).toEqual([true, EDGES, expect.objectContaining({ version: "1.10", community: 0 })]);
  });

  test("and positions and colours survive in GEXF, however often it is written", () => {
    runPython(`g = nx.path_graph("abc")
for i, v in enumerate(g): g.nodes[v]["viz"] = dict(position=dict(x=10.5 * i, y=-3.0, z=0.0), color=dict(r=i, g=2, b=3, a=1.0))
nx.write_gexf(g, "0.gexf")`);
    for (const step of [0, 1]) cli(["detect", join(folder, `${step}.gexf`), "--out", join(folder, `${step + 1}.gexf`)]);
    expect(runPython('print(json.dumps(nx.read_gexf("2.gexf").nodes["c"]))')).toMatchObject({
      viz: { position: { x: 21, y: -3 }, color: { r: 2, g: 2, b: 3 } },
      community: 0,
      original_community: 0,
    });
  });
});

test("a table's other columns become edge attributes", () => {
  const out = join(folder, "table.graphml");
  cli(["detect", file("source,target,note\na,b,<1.10>\nb,c,\n"), "--out", out]);
  expect(readFileSync(out, "utf8")).toMatch(/for="edge" attr.name="note".*&#60;1.10&#62;/s);
});

test("the extra data is kept only on request, and JSON names its edges both ways", async () => {
  const graph = await readGraph("source,target,note\na,b,x\n");
  const { links, edges } = JSON.parse(formatGraph(graph, await detect(graph), "json"));
  expect([graph.original, links, edges]).toEqual([undefined, [{ source: "a", target: "b" }], links]);
});
