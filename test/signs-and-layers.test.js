import { ami, detect, Graph, leiden } from "blockfit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { pairsOf, partitions } from "./support/exact.js";
import { cliqueEdges, generator, nonFinite, range, shuffled, sum } from "./support/graphs.js";

const SIGNED = { negative: "signed" };
const LAYERED = { layer: "kind" };

const groupsOf = (nodes, k) => range(nodes).map((node) => node % k);

/** Pairs at a mean degree, where a pair inside a group is `odds` times as likely as one between groups. */
function sampled(random, truth, degree, odds = 1) {
  const k = new Set(truth).size;
  const between = (degree * k) / (truth.length * (odds + k - 1));
  return pairsOf(truth.length).filter(([i, j]) => random() < between * (truth[i] === truth[j] ? odds : 1));
}

const signedEdges = (random, truth, degree, flips) =>
  sampled(random, truth, degree).map(([i, j]) => [i, j, (truth[i] === truth[j]) !== random() < flips ? 1 : -1]);
const ofKind = (kind, pairs) => pairs.map(([source, target]) => ({ source, target, kind }));
const byId = (fit, values = fit.labels) => Object.fromEntries(fit.ids.map((id, node) => [id, values[node]]));
const scoreOf = (truth, fit) =>
  ami(
    fit.ids.map((id) => truth[id]),
    fit.labels,
  );
const weightsOf = (fit) => Object.fromEntries(fit.layers.map(({ name, weight }) => [name, weight]));

/** From the definition, pair by pair. */
function signedModularity(edges, labels) {
  let quality = 0;
  for (const sign of [1, -1]) {
    const own = edges.filter(([, , weight]) => sign * weight > 0);
    const strengths = labels.map((_, node) => sum(own.map(([i, j, w]) => (i === node || j === node ? sign * w : 0))));
    for (const [i, j, weight] of own) if (labels[i] === labels[j]) quality += 2 * weight;
    for (const i of own.length > 0 ? labels.keys() : [])
      for (const j of labels.keys())
        if (labels[i] === labels[j]) quality -= (sign * strengths[i] * strengths[j]) / sum(strengths);
  }
  return quality / (2 * sum(edges.map(([, , weight]) => Math.abs(weight))));
}

describe("signs", () => {
  test("enmities place the nodes that friendships cannot, as often as the confidence says", async () => {
    const truth = groupsOf(600, 3);
    const edges = signedEdges(generator(1), truth, 16, 0.15);
    const fit = await detect(edges, SIGNED);
    expect(fit).toMatchObject({ k: 3, signed: true, verdict: "clear", level: 0 });
    expect(scoreOf(truth, fit)).toBeGreaterThan(0.85);
    expect(fit.modularity).toBeCloseTo(signedModularity(edges, [...fit.labels]), 10);
    const right = sum(
      range(3).map((c) =>
        Math.max(...range(3).map((g) => sum(truth.map((t, i) => +(t === g && fit.labels[i] === c))))),
      ),
    );
    expect(Math.abs(sum(fit.confidence) - right) / 600).toBeLessThan(0.02);
  });

  test.each([detect, leiden])("negative edges alone show the camps (%#)", async (method) => {
    const truth = groupsOf(300, 3);
    const edges = sampled(generator(2), truth, 14, 0).map(([i, j]) => [i, j, -1]);
    expect(scoreOf(truth, await method(edges, SIGNED))).toBeGreaterThan(0.95);
  });

  test("random signs on a random graph have no communities", async () => {
    const edges = signedEdges(generator(3), groupsOf(200, 2), 12, 0.5);
    expect(await detect(edges, SIGNED)).toMatchObject({ k: 1, verdict: "none" });
    expect(await detect(edges, { ...SIGNED, k: 3 })).toMatchObject({ k: 3, verdict: "none" });
    expect((await leiden(edges, { ...SIGNED, verdict: true })).verdict).toBe("none");
  });

  test("negative edges inside groups do not pull them together", async () => {
    const truth = groupsOf(200, 2);
    const edges = sampled(generator(4), truth, 12, 30).map(([i, j]) => [i, j, -1]);
    expect(scoreOf(truth, await detect(edges, SIGNED))).toBeLessThan(0.05);
  });

  test("leiden comes close to the best of all partitions of tiny graphs", async () => {
    const random = generator(5);
    const all = partitions(7);
    let exact = 0;
    for (let trial = 0; trial < 20; trial++) {
      const edges = pairsOf(7)
        .filter(([i, j]) => i === j + 1 || random() < 0.6)
        .map(([i, j]) => [i, j, random() - 0.45]);
      const best = Math.max(...all.map((labels) => signedModularity(edges, labels)));
      const fit = await leiden(edges, SIGNED);
      expect(fit.modularity).toBeCloseTo(signedModularity(edges, [...fit.labels]), 10);
      expect(fit.modularity).toBeGreaterThan(best - 0.05);
      exact += Number(fit.modularity > best - 1e-6);
    }
    expect(exact).toBeGreaterThanOrEqual(18);
  });

  test("groups inside two camps are not lost to the camps", async () => {
    const random = generator(8);
    const truth = groupsOf(90, 6);
    const signOf = (i, j) => {
      if (random() < (truth[i] === truth[j] ? 0.8 : 0.03)) return 1;
      return truth[i] % 2 !== truth[j] % 2 && random() < 0.8 ? -1 : 0;
    };
    const edges = pairsOf(90).map(([i, j]) => [i, j, signOf(i, j)]);
    expect(scoreOf(truth, await detect(edges, SIGNED))).toBeCloseTo(1, 6);
  });

  test("many small groups are found, beside nodes that have only foes or no edges", async () => {
    const random = generator(9);
    const truth = groupsOf(800, 80);
    const friends = sampled(random, truth, 8, 600).map(([i, j]) => [i, j, 1]);
    const foes = sampled(random, truth, 4, 0).map(([i, j]) => [i, j, -1]);
    const edges = [...friends, ...foes].filter(([i, j, sign]) => i % 97 > 0 && j % 97 > 0 && (sign < 0 || i > 3));
    const fit = await detect(Graph.fromEdges(edges, { ...SIGNED, nodes: range(800) }));
    expect(fit.verdict).toBe("clear");
    expect(scoreOf(truth, fit)).toBeGreaterThan(0.95);
    const reordered = await detect(
      Graph.fromEdges(edges.toReversed(), { ...SIGNED, nodes: shuffled(range(800), random) }),
    );
    expect(byId(reordered, reordered.confidence)).toEqual(byId(fit, fit.confidence));
  });

  test("random signs seldom pass for communities, on sparse graphs or complete ones", async () => {
    const random = generator(10);
    let passed = 0;
    for (let trial = 0; trial < 40; trial++) {
      const edges = signedEdges(random, groupsOf(30, 2), trial % 2 ? 8 : 30, 0.5);
      passed += Number((await detect(edges, SIGNED)).verdict !== "none");
    }
    expect(passed).toBeLessThanOrEqual(2);
  });

  test("isolated nodes get -1, and components stay apart", async () => {
    const camps = (first) => cliqueEdges(12, first).map(([i, j]) => [i, j, i % 2 === j % 2 ? 1 : -1]);
    const graph = Graph.fromEdges([...camps(0), ...camps(12), [24, 25, 1]], { ...SIGNED, nodes: range(27) });
    const fit = await detect(graph);
    expect(fit.sizes).toEqual([6, 6, 6, 6, 2]);
    expect([fit.labels[26], fit.confidence[26]]).toEqual([-1, 0]);
    expect((await detect(graph, { minSize: 3 })).sizes).toEqual([6, 6, 6, 6]);
  });

  test("k, maxK and resolution set the scale", async () => {
    const edges = signedEdges(generator(6), groupsOf(160, 4), 30, 0.05);
    for (const k of [1, 2, 4, 7, 40]) expect((await detect(edges, { ...SIGNED, k })).k).toBe(k);
    expect((await detect(edges, { ...SIGNED, maxK: 3 })).k).toBe(3);
    expect((await detect(edges, { ...SIGNED, resolution: 12 })).k).toBeGreaterThan(4);
  });
});

describe("kinds of tie", () => {
  const truth = groupsOf(400, 4);
  const ties = (random) => [
    ...ofKind("advice", sampled(random, truth, 5, 9)),
    ...ofKind("lunch", sampled(random, truth, 5, 6)),
    ...ofKind("copied", sampled(random, truth, 20)),
    ...ofKind("rivals", sampled(random, truth, 5, 0)),
  ];

  test.each([detect, leiden])("a random layer and one that avoids the groups get no say (%#)", async (method) => {
    const fit = await method(ties(generator(1)), LAYERED);
    expect(scoreOf(truth, fit)).toBeGreaterThan(0.8);
    expect(weightsOf(fit)).toMatchObject({ advice: 1, rivals: 0 });
    expect(weightsOf(fit).lunch).toBeGreaterThan(0.5);
    expect(weightsOf(fit).copied).toBeLessThan(0.1);
  });

  test("random layers have no communities, even where they repeat each other", async () => {
    const random = generator(2);
    const pairs = sampled(random, groupsOf(200, 2), 6);
    const copies = range(8).flatMap((kind) => ofKind(kind, pairs));
    const independent = range(3).flatMap((kind) => ofKind(kind, sampled(random, groupsOf(200, 2), 5)));
    for (const edges of [copies, independent]) expect((await detect(edges, LAYERED)).verdict).toBe("none");
  });

  test("weighing many small random layers invents no communities", async () => {
    const random = generator(7);
    for (let trial = 0; trial < 4; trial++) {
      const edges = sampled(random, groupsOf(100, 2), 8).flatMap((pair) => ofKind(Math.floor(40 * random()), [pair]));
      expect((await detect(edges, LAYERED)).verdict).toBe("none");
    }
  });

  test.each([1, 200])("%i layers share one partition", async (count) => {
    const pairs = sampled(generator(3), truth, 20, 10);
    const edges = pairs.map(([source, target], edge) => ({ source, target, kind: (edge * 7) % count }));
    const fit = await detect(edges, LAYERED);
    expect(scoreOf(truth, fit)).toBeGreaterThan(0.95);
    expect(fit.layers).toHaveLength(count);
    const present = new Set(edges.flatMap(({ source, target, kind }) => (kind === 0 ? [source, target] : [])));
    const { labels } = fit.layers.find(({ name }) => name === "0");
    expect([...labels]).toEqual(fit.ids.map((id, node) => (present.has(id) ? fit.labels[node] : -1)));
  });

  test("the order of the rows changes nothing", async () => {
    const random = generator(4);
    const edges = ties(random).map(({ source, target, kind }) => ({
      source: `n${source}`,
      target: `n${target}`,
      kind,
      weight: 1 + random(),
    }));
    const [first, second] = [await detect(edges, LAYERED), await detect(shuffled(edges, random), LAYERED)];
    expect(byId(second)).toEqual(byId(first));
    expect(byId(second, second.confidence)).toEqual(byId(first, first.confidence));
    expect(weightsOf(second)).toEqual(weightsOf(first));
  });
});

test("any small graph gets a whole, finite result", async () => {
  const node = fc.nat(8);
  const edge = fc.tuple(node, node, fc.constantFrom(1, 2.5, 1e-9, 1e9), fc.nat(2)).filter(([i, j]) => i !== j);
  const property = fc.asyncProperty(fc.array(edge, { minLength: 1, maxLength: 25 }), async (rows) => {
    const signed = [[9, 0, -1], ...rows.map(([i, j, weight, kind]) => [i, j, kind ? weight : -weight])];
    const layered = rows.map(([source, target, weight, kind]) => ({ source, target, weight, kind }));
    for (const method of [detect, leiden]) {
      for (const fit of [await method(signed, SIGNED), await method(layered, LAYERED)]) {
        expect(nonFinite(fit)).toEqual([]);
        expect(fit.sizes).toEqual(range(fit.k).map((label) => fit.labels.filter((own) => own === label).length));
      }
    }
  });
  await fc.assert(property, { numRuns: 40, seed: 1 });
});

test.each([
  [detect, { overlap: true }],
  [detect, { level: 0 }],
  [detect, { maxSize: 2 }],
  [leiden, { objective: "cpm" }],
  [leiden, { previous: { 0: 0 } }],
])("options that the model has no use for are refused (%#)", async (method, options) => {
  const refusal = /cannot be combined with/;
  await expect(method([[0, 1, -1]], { ...SIGNED, ...options })).rejects.toThrow(refusal);
  await expect(method(ofKind("a", [[0, 1]]), { ...LAYERED, ...options })).rejects.toThrow(refusal);
});
test.each([20, 60])("a verdict on correlations of noise names about their %i observations", async (observations) => {
  const random = generator(observations);
  const variables = range(80).map(() => {
    const values = range(observations).map(() => random() + random() + random());
    const centred = values.map((value) => value - sum(values) / observations);
    return centred.map((value) => value / Math.hypot(...centred));
  });
  const edges = cliqueEdges(80).map(([a, b]) => [a, b, sum(variables[a].map((value, i) => value * variables[b][i]))]);
  const { verdictReason } = await detect(Graph.fromEdges(edges, { negative: "signed" }));
  const named = Number(verdictReason.match(/well over (\d+) observations/)[1]);
  expect(Math.abs(named / observations - 1)).toBeLessThan(0.1);
  const counts = edges.map(([a, b, weight]) => [a, b, 100 * weight]);
  expect((await detect(Graph.fromEdges(counts, { negative: "signed" }))).verdictReason).not.toMatch(/correlations/);
});
