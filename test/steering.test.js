// The options that steer detect and leiden, and the stability of their answers.
import { ami, detect, Graph, leiden, simulateDcsbm, simulateSbm } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import {
  cliqueEdges,
  denseOf,
  edgeLists,
  generator,
  gridEdges,
  range,
  shuffled,
  simpleGraph,
  star,
  sum,
} from "./support/graphs.js";

const rates = range(20).map((a) => range(20).map((b) => (a === b ? 0.08 : a % 4 === b % 4 ? 0.012 : 0.0005)));
const nested = simulateSbm({ nodes: 3000, probabilities: rates });

describe("levels", () => {
  test("hold both scales of a nested graph, coarse to fine, and level picks one", async () => {
    const fit = await detect(nested.graph);
    const counts = fit.levels.map(({ k }) => k);
    expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
    expect(fit.levels[fit.level].labels).toEqual(fit.labels);
    for (const [k, truth] of [
      [4, nested.labels.map((label) => label % 4)],
      [20, nested.labels],
    ]) {
      const level = counts.indexOf(k);
      expect(ami(truth, fit.levels[level].labels)).toBeGreaterThan(0.95);
      expect(await detect(nested.graph, { level })).toMatchObject({ k, level, labels: fit.levels[level].labels });
    }
    expect(parseResult(formatResult(fit)).levels).toEqual(fit.levels);
  });

  test("are one in a flat block model, and at most 8 in a grid", async () => {
    expect((await detect(simulateSbm({ nodes: 3000, k: 12, meanDegree: 14, mixing: 0.4 }).graph)).levels).toHaveLength(
      1,
    );
    for (const options of [{}, { k: 77 }]) {
      const { levels } = await detect(Graph.fromEdges(gridEdges(120)), options);
      expect(levels.length).toSatisfy((count) => count > 3 && count <= 8);
    }
  });

  test("have the description length of the planted model, worked out by hand", async () => {
    const graph = Graph.fromEdges([...cliqueEdges(5), ...cliqueEdges(5, 5), [0, 5]]);
    const fit = await detect(graph);
    // Degrees are 4 but for two of 5, so 21 edges, of which 20 are inside.
    const chance = (2 * 21 ** 2 - 178) / (42 ** 2 - 178);
    const poisson = 20 * Math.log(20 / 21 / chance) + Math.log(1 / 21 / (1 - chance));
    const cost = (edges) => Math.log(10 * 9 * 126) + 0.5 * Math.log(1 + edges);
    // A pair has at most one edge, so it varies less than a Poisson count, by the residuals of the null model.
    const linked = denseOf(graph);
    const degrees = linked.map(sum);
    const squares = linked.flatMap((row, a) =>
      row.map((edge, b) => (a === b ? 0 : (edge - (degrees[a] * degrees[b]) / 42) ** 2)),
    );
    const dispersion = sum(squares) / 42;
    const { redundancy } = fit.evidence;
    expect(redundancy).toBeCloseTo((poisson / dispersion / cost(21 / dispersion)) ** 0.6, 8);
    expect(fit.levels[fit.level].descriptionLength).toBeCloseTo(
      cost(21 / dispersion) - poisson / dispersion / redundancy,
      8,
    );
  });
});

test("a higher resolution gives more communities, even in a random graph", async () => {
  const { graph } = simulateSbm({ nodes: 500, k: 1 });
  const fits = await Promise.all([1, 3, 10].map((resolution) => detect(graph, { resolution })));
  expect(fits[0].k > 1 && fits[1].k > fits[0].k && fits[2].k > fits[1].k).toBe(true);
  expect(sum(fits[0].confidence) / 500).toBeLessThan(0.7);
});

describe("a given k", () => {
  test("yields exactly k on any small graph", async () => {
    await fc.assert(
      fc.asyncProperty(edgeLists(24, 50), fc.nat(100), fc.boolean(), async (edges, draw, weighted) => {
        const graph = Graph.fromEdges(
          [[0, 1], ...edges].filter(([a, b]) => a !== b).map(([a, b]) => [a, b, weighted ? 1 + ((a * b) % 7) : 1]),
        );
        const k = 1 + (draw % graph.nodeCount);
        const fit = await detect(graph, { k });
        expect([fit.k, new Set(fit.labels).size]).toEqual([k, k]);
      }),
      { numRuns: 300 },
    );
  });

  test.each([70, 1500, 3000])("yields %i on a larger one", async (k) => {
    for (const graph of [nested.graph, star(2999)]) expect(new Set((await detect(graph, { k })).labels).size).toBe(k);
  });

  test("holds together with minSize, or says that it cannot", async () => {
    for (const seed of [1, 2, 3, 4]) {
      const { sizes } = await detect(nested.graph, { k: 7, minSize: 200, seed });
      expect([sizes.length, sizes.at(-1) >= 200]).toEqual([7, true]);
    }
    await expect(detect(nested.graph, { k: 7, minSize: 500 })).rejects.toThrow(/k.*minSize/);
  });
});

test.each([
  [{ resolution: 0 }, /resolution must be a number above 0/],
  [{ level: 9 }, /level is 9, but the graph has \d levels, from 0, with k = /],
  [{ level: 0.5 }, /level must be a whole number/],
  [{ k: 3, level: 0 }, /k and level each set the scale/],
  [{ minSize: 5000 }, /no connected part/],
  [{ previous: [0, 1] }, /previous must be an earlier result/],
  [{ previous: null }, /previous must be an earlier result/],
  [{ previous: { ids: ["x"], labels: [0] } }, /none of the graph's nodes/],
  [{ previous: { ids: [0], labels: [1e9] } }, /whole numbers from -1/],
  [{ previous: { ids: [0, "0"], labels: [0, 1] } }, /two communities/],
])("%j is refused", async (options, message) => {
  await expect(detect(nested.graph, options)).rejects.toThrow(message);
});

describe.each(Object.entries({ detect, leiden }))("%s", (_, method) => {
  const { graph, labels: truth } = simulateDcsbm({ nodes: 1500, k: 6, meanDegree: 12, mixing: 0.35 });
  const edges = [...graph.edges()];

  test("gives each id the same number whatever the order of the rows", async () => {
    const named = [...gridEdges(20), ...cliqueEdges(3, 400), ...cliqueEdges(3, 403)].map(([a, b]) => [
      `p${a}`,
      `p${b}`,
      1 + ((a + b) % 3),
    ]);
    const answers = await Promise.all(
      [1, 2, 3].map(async (seed) => {
        const random = generator(seed);
        const rows = shuffled(named, random).map(([a, b, weight]) =>
          random() < 0.5 ? [a, b, weight] : [b, a, weight],
        );
        const { ids, labels } = await method(Graph.fromEdges(rows));
        return Object.fromEntries(ids.map((id, node) => [id, labels[node]]));
      }),
    );
    expect(answers.slice(1)).toEqual([answers[0], answers[0]]);
  });

  test("leaves no community under minSize", async () => {
    const fit = await method(Graph.fromEdges(gridEdges(40)), { minSize: 150 });
    expect(fit.k).toBeGreaterThan(2);
    for (const { labels } of fit.levels ?? [fit])
      for (const label of new Set(labels))
        expect(labels.filter((other) => other === label).length).toBeGreaterThanOrEqual(150);
  });

  test("keeps the previous numbers as the graph grows, and gives a new group a new one", async () => {
    const first = await method(graph, { minSize: 10 });
    const previous = { ids: first.ids.map(String), labels: first.labels.map((label) => (label < 0 ? -1 : 5 - label)) };
    const newcomers = cliqueEdges(40, 1500).filter(([a, b]) => (a + b) % 3 > 0);
    const fit = await method(Graph.fromEdges([...edges, ...newcomers, [0, 1500]], { nodes: range(1540) }), {
      previous,
      minSize: 10,
    });
    expect(range(1500).filter((node) => fit.labels[node] === previous.labels[node]).length).toBeGreaterThan(1470);
    expect([fit.k, fit.sizes[6], fit.labels[1520]]).toEqual([7, 40, 6]);
  });

  test("leaves a gap, and says so, where a community has gone", async () => {
    const kept = Graph.fromEdges(edges.filter(([a, b]) => truth[a] !== 2 && truth[b] !== 2));
    const fit = await method(kept, { previous: { ids: graph.ids, labels: truth }, minSize: 10 });
    expect(fit.sizes.map((size) => size > 0)).toEqual([true, true, false, true, true, true]);
    expect(fit.warnings.join()).toMatch(/1 community with no members: 2/);
    expect(parseResult(formatResult(fit)).labels).toEqual(fit.labels);
  });

  test("is not held back by a previous result that no longer fits", async () => {
    const previous = { ids: graph.ids, labels: range(1500).map((node) => node % 3) };
    expect(ami(truth, (await method(graph, { previous })).labels)).toBeGreaterThan(0.7);
  });
});

describeWithData("a citation network", () => {
  test("keeps its numbers when twenty papers join", async () => {
    const { graph } = await loadNetwork("real/cora-ai");
    const [previous, n, random] = [await detect(graph), graph.nodeCount, generator(1)];
    const old = [...graph.edges()].map((ends) => ends.map(Number));
    const grown = simpleGraph([...old, ...range(60).map((i) => [n + Math.floor(i / 3), Math.floor(random() * n)])]);
    const fit = await detect(grown, { previous });
    expect(fit.k).toBe(previous.k);
    expect(previous.ids.filter((id, node) => fit.labels[id] === previous.labels[node]).length / n).toBeGreaterThan(
      0.99,
    );
  });
});
