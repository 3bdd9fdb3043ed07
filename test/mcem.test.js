import { Graph, mcem, misclassified, nmi, pseudoLikelihood, simulateDcsbm, simulateMcem, simulateSbm } from "blockfit";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { pairsOf } from "./support/exact.js";
import { cliqueEdges, denseOf, dot, generator, nonFinite, range, star, sum } from "./support/graphs.js";

function logisticRegression(rows, outcomes) {
  const design = new Matrix(rows);
  let [estimate, covariance] = [rows[0].map(() => 0)];
  for (const _ of range(25)) {
    const chances = rows.map((row) => 1 / (1 + Math.exp(-dot(row, estimate))));
    covariance = inverse(design.transpose().mmul(design.clone().mulColumnVector(chances.map((p) => p * (1 - p)))));
    const step = covariance.mmul(design.transpose().mmul(Matrix.columnVector(outcomes.map((y, i) => y - chances[i]))));
    estimate = estimate.map((value, i) => value + step.get(i, 0));
    if (step.norm() < 1e-12) break;
  }
  return { estimate, errors: covariance.diag().map(Math.sqrt) };
}

describe("with labels fixed, it is a logistic regression", () => {
  const { graph, labels } = simulateSbm({
    sizes: [40, 30],
    probabilities: [
      [0.3, 0.1],
      [0.1, 0.4],
    ],
  });
  const random = generator(2);
  const team = range(70).map((node) => (node % 9 ? "abc"[node % 3] : null));
  const [age, grade] = [range(70).map(() => 20 + 5 * random()), range(70).map((node) => node % 4)];
  const matrix = range(70).map((i) => range(70).map((j) => ((i + 1) * (j + 1)) % 5));
  const same = (i, j) => Number(team[i] !== null && team[i] === team[j]);
  const gap = (i, j) => Math.abs(grade[i] - grade[j]);
  const adjacency = denseOf(graph);
  const reference = (terms) =>
    logisticRegression(
      pairsOf(70).map(([i, j]) => [
        ...range(3).map((block) => Number(labels[i] + labels[j] === block)),
        ...terms.map((term) => term(i, j)),
      ]),
      pairsOf(70).map(([i, j]) => adjacency[i][j]),
    );
  const fixed = (options) => mcem(graph, { k: 2, start: labels, fixLabels: true, standardErrors: "model", ...options });

  test.each([
    [
      "counted by pattern",
      { covariates: { team, grade }, rules: { grade: "difference" }, pairCovariates: { matrix } },
      [same, gap, (i, j) => matrix[i][j]],
    ],
    [
      "pair by pair",
      { covariates: { team, age, twin: grade }, rules: { age: "product", twin: "difference" } },
      [same, (i, j) => age[i] * age[j], gap],
    ],
  ])("%s", async (_, options, terms) => {
    const [{ beta, blockLogOdds }, { estimate, errors }] = [await fixed(options), reference(terms)];
    expect([...blockLogOdds[0], blockLogOdds[1][1], ...beta.map((effect) => effect.estimate)]).toEqual(
      estimate.map((value) => expect.closeTo(value, 6)),
    );
    expect(beta.map((effect) => effect.standardError)).toEqual(
      errors.slice(3).map((value) => expect.closeTo(value, 6)),
    );
  });

  test("with a dummy for every node, if it has node effects", async () => {
    const terms = [same, (i, j) => age[i] * age[j]];
    // Node effects span each block's own shift, which leaves only the contrast between blocks.
    const { estimate, errors } = logisticRegression(
      pairsOf(70).map(([i, j]) => [
        ...terms.map((term) => term(i, j) - term(1, 2)),
        Number(labels[i] !== labels[j]),
        ...range(70).map((node) => Number(node === i || node === j)),
      ]),
      pairsOf(70).map(([i, j]) => adjacency[i][j]),
    );
    const { beta, nodeEffects } = await fixed({
      covariates: { team, age },
      rules: { age: "product" },
      degreeCorrected: true,
    });
    expect(beta).toMatchObject(
      range(2).map((dim) => ({
        estimate: expect.closeTo(estimate[dim], 2.5),
        standardError: expect.closeTo(errors[dim], 3),
      })),
    );
    expect(nodeEffects[3] - nodeEffects[8]).toBeCloseTo(estimate[3 + 3] - estimate[3 + 8], 1);
  });

  test("with effects that sum to zero", async () => {
    const { beta } = await fixed({ covariates: { team, grade }, rules: { grade: "difference" }, sumToZero: true });
    const { estimate, errors } = reference([(i, j) => same(i, j) - gap(i, j)]);
    expect(beta).toMatchObject(
      [1, -1].map((sign) => ({
        estimate: expect.closeTo(sign * estimate[3], 6),
        standardError: expect.closeTo(errors[3], 6),
      })),
    );
  });

  test("where a missing number gives its pairs the mean value", async () => {
    const known = pairsOf(70).filter(([i, j]) => i % 7 && j % 7);
    const mean = sum(known.map(([i, j]) => Math.abs(age[i] - age[j]))) / known.length;
    const { beta } = await fixed({ covariates: { age: age.map((value, node) => (node % 7 ? value : NaN)) } });
    expect(beta[0].estimate).toBeCloseTo(
      reference([(i, j) => (i % 7 && j % 7 ? Math.abs(age[i] - age[j]) : mean)]).estimate[3],
      6,
    );
  });
});

test("in a very sparse graph, sampled windows give the likelihood and the effects of all the pairs", async () => {
  const { graph, labels } = simulateMcem({ design: "nodes", nodes: 2500, meanDegree: 10 });
  const born = graph.attributes.get("age").map((age, node) => (node % 50 ? 1e9 + age : null));
  const options = {
    k: 3,
    covariates: { group: graph.attributes.get("group"), born },
    types: { born: "continuous" },
    degreeCorrected: false,
  };
  const [sampled, full] = [
    await mcem(graph, { ...options, algorithm: "case-control" }),
    await mcem(graph, { ...options, algorithm: "full", start: labels }),
  ];
  for (const [dim, { estimate, standardError }] of full.beta.entries()) {
    expect(Math.abs(sampled.beta[dim].estimate - estimate)).toBeLessThan(0.6 * standardError);
    expect(sampled.beta[dim].standardError / standardError).toBeCloseTo(1, 0.7);
  }
  expect(sampled.logLikelihood / full.logLikelihood).toBeCloseTo(1, 2.3);
  expect(nmi(labels, sampled.labels)).toBeGreaterThan(nmi(labels, full.labels) - 0.02);
});

test("95% intervals cover 90-99% of the time, where labels are uncertain", async () => {
  const covered = [0, 0, 0];
  for (const seed of range(200)) {
    const { graph, pairCovariates, effects } = simulateMcem({
      nodes: 200,
      shares: [1, 1],
      meanDegree: 6,
      outInRatio: 0.15,
      seed,
    });
    const { beta } = await mcem(graph, { k: 2, pairCovariates, starts: 2 });
    for (const [i, { lower, upper }] of beta.entries()) covered[i] += Number(lower < effects[i] && effects[i] < upper);
  }
  for (const count of covered) expect(count >= 180 && count <= 198, String(covered)).toBe(true);
});

/** The larger office is busier. Nobody prefers a colleague from the same one, but age matters. */
function busyOffice(nodes, seed, level) {
  const random = generator(seed);
  const [office, age] = [
    range(nodes).map(() => (random() < 0.65 ? "A" : "B")),
    range(nodes).map(() => 20 + 40 * random()),
  ];
  const activity = office.map((name) => 1.1 * (name === "A") - 0.5 + 0.7 * (sum(range(12).map(random)) - 6));
  const logOdds = (i, j) =>
    level - 2.2 * (i % 3 !== j % 3) + activity[i] + activity[j] - 0.03 * Math.abs(age[i] - age[j]);
  const edges = pairsOf(nodes).filter(([i, j]) => random() < 1 / (1 + Math.exp(-logOdds(i, j))));
  return { graph: Graph.fromEdges(edges, { nodes: range(nodes) }), covariates: { office, age } };
}

test("with hubs, intervals cover at the defaults, and those of the plain model do not", async () => {
  const covered = { default: 0, plain: 0 };
  for (const seed of range(50)) {
    const { graph, covariates } = busyOffice(180, seed, -1.8);
    for (const [name, degreeCorrected, standardErrors] of [["default"], ["plain", false, "model"]]) {
      const { beta } = await mcem(graph, {
        k: 3,
        covariates,
        degreeCorrected,
        standardErrors,
        starts: 1,
        finalSweeps: 8,
      });
      covered[name] += beta.filter(
        ({ lower, upper }, dim) => lower < [0, -0.03][dim] && [0, -0.03][dim] < upper,
      ).length;
    }
  }
  expect(covered.default).toBeGreaterThanOrEqual(88);
  expect(covered.plain).toBeLessThan(65);
});

test.each(["full", "case-control", "independent", "communicating"])(
  "%s does not take activity for homophily",
  async (algorithm) => {
    const { graph, covariates } = busyOffice(600, 1, -3);
    const fit = await mcem(graph, {
      k: 3,
      covariates,
      algorithm,
      starts: 1,
      sweeps: 2,
      finalSweeps: 8,
      controlRatio: 3,
    });
    expect(fit.degreeCorrected).toBe(true);
    for (const [dim, { estimate, standardError }] of fit.beta.entries())
      expect(Math.abs(estimate - [0, -0.03][dim])).toBeLessThan(3 * standardError);
    expect(
      nmi(
        range(600).map((node) => node % 3),
        fit.labels,
      ),
    ).toBeGreaterThan(0.8);
  },
);

test("sampled controls do not bias the effects of a sparse graph with node effects", async () => {
  const { graph } = simulateMcem({ design: "nodes", nodes: 10_000, meanDegree: 10 });
  const [plain, corrected] = await Promise.all(
    [false, true].map((degreeCorrected) => mcem(graph, { k: 3, covariates: ["group"], degreeCorrected })),
  );
  expect(corrected.algorithm).toBe("case-control");
  expect(Math.abs(corrected.beta[0].estimate - plain.beta[0].estimate)).toBeLessThan(0.015);
});

test("k counts groups, not tiers of degree, and a best k at the end of its range is a warning", async () => {
  const { graph, covariates } = busyOffice(300, 1, -2);
  expect(await mcem(graph, { k: [2, 3, 4, 5], covariates, starts: 2 })).toMatchObject({ k: 3, warnings: [] });
  expect((await mcem(graph, { k: [1, 2], covariates, starts: 2 })).warnings.join()).toMatch(
    /best k, 2, is at the end.*higher/,
  );
});

test.each(["full", "case-control", "independent", "communicating"])("%s recovers the model", async (algorithm) => {
  const { graph, labels, blockLogOdds } = simulateMcem({ design: "nodes", nodes: 450, meanDegree: 14 });
  const fit = await mcem(graph, {
    k: 3,
    covariates: ["group", "age"],
    algorithm,
    starts: 2,
    controlRatio: 3,
    sweeps: 2,
    finalSweeps: 8,
  });
  expect(fit).toMatchObject({
    algorithm,
    converged: true,
    beta: [{ estimate: expect.closeTo(1, 0.6) }, { estimate: expect.closeTo(-2, 0.3) }],
  });
  expect(nmi(labels, fit.labels)).toBeGreaterThan(0.97);
  expect(fit.blockLogOdds[0][0]).toBeCloseTo(blockLogOdds[0][0], 0.3);
});

test("finds the communities that a strong covariate hides", async () => {
  const { graph, labels } = simulateMcem({
    design: "nodes",
    nodes: 600,
    shares: [1, 1],
    meanDegree: 25,
    outInRatio: 0.25,
    effects: [3, 0],
  });
  expect(nmi(labels, (await mcem(graph, { k: 2 })).labels)).toBeLessThan(0.1);
  expect(nmi(labels, (await mcem(graph, { k: 2, covariates: ["group"] })).labels)).toBeGreaterThan(0.9);
});

test.each(["bic", "icl"])("%s chooses the planted k", async (criterion) => {
  const { graph, pairCovariates } = simulateMcem({ nodes: 400, meanDegree: 12 });
  const fit = await mcem(graph, { k: [1, 2, 3, 4, 5], pairCovariates, criterion });
  expect([fit.k, fit.candidates.length, fit.bic <= fit.icl + 5]).toEqual([3, 5, true]);
});

describe("degenerate data", () => {
  const cliques = Graph.fromEdges([...cliqueEdges(10), ...cliqueEdges(10, 10)]);
  test("separation is a warning", async () => {
    const blocks = await mcem(cliques, { k: 2 });
    const byCovariate = await mcem(cliques, { k: 1, covariates: { side: range(20).map((node) => node < 10) } });
    expect(blocks.warnings.join()).toMatch(/Separation: 3 blocks/);
    expect(byCovariate.warnings.join()).toMatch(/"side" has no finite estimate/);
    expect(nonFinite([blocks, byCovariate])).toEqual([]);
  });

  test("too many communities leave an empty one, with a warning", async () => {
    expect((await mcem(cliques, { k: 6 })).warnings.join()).toMatch(/of the 6 communities have members/);
  });

  test("collinear, constant and asymmetric pair covariates are named", async () => {
    const { graph, pairCovariates } = simulateMcem({ nodes: 60 });
    const fit = (other) => mcem(graph, { k: 2, pairCovariates: { x1: pairCovariates.x1, other } });
    await expect(fit(pairCovariates.x1.map((row) => row.map((x) => 3 - x)))).rejects.toThrow(
      /"x1", "other" are constant or collinear/,
    );
    await expect(fit(range(60).map(() => range(60).fill(2)))).rejects.toThrow(/"other" are constant/);
    await expect(fit(range(60).map(() => range(60)))).rejects.toThrow(/"other" is infinite or not symmetric/);
  });

  test("a star with 100,000 leaves does not overflow", async () => {
    const { blockLogOdds, bic } = await mcem(star(100_000), {
      k: 2,
      starts: 1,
      maxIterations: 3,
      sweeps: 1,
      finalSweeps: 2,
    });
    expect(
      nonFinite({ blockLogOdds, bic, densities: (await pseudoLikelihood(star(100_000), { k: 2 })).blockDensities }),
    ).toEqual([]);
  });
});

test("pseudo-likelihood improves a poor start, and its conditional form copes with hubs", async () => {
  const { graph, labels } = simulateDcsbm({ nodes: 3000, k: 3, meanDegree: 14, mixing: 0.3, exponent: 2.3 });
  const start = labels.map((label, node) => (node % 2 ? label : node % 3));
  const errors = async (degreeCorrected) =>
    misclassified(labels, (await pseudoLikelihood(graph, { k: 3, start, degreeCorrected })).labels);
  expect(await errors(true)).toBeLessThan(200);
  expect(await errors(false)).toBeGreaterThan(2 * (await errors(true)));
});

describeWithData("on real input", () => {
  test("rice-full runs with its missing values, and sharing a dorm or a year matters more than gender", async () => {
    const { beta, covariates } = await mcem((await loadNetwork("rice-full")).graph, {
      k: 4,
      covariates: ["dorm", "gender", "year:same"],
      starts: 2,
    });
    expect(covariates.every(({ missing }) => missing > 0)).toBe(true);
    expect(Math.min(beta[0].estimate, beta[2].estimate)).toBeGreaterThan(beta[1].estimate + 0.5);
  });
});
