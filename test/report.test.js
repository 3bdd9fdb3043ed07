import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as lib from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import {
  adjacencySvg,
  embeddingSvg,
  networkLayout,
  reportFigures,
  reportHtml,
  reportSvg,
  spectrumSvg,
} from "blockfit/report";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { FITS } from "./support/fits.js";

const { folder, file } = scratch();
const MARKUP = `<script>alert(1)</script>"'&\u0001`;

/** The elements and the text of a well-formed document. */
function parsed(xml) {
  const [parser, tags, texts] = [new SaxesParser(), [], []];
  parser.on("opentag", (tag) => tags.push(tag));
  parser.on("text", (text) => texts.push(text));
  parser.write(xml).close();
  return { tags, texts };
}

const OWN_FIGURES = {
  detect: ["Spectrum", "Embedding", "Confidence"],
  drsc: ["Spectrum", "Embedding"],
  bcdc: ["Trace", "x by community", "c by community", "Posterior of the number of communities"],
  mcem: ["Effects", "Trace"],
  ampBp: ["Largest feature weights"],
  regressNetworks: ["Intercept", "eBIC by rank"],
};

test.each(Object.entries(FITS))("%s has well-formed, finite pictures, also after saving", async (name, { make }) => {
  const { data, options } = make(lib, 300);
  const [fit, graph] = [await lib[name](data, options), data instanceof lib.Graph ? data : undefined];
  const figures = reportFigures(fit, { graph });
  expect(figures.map(({ svg }) => parsed(svg).texts[0])).toEqual(
    expect.arrayContaining(["Community sizes", ...(graph ? ["Adjacency matrix"] : []), ...(OWN_FIGURES[name] ?? [])]),
  );
  const html = reportHtml(fit, { graph });
  expect(html).not.toMatch(/NaN|Infinity|undefined|<script|\b(src|href)=/);
  expect(reportHtml(parseResult(formatResult(fit)), { graph })).toBe(html);
});

test("the adjacency picture of two interleaved cliques is two squares", async () => {
  const edges = [0, 1, 2, 3, 4, 5].flatMap((a, _, all) =>
    all.filter((b) => b > a && (b - a) % 2 === 0).map((b) => [a, b]),
  );
  const graph = lib.Graph.fromEdges(edges);
  const cells = [...adjacencySvg(graph, await lib.drsc(graph, { k: 2 })).matchAll(/M(\d) (\d)h1/g)];
  expect(cells).toHaveLength(12);
  for (const [, column, row] of cells) expect([column < 3, column === row]).toEqual([row < 3, false]);
});

test("a report's size does not grow with the graph", async () => {
  const { graph } = lib.simulateDcsbm({ nodes: 50_000, k: 4 });
  expect(reportHtml(await lib.detect(graph), { graph }).length).toBeLessThan(1e6);
});

test("a positive effect is orange, as its caption says", async () => {
  const { data, options } = FITS.regressNetworks.make(lib, 300);
  const fit = await lib.regressNetworks(data, options);
  const effects = [{ source: 0, target: 1, covariate: fit.terms[0].name, estimate: 1 }];
  const { svg, caption } = reportFigures({ ...fit, effects })[1];
  const [red, , blue] = parsed(svg)
    .tags.find(({ name }) => name === "path")
    .attributes.fill.match(/\d+/g)
    .map(Number);
  expect([red > 2 * blue, /Orange ones strengthen/.test(caption)]).toEqual([true, true]);
});

test("the page says what was found before how, and names each community by its trait", async () => {
  const { graph, labels } = lib.simulateSbm({ sizes: [50, 40, 30], mixing: 0.1 });
  const nodes = graph.ids.map((id) => ({ id, name: `${MARKUP} ${id}`, [MARKUP]: ["oak", "elm", "ash"][labels[id]] }));
  const data = { nodes, links: [...graph.edges()].map(([source, target]) => ({ source, target })) };
  const fit = await lib.sbm(data);
  const html = reportHtml({ ...fit, warnings: ["Mind this."] }, { graph: data });
  const places = [
    "The communities have 30 to 50 nodes",
    '<ul class="names"',
    "Mind this.",
    "<title>The network",
    "<h3>Community 2",
    "Edges between blocks",
    "<h2>Diagnostics",
  ].map((text) => html.indexOf(text));
  expect(places).toEqual(places.filter((place) => place > 0).toSorted((a, b) => a - b));
  const { tags, texts } = parsed(html.match(/<body>.*<\/body>/s)[0]);
  expect(tags.map(({ name }) => name)).not.toContain("script");
  expect(texts.filter((text) => /^Community 2 · <script>.*: ash$/.test(text))).toHaveLength(1);
  const picture = parsed(reportSvg(fit, { graph: data }));
  expect(picture.tags.filter(({ name }) => name === "circle")).toHaveLength(120);
  expect(picture.tags[0]).toMatchObject({ name: "svg", attributes: { xmlns: "http://www.w3.org/2000/svg" } });
});

test("in the layout, a node's nearest is nearly always of its own community", async () => {
  const { graph } = lib.simulateDcsbm({ nodes: 400, k: 6, mixing: 0.3 });
  const { dots } = networkLayout(graph, await lib.detect(graph));
  const distance = (a, b) => (a === b ? Infinity : Math.hypot(a.x - b.x, a.y - b.y));
  const nearest = (dot) => dots.reduce((a, b) => (distance(dot, b) < distance(dot, a) ? b : a));
  expect(dots.filter((dot) => nearest(dot).community === dot.community).length / dots.length).toBeGreaterThan(0.95);
});

test("a node table with thousands of unlinked rows leaves a small network drawn node by node", async () => {
  const edges = [...lib.simulateSbm({ sizes: [60, 40], meanDegree: 20, mixing: 0.1 }).graph.edges()];
  const graph = lib.Graph.fromEdges(edges, { nodes: Array.from({ length: 4000 }, (_, id) => id) });
  const fit = await lib.detect(graph);
  const { shows, dots, caption } = networkLayout(graph, fit);
  expect([shows, dots.length]).toEqual(["nodes", 100]);
  expect(caption).toContain("3,900");
  expect(reportHtml(fit, { graph })).toContain("60 nodes, 60% of all");
});

test("500 communities are drawn as circles, every colour has a legend, and each community is described", async () => {
  const { graph } = lib.simulateSbm({ nodes: 20_000, k: 500, meanDegree: 20, mixing: 0.1 });
  const fit = await lib.detect(graph);
  const html = reportHtml(fit, { graph });
  expect([fit.k, html.length < 1e6, html.includes("The other 476 communities")]).toEqual([500, true, true]);
  const { tags } = parsed(reportSvg(fit, { graph }));
  const fills = (kind) => new Set(tags.filter(({ name }) => name === kind).map(({ attributes }) => attributes.fill));
  expect([...fills("circle")].filter((fill) => !fills("rect").has(fill))).toEqual([]);
});

test("users' names, levels, ids and titles stay text", async () => {
  const { graph, labels } = lib.simulateSbm({ nodes: 60 });
  const covariates = { [MARKUP]: Array.from(labels, (label, i) => (i % 3 ? label : 1 - label) + MARKUP) };
  const study = FITS.regressNetworks.make(lib, 300);
  const networks = { ...study.data, ids: Array.from({ length: 30 }, (_, i) => i + MARKUP) };
  for (const fit of [
    await lib.bcdc(graph, { covariates, sweeps: 40 }),
    await lib.mcem(graph, { k: 2, covariates }),
    await lib.regressNetworks(networks, {
      rank: 2,
      sparsity: 3,
      covariates: { [MARKUP]: Object.values(study.options.covariates)[0] },
    }),
  ]) {
    const html = reportHtml({ ...fit, warnings: [MARKUP] }, { title: MARKUP });
    expect(html).not.toContain("<script");
    const { tags, texts } = parsed(html.match(/<body>.*<\/body>/s)[0]);
    expect(tags.map(({ name }) => name)).not.toContain("script");
    expect(texts.filter((text) => text.includes("<script>alert(1)")).length).toBeGreaterThan(2);
  }
});

test("the wrong input is named", async () => {
  const { graph } = lib.simulateSbm({ nodes: 60 });
  const fit = await lib.bp(graph, { k: 2 });
  expect(() => reportHtml(graph)).toThrow(/takes the result of a fit/);
  expect(() => embeddingSvg(fit)).toThrow(/bp has no embedding/);
  expect(() => spectrumSvg(fit)).toThrow(/spectral fit/);
  expect(() => adjacencySvg(lib.Graph.fromEdges([["a", "b"]]), fit)).toThrow(/another graph/);
});

test("--report writes the page, down to a graph of one edge", () => {
  const report = join(folder, "report.html");
  expect(cli(["detect", file("a,b\n", "pair.csv"), "--no-header", "--report", report]).status).toBe(0);
  expect(readFileSync(report, "utf8")).toMatch(/<h1>1 community in pair.csv<\/h1>/);
  expect(readFileSync(report, "utf8").replace(/<script.*<\/script>/s, "")).not.toMatch(/NaN/);
  expect(cli(["detect", join(folder, "pair.csv"), "--no-header", "--report", join(folder, "a.SVG")]).status).toBe(0);
  expect(parsed(readFileSync(join(folder, "a.SVG"), "utf8")).tags[0].name).toBe("svg");
  expect(cli(["detect", join(folder, "pair.csv"), "--report", join(folder, "a.png")]).stderr).toMatch(
    /\.html, or \.svg/,
  );
});

test("stability and dropped weights are stated before the diagnostics", async () => {
  const fit = await lib.detect(lib.simulateDcsbm({ nodes: 200, k: 2, meanDegree: 12 }).graph);
  const stability = { mean: 0.81, communities: [0.91, 0.71], nodes: new Float32Array(200) };
  const [opening] = reportHtml({ ...fit, stability, explanation: "The weights were left out." }).split(
    'class="diagnostics"',
  );
  expect(opening).toMatch(/0\.81 of 1, and 0\.71 for the least stable[\s\S]*left the weights out/);
});
