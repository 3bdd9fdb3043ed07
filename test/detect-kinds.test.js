// detect on weighted, directed, two-mode and growing networks.
import { ami, descriptionLength, detect, estimateK, Graph, leiden } from "blockfit";
import { expect, test } from "vitest";
import { KINDS, loadKind } from "../bench/lib/data.js";
import { describeWithData } from "./support/data.js";
import { generator, pairsWhere, plantedEdges, range, shuffled, simpleGraph, sum } from "./support/graphs.js";

const agreement = (truth, { ids, labels }) =>
  ami(
    ids.map((id) => truth[id]),
    labels,
  );
const arcsWhere = (nodes, linked) =>
  range(nodes).flatMap((a) => range(nodes).flatMap((b) => (a !== b && linked(a, b) ? [[a, b]] : [])));

test("weights that have nothing to do with the groups do no harm, and the result says so", async () => {
  const [truth, random] = [range(6000).map((node) => node % 10), generator(1)];
  const graph = simpleGraph(plantedEdges(random, truth, 6, 0.25));
  const weighted = await detect([...graph.edges()].map(([a, b]) => [a, b, 100 ** random()]));
  expect(agreement(truth, weighted)).toBeGreaterThan(agreement(truth, await detect(graph)) - 0.02);
  expect(weighted.explanation).toMatch(/weights were left out/);
});

test("weights alone can hold the groups of a sparse graph", async () => {
  const [truth, random] = [range(400).map((node) => node % 4), generator(2)];
  const edges = pairsWhere(400, () => random() < 0.1).map(([a, b]) => [
    a,
    b,
    (a % 4 === b % 4 ? 8 : 1) * (0.5 + random()),
  ]);
  expect(agreement(truth, await detect(edges))).toBeGreaterThan(0.9);
});

test("buyers and their goods share a community, whatever the amounts", async () => {
  const random = generator(3);
  const rows = range(90).flatMap((buyer) =>
    range(45).flatMap((good) =>
      random() < (buyer % 3 === good % 3 ? 0.6 : 0.05) ? [[buyer, good, Math.exp(4 + 6 * random())]] : [],
    ),
  );
  for (const options of [{}, { k: 3 }]) {
    const fit = await detect(rows, { twoMode: true, ...options });
    expect(
      ami(
        fit.ids.map((id) => id.split(":")[1] % 3),
        fit.labels,
      ),
    ).toBeGreaterThan(0.9);
    expect(fit).toMatchObject({ twoMode: true, warnings: [] });
  }
});

test("a random two-mode graph has one community, and not its two sides", async () => {
  const random = generator(4);
  const rows = range(2500).map(() => [Math.floor(random() * 300), Math.floor(random() * 80)]);
  expect((await detect(rows, { twoMode: true })).evidence).toMatchObject({ k: 1, rule: "noise" });
});

test("directed routes give regions, not hubs against spokes, and the block model's fields", async () => {
  const random = generator(5);
  const rate = (a, b) =>
    (a < 20 ? 12 : 1) * (b < 20 ? 12 : 1) * (a < 20 || b < 20 ? 0.06 : 0.004) * (a % 5 === b % 5 ? 1 : 0.04);
  const arcs = arcsWhere(400, (a, b) => random() < rate(a, b));
  const graph = Graph.fromEdges(arcs, { directed: true });
  const fit = await detect(graph);
  expect(
    agreement(
      range(400).map((node) => node % 5),
      fit,
    ),
  ).toBeGreaterThan(0.9);
  expect(fit).toMatchObject({ k: 5, directed: true, warnings: [] });
  expect(sum(fit.blockCounts.flat())).toBe(arcs.length);
  expect(fit.descriptionLength).toBe(await descriptionLength(graph, fit.labels, { nested: false }));
});

test.each([false, true])("the optimum is that of the dense formula for modularity (two-mode: %s)", async (twoMode) => {
  const random = generator(8);
  let optimal = 0;
  for (const _ of range(30)) {
    // No pair is linked both ways, so every weight is 1. Sources are mostly low and targets high.
    const rows = pairsWhere(16, () => random() < 0.35).map(([a, b]) => (random() < 0.9 ? [b, a] : [a, b]));
    const fit = await detect(rows, { resolution: 1.2, ...(twoMode ? { twoMode } : { directed: true }) });
    const arcs = rows.map(([a, b]) =>
      (twoMode ? [`left:${a}`, `right:${b}`] : [a, b]).map((id) => fit.ids.indexOf(id)),
    );
    // Leicht and Newman's modularity, which is Barber's where every arc runs from one side to the other.
    const quality = (labels) => {
      const headsIn = (label) => arcs.filter(([, head]) => labels[head] === label).length;
      return sum(arcs.map(([a, b]) => (labels[a] === labels[b]) - (1.2 * headsIn(labels[a])) / arcs.length));
    };
    const moved = fit.ids.flatMap((_, node) => range(fit.k).map((label) => quality(fit.labels.with(node, label))));
    optimal += Math.max(...moved) < quality(fit.labels) + 1e-4;
  }
  // Leiden's last step merges, and now and then leaves a node that would gain by moving.
  expect(optimal).toBeGreaterThanOrEqual(24);
});

test("estimateK gives the count that detect does", async () => {
  const graph = simpleGraph(
    plantedEdges(
      generator(6),
      range(900).map((node) => node % 7),
      12,
      0.3,
      2.5,
    ),
  );
  expect([(await estimateK(graph)).k, (await detect(graph)).k]).toEqual([7, 7]);
});

test("a run of updates, as a graph grows a hundredfold, ends as well as a fresh fit", async () => {
  const [truth, random] = [range(900).map((node) => node % 9), generator(7)];
  const edges = shuffled([...simpleGraph(plantedEdges(random, truth, 24, 0.5, 2.5)).edges()], random);
  let previous;
  for (const step of range(16))
    previous = await detect(edges.slice(0, edges.length * 100 ** (step / 15 - 1)), { previous });
  expect(agreement(truth, previous)).toBeGreaterThan(agreement(truth, await detect(edges)) - 0.03);
});

describeWithData("real networks of four kinds", () => {
  test.each(Object.entries(KINDS))(
    "%s ones are never far behind modularity, and ahead on average",
    async (kind, names) => {
      const leads = [];
      for (const name of names) {
        const { graph, score } = await loadKind(kind, name);
        leads.push(score((await detect(graph)).labels) - score((await leiden(graph)).labels));
      }
      expect(Math.min(...leads)).toBeGreaterThan(-0.15);
      expect(sum(leads)).toBeGreaterThan(0);
    },
  );
});
