// The defaults on ordinary data: hubs, covariates of any worth, and features.
import {
  ami,
  ampBp,
  bcdc,
  bp,
  bsbm,
  classify,
  detect,
  Graph,
  mcem,
  misclassified,
  pseudoLikelihood,
  simulateBcdc,
  simulateDcsbm,
  simulateSbm,
} from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { readFeatures } from "blockfit/node";
import { describe, expect, test } from "vitest";
import { dataPath, describeWithData, loadNetwork } from "./support/data.js";
import { cliqueEdges, generator, plantedEdges, range, shuffled, simpleGraph, sum } from "./support/graphs.js";

const normal = (random) => sum(range(12).map(random)) - 6;
function planted(nodes, k, meanDegree, mixing, tail) {
  const truth = range(nodes).map((node) => node % k);
  return { truth, graph: simpleGraph(plantedEdges(generator(k), truth, meanDegree, mixing, tail), nodes) };
}

describe("degree correction is chosen from the data", () => {
  const noise = (graph) => graph.ids.map((id) => [Math.sin(id), Math.cos(3 * id)]);
  const fits = {
    bp: (graph) => bp(graph, { k: 2 }),
    ampBp: (graph) => ampBp(graph, { features: noise(graph), maxIterations: 20 }),
    bsbm: (graph) => bsbm(graph, { sweeps: 50 }),
    pseudoLikelihood: (graph) => pseudoLikelihood(graph, { k: 2 }),
    mcem: (graph) => mcem(graph, { k: 2, starts: 1 }),
  };
  const plainModels = [
    { nodes: 600, k: 2 },
    {
      sizes: [450, 150],
      probabilities: [
        [0.04, 0.005],
        [0.005, 0.04],
      ],
    },
    {
      sizes: [100, 500],
      probabilities: [
        [0.3, 0.06],
        [0.06, 0.012],
      ],
    },
  ];

  test.each(Object.entries(fits))("by %s", async (_, fit) => {
    expect((await fit(planted(600, 2, 12, 0.2, 1.8).graph)).degreeCorrected).toBe(true);
    for (const model of plainModels) expect((await fit(simulateSbm(model).graph)).degreeCorrected).toBe(false);
  });

  test("but not against the plain model's parameters", async () => {
    const { graph } = planted(600, 2, 12, 0.2, 1.8);
    expect(
      (
        await bp(graph, {
          affinities: [
            [20, 4],
            [4, 20],
          ],
        })
      ).degreeCorrected,
    ).toBe(false);
    expect((await bsbm(graph, { edgePrior: 1, sweeps: 20 })).degreeCorrected).toBe(false);
  });

  test("so hubs alone are no signal, and add no communities", async () => {
    expect((await bp(planted(2000, 1, 10, 1, 1.8).graph, { k: 2 })).informative).toBe(false);
    const { graph, truth } = planted(2000, 10, 20, 0.3, 1.8);
    expect(ami(truth, (await bcdc(graph, { sweeps: 200 })).labels)).toBeGreaterThan(0.95);
  });
});

test.each([1, 2, 3, 4])("bsbm finds the mode of a sparse block model (seed %i)", async (seed) => {
  const { graph, truth } = planted(600, 3, 10, 0.4);
  expect(ami(truth, (await bsbm(graph, { k: 3, seed, sweeps: 300 })).labels)).toBeGreaterThan(0.75);
});

describe("covariates", () => {
  const methods = {
    detect,
    bcdc: (graph, options) => bcdc(graph, { sweeps: 300, ...options }),
    bp: (graph, options) => bp(graph, { k: 4, ...options }),
  };

  test.each(Object.entries(methods))("that agree only with each other do not mislead %s", async (_, method) => {
    const [{ graph, truth }, random] = [planted(1200, 4, 10, 0.35), generator(9)];
    const city = range(1200).map(() => Math.floor(8 * random()));
    const covariates = {
      city: city.map(String),
      region: city.map((c) => `r${c >> 1}`),
      country: city.map((c) => `c${c >> 2}`),
    };
    const [alone, fit] = [await method(graph, {}), await method(graph, { covariates })];
    expect(ami(truth, fit.labels)).toBeGreaterThan(ami(truth, alone.labels) - 0.02);
    expect(fit.covariates.map(({ weight }) => weight)).toEqual([0, 0, 0]);
  });

  const random = generator(5);
  const corners = range(1200).map((node) => ({
    x: 4.5 * (node & 1) + normal(random),
    y: 45 * ((node >> 1) & 1) + 10 * normal(random),
  }));

  test.each(Object.entries(methods))("that are strong carry weak links in %s", async (_, method) => {
    const { graph, truth } = planted(1200, 4, 5, 0.7);
    const fit = await method(graph, { covariates: corners });
    expect(ami(truth, fit.labels)).toBeGreaterThan(0.87);
    if (fit.method === "bcdc")
      expect(fit.covariates.map(({ spread }) => spread)).toEqual([expect.closeTo(1, 0.7), expect.closeTo(10, -0.3)]);
  });

  test.each(Object.entries(methods))("cluster a graph with no edges in %s", async (_, method) => {
    const fit = await method(Graph.fromEdges([], { nodes: range(1200) }), { covariates: corners });
    expect(
      ami(
        range(1200).map((node) => node % 4),
        fit.labels,
      ),
    ).toBeGreaterThan(0.87);
  });

  test("divide communities that the links barely do, and the two that matter are named", async () => {
    const { graph, labels } = simulateBcdc({ design: "sparse" });
    for (const method of [detect, methods.bcdc]) {
      const fit = await method(graph, { covariates: [...graph.attributes.keys()] });
      expect(ami(labels, fit.labels)).toBeGreaterThan(0.8);
      expect(fit.covariates.filter(({ weight }) => weight > 0.9).map(({ name }) => name)).toEqual(["x1", "x2"]);
    }
  });

  test("leave detect's answer independent of the order of the rows", async () => {
    const { graph } = planted(400, 4, 5, 0.6);
    const rows = corners.slice(0, 400).map((row, id) => ({ id: `n${id}`, ...row }));
    const answers = await Promise.all(
      [1, 2].map(async (seed) => {
        const edges = shuffled([...graph.edges()], generator(seed)).map(([a, b]) => [`n${a}`, `n${b}`]);
        const { ids, labels } = await detect(Graph.fromEdges(edges), { covariates: rows });
        return rows.map(({ id }) => labels[ids.indexOf(id)]);
      }),
    );
    expect(misclassified(...answers)).toBe(0);
  });

  test("do not cost a correlation matrix its weights", async () => {
    const edges = cliqueEdges(60).map(([a, b]) => [a, b, (a % 3 === b % 3 ? 0.6 : 0.3) + 0.1 * random()]);
    const fit = await detect(Graph.fromEdges(edges), {
      covariates: { x: range(60).map((node) => (node % 3) + normal(random)) },
    });
    expect(
      misclassified(
        range(60).map((node) => node % 3),
        fit.labels,
      ),
    ).toBe(0);
  });

  test("of whole numbers that could be codes get a warning, which a type ends", async () => {
    const { graph } = planted(400, 2, 10, 0.2);
    const codes = range(400).map((node) => 190 + (node % 40));
    expect(
      (await detect(graph, { covariates: { major: codes, age: codes.toReversed().map((c, i) => c + (i % 3)) } }))
        .warnings,
    ).toEqual([expect.stringContaining("major:categorical")]);
    expect((await detect(graph, { covariates: { major: codes }, types: { major: "continuous" } })).warnings).toEqual(
      [],
    );
  });
});

describe("features with five classes", () => {
  const random = generator(3);
  const centres = range(5).map(() => range(30).map(() => 0.35 * normal(random)));
  const draw = (label) => centres[label].map((centre) => 100 + centre + normal(random));
  const { graph, labels } = simulateDcsbm({ nodes: 1500, k: 5, meanDegree: 6, mixing: 0.5 });
  const features = Array.from(labels, draw);
  const known = Array.from(labels, (label, node) => (node < 150 ? "abcde"[label] : null));
  const shareRight = (fit, found, truth) =>
    truth.filter((label, i) => fit.classes[found[i]] === "abcde"[label]).length / truth.length;

  test("beat the links and the features alone, with honest probabilities and a classifier that is saved", async () => {
    const fit = await detect(graph, { features, known });
    const right = shareRight(fit, fit.labels, labels);
    for (const other of [
      await detect(graph, { known }),
      await detect(Graph.fromEdges([], { nodes: graph.ids }), { features, known }),
    ])
      expect(right).toBeGreaterThan(shareRight(other, other.labels, labels) + 0.03);
    expect(Math.abs(sum(fit.confidence) / 1500 - right)).toBeLessThan(0.06);
    expect(sum(fit.memberships.values) / 1500).toBeCloseTo(1, 4);
    const fresh = range(1000).map((node) => node % 5);
    const rows = fresh.map(draw);
    const placed = classify(parseResult(formatResult(fit)), rows);
    expect(placed).toEqual(classify(fit, rows));
    expect(shareRight(fit, placed.labels, fresh)).toBeGreaterThan(0.65);
  });

  test("are not smoothed along links that mislead", async () => {
    const probabilities = range(5).map((a) => range(5).map((b) => (a === b ? 0 : 0.02)));
    const fit = await detect(simulateSbm({ labels, probabilities }).graph, { features, known });
    expect(shareRight(fit, fit.labels, labels)).toBeGreaterThan(0.65);
  });

  test("are clustered given k alone, alike whether sparse or dense", async () => {
    const words = features.map((row) => row.map((value) => Number(value > 101.2)));
    const indices = words.flatMap((row) => range(30).filter((column) => row[column]));
    const indptr = words.reduce((starts, row) => starts.concat(starts.at(-1) + sum(row)), [0]);
    const [dense, sparse] = await Promise.all(
      [words, { columns: 30, indptr, indices }].map((each) => detect(graph, { features: each, k: 5 })),
    );
    expect(misclassified(dense.labels, sparse.labels)).toBeLessThan(15);
    expect(ami(labels, (await detect(graph, { features, k: 5 })).labels)).toBeGreaterThan(0.5);
  });

  test.each([
    [{ k: 6, known }, /k is 6, but the known labels have 5/],
    [{ k: 3, features: features.slice(1) }, /1499 rows/],
    [{ k: 3, features: features.map(() => [1]) }, /constant/],
    [{ k: 3, features: features.map((_, i) => Float32Array.of(i, i === 7 ? NaN : 1)) }, /Column 1/],
    [{ minSize: 5 }, /minSize or features/],
  ])("refuse bad input (%#)", async (options, message) => {
    await expect(detect(graph, { features, ...options })).rejects.toThrow(message);
  });
});

describeWithData("real networks", () => {
  test("bp divides the blogs by party", async () => {
    const { graph, labels } = await loadNetwork("polblogs");
    expect(misclassified(labels, (await bp(graph, { k: 2 })).labels)).toBeLessThanOrEqual(65);
  });

  test("random covariates have no effect on friendships", async () => {
    const [{ graph }, random] = [await loadNetwork("caltech"), generator(1)];
    const covariates = Object.fromEntries(
      range(12).map((i) => [`c${i}`, graph.ids.map(() => (i % 2 ? normal(random) : random() < 0.7))]),
    );
    const { beta } = await mcem(graph, { k: 4, covariates, starts: 1, finalSweeps: 8 });
    expect(beta.filter(({ lower, upper }) => lower > 0 || upper < 0).length).toBeLessThanOrEqual(2);
  });

  test("cora's usual split is classified as well as by a GCN", async () => {
    const { graph, labels } = await loadNetwork("cora");
    const features = await readFeatures(dataPath("data/cora/features.mtx"), graph);
    const fit = await detect(graph, { features, known: labels.map((label, node) => (node < 140 ? label : null)) });
    expect(
      range(1000).filter((i) => fit.classes[fit.labels[1708 + i]] === labels[1708 + i]).length,
    ).toBeGreaterThanOrEqual(815);
  });
});
