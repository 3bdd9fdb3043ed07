import { ami, descriptionLength, detect, Graph, leiden, sbm } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { DirectedGraph } from "graphology";
import { expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { cliqueEdges, generator, plantedEdges, range, shuffled, simpleGraph, sum } from "./support/graphs.js";

const { file } = scratch();
const agreement = (fit, truthOf, labels = fit.labels) => ami(fit.ids.map(truthOf), labels);

function sampled(seed, rows, columns, rate, ordered = true) {
  const random = generator(seed);
  return range(rows).flatMap((a) =>
    range(ordered ? columns : a)
      .filter((b) => random() < rate(a, b))
      .map((b) => [a, b]),
  );
}

const circle = sampled(1, 600, 600, (a, b) => (a === b ? 0 : [0.015, 0.029, 0.001][(b - a + 600) % 3]));
const attendance = sampled(
  2,
  400,
  200,
  (a, b) =>
    [
      [0.25, 0.02, 0.02, 0.15],
      [0.02, 0.25, 0.02, 0.15],
      [0.02, 0.02, 0.25, 0.01],
    ][a % 3][b % 4],
);
const kindOf = (id) => (id.startsWith("left:") ? id.slice(5) % 3 : 3 + (id.slice(6) % 4));

test("flow in a circle shows only with directions, and its counts run from row to column", async () => {
  const fit = await sbm(Graph.fromEdges(circle, { directed: true }));
  expect(agreement(fit, (id) => id % 3)).toBeGreaterThan(0.95);
  expect([fit.directed, fit.warnings]).toEqual([true, []]);
  const counts = range(3).map((r) =>
    range(3).map((s) => circle.filter(([a, b]) => fit.labels[a] === r && fit.labels[b] === s).length),
  );
  expect(fit.blockCounts).toEqual(counts);
  const merged = await detect(Graph.fromEdges(circle));
  expect([merged.k, merged.warnings.join()]).toEqual([1, expect.stringContaining("`directed: true`")]);
});

test("a large, sparse flow and pairs of opposite blocks are found", async () => {
  const random = generator(3);
  const pick = (count) => Math.floor(random() * count);
  const edges = (count, other) =>
    range(count)
      .map(() => pick(6000))
      .map((a) => [a, other(a)]);
  const flow = await sbm(
    Graph.fromEdges(
      edges(60_000, (a) => 3 * pick(2000) + ((a + Number(random() > 1 / 3)) % 3)),
      { directed: true },
    ),
  );
  expect(agreement(flow, (id) => id % 3)).toBeGreaterThan(0.95);
  const opposite = await sbm(
    Graph.fromEdges(edges(30_000, (a) => (random() < 0.2 ? pick(6000) : 12 * pick(500) + ((a % 12) ^ 1)))),
  );
  expect(agreement(opposite, (id) => id % 12)).toBeGreaterThan(0.95);
});

test("blocks never mix the sides, at any level or k", async () => {
  const graph = Graph.fromEdges(attendance, { twoMode: true });
  const fit = await sbm(graph);
  expect(agreement(fit, kindOf)).toBeGreaterThan(0.95);
  for (const { labels } of [...fit.levels, ...(await sbm(graph, { k: 30 })).levels, await sbm(graph, { k: 2 })]) {
    const left = new Set(labels.filter((_, node) => graph.ids[node].startsWith("left:")));
    expect(labels.filter((label, node) => left.has(label) && graph.ids[node].startsWith("right:"))).toHaveLength(0);
  }
  await expect(sbm(graph, { k: 1 })).rejects.toThrow(/never mix.*at least 2/);
  await expect(sbm(Graph.fromEdges([], { nodes: ["left:a"], twoMode: true }))).rejects.toThrow(
    /no edge between its two sides/,
  );
});

test("cores and peripheries are told apart, and the less certain nodes are the wrong ones", async () => {
  const groupOf = (node) => (node < 120 ? node % 2 : 2 + (node % 2));
  const rates = [
    [0.5, 0.05, 0.08, 0.002],
    [0.05, 0.5, 0.002, 0.08],
    [0.08, 0.002, 0.002, 0.001],
    [0.002, 0.08, 0.001, 0.002],
  ];
  const edges = sampled(4, 600, 600, (a, b) => rates[groupOf(a)][groupOf(b)], false);
  const fit = await sbm(Graph.fromEdges(edges));
  expect(agreement(fit, groupOf)).toBeGreaterThan(0.9);
  expect(sum(fit.blockCounts.flatMap((row, r) => row.slice(r)))).toBe(edges.length);
});

test("confidence is about the share of nodes that are right", async () => {
  const truth = range(3000).map((node) => node % 2);
  const fit = await sbm(simpleGraph(plantedEdges(generator(5), truth, 10, 0.45)));
  const same = fit.ids.filter((id, node) => fit.labels[node] === truth[id]).length / fit.ids.length;
  expect([fit.k, sum(fit.confidence) / fit.ids.length]).toEqual([2, expect.closeTo(Math.max(same, 1 - same), 1.3)]);
});

test("levels nest, can be picked and saved, and give back the description length", async () => {
  const graph = Graph.fromEdges(
    sampled(6, 1600, 1600, (a, b) => (a % 16 === b % 16 ? 0.15 : a % 4 === b % 4 ? 0.012 : 0.0003), false),
  );
  const fit = await sbm(graph);
  const level = fit.levels.findIndex(({ k }) => k === 4);
  expect([agreement(fit, (id) => id % 16), agreement(fit, (id) => id % 4, fit.levels[level].labels)]).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
  const above = fit.levels.slice(0, -1).map(({ labels }) => labels);
  expect(await descriptionLength(graph, fit.labels, { above })).toBeCloseTo(fit.descriptionLength, 6);
  expect(await descriptionLength(graph, fit.labels)).toBeCloseTo(fit.descriptionLength, -1);
  expect(
    await descriptionLength(
      graph,
      fit.labels.map(() => 0),
    ),
  ).toBeCloseTo(fit.oneBlockLength, 6);
  expect(await descriptionLength(graph, (await leiden(graph)).labels)).toBeGreaterThan(fit.descriptionLength);
  const coarse = await sbm(graph, { level });
  expect([coarse.labels, coarse.blockCounts.length]).toEqual([fit.levels[level].labels, 4]);
  expect(parseResult(formatResult(fit)).levels).toEqual(fit.levels);
  expect((await sbm(graph, { nested: false })).levels).toHaveLength(1);
  await expect(sbm(graph, { level: 9 })).rejects.toThrow(/level is 9, but the graph has/);
  await expect(descriptionLength(graph, fit.labels, { above: [graph.ids.map((id) => id % 3)] })).rejects.toThrow(
    /must nest/,
  );
  await expect(descriptionLength(graph, [0, 1])).rejects.toThrow(/one label for each/);
});

test("noise has one block, with or without hubs, unless degrees are all that a block may explain", async () => {
  const noise = (tail) => simpleGraph(plantedEdges(generator(7), range(1500).fill(0), 10, 1, tail));
  expect([(await sbm(noise())).k, (await sbm(noise(2.5))).k]).toEqual([1, 1]);
  expect((await sbm(noise(2.5), { degreeCorrected: false })).k).toBeGreaterThan(1);
  expect((await sbm(noise(), { k: 5 })).sizes).toHaveLength(5);
});

test("hundreds of small blocks are resolved, whatever the order of the edges", async () => {
  const edges = range(300).flatMap((i) => [...cliqueEdges(8, 8 * i), [8 * i, (8 * i + 9) % 2400]]);
  const fit = await sbm(Graph.fromEdges(edges));
  expect(agreement(fit, (id) => id >> 3)).toBeGreaterThan(0.97);
  expect((await sbm(Graph.fromEdges(shuffled(edges, generator(1))))).labels).toEqual(fit.labels);
});

test("detect turns to the block model where only directions hold the groups, from a file or an object", async () => {
  const run = (edges, ...flags) => cli(["detect", file(`from,to\n${edges.join("\n")}`), "--json", ...flags]).json();
  for (const flags of [[], ["-k", 3], ["--min-size", 3]])
    expect(run(circle, "--directed", ...flags)).toMatchObject({ k: 3, steps: ["sbm"], warnings: [] });
  expect(agreement(run(attendance, "--two-mode", "--method", "sbm"), kindOf)).toBeGreaterThan(0.95);
  const object = new DirectedGraph();
  for (const [a, b] of circle) object.mergeEdge(a, b);
  expect((await detect(Graph.fromGraphology(object, { directed: true }))).k).toBe(3);
});

describeWithData("on real networks", () => {
  // The lengths that graph-tool 2.45's minimize_nested_blockmodel_dl reached.
  test.each([
    ["polblogs", 51134],
    ["real/cora-db", 14960],
    ["real/email-eu", 45924],
  ])("%s is described as briefly as by graph-tool", async (name, theirs) => {
    expect((await sbm((await loadNetwork(name)).graph)).descriptionLength / theirs).toBeLessThan(1.002);
  });
});
