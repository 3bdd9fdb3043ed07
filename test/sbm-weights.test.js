// The block model's two accounts of edge weights.
import { ami, descriptionLength, Graph, sbm } from "blockfit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.ts";
import { MODELS_CORE } from "../src/engine/cores/models.ts";
import { runStepsNow } from "../src/engine/run.ts";
import { sbmJobs } from "../src/methods/sbm/job-checks.ts";
import { prepareNetwork } from "../src/methods/sbm/network.ts";
import { withScores } from "../src/methods/sbm/weights.ts";
import { cli, scratch } from "./support/files.js";
import { cliqueEdges, generator, range, sum } from "./support/graphs.js";

const { file } = scratch();
const KINDS = [{}, { directed: true }, { twoMode: true }];
const numberOf = (id) => Number(String(id).replace(/.*:/, ""));
const unweighted = (edges) => edges.map(([a, b]) => [a, b]);

/** Node i is in group i % groups. `weight` gets 1 inside a group or else 0, normal noise, and its ends' normal strengths. */
function planted(kind, { nodes = 240, groups = 4, inside, between = inside, weight, seed = 1 }) {
  const random = generator(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const strengths = range(nodes).map(normal);
  return range(nodes).flatMap((a) =>
    range(kind.directed || kind.twoMode ? nodes : a)
      .filter((b) => a !== b && random() < (a % groups === b % groups ? inside : between))
      .map((b) => [a, b, weight(Number(a % groups === b % groups), normal(), strengths[a], strengths[b])]),
  );
}

function agreement({ ids, labels }, groups = 4) {
  return ami(
    ids.map((id) => (numberOf(id) % groups) + (String(id).startsWith("right:") ? groups : 0)),
    labels,
  );
}

/** Minus the log density of unit normal values around a standard normal mean, which is integrated numerically. */
function integrated(values) {
  const step = 0.002;
  const logDensity = (x) => -0.5 * (x * x + Math.log(2 * Math.PI));
  const logs = range(6001).map((i) => {
    const mean = (i - 3000) * step;
    return logDensity(mean) + sum(values.map((value) => logDensity(value - mean)));
  });
  const top = Math.max(...logs);
  return -top - Math.log(step * sum(logs.map((value) => Math.exp(value - top))));
}

describe.each(KINDS)("on a graph that is %j", (kind) => {
  const fitted = (edges, options) => sbm(Graph.fromEdges(edges, kind), options);
  const blocks = kind.twoMode ? 8 : 4;

  test.each([
    ["follow the blocks", 2],
    ["do not", 0],
  ])("the length of weights that %s is that of a direct integration", async (_, shift) => {
    const edges = planted(kind, {
      nodes: 36,
      inside: 0.5,
      weight: (same, noise) => 7 * Math.exp(shift * same + noise),
    });
    const logs = edges.map(([, , weight]) => Math.log(weight));
    const centre = (values) => values.map((value) => value - sum(values) / values.length);
    const deviation = Math.sqrt(sum(centre(logs).map((value) => value ** 2)) / logs.length);
    const scores = centre(centre(logs).map((value) => Math.max(-3, Math.min(3, value / deviation))));
    const pairs = {};
    for (const [i, [a, b]] of edges.entries()) {
      const pair = kind.directed || kind.twoMode ? [a % 4, b % 4] : [a % 4, b % 4].sort();
      pairs[pair] = [...(pairs[pair] ?? []), scores[i]];
    }
    const byBlocks = sum(Object.values(pairs).map(integrated));
    const asNoise = sum(scores.map((score) => 0.5 * (score ** 2 + Math.log(2 * Math.PI))));
    expect(byBlocks < asNoise).toBe(shift > 0);
    const lengthOf = (list) => {
      const graph = Graph.fromEdges(list, kind);
      const labels = graph.ids.map((id) => numberOf(id) % 4);
      return descriptionLength(graph, labels, { degreeCorrected: false, above: [] });
    };
    const ofWeights = (await lengthOf(edges)) - (await lengthOf(unweighted(edges)));
    expect(ofWeights).toBeCloseTo(Math.LN2 + Math.min(byBlocks, asNoise), 2);
  });

  test("the scores are the planted noise, with the strengths taken out", () => {
    const noises = [];
    const weight = (_, noise, a, b) => Math.exp(3 + 2 * a + 2 * b + 0.5 * noises[noises.push(noise) - 1]);
    const edges = planted(kind, { nodes: 100, inside: 0.9, weight });
    const graph = Graph.fromEdges(edges, kind);
    const arena = new Arena(MODELS_CORE);
    const { network, weights } = runStepsNow(arena, withScores(arena, prepareNetwork(graph), true));
    const noiseOf = new Map(edges.map(([, , own], i) => [own, noises[i]]));
    const errors = [...network.scores].map((score, entry) => (score - noiseOf.get(weights[entry])) ** 2);
    // Least squares errs by one unit of variance for each strength, which is 2.2% of the edges.
    expect(sum(errors) / errors.length).toBeLessThan(0.035);
  });

  test.each([
    ["real", (same, noise) => Math.exp(1.2 * same + 0.6 * noise)],
    ["lighter inside", (same, noise) => Math.exp(-1.2 * same + 0.6 * noise)],
    ["only 1 or 2", (same) => 1 + same],
    ["swamped by strengths", (same, noise, a, b) => Math.exp(1.2 * same + 0.6 * noise + 1.5 * (a + b))],
  ])("groups that only the weights hold are found, when those are %s", async (_, weight) => {
    const graph = Graph.fromEdges(planted(kind, { inside: 0.2, weight }), kind);
    const fit = await sbm(graph);
    expect(fit).toMatchObject({ k: blocks, weightModel: "lognormal", warnings: [] });
    expect(agreement(fit)).toBeGreaterThan(0.95);
    const above = fit.levels.slice(0, -1).map(({ labels }) => labels);
    expect(await descriptionLength(graph, fit.labels, { above })).toBeCloseTo(fit.descriptionLength, 6);
    const together = fit.labels.map(() => 0);
    expect(await descriptionLength(graph, together)).toBeCloseTo(fit.oneBlockLength, 6);
  });

  test.each([
    ["counts as uneven as contacts", (same, noise) => Math.ceil(Math.exp(0.5 + 1.5 * same + 1.5 * noise))],
    ["uneven strengths", (_, noise, a, b) => Math.exp(1.5 * (a + b) + 0.3 * noise)],
    ["nothing but strengths", (_same, _noise, a, b) => Math.exp(a + b)],
    ["counts from uneven strengths", (_, noise, a, b) => Math.ceil(Math.exp(a + b + 0.5 * noise))],
    ["a few freak weights", (_, noise) => (noise > 2.6 ? 1e6 : 1)],
  ])("blocks are not shattered by %s", async (_, weight) => {
    const fit = await fitted(planted(kind, { inside: 0.4, between: 0.05, weight }));
    expect([fit.k, agreement(fit)]).toEqual([blocks, expect.closeTo(1, 2)]);
  });

  test("unrelated weights neither make blocks nor hide small ones", async () => {
    const weight = (_, noise) => Math.exp(2 * noise);
    expect((await fitted(planted(kind, { inside: 0.05, weight }))).k).toBe(blocks / 4);
    const edges = planted(kind, { groups: 20, inside: 0.8, between: 0.02, weight });
    const graph = Graph.fromEdges(edges, kind);
    const fit = await sbm(graph);
    expect([fit.weightModel, fit.explanation]).toEqual([undefined, expect.stringMatching(/only the links were used/)]);
    expect(agreement(fit, 20)).toBeGreaterThan(agreement(await fitted(unweighted(edges)), 20) - 0.02);
    const above = fit.levels.slice(0, -1).map(({ labels }) => labels);
    expect(await descriptionLength(graph, fit.labels, { above })).toBeCloseTo(fit.descriptionLength, 6);
  });

  test("the unit does not matter, and equal weights are no weights", async () => {
    const edges = planted(kind, {
      nodes: 80,
      inside: 0.4,
      weight: (same, noise) => Math.ceil(Math.exp(2 * same + noise)),
    });
    const { labels, descriptionLength: length } = await fitted(edges);
    for (const unit of [1e-200, 0.3, 1e90]) {
      const scaled = await fitted(edges.map(([a, b, weight]) => [a, b, unit * weight]));
      expect([scaled.labels, scaled.descriptionLength]).toEqual([labels, expect.closeTo(length, 3)]);
    }
    const equal = await fitted(edges.map(([a, b]) => [a, b, 2.5]));
    expect(equal.descriptionLength).toBe((await fitted(unweighted(edges))).descriptionLength);
  });

  test("any small graph with any weights has a finite length, which its labels give back", async () => {
    const weight = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.double({ min: 1e-100, max: 1e90, noNaN: true }));
    const edge = fc.tuple(fc.nat(6), fc.integer({ min: 7, max: 12 }), weight);
    const property = fc.asyncProperty(fc.array(edge, { minLength: 1, maxLength: 40 }), async (edges) => {
      const graph = Graph.fromEdges(edges, kind);
      const fit = await sbm(graph, { nested: false });
      expect(Number.isFinite(fit.descriptionLength)).toBe(true);
      expect(await descriptionLength(graph, fit.labels, { nested: false })).toBeCloseTo(fit.descriptionLength, 6);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

test("as a multigraph, whole weights are repeated edges, and others are set aside with a warning", async () => {
  const edges = (unit) => cliqueEdges(30).map(([a, b]) => [a, b, unit * (a % 2 === b % 2 ? 6 : 1)]);
  const fitted = (unit) => sbm(Graph.fromEdges(edges(unit)), { weightModel: "multigraph" });
  const fit = await fitted(1);
  expect([agreement(fit, 2), fit.weightModel, fit.blockCounts[0]]).toEqual([1, "multigraph", [630, 225]]);
  expect(await fitted(0.3)).toMatchObject({ k: 1, warnings: [expect.stringMatching(/not whole/)] });
  expect((await fitted(1e9)).warnings).toEqual([expect.stringMatching(/add up to more/)]);
  const path = file(`from,to,weight\n${edges(1).join("\n")}`);
  const counts = (...flags) => cli(["detect", path, "--method", "sbm", "--json", ...flags]).json().blockCounts[0];
  expect([counts(), counts("--weight-model", "multigraph")]).toEqual([
    [105, 225],
    [630, 225],
  ]);
  await expect(sbm(Graph.fromEdges(edges(1)), { weightModel: "normal" })).rejects.toThrow(/weightModel/);
});

test("a worker takes a network with scores, unless they are too few or not finite", () => {
  const graph = Graph.fromEdges(planted({}, { nodes: 20, inside: 0.5, weight: (_, noise) => Math.exp(noise) }));
  const arena = new Arena(MODELS_CORE);
  const { network } = runStepsNow(arena, withScores(arena, prepareNetwork(graph), true));
  const check = (scores) => () =>
    sbmJobs()[0].data({ network: { ...network, scores }, degreeCorrected: true, nested: true }, "data");
  expect(check(network.scores)).not.toThrow();
  expect(check(network.scores.slice(1))).toThrow(/a finite score for each key/);
  expect(check(network.scores.with(0, Number.NaN))).toThrow(/a finite score for each key/);
});
