import * as lib from "blockfit";
import * as worker from "blockfit/worker";
import Graphology from "graphology";
import { expect, test } from "vitest";
import { runScript } from "./support/files.js";
import { FITS } from "./support/fits.js";

const { graph } = lib.simulateSbm({ nodes: 300, meanDegree: 15 });

test.each(Object.entries(FITS))("%s gives the same result as on the calling thread", async (name, { make }) => {
  const { data, options } = make(lib, 300);
  const fractions = [];
  const result = await worker[name](data, { ...options, onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(result).toStrictEqual(await lib[name](data, options));
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
});

test("fits may overlap, and start threads of their own", async () => {
  const large = lib.simulateDcsbm({ nodes: 40_000, meanDegree: 14 }).graph;
  const all = ({ drsc, estimateK, eigs }) =>
    Promise.all([drsc(large, { k: 2, threads: 2 }), estimateK(graph), eigs(graph, { k: 2 })]);
  expect(await all(worker)).toEqual(await all(lib));
});

test("an abort or a throwing callback rejects the fit, and the next one works", async () => {
  const [controller, reason] = [new AbortController(), new Error("enough")];
  const endless = (options) => worker.bsbm(graph, { sweeps: 1e8, ...options });
  await expect(endless({ signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  await expect(endless({ signal: controller.signal, onProgress: () => controller.abort(reason) })).rejects.toBe(reason);
  const onProgress = () => {
    throw reason;
  };
  await expect(endless({ onProgress })).rejects.toBe(reason);
  expect((await worker.detect(graph)).k).toBe(2);
});

test("errors keep their class and code", async () => {
  const error = await worker.drsc(graph, { k: 0 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(lib.BlockfitError);
  expect(error).toMatchObject({ code: "invalid-option", message: expect.stringContaining("k must be") });
  await expect(worker.drsc("edges.csv", { k: 2 })).rejects.toMatchObject({ code: "invalid-graph" });
  await expect(worker.drsc(graph, { k: 2, signal: 1 })).rejects.toThrow(/signal must be/);
  await expect(worker.eigs({ size: 2, multiply() {} }, { k: 1 })).rejects.toThrow(/not functions/);
});

test("the user's clusterer runs on the calling thread", async () => {
  const options = { k: 2, cluster: async (points) => points.map((point) => Number(point[1] > 0)) };
  expect(await worker.drsc(graph, options)).toEqual(await lib.drsc(graph, options));
});

test("attributes travel, even beside ones that cannot be cloned; and so do lists of graphs", async () => {
  const source = new Graphology();
  for (const id of graph.ids) source.addNode(id, { group: "ab"[id % 2], onClick() {} });
  for (const [a, b] of graph.edges()) source.addEdge(a, b);
  const [described, options] = [lib.Graph.fromGraphology(source), { covariates: ["group"] }];
  expect(await worker.detect(described, options)).toEqual(await lib.detect(described, options));
  const graphs = [1, 2, 3, 4, 5].map((seed) => lib.simulateSbm({ sizes: [10, 10], meanDegree: 6, seed }).graph);
  expect(await worker.regressNetworks(graphs, { rank: 2 })).toEqual(await lib.regressNetworks(graphs, { rank: 2 }));
});

test("a running fit keeps Node alive, and an idle worker does not", () => {
  const { stdout, status } = runScript(`
    import { simulateSbm } from "blockfit";
    import { detect } from "blockfit/worker";
    const { graph } = simulateSbm({ nodes: 300 });
    await detect(graph);
    detect(graph).then(({ k }) => setImmediate(() => console.log(k, process.getActiveResourcesInfo().filter((name) => !/Pipe|Immediate/.test(name)))));`);
  expect([status, stdout.trim()]).toEqual([0, "2 []"]);
});

test("many fits at once wait their turn, with the options of their call, and a waiting one can be aborted", async () => {
  const options = { resolution: 1 };
  const fits = Array.from({ length: 60 }, () => worker.leiden(graph, options));
  const controller = new AbortController();
  const aborted = worker.leiden(graph, { signal: controller.signal });
  options.resolution = 9;
  controller.abort();
  await expect(aborted).rejects.toMatchObject({ name: "AbortError" });
  const expected = await lib.leiden(graph);
  expect(await Promise.all(fits)).toEqual(fits.map(() => expected));
});
