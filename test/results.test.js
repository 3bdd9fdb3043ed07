// Saved results. The files in fixtures/results-v1 were written by schema version 1, and must never be rewritten.
import { readdirSync, readFileSync } from "node:fs";
import * as lib from "blockfit";
import { formatResult, parseResult, readGraph } from "blockfit/io";
import { reportHtml } from "blockfit/report";
import { expect, test } from "vitest";
import { FITS } from "./support/fits.js";

const FOLDER = new URL("fixtures/results-v1/", import.meta.url);
const stored = (name) => readFileSync(new URL(name, FOLDER), "utf8");
const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, field) => (ArrayBuffer.isView(field) ? [...field] : field)));

test.each(readdirSync(FOLDER))("%s opens whole", (name) => {
  const fit = parseResult(stored(name));
  const { schemaVersion, method, nodes, links, graph, multigraph, ...fields } = JSON.parse(stored(name));
  if (links) delete fields.directed;
  expect(JSON.parse(formatResult(fit))).toMatchObject(fields);
  expect(fit.labels).toBeInstanceOf(Int32Array);
  expect(Object.keys(FITS)).toContain(fit.method);
  expect(reportHtml(fit)).not.toMatch(/NaN|undefined/);
});

test("stored results still predict, classify and give their graph", async () => {
  const study = parseResult(stored("regress.json"));
  const { source, target, estimate } = study.effects[0];
  const logOdds = (x1) => {
    const probability = lib.predictNetwork(study, { x1 })[study.ids.indexOf(source)][study.ids.indexOf(target)];
    return Math.log(probability / (1 - probability));
  };
  expect(logOdds(1) - logOdds(0)).toBeCloseTo(estimate, 8);

  const amp = parseResult(stored("amp-bp.json"));
  const along = (sign) => Array.from(amp.weights.means, (weight) => 100 * sign * weight);
  expect([...lib.classify(amp, [along(1), along(-1)]).labels]).toEqual([0, 1]);

  const text = stored("occam-with-graph.json");
  expect((await readGraph(text)).ids).toEqual(parseResult(text).ids);
});

test.each(Object.entries(FITS))("a result of %s loads back with every bit and type", async (name, { make }) => {
  const { data, options } = make(lib, 300);
  const fit = await lib[name](data, options);
  const loaded = parseResult(formatResult(fit));
  const typesOf = (value) =>
    JSON.stringify(value, (_, field) =>
      ArrayBuffer.isView(field) ? field.constructor.name : typeof field === "object" ? field : undefined,
    );
  const withTextIds = JSON.parse(
    JSON.stringify(plain(fit), (key, field) =>
      key === "ids" ? field.map(String) : /^(source|target)$/.test(key) ? String(field) : field,
    ),
  );
  expect(plain(loaded)).toEqual(withTextIds);
  expect(JSON.parse(typesOf(loaded))).toEqual(JSON.parse(typesOf(fit)));
});

test("a later version, or another kind of file, is refused by name", () => {
  const changed = (change) => () => parseResult(JSON.stringify({ ...JSON.parse(stored("detect.json")), ...change }));
  expect(changed({ schemaVersion: 2 })).toThrow(/version is 2.*Upgrade/);
  expect(changed({ labels: [0] })).toThrow(/not a blockfit result/);
  expect(() => parseResult("id,community\n")).toThrow(lib.BlockfitError);
});
