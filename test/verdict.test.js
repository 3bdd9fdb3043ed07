// The one word that says how far a result can be trusted.
import { detect, Graph, leiden, sbm, simulateDcsbm, simulateSbm } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { reportHtml } from "blockfit/report";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { cliqueEdges, generator, gridEdges, plantedEdges, range, simpleGraph } from "./support/graphs.js";

const { file } = scratch();
const verdictOf = async (graph, options) => (await detect(graph, options)).verdict;
const strong = simulateDcsbm({ nodes: 1000, k: 5, meanDegree: 14, mixing: 0.25 }).graph;
const random = (nodes, meanDegree, seed, tail) =>
  simpleGraph(plantedEdges(generator(seed), range(nodes).fill(0), meanDegree, 1, tail));

test("random graphs are none, however many communities are asked for", async () => {
  const verdicts = [];
  for (const [nodes, meanDegree] of [
    [100, 8],
    [300, 3],
    [1000, 10],
  ])
    for (const seed of [1, 2, 3])
      for (const tail of [undefined, 1.8])
        verdicts.push(await verdictOf(random(nodes, meanDegree, seed, tail), { k: 5 }));
  expect(verdicts).not.toContain("clear");
  expect(verdicts.filter((verdict) => verdict === "none").length).toBeGreaterThanOrEqual(16);
  expect(await verdictOf(random(1000, 10, 1))).toBe("none");
});

test("strong groups are clear at their own number, and weak where k cuts them at random", async () => {
  expect([await verdictOf(strong), await verdictOf(strong, { k: 5 }), await verdictOf(strong, { k: 14 })]).toEqual([
    "clear",
    "clear",
    "weak",
  ]);
});

test("groups are clear where a second search leaves a few nodes apart", async () => {
  const groups = range(1000).map((node) => node % 5);
  const verdicts = [];
  for (const seed of range(25))
    verdicts.push(await verdictOf(simpleGraph(plantedEdges(generator(seed + 1), groups, 12, 0.3, 1.8))));
  expect(new Set(verdicts)).toEqual(new Set(["clear"]));
});

test("faint groups, and meshes and rings that can be cut anywhere, are not clear", async () => {
  const faint = simpleGraph(
    plantedEdges(
      generator(1),
      range(3000).map((node) => node % 2),
      10,
      0.62,
    ),
  );
  const ring = range(1000).flatMap((node) => [1, 2, 3].map((step) => [node, (node + step) % 1000]));
  for (const graph of [faint, gridEdges(40), ring]) expect(await verdictOf(graph)).not.toBe("clear");
});

test("separate cliques are clear, and the trees of a random forest are not", async () => {
  expect(await verdictOf(range(6).flatMap((clique) => cliqueEdges(6, 6 * clique)))).toBe("clear");
  expect(await verdictOf(random(3000, 0.7, 1))).toBe("none");
});

test("sides, and communities that covariates made, are judged by their confidence", async () => {
  const probabilities = range(3).map((a) => range(3).map((b) => (a === b ? 0.002 : 0.1)));
  const { graph, labels } = simulateSbm({ sizes: [150, 150, 150], probabilities });
  expect(await detect(graph)).toMatchObject({ verdict: "clear", verdictReason: expect.stringMatching(/distinct/) });
  const unlinked = await detect(random(450, 8, 1), { covariates: { team: Array.from(labels, String), x: range(450) } });
  expect(unlinked.verdict).toBe("none");
});

describe.each(Object.entries({ leiden, sbm }))("%s", (_, method) => {
  test("gives a verdict on request, and the same labels", async () => {
    const [plain, judged] = [await method(strong), await method(strong, { verdict: true })];
    expect([plain.verdict, judged.verdict, judged.labels]).toEqual([undefined, "clear", plain.labels]);
    expect((await method(random(500, 8, 1), { verdict: true })).verdict).toBe("none");
  });
});

test("the East and West of US flights, a division coarser than modularity's, are clear", () => {
  const { stderr } = cli(["detect", "node_modules/vega-datasets/data/flights-airport.csv"]);
  expect(stderr).toMatch(/^verdict: clear.*\ndetect: 2 communities/m);
});

test("the verdict leads the summary and the report, and is saved", async () => {
  const edges = [...random(200, 8, 1).edges()].map(([a, b]) => [a, b]);
  expect(cli(["detect", file(`source,target\n${edges.join("\n")}`), "-k", 5]).stderr).toMatch(
    /^verdict: none\. A random graph/,
  );
  const fit = await detect(Graph.fromEdges(edges), { k: 5 });
  expect(reportHtml(fit)).toMatch(/<\/h1>\s*<p class="verdict none"><strong>Verdict: none\.<\/strong> A random graph/);
  expect(parseResult(formatResult(fit))).toMatchObject({ verdict: "none", verdictReason: fit.verdictReason });
});

describeWithData("real networks", () => {
  test.each(["football", "polblogs", "real/school-day1"])("%s is clear", async (name) => {
    expect(await verdictOf((await loadNetwork(name)).graph)).toBe("clear");
  });
});
