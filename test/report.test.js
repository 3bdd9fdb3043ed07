import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as lib from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { adjacencySvg, embeddingSvg, reportFigures, reportHtml, spectrumSvg } from "blockfit/report";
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
  expect(readFileSync(report, "utf8")).not.toMatch(/NaN/);
});
