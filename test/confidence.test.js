import { bic, bsbm, detect, Graph, profile, simulateDcsbm, simulateGlmSbm, simulateSbm } from "blockfit";
import { readFeatures } from "blockfit/node";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dataPath, loadNetwork } from "../bench/lib/data.js";
import { describeWithData } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { cycle, generator, range, shuffled, sum } from "./support/graphs.js";

const { file } = scratch();
const mean = (values) => sum(values) / values.length;
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const choose = (n, r) => (r < 0 || r > n ? 0 : factorial(n) / factorial(r) / factorial(n - r));

describe("two classes with features", () => {
  const everyTenth = (labels) => Array.from(labels, (label, node) => (node % 10 === 0 ? label : null));

  test("AMP-BP keeps its own model, and rows are still read once", async () => {
    const { graph, labels, features } = simulateGlmSbm({ nodes: 1000, nodesPerFeature: 10 });
    const { rows, columns, values } = features;
    let reads = 0;
    const row = (index) => {
      reads++;
      return values.subarray(index * columns, (index + 1) * columns);
    };
    const fit = await detect(graph, { features: { rows, columns, row }, known: everyTenth(labels) });
    expect([fit.steps, reads]).toEqual([["ampBp"], rows]);
    expect(mean(range(rows).map((node) => fit.classes[fit.labels[node]] === String(labels[node])))).toBeGreaterThan(
      0.9,
    );
  });

  test("without labels, the explanation says that confidence is unchecked", async () => {
    const { graph, features } = simulateGlmSbm({ nodes: 300, nodesPerFeature: 20, signal: 1.2 });
    expect((await detect(graph, { features })).explanation).toMatch(/confidence cannot be checked/);
  });

  describeWithData("on cora", () => {
    test("a topic against the rest is found, with honest confidence", async () => {
      const { graph, labels } = await loadNetwork("cora");
      const features = await readFeatures(dataPath("data/cora/features.mtx"), graph);
      const truth = labels.map((label) => (label === labels[0] ? "yes" : "no"));
      const fit = await detect(graph, { features, known: everyTenth(truth) });
      const hidden = range(truth.length).filter((node) => node % 10);
      const right = mean(hidden.map((node) => fit.classes[fit.labels[node]] === truth[node]));
      expect(right).toBeGreaterThan(0.85);
      expect(Math.abs(mean(hidden.map((node) => fit.confidence[node])) - right)).toBeLessThan(0.05);
    });
  });
});

describe("traits", () => {
  const traitsOf = (labels, attributes) => {
    const graph = cycle(labels.length);
    const k = Math.max(...labels) + 1;
    const sizes = range(k).map((c) => labels.filter((label) => label === c).length);
    const fit = { method: "detect", k, ids: graph.ids, labels: Int32Array.from(labels), sizes, warnings: [] };
    const { profiles, spellingNotes } = profile(graph, fit, { attributes });
    return { traits: profiles.map(({ traits }) => traits), spellingNotes };
  };

  test.each([
    ["equal communities", range(300).map((node) => node % 6), (random) => random()],
    ["categories", range(300).map((node) => node % 6), (random) => "abcd"[Math.floor(4 * random())]],
    [
      "tiny communities and a number that is mostly 0",
      range(300).map((node) => (node < 40 ? node >> 1 : 20)),
      (random) => (random() < 0.05 ? random() : 0),
    ],
  ])("ten unrelated columns rarely give any: %s", (_, labels, draw) => {
    const random = generator(1);
    const table = () => Object.fromEntries(range(10).map((c) => [`x${c}`, labels.map(() => draw(random))]));
    const alarms = range(200).filter(() => traitsOf(labels, table()).traits.flat().length > 0);
    expect(alarms.length).toBeLessThanOrEqual(15);
  });

  test("a category's evidence is the hypergeometric tail", () => {
    fc.assert(
      fc.property(fc.integer({ min: 14, max: 20 }), fc.integer({ min: 0, max: 8 }), (inside, outside) => {
        const club = range(60).map((node) => (node < inside || node >= 60 - outside ? "in" : "out"));
        const [[trait]] = traitsOf(
          range(60).map((node) => Number(node >= 20)),
          { club },
        ).traits;
        const holders = inside + outside;
        const ways = range(21)
          .slice(inside)
          .map((both) => choose(holders, both) * choose(60 - holders, 20 - both));
        expect(trait.evidence).toBeCloseTo(-Math.log(sum(ways) / choose(60, 20)), 6);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("a number's evidence is near that of permutations", () => {
    const labels = range(100).map((node) => Number(node >= 30));
    const age = range(100).map((node) => (node < 30 ? 2.6 * node + 20.1 : (node - 30) * 1.25));
    const ranks = age.map((value) => age.filter((other) => other < value).length - 49.5);
    const random = generator(2);
    const size = (values) => Math.abs(sum(values.slice(0, 30)));
    const chance = mean(range(20_000).map(() => size(shuffled(ranks, random)) >= size(ranks)));
    expect(Math.abs(traitsOf(labels, { age }).traits[0][0].evidence + Math.log(chance))).toBeLessThan(0.4);
  });

  test("spellings of one category count together", () => {
    const labels = range(60).map((node) => Number(node >= 30));
    const sex = range(60).map((node) => (node < 30 ? ["female", "female", "FEMALE", " Female"][node % 4] : "male"));
    const { traits, spellingNotes } = traitsOf(labels, { sex });
    expect(traits[0]).toMatchObject([{ value: "female", count: 30 }]);
    expect(spellingNotes).toEqual([expect.stringMatching(/"sex".*merged/)]);
  });
});

describe("the degree-corrected BIC", () => {
  test("is the model's likelihood, averaged over draws from its priors", () => {
    const edges = [
      [0, 1],
      [0, 2],
      [2, 3],
      [3, 4],
    ];
    const labels = [0, 0, 0, 1, 1];
    const sizes = [3, 2];
    const random = generator(3);
    const exponential = () => -Math.log(1 - random());
    const likelihoods = range(100_000).map(() => {
      const rates = range(3).map(() => (exponential() * 2 * edges.length) / 25);
      const draws = labels.map(exponential);
      const totals = [sum(draws.slice(0, 3)), sum(draws.slice(3))];
      const pull = labels.map((label, node) => (sizes[label] * draws[node]) / totals[label]);
      const rate = (i, j) => pull[i] * pull[j] * rates[labels[i] + labels[j]];
      const expected = sum(range(25).map((at) => rate(at % 5, Math.floor(at / 5)))) / 2;
      return edges.reduce((product, [i, j]) => product * rate(i, j), Math.exp(-expected));
    });
    const ofLabels = (factorial(3) * factorial(2)) / factorial(6);
    const graph = Graph.fromEdges(edges, { nodes: range(5) });
    expect(bic(graph, labels, { degreeCorrected: true })).toBeCloseTo(-2 * Math.log(ofLabels * mean(likelihoods)), 1);
  });

  test("is the lower of the two only where there are hubs", () => {
    const gain = ({ graph, labels }) => bic(graph, labels) - bic(graph, labels, { degreeCorrected: true });
    expect(gain(simulateDcsbm({ sizes: [300, 300], meanDegree: 14 }))).toBeGreaterThan(0);
    expect(gain(simulateSbm({ nodes: 600, k: 2 }))).toBeLessThan(0);
  });

  test.each([true, false])("a fit with degreeCorrected %s gives its own, and names it", async (degreeCorrected) => {
    const { graph } = simulateSbm({ nodes: 60, k: 2 });
    const fit = await bsbm(graph, { degreeCorrected, sweeps: 50 });
    expect([fit.bic, fit.plainBic]).toEqual([bic(graph, fit.labels, { degreeCorrected }), bic(graph, fit.labels)]);
    const path = file([...graph.edges()].map(([a, b]) => `${a} ${b}\n`).join(""));
    const flag = degreeCorrected ? "--degree-corrected" : "--no-degree-corrected";
    expect(cli(["detect", path, "--method", "bsbm", flag]).stderr).toMatch(
      degreeCorrected ? /BIC \S+ under the degree-corrected model; \S+ under the plain/ : /BIC \S+ under the plain/,
    );
  });
});
