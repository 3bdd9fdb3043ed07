import { Graph, mcem } from "blockfit";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { clubNetwork } from "./support/clubs.js";
import { pairsOf } from "./support/exact.js";
import { denseOf, dot, generator, range, sum } from "./support/graphs.js";

/** Two groups. People differ in how much they care for their team, and on average they do not. */
function variedTastes(nodes, seed, level) {
  const random = generator(seed);
  const labels = range(nodes).map((node) => node % 2);
  const team = labels.map(() => "ABC"[Math.floor(3 * random())]);
  const age = labels.map(() => 20 + 40 * random());
  const taste = labels.map(() => 1.8 * random() - 0.9);
  const logOdds = (i, j) =>
    level - 1.5 * (labels[i] !== labels[j]) + (team[i] === team[j] ? 1 : -1) * (taste[i] + taste[j]) * 0.7;
  const edges = pairsOf(nodes).filter(([i, j]) => random() < 1 / (1 + Math.exp(-logOdds(i, j))));
  return { graph: Graph.fromEdges(edges, { nodes: range(nodes) }), labels, covariates: { team, age } };
}

/** A logistic regression on all the pairs, and the dyadic sandwich of its first two coefficients. */
function denseErrors(nodes, rows, outcomes) {
  const design = new Matrix(rows);
  let estimate = rows[0].map(() => 0);
  let chances;
  let covariance;
  for (const _ of range(10)) {
    chances = rows.map((row) => 1 / (1 + Math.exp(-dot(row, estimate))));
    covariance = inverse(design.transpose().mmul(design.clone().mulColumnVector(chances.map((p) => p * (1 - p)))));
    const step = covariance.mmul(design.transpose().mmul(Matrix.columnVector(outcomes.map((y, i) => y - chances[i]))));
    estimate = estimate.map((value, i) => value + step.get(i, 0));
    if (step.norm() < 1e-12) break;
  }
  return range(2).map((dim) => {
    const model = covariance.get(dim, dim);
    const levers = rows.map((row) => dot(row, covariance.getRow(dim)));
    const pulls = levers.map((lever, pair) => lever * (outcomes[pair] - chances[pair]));
    const byNode = range(nodes).map((node) => {
      const own = pairsOf(nodes).flatMap((ends, pair) => (ends.includes(node) ? [pair] : []));
      const leverage = sum(own.map((pair) => chances[pair] * (1 - chances[pair]) * levers[pair] ** 2)) / model;
      return sum(own.map((pair) => pulls[pair])) ** 2 / (1 - leverage);
    });
    return { model: Math.sqrt(model), dyadic: Math.sqrt(Math.max(model, sum(byNode) - dot(pulls, pulls))) };
  });
}

describe("standard errors", () => {
  test.each([false, true])("are those of a dense sandwich, with degreeCorrected %s", async (degreeCorrected) => {
    const { graph, labels, covariates } = variedTastes(60, 1, 0);
    const { team, age } = covariates;
    const adjacency = denseOf(graph);
    const nuisance = (i, j) =>
      degreeCorrected
        ? [Number(labels[i] !== labels[j]), ...range(60).map((node) => Number(node === i || node === j))]
        : range(3).map((block) => Number(labels[i] + labels[j] === block));
    const expected = denseErrors(
      60,
      pairsOf(60).map(([i, j]) => [Number(team[i] === team[j]), Math.abs(age[i] - age[j]), ...nuisance(i, j)]),
      pairsOf(60).map(([i, j]) => adjacency[i][j]),
    );
    expect(expected[0].dyadic).toBeGreaterThan(1.5 * expected[0].model);
    for (const standardErrors of ["dyadic", "model"]) {
      const options = { k: 2, start: labels, fixLabels: true, covariates, degreeCorrected, standardErrors };
      const { beta } = await mcem(graph, options);
      for (const [dim, { standardError }] of beta.entries())
        expect(standardError / expected[dim][standardErrors]).toBeCloseTo(1, degreeCorrected ? 2 : 5);
    }
  });

  test("from sampled controls are those from all the pairs, at any thread count", async () => {
    const { graph, labels, covariates } = variedTastes(900, 2, -2.8);
    const options = { k: 2, start: labels, covariates, degreeCorrected: true };
    const exact = await mcem(graph, { ...options, fixLabels: true });
    const [one, two] = [await mcem(graph, { ...options, threads: 1 }), await mcem(graph, { ...options, threads: 2 })];
    expect(one.beta).toEqual(two.beta);
    for (const [dim, { standardError }] of exact.beta.entries())
      expect(Math.abs(one.beta[dim].standardError / standardError - 1)).toBeLessThan(0.12);
  });

  test("cover where tastes vary, and the model's do not", async () => {
    const covered = { dyadic: 0, model: 0 };
    for (const seed of range(40)) {
      const { graph, labels, covariates } = variedTastes(120, seed, -0.5);
      for (const standardErrors of ["dyadic", "model"]) {
        const options = { k: 2, start: labels, fixLabels: true, covariates, standardErrors, degreeCorrected: false };
        const [{ lower, upper }] = (await mcem(graph, options)).beta;
        covered[standardErrors] += Number(lower < 0 && 0 < upper);
      }
    }
    expect(covered.dyadic).toBeGreaterThanOrEqual(35);
    expect(covered.model).toBeLessThan(28);
  });
});

test.each([
  ["six groups", {}, [1, 2, 5], 6],
  ["hubs", { hubs: 0.7, within: -2.2, between: -5 }, [2], 6],
  ["sparse groups", { within: -2.6, between: -5 }, [1], 6],
  ["a mean degree of 4", { groups: 3, nodes: 900, within: -4.6, between: -7 }, [2], 3],
  ["a strong covariate", { groups: 3, teamEffect: 2.5, within: -3, between: -5 }, [1], 3],
])("with %s, too small a k is a warning and the right k is not", async (_, design, tooFew, right) => {
  const { graph, covariates } = clubNetwork(1, design);
  for (const k of tooFew)
    expect((await mcem(graph, { k, covariates })).warnings.join()).toContain(`k = ${k} is too small`);
  const { warnings, beta } = await mcem(graph, { k: right, covariates });
  expect(warnings.join()).not.toContain("too small");
  expect(beta[1].lower).toBeGreaterThan(0);
});
