import { simulateDcsbm, simulateSbm } from "blockfit";
import { expect, test } from "vitest";
import { denseOf, range } from "./support/graphs.js";

test("each pair is linked with its own probability", () => {
  const [labels, degreeWeights] = [
    [0, 0, 0, 1, 1, 1],
    [0.3, 0.5, 2, 1, 1.4, 0],
  ];
  const probabilities = [
    [1.1, 0.2],
    [0.2, 0.5],
  ];
  const draws = range(1500).map((seed) => denseOf(simulateDcsbm({ labels, degreeWeights, probabilities, seed }).graph));
  for (const i of range(6)) {
    for (const j of range(i)) {
      const chance = Math.min(1, degreeWeights[i] * degreeWeights[j] * probabilities[labels[i]][labels[j]]);
      const frequency = draws.filter((matrix) => matrix[i][j]).length / draws.length;
      expect(Math.abs(frequency - chance)).toBeLessThanOrEqual(4 * Math.sqrt((chance * (1 - chance)) / draws.length));
    }
  }
});

test.each([simulateSbm, simulateDcsbm])("meanDegree, mixing and shares hold", (simulate) => {
  const { graph, labels } = simulate({ nodes: 30_000, shares: [3, 1], meanDegree: 12, mixing: 0.4 });
  const between = [...graph.edges()].filter(([a, b]) => labels[a] !== labels[b]).length;
  expect((2 * graph.edgeCount) / graph.nodeCount).toBeCloseTo(12, 0.5);
  expect(between / graph.edgeCount).toBeCloseTo(0.4 * 2 * 0.75 * 0.25, 1.7);
  expect(labels.filter(Boolean).length / 30_000).toBeCloseTo(0.25, 1.7);
});

test("the seed decides the graph", () => {
  expect(simulateSbm({ sizes: [20, 30] })).toEqual(simulateSbm({ sizes: [20, 30] }));
  expect(simulateSbm({ sizes: [20, 30], seed: 2 })).not.toEqual(simulateSbm({ sizes: [20, 30] }));
});

test("contradictory or oversized models are refused", () => {
  expect(() => simulateSbm({ sizes: [5, 5], k: 3 })).toThrow(/different numbers of blocks/);
  expect(() =>
    simulateSbm({
      nodes: 9,
      probabilities: [
        [0.1, 0.2],
        [0.3, 0.1],
      ],
    }),
  ).toThrow(/symmetric/);
  expect(() => simulateSbm({ nodes: 2e9 })).toThrow(/limit/);
  expect(() => simulateSbm({ nodes: 1e5, probabilities: [[1]] })).toThrow(/limit/);
  expect(() => simulateSbm({})).toThrow(/nodes, sizes or labels/);
});
