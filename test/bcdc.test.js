import { bcdc, bic, bsbm, casc, Graph, misclassified, nmi, simulateBcdc, simulateDcsbm, simulateSbm } from "blockfit";
import { describe, expect, test } from "vitest";
import { diagnose } from "../src/methods/bayesian/diagnostics.ts";
import { describeWithData, loadNetwork } from "./support/data.js";
import { integrate, logRising, normalised, pairsOf, partitions } from "./support/exact.js";
import { cliqueEdges, denseEigenvalues, denseOf, generator, nonFinite, range, star, sum } from "./support/graphs.js";

const tiny = Graph.fromEdges([
  [0, 1],
  [0, 2],
  [1, 2],
  [2, 3],
  [3, 4],
  [4, 5],
  [3, 5],
  [0, 3],
]);
const covariates = {
  x: [-1.2, -0.4, null, 1.5, 0.8, 2],
  y: [0.3, 1, -1, 0.5, 0, -2],
  z: [1, 0.2, 0.1, -1, NaN, 0.4],
  c: ["a", "a", "b", "c", undefined, "b"],
};
const priors = { concentration: 1.5, edgePrior: [0.8, 1.7] };
const covariatePriors = { standardize: false, withinSpread: 0.8, betweenSpread: 1.3, categoryPrior: 0.6 };

/** The model written out, with each community's centre integrated numerically. */
function logPosterior(
  labels,
  { k, degreeCorrected, covariates: columns, edgePrior = priors.edgePrior, categoryPrior },
) {
  const [alpha, [a, b]] = [priors.concentration, edgePrior];
  const adjacency = denseOf(tiny);
  const groups = range(Math.max(...labels) + 1).map((label) => range(6).filter((node) => labels[node] === label));
  if (groups.length > k) return -Infinity;
  let total = sum(
    groups.map(({ length }, i) =>
      k ? Math.log(k - i) + logRising(alpha, length) : Math.log(alpha) + logRising(1, length - 1),
    ),
  );
  const mass = (node) => sum(adjacency[node]) / (16 / 6);
  for (const [g, h] of [...pairsOf(groups.length), ...groups.map((_, g) => [g, g])]) {
    const pairs = pairsOf(6).filter(
      ([i, j]) => Math.max(labels[i], labels[j]) === g && Math.min(labels[i], labels[j]) === h,
    );
    const links = sum(pairs.map(([i, j]) => adjacency[i][j]));
    const rate = (b * 6) / (16 / 6);
    total += logRising(a, links);
    if (degreeCorrected)
      total += a * Math.log(rate) - (a + links) * Math.log(rate + sum(pairs.map(([i, j]) => mass(i) * mass(j))));
    else total += logRising(b, pairs.length - links) - logRising(a + b, pairs.length);
  }
  const density = (x, spread) => Math.exp((-x * x) / (2 * spread * spread)) / (spread * Math.sqrt(2 * Math.PI));
  for (const members of columns ? groups : []) {
    const values = (name) => members.map((node) => columns[name][node]).filter((value) => value || value === 0);
    for (const name of "xyz")
      total += Math.log(
        integrate(
          (centre) => values(name).reduce((p, x) => p * density(x - centre, 0.8), density(centre, 1.3)),
          -9,
          9,
          200,
        ),
      );
    total +=
      sum([..."abc"].map((level) => logRising(categoryPrior, values("c").filter((value) => value === level).length))) -
      logRising(3 * categoryPrior, values("c").length);
  }
  return total;
}

/** One number for a partition of the six nodes, however it is labelled: the digits are each node's first fellow member. */
const partitionKey = (labels) => labels.reduce((key, label) => 6 * key + labels.indexOf(label), 0);

describe.each([
  ["no covariates", {}],
  ["mixed covariates with gaps", { covariates, ...covariatePriors }],
  ["degree correction", { degreeCorrected: true, covariates, ...covariatePriors }],
  [
    "whole-number priors",
    { degreeCorrected: true, covariates, ...covariatePriors, edgePrior: [1, 2], categoryPrior: 1 },
  ],
  ["at most three communities", { k: 3 }],
])("frequencies match enumeration: %s", (_, model) => {
  const all = partitions(6);
  const { chances } = normalised(all.map((labels) => logPosterior(labels, model)));
  test.each(
    ["gibbs", "conjugate", "collapsed"].flatMap((sampler) => [
      [sampler, false],
      [sampler, true],
    ]),
  )("%s, split-merge %s", async (sampler, splitMerge) => {
    const { draws, kPosterior } = await bcdc(tiny, {
      ...priors,
      ...model,
      sampler,
      splitMerge,
      chains: 2,
      sweeps: 30_100,
      burnIn: 100,
      draws: true,
    });
    const counts = new Map();
    for (const key of draws.map(partitionKey)) counts.set(key, (counts.get(key) ?? 0) + 1);
    // Independent draws would be off by about 0.02 in total.
    expect(
      sum(all.map((labels, i) => Math.abs((counts.get(partitionKey(labels)) ?? 0) / draws.length - chances[i]))) / 2,
    ).toBeLessThan(0.035);
    for (const { k, probability } of kPosterior)
      expect(probability).toBeCloseTo(sum(chances.filter((_, i) => Math.max(...all[i]) + 1 === k)), 1.1);
  });
});

test.each([{}, { degreeCorrected: true }, { k: 2 }])(
  "the trace is the log posterior, up to a constant: %o",
  async (more) => {
    const model = { covariates, ...covariatePriors, ...more };
    // Several chains, so that counts spoiled by one's search in burn-in would show as another constant.
    const { trace, draws } = await bcdc(tiny, { ...priors, ...model, chains: 4, sweeps: 80, burnIn: 60, draws: true });
    const traced = trace.logPosterior.flatMap((chain) => chain.slice(60));
    const gaps = draws.map(
      (draw, i) =>
        traced[i] -
        logPosterior(
          [...draw].map((label) => [...new Set(draw)].indexOf(label)),
          model,
        ),
    );
    expect(Math.max(...gaps) - Math.min(...gaps)).toBeLessThan(1e-6);
  },
);

test("the number of communities has no cap", async () => {
  const graph = Graph.fromEdges(range(40).flatMap((clique) => cliqueEdges(12, 12 * clique)));
  const fit = await bsbm(graph, { start: range(480).fill(0), edgePrior: 0.05, sweeps: 3000, chains: 1 });
  expect(
    misclassified(
      range(480).map((node) => Math.floor(node / 12)),
      fit.labels,
    ),
  ).toBe(0);
});

test.each([1, 2, 3])("burn-in regroups communities that begin wrongly joined (seed %i)", async (seed) => {
  const { graph, labels } = simulateSbm({ nodes: 1500, k: 30, meanDegree: 40, mixing: 0.2, seed });
  const start = labels.map((label) => Math.floor(label / 3));
  const fit = await bsbm(graph, { start, degreeCorrected: true, sweeps: 150, chains: 1, seed });
  // Each pair left joined costs 50 nodes. The Metropolis moves alone leave four or more in this time.
  expect(misclassified(labels, fit.labels)).toBeLessThan(100);
});

test.each([1, 2, 3])(
  "burn-in keeps weak communities, though merging them beats any one draw (seed %i)",
  async (seed) => {
    const { graph, labels } = simulateSbm({ nodes: 1500, k: 2, meanDegree: 5, mixing: 0.4, seed });
    const fit = await bsbm(graph, { sweeps: 400, chains: 2, seed });
    expect(nmi(labels, fit.labels)).toBeGreaterThan(0.25);
  },
);

test("degree correction keeps hubs from forming communities", async () => {
  const { graph, labels } = simulateDcsbm({ nodes: 1200, k: 3, meanDegree: 20, exponent: 2.5 });
  const [plain, corrected] = [
    await bsbm(graph, { sweeps: 100, degreeCorrected: false }),
    await bsbm(graph, { sweeps: 100 }),
  ];
  expect(plain.k).toBeGreaterThan(3);
  expect(nmi(labels, corrected.labels)).toBeGreaterThan(0.95);
});

test("summaries describe the communities in the user's units", async () => {
  const { graph, labels } = simulateSbm({
    sizes: [120, 80],
    probabilities: [
      [0.3, 0.02],
      [0.02, 0.2],
    ],
  });
  const random = generator(1);
  const table = Array.from(labels, (label) => ({
    age: 30 + 20 * label + random(),
    team: random() < 0.9 ? "ab"[label] : "c",
  }));
  const fit = await bcdc(graph, { covariates: table, sweeps: 300 });
  expect(fit).toMatchObject({ k: 2, sizes: [120, 80], converged: true, bic: bic(graph, labels) });
  expect(Math.min(...fit.confidence)).toBeGreaterThan(0.95);
  expect(fit.covariates[0].means).toEqual([expect.closeTo(30.5, 0), expect.closeTo(50.5, 0)]);
  expect(fit.covariates[1].shares[1][1]).toBeGreaterThan(0.8);
  const { mean, lower, upper } = fit.blockProbabilities;
  const [links, pairs] = [[...graph.edges()].filter(([a, b]) => labels[a] !== labels[b]).length, 120 * 80];
  const density = (p) => Math.exp(links * Math.log(p / 0.02) + (pairs - links) * Math.log((1 - p) / 0.98));
  expect(mean[0][1]).toBeCloseTo((links + 1) / (pairs + 2), 12);
  expect(
    [lower, upper].map((bound) => integrate(density, 0.005, bound[0][1]) / integrate(density, 0.005, 0.05)),
  ).toEqual([expect.closeTo(0.025, 5), expect.closeTo(0.975, 5)]);
});

test.each([1, 2, 3])("confidence is the chance of being right, at the defaults (seed %i)", async (seed) => {
  const { graph, labels } = simulateSbm({ sizes: [500, 400], meanDegree: 5, mixing: 0.3, seed });
  const random = generator(seed);
  const x = Array.from(labels, (label) => 0.7 * label + sum(range(12).map(random)) - 6);
  const fit = await bcdc(graph, { covariates: { x }, seed });
  const right = 1 - misclassified(labels, fit.labels) / 900;
  expect(right).toSatisfy((share) => share > 0.85 && share < 0.97);
  expect(Math.abs(sum(fit.confidence) / 900 - right)).toBeLessThan(0.04);
});

test("diagnostics know a correlated chain and chains that disagree", () => {
  const random = generator(3);
  const chain = (shift) => {
    let x = 0;
    return range(4000).map(() => {
      x = 0.8 * x + random() - 0.5;
      return x + shift;
    });
  };
  const agreeing = diagnose([chain(0), chain(0)]);
  expect(agreeing.rHat).toBeLessThan(1.02);
  expect(agreeing.effectiveSampleSize / ((8000 * 0.2) / 1.8)).toBeCloseTo(1, 0.3);
  expect(diagnose([chain(0), chain(1)]).rHat).toBeGreaterThan(1.3);
});

test("too few sweeps give a warning, not an error", async () => {
  const fit = await bsbm(simulateSbm({ nodes: 600, k: 6, meanDegree: 30 }).graph, { sweeps: 12, start: "prior" });
  expect(fit).toMatchObject({ converged: false, warnings: [expect.stringContaining("chains disagree")] });
});

test("a star with 100,000 leaves does not overflow", async () => {
  for (const degreeCorrected of [false, true]) {
    const { trace, blockProbabilities } = await bsbm(star(100_000), { sweeps: 6, chains: 1, degreeCorrected });
    expect(nonFinite({ trace, blockProbabilities })).toEqual([]);
  }
});

describe("node tables", () => {
  const graph = Graph.fromEdges([...cliqueEdges(8), ...cliqueEdges(8, 8), [0, 8]]);
  const x = range(16).map((node) => (node < 8 ? 0 : 5) + node / 20);
  const fit = (table, more) => bcdc(graph, { covariates: table, sweeps: 100, ...more });

  test("columns, rows in any order and attributes give the same fit", async () => {
    const rows = range(16).map((id) => ({ id, x: x[id] }));
    const linked = Graph.fromNodeLink({
      nodes: rows,
      links: [...graph.edges()].map(([source, target]) => ({ source, target })),
    });
    const expected = await fit({ x });
    expect(await fit(rows.toReversed().map(({ id, x }) => ({ id: String(id), x: String(x) })))).toEqual(expected);
    expect(await bcdc(linked, { covariates: ["x"], sweeps: 100 })).toEqual(expected);
  });

  test("a node only in the table is placed by its covariates, or gets -1 without any", async () => {
    const result = await fit([...range(15).map((id) => ({ id, x: x[id] })), { id: "new", x: 5 }, { id: "blank" }]);
    expect(result.ids.slice(15)).toEqual([15, "new", "blank"]);
    expect([...result.labels.slice(15)].map((label) => label >= 0)).toEqual([true, true, false]);
    expect(result.warnings.join()).toMatch(/isolated: "new", "blank".*no row for 1 node/);
  });

  test("types are inferred, and can be overridden", async () => {
    const table = { x, code: range(16).map((node) => 200 + (node % 3)), flag: range(16).map((node) => node % 2 === 0) };
    const types = async (more) => (await fit(table, more)).covariates.map(({ type }) => type);
    expect(await types()).toEqual(["continuous", "categorical", "categorical"]);
    expect(await types({ types: { code: "continuous" } })).toEqual(["continuous", "continuous", "categorical"]);
  });

  test.each([
    [range(16).fill(3), /constant/],
    [x.map((value) => 2 * value + 1), /collinear/],
    [range(16).map((node) => `n${node}`), /category of its own/],
    [range(16).fill(null), /missing/],
  ])("a useless column is dropped by name: %#", async (bad, reason) => {
    const result = await fit({ x, bad });
    expect(result.covariates).toHaveLength(1);
    expect(result.warnings.find((warning) => warning.includes('"bad"'))).toMatch(reason);
  });

  test("bad columns are errors that name them", async () => {
    await expect(fit({ x: [1, 2] })).rejects.toThrow(/"x" has 2 values for 16/);
    await expect(fit({ x: x.with(3, Infinity) })).rejects.toThrow(/"x" holds Infinity/);
    await expect(fit({ x: x.with(3, "about 3") })).rejects.toThrow(/"x" is numeric but for "about 3"/);
    await expect(fit(["age"])).rejects.toThrow(/no column "age"/);
  });
});

describe("casc", () => {
  test.each([true, false])("has the eigenvalues of its dense matrix (assortative: %s)", async (assortative) => {
    const { graph } = simulateBcdc({ design: "continuous", nodes: 80 });
    const adjacency = denseOf(graph);
    const scale = adjacency.map((row) => 1 / Math.sqrt(sum(row) + 3));
    const laplacian = adjacency.map((row, i) => row.map((entry, j) => entry * scale[i] * scale[j]));
    const centred = [...graph.attributes.values()].map((column) => column.map((value) => value - sum(column) / 80));
    const base = (i, j) =>
      assortative ? laplacian[i][j] : sum(laplacian[i].map((entry, l) => entry * laplacian[l][j]));
    const matrix = range(80).map((i) =>
      range(80).map((j) => base(i, j) + 0.004 * sum(centred.map((column) => column[i] * column[j]))),
    );
    const fit = await casc(graph, {
      k: 3,
      covariates: ["x1", "x2"],
      standardize: false,
      tau: 3,
      covariateWeight: 0.004,
      assortative,
    });
    expect(fit.eigenvalues).toEqual(
      denseEigenvalues(matrix)
        .reverse()
        .slice(0, 3)
        .map((value) => expect.closeTo(value, 8)),
    );
  });

  test("copes with covariates that dwarf the graph", async () => {
    for (const seed of range(10)) {
      const { graph } = simulateBcdc({ design: "categorical", outInRatio: 0.1, seed });
      expect(nonFinite(await casc(graph, { k: 3, covariates: ["x1", "x2"], seed }))).toEqual([]);
    }
  });
});

describeWithData("the paper's data", () => {
  test("mexican gives the authors' partition, to within one politician", async () => {
    const { graph, labels } = await loadNetwork("mexican");
    expect(bic(graph, labels)).toBeCloseTo(636.3, 2);
    const fits = [];
    for (const seed of range(6))
      fits.push(await bcdc(graph, { covariates: ["year"], withinSpread: 1, edgePrior: 10, seed }));
    const published = fits.find((fit) => Math.round(fit.bic) === 586);
    expect(nmi(labels, published.labels)).toBeCloseTo(0.43, 2);
    for (const fit of fits) expect(misclassified(published.labels, fit.labels)).toBeLessThanOrEqual(1);
  });

  test("weddell", async () => {
    const { graph, labels } = await loadNetwork("weddell");
    const fit = await bcdc(graph, {
      covariates: ["log_mass"],
      withinSpread: 1,
      edgePrior: 1,
      concentration: 20,
      sweeps: 400,
      chains: 2,
    });
    expect(bic(graph, labels)).toBeCloseTo(137673.7, 1);
    expect(nmi(labels, fit.labels)).toBeGreaterThan(0.42);
    expect(fit.bic).toBeLessThan(25_000);
  });
});
