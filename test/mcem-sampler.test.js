import { Graph, simulateDcsbm, simulateSbm } from "blockfit";
import { describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.ts";
import { MODELS_CORE } from "../src/engine/cores/models.ts";
import { runStepsNow } from "../src/engine/run.ts";
import { infer } from "../src/methods/mcem/inference.ts";
import { loadPairs } from "../src/methods/mcem/pair-data.ts";
import { Sampler } from "../src/methods/mcem/sampler.ts";
import { labellings, normalised, pairsOf } from "./support/exact.js";
import { denseOf, dot, generator, range, sum } from "./support/graphs.js";

describe("the sampler", () => {
  const parameters = { logOdds: [0.4, -1, -0.3, -1, 0.8, -2, -0.3, -2, 0], effects: [-0.7], shares: [0.5, 0.3, 0.2] };
  const setup = (graph, x, terms = x.map(() => 0)) => {
    const context = { arena: new Arena(MODELS_CORE), threads: 1, report() {} };
    const adjacency = denseOf(graph);
    const logJoint = (z) =>
      sum(z.map((label) => Math.log(parameters.shares[label]))) +
      sum(
        pairsOf(x.length)
          .map(([i, j]) => [
            adjacency[i][j],
            parameters.logOdds[3 * z[i] + z[j]] - 0.7 * Math.abs(x[i] - x[j]) + terms[i] + terms[j],
          ])
          .map(([a, eta]) => a * eta - Math.log1p(Math.exp(eta))),
      );
    const pairs = loadPairs(context.arena, {
      rows: graph,
      columns: [{ name: "x", rule: "difference", values: Float64Array.from(x) }],
    });
    return { context, pairs, logJoint, now: (steps) => runStepsNow(context.arena, steps) };
  };

  test.each([
    ["by pattern", 0],
    ["pair by pair", 99],
    ["with node effects", 99, [0.9, -0.6, 1.2, 0, -1.1]],
  ])("matches enumeration %s, in labels and in likelihood", (_, controls, terms) => {
    const nodeEffects = terms ? "held" : "none";
    const given = {
      ...parameters,
      nodes: terms && { terms: Float64Array.from(terms), parts: new Float64Array(5), anchor: [-0.7] },
    };
    const { context, pairs, logJoint, now } = setup(
      Graph.fromEdges([
        [0, 1],
        [0, 2],
        [1, 2],
        [2, 3],
        [3, 4],
      ]),
      [0, 1, 0.5, 2, 1],
      terms,
    );
    const all = labellings(5, 3);
    const { chances, logTotal } = normalised(all.map(logJoint));
    const task = { k: 3, seed: 1, controls, sumToZero: false, nodeEffects };
    const sampler = new Sampler(context, pairs, task, new Int32Array(5));
    now(sampler.begin(given));
    const counts = all.map(() => 0);
    for (const _ of range(60_000)) {
      now(sampler.sweep());
      counts[sampler.labels.reduce((code, label, i) => code + label * 3 ** i, 0)]++;
    }
    expect(sum(counts.map((count, i) => Math.abs(count / 60_000 - chances[i]))) / 2).toBeLessThan(0.03);
    const result = now(
      infer(context, pairs, new Int32Array(5), {
        ...task,
        parameters: given,
        burnIn: 10,
        sweeps: terms ? 20_000 : 8000,
        pathSampling: true,
      }),
    );
    expect(result.logLikelihood).toBeCloseTo(logTotal, 1.3);
    expect(result.memberships[3 * 4 + 1]).toBeCloseTo(sum(chances.filter((_, i) => all[i][4] === 1)), 1.5);
  });

  test("with node effects, quick sweeps give nearly the memberships of exact ones", () => {
    const { graph, labels } = simulateDcsbm({ nodes: 300, k: 3, meanDegree: 12, mixing: 0.45 });
    const terms = Float64Array.from(range(300), (node) =>
      Math.log((graph.indptr[node + 1] - graph.indptr[node] + 0.5) / 12),
    );
    const { context, pairs, now } = setup(
      graph,
      range(300).map((node) => node % 2),
    );
    const logOdds = range(9).map((block) => (block % 4 ? -3.6 : -2));
    const given = { ...parameters, logOdds, nodes: { terms, parts: new Float64Array(300), anchor: [-0.7] } };
    const [exact, quick] = [false, true].map((quickSweeps) => {
      const task = { k: 3, seed: 1, controls: 0, sumToZero: false, nodeEffects: "held", quickSweeps };
      return now(infer(context, pairs, labels, { ...task, parameters: given, burnIn: 10, sweeps: 400 })).memberships;
    });
    expect(quick).not.toEqual(exact);
    expect(sum(exact.map((chance, at) => Math.abs(chance - quick[at]))) / exact.length).toBeLessThan(0.015);
  });

  test("has an unbiased case-control likelihood", () => {
    const { graph, labels } = simulateSbm({ nodes: 90, k: 3 });
    const { context, pairs, logJoint, now } = setup(graph, range(90).map(generator(1)));
    const sampler = new Sampler(
      context,
      pairs,
      { k: 3, seed: 1, controls: 4, sumToZero: false, nodeEffects: "none" },
      labels,
    );
    now(sampler.begin(parameters));
    const errors = range(3000)
      .map(() => now(sampler.gather()))
      .map(
        (
          (exact) => (estimate) =>
            estimate - exact
        )(logJoint([...labels])),
      );
    const spread = Math.sqrt(dot(errors, errors) / 3000);
    expect(spread).toBeGreaterThan(1);
    expect(Math.abs(sum(errors) / 3000)).toBeLessThan((3.5 * spread) / Math.sqrt(3000));
  });
});

describe("statistics gathered by pattern", () => {
  const K = 4;
  const { graph, labels } = simulateDcsbm({ nodes: 301, k: K, meanDegree: 14, mixing: 0.4 });
  const random = generator(5);
  const column = (name, rule, levels) => ({
    name,
    rule,
    values: Float64Array.from(range(301), () => (random() < 0.05 ? NaN : Math.floor(levels * random()))),
  });
  const columns = [column("house", "same", 3), column("year", "difference", 3), column("sex", "same", 2)];
  const begun = (dims, setup, start, given) => {
    const context = { arena: new Arena(MODELS_CORE), threads: 1, report() {} };
    const pairs = loadPairs(context.arena, { rows: graph, columns: columns.slice(0, dims) });
    const sampler = new Sampler(context, pairs, { k: K, seed: 1, controls: 0, sumToZero: false, ...setup }, start);
    const now = (steps) => runStepsNow(context.arena, steps);
    const logOdds = range(K * K).map((block) => (block % (K + 1) ? -3.6 : -2));
    now(sampler.begin(given ?? { logOdds, effects: [0.3, -0.2, 0.1].slice(0, dims), shares: [0.1, 0.2, 0.3, 0.4] }));
    const step = () => {
      const logLikelihood = now(sampler.gather());
      const { length, effects, variances } = sampler.newton(true);
      const { logOdds, nodes } = sampler.parameters;
      return [
        logLikelihood / 1000,
        length / 100,
        effects,
        variances.map(Math.log),
        logOdds,
        [...(nodes?.terms ?? [])],
      ].flat();
    };
    return { sampler, now, step };
  };
  const closeTo = (values) => values.map((value) => expect.closeTo(value, 5));

  test.each([0, 1, 2, 3])("are those of listed pairs, with node effects and %i covariates", (dims) => {
    const [listed, sorted] = [false, true].map((quickSweeps) =>
      begun(dims, { nodeEffects: "fitted", quickSweeps }, labels),
    );
    expect([listed.sampler.nodes.sorts, sorted.sampler.nodes.sorts?.length]).toEqual([undefined, 2]);
    for (const _ of range(4)) expect(sorted.step()).toEqual(closeTo(listed.step()));
  });

  test.each([0, 3])("follow the labels through sweeps, with %i covariates", (dims) => {
    const start = Int32Array.from(range(301), (node) => node % K);
    const swept = begun(dims, { nodeEffects: "none" }, start);
    for (const _ of range(5)) {
      swept.now(swept.sampler.sweep());
      const listed = begun(
        dims,
        { nodeEffects: "none", controls: 301 },
        swept.sampler.labels,
        swept.sampler.parameters,
      );
      expect(swept.step()).toEqual(closeTo(listed.step()));
    }
    expect(swept.sampler.labels).not.toEqual(start);
  });
});

test.each([
  ["listed controls", 300],
  ["windows", 1500],
])("expected degrees from %s are unbiased", (_, nodes) => {
  const { graph } = simulateSbm({ nodes, k: 2, meanDegree: 5 });
  const x = range(nodes).map(generator(2));
  const context = { arena: new Arena(MODELS_CORE), threads: 1, report() {} };
  const pairs = loadPairs(context.arena, {
    rows: graph,
    columns: [{ name: "x", rule: "difference", values: Float64Array.from(x) }],
  });
  const setup = { k: 1, seed: 1, controls: 40, sumToZero: false, nodeEffects: "none" };
  const sampler = new Sampler(context, pairs, setup, new Int32Array(nodes));
  runStepsNow(context.arena, sampler.begin({ logOdds: [-4], effects: [-3], shares: [1] }));
  const draws = range(150).map(() => runStepsNow(context.arena, sampler.expectDegrees()));
  const ratios = x.map((own, node) => {
    const exact = sum(x.map((other, at) => (at === node ? 0 : 1 / (1 + Math.exp(4 + 3 * Math.abs(own - other))))));
    return sum(draws.map((degrees) => degrees[node])) / draws.length / exact;
  });
  expect(sum(ratios) / nodes).toBeCloseTo(1, 2);
  expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.1);
});
