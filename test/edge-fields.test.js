// Signs, times and layers, from every kind of input into a Graph.
import { descriptionLength, detect, eigs, Graph, leiden, predictLinks, rsc, simulateSbm, stability } from "blockfit";
import { readGraph } from "blockfit/io";
import * as worker from "blockfit/worker";
import fc from "fast-check";
import graphology from "graphology";
import { describe, expect, test } from "vitest";
import { thinned } from "../src/graph/thinning.ts";
import { range } from "./support/graphs.js";

const pair = (ids, a, b, weight = 1) => `${[ids[a], ids[b]].sort().join("-")}${weight === 1 ? "" : `:${weight}`}`;

/** Each layer as text, such as "2024-03 a-b b-c:2". */
function layersOf({ ids, layers: { names, starts, sources, targets, weights } }) {
  return names.map((name, layer) => {
    const edges = range(starts[layer + 1] - starts[layer]).map((i) => starts[layer] + i);
    return [name, ...edges.map((edge) => pair(ids, sources[edge], targets[edge], weights?.[edge])).sort()].join(" ");
  });
}

function pairsOf({ indptr, indices, weights }, ids) {
  const entries = ids.flatMap((_, node) => range(indptr[node + 1] - indptr[node]).map((i) => [node, indptr[node] + i]));
  const once = entries.filter(([node, entry]) => node < indices[entry]);
  return once.map(([node, entry]) => pair(ids, node, indices[entry], weights?.[entry])).sort();
}

const atTimes = (times, window) =>
  Graph.fromEdges(
    times.map((at) => ({ source: "a", target: "b", at })),
    { time: "at", window },
  );

describe("signs", () => {
  test("a pair's sign is that of its summed weights", () => {
    const edge = fc.tuple(fc.nat(5), fc.nat(5), fc.integer({ min: -3, max: 3 }));
    fc.assert(
      fc.property(fc.array(edge, { maxLength: 30 }), (all) => {
        const edges = all.filter(([a, b]) => a < b);
        const graph = Graph.fromEdges(edges, { nodes: range(6), negative: "signed" });
        const sums = new Map();
        for (const [a, b, weight] of edges) sums.set(6 * a + b, (sums.get(6 * a + b) ?? 0) + weight);
        const ofSign = (sign) =>
          [...sums]
            .filter(([, sum]) => sign * sum > 0)
            .map(([key, sum]) => pair(graph.ids, Math.floor(key / 6), key % 6, sign * sum))
            .sort();
        expect(pairsOf(graph, graph.ids)).toEqual(ofSign(1));
        expect(graph.negatives ? pairsOf(graph.negatives, graph.ids) : []).toEqual(ofSign(-1));
      }),
      { seed: 1 },
    );
  });

  const matrix = [
    [0, 2, -3],
    [2, 0, 0],
    [-3, 0, 0],
  ];
  const negative = "signed";
  const csr = { indptr: [0, 2, 3, 4], indices: [1, 2, 0, 0], weights: [2, -3, 2, -3] };
  test.each([
    ["a matrix", () => Graph.fromMatrix(matrix, { negative })],
    ["compressed rows", () => Graph.fromCsr(csr, { negative })],
    ["a matrix file", () => readGraph(matrix.join("\n"), { negative, format: "matrix" })],
    ["a column of signs", () => readGraph("from,to,sign\n0,1,+2\n0,2,-3\n", { negative })],
    ["a node table", () => readGraph("from,to,w\n0,1,2\n0,2,-3\n", { negative, nodes: "id,x\n2,a\n7,b\n1,c\n0,d\n" })],
  ])("from %s", async (_, build) => {
    const graph = await build();
    expect([pairsOf(graph, graph.ids), pairsOf(graph.negatives, graph.ids)]).toEqual([["0-1:2"], ["0-2:3"]]);
  });

  test.each([
    "from,to,weight\na,b,2\na,c,-3\n",
    '[{"source":"a","target":"b","weight":2},{"source":"a","target":"c","weight":-3}]',
    "graph { a -- b [weight=2]; a -- c [weight=-3] }",
  ])("stay when weights are ignored in %s", async (text) => {
    const graph = await readGraph(text, { negative, weight: null });
    expect([pairsOf(graph, graph.ids), pairsOf(graph.negatives, graph.ids)]).toEqual([["a-b"], ["a-c"]]);
  });

  test("are offered, and refused by methods that have no use for them", async () => {
    await expect(detect([[0, 1, -1]])).rejects.toThrow(/signed/);
    const graph = Graph.fromMatrix(matrix, { negative });
    const others = [
      rsc(graph, { k: 2 }),
      predictLinks(graph),
      eigs(graph, { k: 1 }),
      descriptionLength(graph, [0, 0, 1]),
    ];
    for (const { reason } of await Promise.allSettled(others)) expect(reason.message).toMatch(/cannot use negative/);
    await expect(worker.rsc(graph, { k: 2 })).rejects.toThrow(/cannot use negative/);
  });
});

describe("times", () => {
  test.each([
    [["2024-05-01", "2024-03-31T23:30:00-02:00", "2024-04-02"], "1month", ["2024-04", "2024-05"]],
    [[new Date("2023-12-31"), new Date("2024-02-29")], "1year", ["2023", "2024"]],
    [["2024-02-10", "2024-03-31", "2024-04-01"], "1quarter", ["2024-01", "2024-04"]],
    [["2024-04-03", "2024-04-14", "2024-04-15"], "2weeks", ["2024-04-01", "2024-04-15"]],
    [["1969-12-31 23:50", "1970-01-01 00:25"], "20min", ["1969-12-31 23:40", "1970-01-01 00:20"]],
    [[1711929600, 1714521599, 1714521600], "1month", ["2024-04", "2024-05"]],
    [[1711929600000, 1712016000000], "1day", ["2024-04-01", "2024-04-02"]],
    [[20240430, 20240501], "1 month", ["2024-04", "2024-05"]],
    [[140, 3599, 3600], "1h", ["0", "3600"]],
    [[1991, 1995, 1996], "5years", ["1991", "1996"]],
    [[0, 0.1, 0.3], 0.1, ["0", "0.1", "0.3"]],
    [["10", "9", "9.0", "-1"], undefined, ["-1", "9", "10"]],
    [["wave10", "wave2"], undefined, ["wave2", "wave10"]],
    [["Q1 2024", "Q4 2023"], undefined, ["Q4 2023", "Q1 2024"]],
    [["April", "Feb"], undefined, ["Feb", "April"]],
    [["2012-13", "2011-12"], undefined, ["2011-12", "2012-13"]],
    [["2024-04", "2023-11"], undefined, ["2023-11", "2024-04"]],
    [["13/04/2024", "01/05/2024"], undefined, ["2024-04-13", "2024-05-01"]],
    [["4/13/24 12:05 AM", "5/1/24 2:05 PM"], undefined, ["2024-04-13 00:05", "2024-05-01 14:05"]],
    [
      ["02.03.2024", "Apr 3, 2024", "Fri, 03 May 2024 00:00:00 GMT"],
      "1day",
      ["2024-03-02", "2024-04-03", "2024-05-03"],
    ],
    [["9:15", "10:40"], "1hour", ["09:00", "10:00"]],
  ])("%j in windows of %s", (times, window, names) => {
    const graph = atTimes(times, window);
    expect([graph.layers.names, graph.warnings]).toEqual([names, []]);
  });

  test("months agree with the calendar", () => {
    const date = fc.date({ min: new Date("1950-01-01"), max: new Date("2050-01-01"), noInvalidDate: true });
    fc.assert(
      fc.property(fc.array(date, { minLength: 1 }), (dates) => {
        const months = new Set(dates.map((each) => each.toISOString().slice(0, 7)).sort());
        expect(atTimes(dates, "1month").layers.names).toEqual([...months]);
      }),
      { seed: 1 },
    );
  });

  test("a spreadsheet's day numbers are dates, with a warning", () => {
    const { layers, warnings } = atTimes([45412, 45413], "1month");
    expect([layers.names, warnings]).toEqual([["2024-04", "2024-05"], [expect.stringMatching(/45412 is 2024-04-30/)]]);
  });

  test("names without an order are taken as they come, with a warning", () => {
    const { layers, warnings } = atTimes(["before", "after"]);
    expect([layers.names, warnings]).toEqual([["before", "after"], [expect.stringMatching(/first appear/)]]);
  });

  test.each([
    [["01/02/2024", "03/04/2024"], "1month", /day or the month first/],
    [["2024-02-28", "2024-02-30"], undefined, /"2024-02-30" cannot be read/],
    [["1", "2", "soon"], undefined, /"soon" cannot be read/],
    [["wave1", "wave2"], 2, /"wave1" cannot be read/],
    [["2024-01-01", "2024-06-01"], "20min", /slices, of which \d+ are empty.*1week/],
    [["2004-01-01", "2024-06-01"], "1s", /the limit is/],
    [["2024-01-01", "2024-06-01"], 7, /needs a unit/],
    [range(500).map((i) => 1.7e9 + 3600 * i), undefined, /500 distinct times.*1day/],
    [[1, undefined], undefined, /has no time in "at"/],
    [[new Date(Number.NaN)], undefined, /has no time/],
    [[1, 2, 9], "2weeks", /as seconds all fall in one window/],
    [[1], "1m", /must be a number above 0, or a length/],
  ])("refuses case %#", (times, window, message) => {
    expect(() => atTimes(times, window)).toThrow(message);
  });

  test.each([
    [{ window: 2 }, /needs `time`/],
    [{ time: "t", layer: "t" }, /cannot be combined/],
    [{ time: "t", negative: "signed" }, /cannot be combined/],
    [{ layer: "t", directed: true }, /cannot be combined/],
    [{ time: "t", twoMode: true }, /cannot be combined/],
  ])("refuses %j", async (options, message) => {
    await expect(detect([{ source: 0, target: 1, t: 1 }], options)).rejects.toThrow(message);
    await expect(readGraph("source,target,t\n0,1,1\n", options)).rejects.toThrow(message);
  });

  test("spells are in every slice that they span", async () => {
    const read = (rows) => readGraph(`start,end,who,whom\n${rows}`, { time: "start,end", window: 1 });
    expect(layersOf(await read("1,3,a,b\n2,,b,c\n4,4,a,c\n"))).toEqual([
      "1 a-b",
      "2 a-b b-c",
      "3 a-b b-c",
      "4 a-c b-c",
    ]);
    await expect(read("3,1,a,b\n1,2,b,a\n")).rejects.toThrow(/after its end/);
    await expect(read("1,9000,a,b\n".repeat(3000))).rejects.toThrow(/27000000 edges/);
  });
});

describe("every source gives the same layers", () => {
  const rows = [
    ["a", "b", 1],
    ["b", "a", 1],
    ["b", "c", 1],
    ["a", "b", 2],
  ];
  const expected = ["1 a-b:2 b-c", "2 a-b"];
  const records = rows.map(([source, target, t]) => ({ source, target, t }));
  const lines = (write) => rows.map((row) => write(...row)).join("\n");
  const nodes = (write) => ["a", "b", "c"].map(write).join("\n");
  const number = (id) => "abc".indexOf(id) + 1;
  const vertices = `*Vertices 3\n${nodes((id) => `${number(id)} "${id}"`)}\n`;
  const gexf = (edges) =>
    `<gexf><graph mode="dynamic"><nodes>${nodes((id) => `<node id="${id}"/>`)}</nodes><edges>${edges}</edges></graph></gexf>`;

  test.each([
    ["a table", `source,target,value\n${lines((...row) => row)}`, { time: "value" }],
    ["a table, as kinds", `source,target,t\n${lines((...row) => row)}`, { layer: "t" }],
    ["a contact list", lines((a, b, t) => `${t} ${a} ${b} 7 8`), { time: "1" }],
    ["a header in a comment", `# i j t\n${lines((...row) => row.join(" "))}`, { time: "t" }],
    ["a node table", `from,to,t\n${lines((...row) => row)}`, { time: "t", nodes: "id,x\nc,1\nd,2\nb,3\na,4\n" }],
    ["JSON records", JSON.stringify(records), { time: "t" }],
    ["JSON lists", JSON.stringify(rows.map(([a, b, t]) => [t, a, b])), { time: "1" }],
    ["DOT", `graph {\n${lines((a, b, t) => `${a} -- ${b} [t=${t}]`)}}`, { time: "t" }],
    [
      "GML",
      `graph [\n${nodes((id) => `node [ id "${id}" ]`)}${lines((a, b, t) => `edge [ source "${a}" target "${b}" value ${t} ]`)}]`,
      { time: "value" },
    ],
    [
      "GraphML",
      `<graphml><key id="k" for="edge" attr.name="t"/><graph>${nodes((id) => `<node id="${id}"/>`)}${lines((a, b, t) => `<edge source="${a}" target="${b}"><data key="k">${t}</data></edge>`)}</graph></graphml>`,
      { layer: "t" },
    ],
    [
      "GEXF",
      gexf(
        '<edge source="a" target="b"><spells><spell start="1" end="1"/><spell start="2"/></spells></edge><edge source="b" target="a" timestamps="&lt;[1]&gt;"/><edge source="b" target="c" start="1" end="1"/>',
      ),
      { time: "start,end" },
    ],
    ["Infomap", `${vertices}*Intra\n${lines((a, b, t) => `${t} ${number(a)} ${number(b)} 1`)}`, { layer: "layer" }],
    ["Pajek's relations", `${vertices}*Edges :1\n1 2\n2 1\n2 3\n*Edges :2\n1 2\n`, { time: "layer" }],
    ["Pajek's times", `${vertices}*Edges\n1 2 1 [1,2-*]\n2 1 1 [1]\n2 3 1 [1]\n`, { time: "time" }],
  ])("%s", async (_, text, options) => {
    const graph = await readGraph(text, options);
    expect(layersOf(graph)).toEqual(expected);
    expect(pairsOf(graph, graph.ids)).toEqual(["a-b:3", "b-c"]);
    expect(graph.warnings.join()).not.toMatch(/repeated|Symmetrised/);
  });

  test("the library's objects", () => {
    const network = new graphology.MultiUndirectedGraph();
    for (const id of "abc") network.addNode(id);
    for (const [a, b, t] of rows) network.addEdge(a, b, { t });
    const graphs = [
      Graph.fromEdges(rows, { time: "3" }),
      Graph.fromEdges(records, { layer: "t" }),
      Graph.fromGraphology(network, { time: "t" }),
      Graph.fromNodeLink({ links: records }, { time: "t" }),
    ];
    for (const graph of graphs) expect(layersOf(graph)).toEqual(expected);
  });

  test("a large table, on the fast path or off it", async () => {
    const body = range(60_000).map((i) => `n${(i * 7919) % 503},n${(i * 31) % 499},${1 + (i % 3)},${i % 40}`);
    const text = `source,target,weight,t\n${body.join("\n")}\n`;
    const options = { time: "t", window: 4 };
    const [fast, general] = [await readGraph(text, options), await readGraph(text, { ...options, keepOriginal: true })];
    expect([layersOf(fast), fast.warnings]).toEqual([layersOf(general), general.warnings]);
    expect(fast.origin.notes).toEqual(expect.arrayContaining(general.origin.notes.slice(1)));
  });

  test.each([
    ["1 2\n2 3\n", { time: "t" }, /no column "t" for `time`/],
    ["from,to,w\n1,2,3\n", { time: "w", weight: "w" }, /also an end or the weight/],
    ["from,to,t\n1,2,3\n2,3,NA\n", { time: "t" }, /line 3.*has no time/],
    ["graph { a -- b }", { layer: "kind" }, /No edge has the attribute "kind"/],
    ["p edge 2 1\ne 1 2\n", { time: "t" }, /none in the format dimacs/],
  ])("refuses %j with %j", async (text, options, message) => {
    await expect(readGraph(text, options)).rejects.toThrow(message);
  });
});

describe("a graph's layers and signs", () => {
  const { graph: plain } = simulateSbm({ nodes: 400, meanDegree: 14, seed: 1 });
  const records = [...plain.edges()].map(([source, target], i) => ({ source, target, t: i % 3 }));

  test("reach a worker", async () => {
    const options = { time: "t", window: 1 };
    expect((await worker.leiden(records, options)).layers).toEqual((await leiden(records, options)).layers);
  });

  test("reach the refits of stability", async () => {
    const fitOptions = { time: "t", window: 1 };
    const fit = await leiden(records, fitOptions);
    expect(await stability(records, fit, { fitOptions, refits: 2 })).toEqual(
      await stability(Graph.fromEdges(records, fitOptions), fit, { fitOptions, refits: 2 }),
    );
  });

  test("are added up by other methods, with a warning", async () => {
    const fit = await rsc(Graph.fromEdges(records, { time: "t" }), { k: 2 });
    expect(fit.warnings).toContainEqual(expect.stringMatching(/rsc added up the slices/));
  });

  test("cannot be asked of a Graph that was built without them", async () => {
    await expect(leiden(plain, { time: "t" })).rejects.toThrow(/already built/);
  });

  test("are thinned with it", () => {
    const hidden = (a, b) => (a + 2 * b) % 5 === 0;
    const isLeft = ({ source, target }) => !hidden(source, target);
    const build = (edges, options) => Graph.fromEdges(edges, { nodes: plain.ids, ...options });
    expect(layersOf(thinned(build(records, { time: "t" }), hidden))).toEqual(
      layersOf(build(records.filter(isLeft), { time: "t" })),
    );
    const signed = records.map((edge) => ({ ...edge, weight: edge.t - 1.5 }));
    expect(thinned(build(signed, { negative: "signed" }), hidden).negatives).toEqual(
      build(signed.filter(isLeft), { negative: "signed" }).negatives,
    );
  });
});
