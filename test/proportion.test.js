// Many tiny communities or categories cost no more than the data's size.
import { casc, compare, Graph, leiden, misclassified, simulateSbm } from "blockfit";
import { comparisonHtml, reportHtml } from "blockfit/report";
import fc from "fast-check";
import { expect, test } from "vitest";

const list = (length, item) => Array.from({ length }, (_, i) => item(i));
const draws = (length, below, seed) => fc.sample(fc.noBias(fc.nat(below - 1)), { numRuns: length, seed });

test.each([200, 20_000])("a report of %i separate pairs is small", async (pairs) => {
  const graph = Graph.fromEdges(list(pairs, (i) => [2 * i, 2 * i + 1]));
  expect(reportHtml(await leiden(graph), { graph }).length).toBeLessThan(8e5);
});

test("a report that compares thousands of communities is small", () => {
  const [a, b] = [1, 2].map((seed) => new Map(draws(20_000, 4000, seed).entries()));
  expect(comparisonHtml(compare(a, b)).length).toBeLessThan(3e5);
});

/** The most nodes that a matching keeps, over every set of columns that the rows so far could take. */
function mostKept(table) {
  let best = new Array(2 ** table[0].length).fill(0);
  for (const row of table)
    best = best.map((kept, set, before) =>
      Math.max(kept, ...row.map((count, column) => ((set >> column) & 1 ? before[set ^ (1 << column)] + count : 0))),
    );
  return best.at(-1);
}

test("the matching is optimal, for thousands of tables at once with many ties", () => {
  const count = fc.oneof(fc.constant(0), fc.nat(2), fc.nat(9));
  const table = fc
    .integer({ min: 1, max: 7 })
    .chain((width) =>
      fc.array(fc.array(count, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 7 }),
    );
  const tables = fc.sample(table, { numRuns: 2000, seed: 1 });
  const nodes = tables.flatMap((rows, i) =>
    rows.flatMap((row, a) => row.flatMap((size, b) => list(size, () => [7 * i + a, 7 * i + b]))),
  );
  const [first, second] = [0, 1].map((side) => nodes.map((node) => node[side]));
  const fewest = tables.reduce((left, rows) => left - mostKept(rows), nodes.length);
  expect(misclassified(first, second)).toBe(fewest);
  expect(compare(new Map(second.entries()), new Map(first.entries())).moved.length).toBe(fewest);
});

test("casc gives many categories the spectrum of their indicator columns", async () => {
  const { graph } = simulateSbm({ nodes: 400, k: 3 });
  const codes = draws(400, 45, 1).map((code) => (code < 40 ? code : undefined));
  const indicators = Object.fromEntries(
    list(40, (level) => [`is${level}`, codes.map((code) => (code === undefined ? code : Number(code === level)))]),
  );
  const types = Object.fromEntries(Object.keys(indicators).map((name) => [name, "continuous"]));
  const options = { k: 3, covariateWeight: 0.05, standardize: false };
  const coded = await casc(graph, { ...options, covariates: { room: codes }, types: { room: "categorical" } });
  // In a table this wide, the last indicator is not dropped as collinear.
  const padding = Object.fromEntries(list(200, (i) => [`constant${i}`, list(400, () => 1)]));
  const dense = await casc(graph, { ...options, covariates: { ...indicators, ...padding }, types });
  expect(dense.covariates).toHaveLength(40);
  for (const [i, value] of dense.eigenvalues.entries()) expect(coded.eigenvalues[i]).toBeCloseTo(value, 3);
});

test.each([600, 1000, 30_000])("casc answers with a free-text column on %i nodes", async (nodes) => {
  const { graph, labels } = simulateSbm({ nodes, k: 3 });
  const covariates = {
    team: Array.from(labels, (label) => "xyz"[label]),
    note: draws(nodes, 3 * nodes, nodes).map((code) => `note ${code}`),
  };
  expect(misclassified(labels, (await casc(graph, { k: 3, covariates })).labels)).toBeLessThan(nodes / 100);
});

// These seeds bring Lanczos close to breakdown beside the team's two dominant eigenvalues.
test.each([87, 93])("casc keeps its basis orthogonal with many equal categories, at seed %i", async (seed) => {
  const { graph, labels } = simulateSbm({ nodes: 1000, k: 3 });
  const covariates = { team: Array.from(labels, (label) => "xyz"[label]), note: list(1000, (i) => `note ${i % 400}`) };
  const fit = await casc(graph, { k: 3, seed, covariateWeight: "cost", covariates });
  expect(misclassified(labels, fit.labels)).toBeLessThan(10);
});
