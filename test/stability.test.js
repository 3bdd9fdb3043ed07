// How well communities hold when the edges change a little.
import * as lib from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { FITS } from "./support/fits.js";
import { cliqueEdges, generator, pairsWhere, plantedEdges, range, simpleGraph, sum } from "./support/graphs.js";

const { detect, leiden, stability, Graph } = lib;
const { file } = scratch();
const mean = (values) => sum(values) / values.length;
const cliques = [...cliqueEdges(12), ...cliqueEdges(12, 12), [0, 12]];

test("cliques hold in every refit, and a node with no edge scores 0", async () => {
  const graph = Graph.fromEdges(cliques, { nodes: range(25) });
  const { mean, communities, nodes } = await stability(graph, await detect(graph), { refits: 9 });
  expect([mean, communities]).toEqual([1, [1, 1]]);
  expect(nodes).toEqual(Float32Array.from(range(25), (node) => (node < 24 ? 9.5 / 10 : 0)));
});

test("real groups score above the pieces of a random remainder", async () => {
  const random = generator(1);
  const groupOf = (node) => Math.min(3, Math.floor(node / 60));
  const graph = Graph.fromEdges(
    pairsWhere(780, (a, b) => random() < (groupOf(a) !== groupOf(b) ? 0.001 : groupOf(a) < 3 ? 0.25 : 0.016)),
  );
  const fit = await detect(graph, { k: 7 });
  const { communities } = await stability(graph, fit, { refits: 6 });
  const real = [0, 60, 120].map((id) => fit.labels[fit.ids.indexOf(id)]);
  expect(Math.min(...real.map((label) => communities[label]))).toBeGreaterThan(0.85);
  expect(Math.max(...communities.filter((_, label) => !real.includes(label)))).toBeLessThan(0.5);
});

test("nodes that score 0.9 stay that often under changes made independently", async () => {
  const random = generator(2);
  const graph = simpleGraph(
    plantedEdges(
      random,
      range(900).map((node) => node % 6),
      8,
      0.45,
      2.5,
    ),
  );
  const fit = await leiden(graph);
  const { nodes } = await stability(graph, fit);
  const [steady, shaky] = [[], []];
  for (const seed of range(5)) {
    const { labels } = await leiden(
      Graph.fromEdges(
        [...graph.edges()].filter(() => random() > 0.1),
        { nodes: graph.ids },
      ),
      { seed },
    );
    const homes = range(fit.k).map((own) => {
      const counts = range(50).map(
        (other) => labels.filter((label, node) => label === other && fit.labels[node] === own).length,
      );
      return counts.indexOf(Math.max(...counts));
    });
    for (const [node, label] of labels.entries())
      if (label >= 0) (nodes[node] >= 0.9 ? steady : shaky).push(Number(label === homes[fit.labels[node]]));
  }
  expect([mean(steady) > 0.9, mean(shaky) < 0.8, steady.length > 1000]).toEqual([true, true, true]);
});

test.each(Object.keys(FITS).filter((name) => name !== "regressNetworks"))("takes a fit of %s", async (name) => {
  const { data, options } = FITS[name].make(lib, 200);
  const fit = await lib[name](data, options);
  const scores = await stability(data, fit, { refits: 2, fitOptions: options });
  expect([scores.mean > 0.4, scores.communities.length, scores.nodes.length]).toEqual([true, fit.k, 200]);
  if (options.covariates || options.features) await expect(stability(data, fit)).rejects.toThrow(/fitOptions/);
  else expect((await stability(data, parseResult(formatResult(fit)), { refits: 2 })).mean).toBeGreaterThan(0.4);
});

test("gives the same bits on threads, reports progress, and can be aborted", async () => {
  const { graph } = lib.simulateDcsbm({ nodes: 15_000, k: 12, meanDegree: 12, mixing: 0.45 });
  const fit = await detect(graph);
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction);
  expect(await stability(graph, fit, { refits: 12, threads: 3, onProgress })).toEqual(
    await stability(graph, fit, { refits: 12, threads: 1 }),
  );
  expect(fractions).toEqual(range(12).map((done) => (done + 1) / 12));
  const [controller, reason] = [new AbortController(), new Error("enough")];
  const stopping = { signal: controller.signal, onProgress: () => controller.abort(reason) };
  await expect(stability(graph, fit, stopping)).rejects.toBe(reason);
});

test("refuses another graph's fit, and a result that has no graph", async () => {
  const fit = await detect(cliques);
  await expect(stability(cliqueEdges(9), fit)).rejects.toThrow(/not the graph's/);
  await expect(stability(cliques, { ...fit, method: "regressNetworks" })).rejects.toThrow(/communities in one graph/);
});

test("the command adds it to the result, and to the CSV only on request", () => {
  const path = file(`source,target\n${cliques.join("\n")}`);
  const plain = cli(["detect", path, "--stability"]);
  expect([plain.stdout.split("\n")[0], plain.stderr]).toEqual([
    "id,community",
    expect.stringContaining("stability 1.00"),
  ]);
  expect(cli(["detect", path, "--columns", "confidence,stability"]).stdout).toMatch(
    /^id,community,confidence,stability\n0,0,1,0.9762\n/,
  );
  expect(parseResult(cli(["detect", path, "--stability", "--json"]).stdout).stability.nodes).toBeInstanceOf(
    Float32Array,
  );
  expect(cli(["detect", path, "--method", "leiden", "--columns", "confidence"]).stderr).toMatch(
    /leiden gives no confidence/,
  );
});
