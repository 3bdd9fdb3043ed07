// Categories in several spellings, and ids that the CSV writer guarded.
import { detect } from "blockfit";
import { formatGraph, readGraph } from "blockfit/io";
import { expect, test } from "vitest";
import { inferCovariates } from "../src/covariates/infer.ts";
import { readPartition } from "../src/io/label-file.ts";
import { Source } from "../src/io/source.ts";

test.each([
  [["female", "FEMALE", " Female", "male", "female"], ["female", "male"], /merged/],
  [["m", "M", "f", "F", "f", "m"], ["f", "m"], /merged/],
  [["AA", "Aa", "aa", "Aa "], ["AA", "Aa", "aa"], /merged: "Aa ?", "Aa ?" as "Aa"\.$/],
  [["AaBb", "AABB", "aabb"], ["AABB", "AaBb", "aabb"], /^$/],
  [["CO", "co", "NO"], ["CO", "NO", "co"], /kept apart/],
])("%j has the categories %j", (spellings, levels, said) => {
  const warnings = [];
  const column = [...spellings, ...spellings];
  const [covariate] = inferCovariates(new Map([["kind", column]]), undefined, (text) => warnings.push(text));
  expect(covariate.levels).toEqual(levels);
  expect(Array.from(covariate.values, (code) => levels[code].toLowerCase())).toEqual(
    column.map((cell) => cell.trim().toLowerCase()),
  );
  expect(warnings.join()).toMatch(said);
});

test("a written CSV gives its ids back", async () => {
  const ids = ["@ann", "=bo", "'=bo", "-cy", "+di", "'hal", "-5", "'-5"];
  const edges = `source,target\n${ids.map((id) => `${id},hub`).join("\n")}\n`;
  const graph = await readGraph(edges);
  const csv = formatGraph(graph, await detect(graph), "csv");
  expect((await readGraph(edges, { nodes: csv })).ids).toEqual(graph.ids);
  expect(readPartition(new Source("own.csv", {}), csv).ids).toEqual(graph.ids);
});
