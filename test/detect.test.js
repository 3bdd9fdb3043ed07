import {
  ami,
  detect,
  estimateK,
  Graph,
  leiden,
  misclassified,
  simulateBcdc,
  simulateDcsbm,
  simulateGlmSbm,
  simulateSbm,
} from "blockfit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWithData, EIGHT_NETWORKS, loadNetwork, REAL_NETWORKS } from "./support/data.js";
import {
  cliqueEdges,
  denseEigenvalues,
  denseOf,
  edgeLists,
  generator,
  nonFinite,
  plantedEdges,
  range,
  simpleGraph,
  star,
  sum,
} from "./support/graphs.js";

describe("the number of communities", () => {
  test.each([2, 3, 7, 20, 40, 50])("is the planted %i", async (k) => {
    const { graph, labels } = simulateDcsbm({ nodes: 120 * k, k, meanDegree: 20, mixing: 0.3, seed: k });
    const fit = await detect(graph);
    expect(fit.k).toBe(k);
    expect(ami(labels, fit.labels)).toBeGreaterThan(0.93);
  });

  test("is found when the solver restarts among rough noise eigenpairs", async () => {
    const { graph } = simulateSbm({ nodes: 7000, k: 35, meanDegree: 20, mixing: 0.5, seed: 35 });
    expect((await estimateK(graph)).k).toBe(35);
  });

  test("is that of the finer scale in a nested block model, and of very uneven groups", async () => {
    const probabilities = range(6).map((a) => range(6).map((b) => (a === b ? 0.15 : a >> 1 === b >> 1 ? 0.04 : 0.003)));
    expect((await estimateK(simulateSbm({ sizes: range(6).map(() => 200), probabilities }).graph)).k).toBe(6);
    const sizes = [1500, 600, 300, 100, 60, 40];
    expect((await estimateK(simulateDcsbm({ sizes, meanDegree: 20, mixing: 0.3 }).graph)).k).toBe(6);
  });

  test("is found in a dense graph of weak contrast", async () => {
    const probabilities = range(4).map((a) => range(4).map((b) => (a === b ? 0.7 : 0.5)));
    expect((await detect(simulateSbm({ sizes: [60, 60, 60, 60], probabilities }).graph)).k).toBe(4);
  });

  test("counts no hub as a community of its own", async () => {
    const { graph } = simulateDcsbm({ nodes: 7000, k: 35, meanDegree: 20, mixing: 0.5 });
    expect((await estimateK(graph)).k).toBe(35);
  });

  test.each([2, 3, 6])("is the planted %i when groups avoid themselves", async (k) => {
    const probabilities = range(k).map((a) => range(k).map((b) => (a === b ? 0.01 : 0.15)));
    const { graph, labels } = simulateSbm({ sizes: range(k).map(() => 200), probabilities });
    const fit = await detect(graph);
    expect(fit.k).toBe(k);
    expect(misclassified(labels, fit.labels)).toBeLessThan(3);
  });

  test("may exceed the first few eigenvectors when groups avoid themselves", async () => {
    const probabilities = range(12).map((a) => range(12).map((b) => (a === b ? 0 : 0.25)));
    expect((await estimateK(simulateSbm({ sizes: range(12).map(() => 150), probabilities }).graph)).k).toBe(12);
  });

  test.each([
    [200, 4],
    [200, 100],
    [3000, 3],
    [20_000, 12],
  ])("is 1 for a random graph of %i nodes and mean degree %i", async (nodes, meanDegree) => {
    for (const simulate of [simulateSbm, simulateDcsbm]) {
      const { graph } = simulate({
        nodes,
        k: 1,
        meanDegree: simulate === simulateSbm ? meanDegree : Math.min(12, meanDegree),
      });
      expect(await estimateK(graph)).toMatchObject({
        k: 1,
        rule: "noise",
        warnings: [expect.stringMatching(/Give k or resolution/)],
      });
    }
  });

  test("rests on the eigenvalues that a dense Bethe Hessian shows to be negative", async () => {
    const { graph } = simulateDcsbm({ nodes: 120, k: 4, meanDegree: 10, mixing: 0.2 });
    const adjacency = denseOf(graph);
    const degrees = adjacency.map(sum);
    const r = Math.sqrt(sum(degrees.map((d) => d * d)) / sum(degrees) - 1);
    const negatives = (at) =>
      denseEigenvalues(
        adjacency.map((row, i) => row.map((a, j) => (i === j ? at * at - 1 + degrees[i] : -at * a))),
      ).filter((value) => value < 0).length;
    const { eigenvalues, threshold } = await estimateK(graph);
    expect(threshold).toBeCloseTo(1 / r, 12);
    expect(eigenvalues.filter((value) => Math.abs(value) > threshold)).toHaveLength(negatives(r) + negatives(-r));
  });

  test("stops at maxK, and says so", async () => {
    const fit = await detect(simulateSbm({ nodes: 800, k: 8, meanDegree: 20 }).graph, { maxK: 4 });
    expect(fit.k).toBeLessThanOrEqual(4);
    expect(fit.warnings.join()).toMatch(/Raise maxK/);
  });
});

describe("hard cases", () => {
  const cliques = (count, size) => range(count).flatMap((c) => cliqueEdges(size, c * size));
  test.each([
    ["two triangles", cliques(2, 3), [3, 3]],
    ["five separate cliques", cliques(5, 6), [6, 6, 6, 6, 6]],
    [
      "a ring of 30 cliques",
      [...cliques(30, 5), ...range(30).map((c) => [5 * c, (5 * c + 6) % 150])],
      range(30).map(() => 5),
    ],
    ["two cliques joined at one node", [...cliques(2, 6), [0, 6], [0, 7], [0, 8]], [6, 6]],
    ["a complete bipartite graph", range(7).flatMap((a) => range(5).map((b) => [a, 7 + b])), [7, 5]],
    ["one clique", cliques(1, 12), [12]],
    ["one edge", [[0, 1]], [2]],
  ])("%s", async (_, edges, sizes) => {
    expect((await detect(Graph.fromEdges(edges))).sizes).toEqual(sizes);
  });

  test("a star of 100,000 leaves", async () => {
    const fit = await detect(star(100_000));
    expect(fit.k).toBeLessThanOrEqual(2);
    expect(nonFinite(fit)).toEqual([]);
  });

  test("any small graph gets finite labels, with or without k and node data", async () => {
    const covariates = { x: range(20).map((i) => i % 4) };
    const known = range(20).map((i) => (i < 3 ? "ab"[i % 2] : null));
    const options = fc.constantFrom({}, { k: 2 }, { covariates }, { known }, { k: 2, covariates, known });
    await fc.assert(
      fc.asyncProperty(edgeLists(20, 40), options, async (edges, chosen) => {
        const graph = Graph.fromEdges([[0, 1], ...edges], { nodes: range(20) });
        const fit = await detect(graph, chosen);
        expect(sum(fit.sizes)).toBe(fit.labels.filter((label) => label >= 0).length);
        expect(fit.confidence.every((value) => value >= 0 && value <= 1)).toBe(true);
        expect(nonFinite(fit)).toEqual([]);
      }),
      { numRuns: 80 },
    );
  });
});

describe("weights", () => {
  test.each([1e-12, 1, 1e12])("in units of %d divide a complete graph", async (unit) => {
    const random = generator(1);
    const edges = cliqueEdges(60).map(([a, b]) => [a, b, unit * (a % 3 === b % 3 ? 3 : 1) * (0.5 + random())]);
    const fit = await detect(Graph.fromEdges(edges));
    expect(
      misclassified(
        range(60).map((i) => i % 3),
        fit.labels,
      ),
    ).toBe(0);
  });

  test("that are only noise do not divide a complete graph", async () => {
    for (const seed of range(5)) {
      const random = generator(seed);
      expect((await detect(Graph.fromEdges(cliqueEdges(60).map((ends) => [...ends, 0.2 + random()])))).k).toBe(1);
    }
  });

  test("with a long tail make no communities of their own", async () => {
    const random = generator(2);
    const edges = [...simulateSbm({ nodes: 1500, k: 1, meanDegree: 12 }).graph.edges()];
    expect((await estimateK(Graph.fromEdges(edges.map(([a, b]) => [a, b, random() ** -2])))).k).toBe(1);
  });
});

describe("node data", () => {
  test("covariates find what the links alone cannot", async () => {
    const { graph, labels } = simulateBcdc({ design: "categorical" });
    expect(ami(labels, (await detect(graph)).labels)).toBeLessThan(0.3);
    const fit = await detect(graph, { covariates: [...graph.attributes.keys()] });
    expect(ami(labels, fit.labels)).toBeGreaterThan(0.9);
    expect(fit.explanation).toMatch(/covariates/);
  });

  test.each([1, 5])(
    "a community that vanishes from one start does not outbid the covariates (seed %i)",
    async (seed) => {
      const { graph, labels } = simulateBcdc({ design: "continuous", outInRatio: 0.6, signal: 2, seed });
      expect(ami(labels, (await detect(graph, { k: 2, covariates: ["x1", "x2"] })).labels)).toBeGreaterThan(0.8);
    },
  );

  test("known labels are kept, and help the other nodes", async () => {
    const { graph, labels } = simulateSbm({ nodes: 3000, k: 3, meanDegree: 5, mixing: 0.5 });
    const known = Array.from(labels, (label, node) => (node % 5 ? null : "abc"[label]));
    const [alone, fit] = [await detect(graph), await detect(graph, { known })];
    expect(known.every((name, node) => name === null || fit.classes[fit.labels[node]] === name)).toBe(true);
    const others = (values) => values.filter((_, node) => node % 5);
    expect(ami(others(labels), others(fit.labels))).toBeGreaterThan(ami(others(labels), others(alone.labels)) + 0.05);
  });

  test("features go to AMP-BP", async () => {
    const { graph, labels, features } = simulateGlmSbm({ nodes: 1000, nodesPerFeature: 20, signal: 1.2 });
    const fit = await detect(graph, { features });
    expect(fit.steps).toEqual(["ampBp"]);
    expect(misclassified(labels, fit.labels)).toBeLessThan(120);
  });
});

test.each([
  [4, 6000, 8, 0.56],
  [30, 6000, 8, 0.4],
])("confidence is a probability with %i groups", async (k, nodes, meanDegree, mixing) => {
  const truth = range(nodes).map((node) => node % k);
  const graph = simpleGraph(plantedEdges(generator(k), truth, meanDegree, mixing, 2.5));
  const fit = await detect(graph, { k });
  const planted = graph.ids.map((id) => truth[id]);
  const right = 1 - misclassified(planted, fit.labels) / graph.nodeCount;
  expect(right).toBeLessThan(0.95);
  expect(Math.abs(sum(fit.confidence) / graph.nodeCount - right)).toBeLessThan(0.04);
});

test("confidence is lower on the nodes that are wrong", async () => {
  const { graph, labels } = simulateDcsbm({ sizes: [2500, 1500], meanDegree: 14, mixing: 0.45 });
  const fit = await detect(graph);
  const placed = range(4000).filter((node) => fit.labels[node] >= 0);
  const right = placed.filter((node) => fit.labels[node] === labels[node]);
  const mean = (nodes) => sum(nodes.map((node) => fit.confidence[node])) / nodes.length;
  expect(Math.abs(mean(placed) - right.length / placed.length)).toBeLessThan(0.03);
  expect(mean(placed.filter((node) => fit.labels[node] !== labels[node]))).toBeLessThan(mean(right) - 0.1);
});

describeWithData("the eight networks", () => {
  test("mean AMI 0.84 without k, and 275 errors with it", async () => {
    const leiden = [0.67, 0.54, 0.89, 0.54, 0.83, 0.65, 0.7, 0.69];
    const [scores, errors] = [[], []];
    for (const [index, name] of EIGHT_NETWORKS.entries()) {
      const { graph, labels, k } = await loadNetwork(name);
      scores.push(ami(labels, (await detect(graph)).labels));
      for (const seed of [1, 2, 3]) errors.push(misclassified(labels, (await detect(graph, { k, seed })).labels));
      expect(scores[index], name).toBeGreaterThan(leiden[index] - 0.03);
    }
    expect(sum(scores) / 8).toBeGreaterThanOrEqual(0.84);
    expect(sum(errors) / 3).toBeLessThanOrEqual(275);
  });
});

describeWithData("a campus whose ladder can step from six communities to two", () => {
  test("has its three at every seed", async () => {
    const { graph } = await loadNetwork("kinds/plain/haverford");
    for (const seed of range(8)) expect((await detect(graph, { seed: seed + 1 })).k).toBe(3);
  });
});

describeWithData("fifteen more networks", () => {
  test("the choice leads modularity by 0.03 of mean AMI, and the best level by 0.07", async () => {
    const leads = [0, 0];
    for (const name of REAL_NETWORKS) {
      const { graph, labels } = await loadNetwork(name);
      // One seed moves either lead by about 0.005.
      for (const seed of [1, 2, 3]) {
        const [fit, peer] = [await detect(graph, { seed }), ami(labels, (await leiden(graph, { seed })).labels)];
        const best = Math.max(...fit.levels.map((level) => ami(labels, level.labels)));
        leads[0] += (ami(labels, fit.labels) - peer) / (3 * REAL_NETWORKS.length);
        leads[1] += (best - peer) / (3 * REAL_NETWORKS.length);
      }
    }
    expect(leads[0]).toBeGreaterThan(0.03);
    expect(leads[1]).toBeGreaterThan(0.07);
  });
});

test("small cliques, in a chain or a ring, are the communities", async () => {
  for (const size of [3, 4, 6]) {
    for (const count of [2, 3, 4, 10, 30]) {
      const inside = range(count * size).flatMap((a) => range(a % size).map((offset) => [a, a - offset - 1]));
      const bridges = range(count === 2 ? 1 : count).map((clique) => [
        clique * size,
        ((clique + 1) % count) * size + 1,
      ]);
      const fit = await detect(Graph.fromEdges([...inside, ...bridges]));
      expect(
        misclassified(
          range(count * size).map((node) => Math.floor(node / size)),
          fit.labels,
        ),
        `${count} of ${size}`,
      ).toBe(0);
    }
  }
  expect((await detect(star(5))).warnings).toEqual([expect.stringMatching(/only 5 edges.*Give k/)]);
});
