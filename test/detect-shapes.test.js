// detect, with no options, on the shapes that real networks have.
import { ami, detect, estimateK, Graph, simulateSbm } from "blockfit";
import { describe, expect, test } from "vitest";
import {
  cliqueEdges,
  generator,
  gridEdges,
  pairsWhere,
  plantedEdges,
  range,
  simpleGraph,
  strayPieces,
  sum,
} from "./support/graphs.js";

const agreement = (truth, { ids, labels }) =>
  ami(
    ids.map((id) => truth[id]),
    labels,
  );
const ring = range(6).map((hub) => [hub, (hub + 1) % 6]);

describe.each([1, 2, 3])("seed %i", (seed) => {
  const draws = (count, below, random = generator(seed)) => range(count).map(() => Math.floor(random() * below));
  const aroundHubs = (leaves) => {
    const truth = [...range(6), ...draws(leaves, 6)];
    return { truth, edges: [...ring, ...range(leaves).map((leaf) => [truth[6 + leaf], 6 + leaf])] };
  };

  test("a ring of hubs is its stars", async () => {
    const { truth, edges } = aroundHubs(130);
    expect(agreement(truth, await detect(Graph.fromEdges(edges)))).toBe(1);
  });

  test("so is a sparse circle of friends, nearly", async () => {
    const { truth, edges } = aroundHubs(90);
    const graph = simpleGraph([...edges, ...plantedEdges(generator(seed + 10), truth, 1.3, 0.25)]);
    expect(agreement(truth, await detect(graph))).toBeGreaterThan(0.7);
  });

  test("an org chart is divided into its branches", async () => {
    const managers = [...range(7).map(() => 0), ...range(35).map((team) => 1 + Math.floor(team / 5))];
    const graph = Graph.fromEdges(
      [...managers, ...draws(357, 35).map((team) => 8 + team)].map((boss, i) => [boss, i + 1]),
    );
    const fit = await detect(graph);
    expect(fit.modularity).toBeGreaterThan(0.85);
    expect(strayPieces(graph, fit.labels)).toBe(0);
  });

  test("a random tree is divided, with a warning that chance could do as well", async () => {
    const random = generator(seed);
    const fit = await detect(
      Graph.fromEdges(range(12_000).map((node) => [node + 1, Math.floor(random() * (node + 1))])),
    );
    expect(fit.modularity).toBeGreaterThan(0.9);
    expect(fit.warnings).toEqual([expect.stringMatching(/Chance could/)]);
  });

  test("a street grid falls into connected districts", async () => {
    const graph = Graph.fromEdges(gridEdges(50 + seed));
    const fit = await detect(graph);
    expect(fit.modularity).toBeGreaterThan(0.75);
    expect(strayPieces(graph, fit.labels)).toBe(0);
  });

  test("users and items are grouped by taste, not by side, with k or without", async () => {
    const [truth, random] = [draws(900, 4), generator(seed + 10)];
    const graph = Graph.fromEdges(
      pairsWhere(900, (a, b) => a >= 600 && b < 600 && random() < (truth[a] === truth[b] ? 0.1 : 0.005)),
    );
    for (const options of [{}, { k: 4 }]) expect(agreement(truth, await detect(graph, options))).toBeGreaterThan(0.9);
  });

  test("a correlation matrix is divided by its weights", async () => {
    const [truth, random] = [draws(120, 4), generator(seed + 10)];
    const noise = () => range(300).map(() => sum(range(12).map(random)) - 6);
    const [market, sectors] = [noise(), range(4).map(noise)];
    const series = truth.map((sector) => noise().map((own, day) => own + market[day] + 0.7 * sectors[sector][day]));
    const product = (a, b) => sum(series[a].map((value, day) => value * series[b][day]));
    const edges = cliqueEdges(120).map(([a, b]) => [a, b, product(a, b) / Math.sqrt(product(a, a) * product(b, b))]);
    expect(agreement(truth, await detect(Graph.fromEdges(edges)))).toBe(1);
  });

  test("two groups are found near the threshold of detection", async () => {
    const truth = draws(20_000, 2);
    const fit = await detect(simpleGraph(plantedEdges(generator(seed + 10), truth, 5, 0.42)));
    expect(fit.evidence).toMatchObject({ k: 2, rule: "spectrum" });
    expect(agreement(truth, fit)).toBeGreaterThan(0.28);
  });
});

test("hundreds of uneven groups are all found", async () => {
  const random = generator(1);
  const truth = range(400).flatMap((group) => range(Math.floor(20 * 10 ** random())).map(() => group));
  const fit = await detect(simpleGraph(plantedEdges(random, truth, 20, 0.3, 2.5)));
  expect(agreement(truth, fit)).toBeGreaterThan(0.98);
  expect(fit.k).toBeGreaterThan(370);
});

describe("components", () => {
  const { graph: mainland, labels: truth } = simulateSbm({ nodes: 600, k: 3, meanDegree: 14 });
  const withIslands = (count) =>
    Graph.fromEdges([...mainland.edges(), ...range(count).flatMap((island) => cliqueEdges(3, 600 + 3 * island))]);
  const mixed = ({ labels }) =>
    labels.slice(600).filter((label) => label >= 0 && labels.slice(0, 600).includes(label)).length;

  test("islands are communities of their own, which estimateK counts apart", async () => {
    const fit = await detect(withIslands(12));
    expect([fit.k, mixed(fit)]).toEqual([15, 0]);
    expect(ami(truth, fit.labels.slice(0, 600))).toBeGreaterThan(0.95);
    expect(fit.warnings).toEqual([expect.stringMatching(/13 separate components/)]);
    expect(await estimateK(withIslands(12))).toMatchObject({ k: 3, islands: 12 });
  });

  test.each([13, 15, 40])("a k of %i keeps them apart", async (k) => {
    const fit = await detect(withIslands(12), { k });
    expect([fit.k, mixed(fit)]).toEqual([k, 0]);
  });

  test.each([12, 1])("a k that leaves no room for %i mixes them, with a warning and no confidence", async (count) => {
    const fit = await detect(withIslands(count), { k: 3 });
    expect(ami(truth, fit.labels.slice(0, 600))).toBeGreaterThan(0.95);
    expect(fit.warnings.join()).toMatch(/too few communities/);
    expect(fit.confidence[600]).toBeCloseTo(1 / 3);
  });

  test("maxK spends what the mainland does not need on islands", async () => {
    const fit = await detect(withIslands(12), { maxK: 10 });
    expect([fit.k, mixed(fit)]).toEqual([10, 15]);
  });

  test("those under minSize get no label", async () => {
    const fit = await detect(withIslands(12), { minSize: 4 });
    expect([fit.k, ...new Set(fit.labels.slice(600))]).toEqual([3, -1]);
    expect(fit.warnings.join()).toMatch(/36 nodes in components of fewer than 4/);
  });

  test("large ones are judged alone", async () => {
    const parts = [6, 1, 2].map((k) => simulateSbm({ nodes: 500, k, meanDegree: 16 }));
    const graph = Graph.fromEdges(
      parts.flatMap((part, i) => [...part.graph.edges()].map(([a, b]) => [a + 500 * i, b + 500 * i])),
    );
    const planted = parts.flatMap(({ labels }, i) => [...labels].map((label) => label + 10 * i));
    for (const options of [{}, { k: 9 }])
      expect(ami(planted, (await detect(graph, options)).labels)).toBeGreaterThan(0.99);
  });

  test("the trees of a forest stay whole", async () => {
    const edges = range(200).flatMap((tree) => range(39).map((node) => [40 * tree + node, 40 * tree + node + 1]));
    expect((await detect(Graph.fromEdges(edges))).evidence).toMatchObject({ k: 200, rule: "components" });
  });
});

test("two sides that were not declared are reported as sides, with the flag that models them", async () => {
  const random = generator(5);
  const edges = range(3000).map(() => [`person ${Math.floor(random() * 300)}`, `club ${Math.floor(random() * 60)}`]);
  const fit = await detect(edges);
  expect(fit.sizes).toEqual([300, 60]);
  expect(fit.warnings).toContainEqual(expect.stringMatching(/sides or roles.*`twoMode: true`/));
});
