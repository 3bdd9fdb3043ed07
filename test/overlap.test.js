import { readFileSync } from "node:fs";
import { ari, detect, detectSync, Graph, hierarchy, modularity } from "blockfit";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  cliqueEdges,
  denseOf,
  edgeLists,
  generator,
  nonFinite,
  pairsWhere,
  plantedEdges,
  range,
  shuffled,
  simpleGraph,
  sum,
} from "./support/graphs.js";

const overlap = true;
const sharedIn = (fit) => fit.ids.filter((_, node) => fit.overlaps[node].length > 1);

/** The first `twice` nodes are in a second group. */
function planted(seed, { nodes, k, twice, inside, between }) {
  const random = generator(seed);
  const groups = range(nodes).map((node) =>
    node < twice ? [node % k, (node + 1 + Math.floor(random() * (k - 1))) % k] : [node % k],
  );
  const common = (a, b) => groups[a].filter((group) => groups[b].includes(group)).length;
  const edges = pairsWhere(nodes, (a, b) => random() > (1 - between) * (1 - inside) ** common(a, b));
  return Graph.fromEdges(edges, { nodes: range(nodes) });
}

/** EM over all pairs of nodes, for given homes and memberships. */
function denseFit(graph, homes, memberships, k) {
  const matrix = denseOf(graph);
  const nodes = range(graph.nodeCount);
  const volumes = range(k).map((z) => sum(nodes.filter((i) => homes[i] === z).map((i) => sum(matrix[i]))));
  const shares = nodes.map((i) => sum(matrix[i]) / volumes[homes[i]]);
  let pulls = memberships.map((own) => range(k).map((z) => Number(own.includes(z))));
  let between = range(k).map((r) => range(k).map((s) => (r === s ? 0 : 100)));
  let [ends, logLikelihood] = [[], 0];
  for (let step = 0; step < 100; step++) {
    const next = range(k).map(() => new Array(k).fill(0));
    ends = nodes.map(() => new Array(k).fill(0));
    logLikelihood = 0;
    for (const i of nodes)
      for (const j of nodes) {
        const background = between[homes[i]][homes[j]] * shares[i] * shares[j];
        const mean = pulls[i].reduce((total, pull, z) => total + pull * pulls[j][z], background);
        logLikelihood -= mean / 2;
        if (!matrix[i][j]) continue;
        logLikelihood += Math.log(mean) / 2;
        next[homes[i]][homes[j]] += background / mean;
        for (let z = 0; z < k; z++) ends[i][z] += (pulls[i][z] * pulls[j][z]) / mean;
      }
    const totals = range(k).map((z) => Math.sqrt(sum(ends.map((own) => own[z]))));
    pulls = ends.map((own) => own.map((count, z) => count / totals[z]));
    between = next;
  }
  return { ends, logLikelihood };
}

function expectConsistent(graph, fit, minSize = 1) {
  expect(nonFinite(fit)).toEqual([]);
  expect(fit.overlaps.map((own) => own[0] ?? -1)).toEqual([...fit.labels]);
  expect(fit.levels[fit.level].labels).toEqual(fit.labels);
  expect(fit.sizes).toEqual(range(fit.k).map((z) => fit.labels.filter((label) => label === z).length));
  expect(fit.sizes.every((size) => size >= minSize)).toBe(true);
  expect(hierarchy(fit).length).toBe(sum(fit.levels.map(({ k }) => k)));
  for (const [node, own] of fit.overlaps.entries()) {
    const strengths = fit.overlapStrengths[node];
    expect(new Set(own).size).toBe(strengths.length);
    expect(strengths).toEqual([...strengths].sort((a, b) => b - a));
    expect(sum(strengths)).toBeCloseTo(Math.min(1, own.length), 9);
  }
  if (graph.edgeCount > 0) expect(fit.modularity).toBeCloseTo(modularity(graph, fit.labels), 9);
}

test("the strengths are those of dense EM, and a further membership pays for itself there", async () => {
  const graph = planted(1, { nodes: 90, k: 3, twice: 8, inside: 0.6, between: 0.03 });
  const fit = await detect(graph, { overlap });
  const partition = await detect(graph);
  const numbers = [];
  for (let node = 8; node < 90; node++) numbers[partition.labels[node]] = fit.labels[node];
  const homes = Array.from(partition.labels, (label) => numbers[label]);
  const dense = denseFit(graph, homes, fit.overlaps, fit.k);
  expect(sharedIn(fit)).toEqual(range(8));
  for (const node of range(8))
    for (const [rank, z] of fit.overlaps[node].entries())
      expect(fit.overlapStrengths[node][rank]).toBeCloseTo(dense.ends[node][z] / sum(dense.ends[node]), 2);
  const without = denseFit(graph, homes, fit.overlaps.with(0, [homes[0]]), fit.k);
  expect(dense.logLikelihood - without.logLikelihood).toBeGreaterThan(Math.log((90 * 2) / 8));
});

test("the node that two cliques share is in both, evenly", async () => {
  const graph = Graph.fromEdges([...cliqueEdges(8), ...cliqueEdges(8, 7)]);
  const fit = await detect(graph, { overlap });
  expect(sharedIn(fit)).toEqual([7]);
  expect(fit.overlapStrengths[7][0]).toBeCloseTo(0.5, 1);
  expect(fit.explanation).toMatch(/1 node is in several communities/);
  expect(detectSync(graph, { overlap })).toEqual(fit);
});

test.each([
  { nodes: 600, k: 10, twice: 170, inside: 0.25, between: 0.004 },
  { nodes: 300, k: 2, twice: 60, inside: 0.25, between: 0.01 },
])("finds the members of two groups among $k", async (plan) => {
  const graph = planted(2, plan);
  const fit = await detect(graph, { overlap, k: plan.k });
  const right = fit.overlaps.filter((own, node) => own.length === (node < plan.twice ? 2 : 1));
  expect(right.length / plan.nodes).toBeGreaterThan(0.95);
  expectConsistent(graph, fit);
});

test.each([
  [12, 0.1, 0],
  [2, 0.5, 0],
  [10, 0.6, 0],
  [10, 0.5, 1.5],
  [3, 0.4, 1.5],
])("invents none with %i groups, mixing %f and a tail of %f", async (k, mixing, tail) => {
  const labels = range(1500).map((node) => node % k);
  const graph = simpleGraph(plantedEdges(generator(k), labels, 24, mixing, tail));
  for (const given of [graph, Graph.fromEdges([...graph.edges()].map(([a, b]) => [a, b, 1 + ((a * b + a) % 7)]))])
    expect(sharedIn(await detect(given, { overlap })).length / 1500).toBeLessThan(0.01);
});

/** Three groups of 200, and six near-cliques of 10 that have a few edges to each other. */
function withSmallGroups(seed) {
  const random = generator(seed);
  const groups = range(660).map((node) => (node < 600 ? Math.floor(node / 200) : Math.floor(node / 10) - 57));
  const chance = (a, b) => {
    if (groups[a] === groups[b]) return a < 600 ? 0.15 : 0.9;
    return a < 600 !== b < 600 ? 0.0005 : a < 600 ? 0.01 : 0.02;
  };
  const edges = pairsWhere(660, (a, b) => random() < chance(a, b));
  return { graph: Graph.fromEdges(edges, { nodes: range(660) }), groups };
}

test.each([1, 2, 3])("small dense groups beside large ones stay apart, on seed %i", async (seed) => {
  const { graph, groups } = withSmallGroups(seed);
  const fit = await detect(graph, { overlap });
  expect(ari(fit.labels, groups)).toBe(1);
  expect(fit.evidence.k).toBe(9);
  expect(fit.explanation).toMatch(/loose unions/);
  expectConsistent(graph, fit);
});

test("dividing loose communities respects the limits, a given scale and a previous result", async () => {
  const { graph } = withSmallGroups(1);
  const fit = await detect(graph, { overlap });
  expect(detectSync(graph, { overlap })).toEqual(fit);
  expect((await detect(graph, { overlap, seed: 9, previous: fit })).labels).toEqual(fit.labels);
  expectConsistent(graph, await detect(graph, { overlap, minSize: 15 }), 15);
  expect((await detect(graph, { overlap, maxK: 6 })).k).toBe(6);
  for (const scale of [{ k: 4 }, { resolution: 0.5 }])
    expect((await detect(graph, { overlap, ...scale })).k).toBe((await detect(graph, scale)).k);
});

test.each([3, 4, 6])("random communities of mean degree %i are not divided", async (degree) => {
  const labels = range(2000).map((node) => node % 10);
  const fit = await detect(simpleGraph(plantedEdges(generator(degree), labels, degree, 0.03)), { overlap });
  expect(fit.evidence.rule).toBe("compression");
  expect(fit.steps).not.toContain("subdivision");
});

test("Valjean is in several communities, in any order of the nodes and any unit", async () => {
  const { nodes, links } = JSON.parse(readFileSync("node_modules/vega-datasets/data/miserables.json", "utf8"));
  const edges = links.map(({ source, target, value }) => [nodes[source].name, nodes[target].name, value]);
  const byId = (fit) => new Map(fit.ids.map((id, node) => [id, [fit.overlaps[node], fit.overlapStrengths[node]]]));
  const fit = await detect(Graph.fromEdges(edges), { overlap });
  expect(sharedIn(fit)).toContain("Valjean");
  const others = shuffled(edges, generator(3)).map(([a, b, weight]) => [b, a, 1024 * weight]);
  expect(byId(await detect(Graph.fromEdges(others), { overlap }))).toEqual(byId(fit));
});

test("weights alone can show a second membership", async () => {
  const random = generator(5);
  const close = (a, b) => a % 3 === b % 3 || (b === 0 && a % 3 === 1);
  const graph = Graph.fromEdges(cliqueEdges(60).map(([a, b]) => [a, b, (close(a, b) ? 6 : 1) + 2 * random()]));
  expect(sharedIn(await detect(graph, { overlap }))).toEqual([0]);
});

test("an airport that only flies to hubs is not put in several communities", async () => {
  const [, ...rows] = readFileSync("node_modules/vega-datasets/data/flights-airport.csv", "utf8").trim().split("\n");
  const graph = Graph.fromEdges(rows.map((row) => row.split(",").slice(0, 2)));
  expect(sharedIn(await detect(graph, { overlap }))).toEqual(expect.arrayContaining(["DEN", "DFW", "ORD"]));
  const finer = await detect(graph, { overlap, k: 5 });
  expect(Math.min(...finer.overlapStrengths.flat())).toBeGreaterThan(0.01);
});

test("previous keeps the numbers of the communities", async () => {
  const graph = planted(4, { nodes: 200, k: 4, twice: 20, inside: 0.4, between: 0.01 });
  const first = await detect(graph, { overlap });
  const previous = { ids: first.ids, labels: first.labels.map((label) => 3 - label) };
  const fit = await detect(graph, { overlap, previous });
  expect(fit.labels.slice(20)).toEqual(previous.labels.slice(20));
  expect(fit.overlaps.map((own) => own.toSorted())).toEqual(first.overlaps.map((own) => own.map((z) => 3 - z).sort()));
  expectConsistent(graph, fit);
});

test("the fields agree with each other on any graph", async () => {
  const choices = fc.constantFrom({}, { resolution: 2 }, { level: 0 }, { k: 3 }, { minSize: 4 });
  await fc.assert(
    fc.asyncProperty(edgeLists(24, 60), choices, async (edges, options) => {
      const graph = Graph.fromEdges([...edges, ...cliqueEdges(7, 10), ...cliqueEdges(7, 16)], { nodes: range(26) });
      const fit = await detect(graph, { ...options, overlap });
      expectConsistent(graph, fit, options.minSize);
      expect(fit.k).toBe((await detect(graph, options)).k);
    }),
    { seed: 1, numRuns: 60 },
  );
  const empty = Graph.fromEdges([], { nodes: range(3) });
  expect((await detect(empty, { overlap })).overlaps).toEqual([[], [], []]);
});

test("refuses what the model has no use for", async () => {
  const edges = cliqueEdges(5);
  for (const options of [{ maxSize: 3 }, { known: { 0: "a" } }, { covariates: { age: range(5) } }])
    await expect(detect(Graph.fromEdges(edges), { ...options, overlap })).rejects.toThrow(
      `cannot be combined with \`${Object.keys(options)[0]}`,
    );
  await expect(detect(Graph.fromEdges(edges, { directed: true }), { overlap })).rejects.toThrow(/with `directed/);
});
