import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { communities, compare, detect, Graph, leiden, profile, stability } from "../dist/index.js";
import { formatGraph, formatResult, parseResult, readGraph } from "../dist/io.js";
import { reportFigures, reportHtml } from "../dist/report.js";
import { cli, scratch } from "./support/files.js";

const { file } = scratch();
const ids = ["a", "b", "=c", "d, e", "f", "g"];
const pairs = [
  [0, 1],
  [1, 2],
  [2, 3],
  [3, 4],
  [4, 5],
].map((ends) => ends.map((node) => ids[node]));
const plain = {
  method: "detect",
  k: 2,
  ids,
  labels: Int32Array.of(0, 0, 0, 1, 1, 1),
  sizes: [3, 3],
  converged: true,
  warnings: [],
};
const slice = (name, labels) => ({
  name,
  k: new Set(labels.filter((label) => label >= 0)).size,
  labels: Int32Array.from(labels),
});
const overTime = {
  ...plain,
  k: 3,
  sizes: [3, 3, 0],
  layers: [slice("=<b>", [0, 0, -1, 1, 1, 1]), slice("02", [0, 0, 0, 1, 1, 1]), slice("2", [0, 0, 0, 1, 2, 2])],
  events: [{ type: "split", layer: 2, from: [1], to: [1, 2] }],
  coupling: 0.5,
};
const overlapping = {
  ...plain,
  overlaps: [[0], [0], [0, 1], [1], [1], [1]],
  overlapStrengths: [[1], [1], [0.75, 0.25], [1], [1], [1]],
};
const layered = {
  ...plain,
  layers: ["<i>", "lunch"].map((name, i) => ({ ...slice(name, [...plain.labels]), weight: 1 - 0.75 * i })),
};
const signed = { ...plain, signed: true };
const graph = Graph.fromEdges(pairs);
const signedEdges = [...pairs, ["a", "g", -2], ["a", "=c", -1]];
const signedGraph = Graph.fromEdges(signedEdges, { negative: "signed" });
const layeredGraph = Graph.fromEdges(
  ["<i>", "lunch"].flatMap((kind) => pairs.map(([source, target]) => ({ source, target, kind }))),
  { layer: "kind" },
);

describe("saving", () => {
  test.each([overTime, overlapping, layered, signed])("a result comes back whole %#", (fit) => {
    expect(parseResult(formatResult(fit))).toEqual(fit);
  });

  test.each([
    [{ ...overTime, layers: [slice("short", [0])] }, /layers must/],
    [{ ...overTime, layers: [slice("high", [0, 0, 0, 0, 0, 3])] }, /layers must/],
    [{ ...overTime, events: [{ type: "split", layer: 3, from: [1], to: [2] }] }, /events must/],
    [{ ...overlapping, overlaps: [[1], [0], [0, 1], [1], [1], [1]] }, /overlaps must/],
    [{ ...overlapping, overlapStrengths: ids.map(() => [1]) }, /overlapStrengths must/],
  ])("a damaged one is refused %#", (fit, message) => {
    expect(() => parseResult(formatResult(fit))).toThrow(message);
  });
});

describe("writing", () => {
  test("a long CSV reads back as the result that it came from", () => {
    const [time, cover] = [overTime, overlapping].map((fit) => formatGraph(graph, fit, "csv"));
    expect(time.split("\n").slice(0, 2)).toEqual(["id,community,time", "a,0,'=<b>"]);
    expect(time.trim().split("\n")).toHaveLength(1 + 17);
    expect(cover).toContain("'=c,0,0.75\n'=c,1,0.25\n");
    const against = (csv, fit) => cli(["compare", file(csv), file(formatResult(fit)), "--json"]).json();
    expect(against(time, overTime)).toMatchObject({ moved: [], nodes: 6, amiOverTime: 1, unmatchedSlices: [] });
    const [header, ...rows] = cover.trim().split("\n");
    expect(against([header, ...rows.reverse()].join("\n"), overlapping)).toMatchObject({ moved: [], coverF1: 1 });
  });

  test("of two equally frequent communities the later counts", () => {
    const [long, last] = [
      file("id,community,time\na,0,1\nb,1,1\nc,0,1\na,1,2\n"),
      file("id,community\na,1\nb,1\nc,0\n"),
    ];
    expect(cli(["compare", long, last, "--json"]).json().moved).toEqual([]);
  });

  test("a node twice in one slice is refused", () => {
    const path = file("id,community,time\na,0,1\nb,0,1\na,1,1\n");
    expect(cli(["compare", path, path]).stderr).toMatch(/line 4.*already has a community/);
  });

  test.each(["graphml", "gexf", "json"])("%s keeps the signs and the layers", async (format) => {
    const back = await readGraph(formatGraph(signedGraph, signed, format), { negative: "signed" });
    expect([back.negatives, back.edgeCount]).toEqual([signedGraph.negatives, 5]);
    const { layers } = await readGraph(formatGraph(layeredGraph, layered, format), { layer: "layer" });
    expect(layers).toEqual(layeredGraph.layers);
  });

  test.each(["graphml", "gexf"])("%s has the slices and the overlaps as columns", async (format) => {
    const columns = async (fit) => (await readGraph(formatGraph(graph, fit, format))).attributes;
    expect(Array.from((await columns(overTime)).get("community_2"), Number)).toEqual([0, 0, 0, 1, 2, 2]);
    expect((await columns(overlapping)).get("strengths")[2]).toBe("0.75;0.25");
  });
});

test("communities lists overlaps and slices", () => {
  expect(communities(overlapping)).toEqual([ids.slice(0, 3), ids.slice(2)]);
  expect(communities(overTime, { layer: 0 })).toEqual([["a", "b"], ids.slice(3), []]);
  expect(communities(overTime, { layer: "2" })[2]).toEqual(["f", "g"]);
  expect(() => communities(overTime, { layer: 3 })).toThrow(/3 layers/);
});

describe("comparing", () => {
  test("slices are matched by name, and nodes by id", () => {
    const turned = (list) => list.slice().reverse();
    const layers = turned(overTime.layers.slice(1)).map((own) => ({ ...own, labels: turned(own.labels) }));
    const found = compare(overTime, { ...overTime, ids: turned(ids), labels: turned(overTime.labels), layers });
    expect(found.slices.map(({ name, ari }) => [name, ari])).toEqual([
      ["02", 1],
      ["2", 1],
    ]);
    expect(found.unmatchedSlices).toEqual(["=<b>"]);
  });

  test("coverF1 is that of the communities as sets", () => {
    const cover = fc.array(fc.uniqueArray(fc.nat(3), { minLength: 1 }), { minLength: 6, maxLength: 6 });
    const asFit = (overlaps) => ({ ...plain, k: 4, overlaps, labels: overlaps.map(([first]) => first) });
    const oneWay = (own, others) => {
      const f1 = (a, b) => (2 * a.filter((id) => b.includes(id)).length) / (a.length + b.length) || 0;
      return (
        own.reduce((total, a) => total + a.length * Math.max(...others.map((b) => f1(a, b))), 0) / own.flat().length
      );
    };
    fc.assert(
      fc.property(cover.map(asFit), cover.map(asFit), (a, b) => {
        const [first, second] = [a, b].map(communities);
        expect(compare(a, b).coverF1).toBeCloseTo((oneWay(first, second) + oneWay(second, first)) / 2, 12);
      }),
      { seed: 1 },
    );
  });
});

describe("stability", () => {
  const clique = (from, size) =>
    Array.from({ length: size }, (_, a) => Array.from({ length: a }, (_, b) => [from + a, from + b])).flat();

  test("scores a community that no node is usually in", async () => {
    const edges = [0, 1, 2].flatMap((week) =>
      (week < 2 ? [clique(0, 24), clique(24, 24)] : [clique(0, 24), clique(24, 12), clique(36, 12)])
        .flat()
        .map(([source, target]) => ({ source, target, week })),
    );
    const fitOptions = { time: "week" };
    const fit = await leiden(edges, fitOptions);
    expect(fit.sizes).toEqual([24, 24, 0]);
    const found = await stability(edges, fit, { fitOptions, refits: 3, threads: 1 });
    expect(found.communities[2]).toBeGreaterThan(0.5);
    await expect(stability(edges, fit)).rejects.toThrow(/used layers/);
  });

  test("does not count a node of two communities as moving between them", async () => {
    const edges = [...clique(0, 20), ...clique(19, 20), ...clique(39, 20)];
    const fit = await detect(edges, { overlap: true });
    expect(fit.overlaps[19]).toHaveLength(2);
    const found = await stability(edges, fit, { refits: 5, threads: 1 });
    expect([found.mean, found.nodes[19]]).toEqual([1, found.nodes[0]]);
  });
});

describe("the report", () => {
  test.each([
    [overTime, graph, "Community 1 splits into 1 and 2."],
    [layered, layeredGraph, "lunch: 0.25"],
    [overlapping, graph, "1 node (17%) is in two communities."],
    [signed, signedEdges, "50% of the 2 negative edges run between communities, against 20%"],
  ])("has its section, with users' text as text %#", (fit, input, words) => {
    const page = reportHtml(fit, { graph: input });
    expect(page).toContain(words);
    expect(page).not.toMatch(/=<b>|<i>/);
    expect(page).not.toContain("NaN");
  });

  test("stays small for 100 slices of 300 communities", () => {
    const nodes = Array.from({ length: 3000 }, (_, node) => node);
    const layers = nodes.slice(0, 100).map((time) =>
      slice(
        `week ${time}`,
        nodes.map((node) => (node % 7 ? node : node + time * node) % 300),
      ),
    );
    const [{ svg, caption }] = reportFigures({
      ...overTime,
      k: 300,
      ids: nodes,
      labels: layers[0].labels,
      sizes: Array(300).fill(10),
      layers,
    });
    expect(svg.length).toBeLessThan(150_000);
    expect(caption).toContain("34 of the 100 slices");
  });

  test("does not take the times in lists for weights", () => {
    expect(() =>
      profile(
        pairs.map((pair) => [...pair, 2024]),
        overTime,
      ),
    ).toThrow(/Graph.fromEdges/);
  });
});
