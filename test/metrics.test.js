import { ami, ari, Graph, misclassified, modularity, nmi } from "blockfit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { denseOf, edgeLists, generator, range, sum } from "./support/graphs.js";

const permutations = (items) =>
  items.length ? items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest])) : [[]];
const labelPairs = (k, most) =>
  fc.array(fc.tuple(fc.nat(k - 1), fc.nat(k - 1)), { minLength: 2, maxLength: most, size: "max" });
const unzip = (pairs) => [pairs.map(([a]) => a), pairs.map(([, b]) => b)];

function entropy(labels) {
  return -sum(
    [...new Set(labels)]
      .map((label) => labels.filter((other) => other === label).length / labels.length)
      .map((p) => p * Math.log(p)),
  );
}
const information = (a, b) => entropy(a) + entropy(b) - entropy(a.map((label, i) => `${label},${b[i]}`));

test("misclassified is the minimum over all relabellings", () => {
  const relabellings = permutations(range(5));
  fc.assert(
    fc.property(labelPairs(5, 60), (pairs) => {
      expect(misclassified(...unzip(pairs))).toBe(
        Math.min(...relabellings.map((map) => pairs.filter(([a, b]) => a !== map[b]).length)),
      );
    }),
    { numRuns: 400 },
  );
});

test("an unplaced node is always an error, and thousands of communities are no trouble", () => {
  expect(misclassified(["a", "a", "b", "b"], [0, 0, -1, -1])).toBe(2);
  expect(
    misclassified(
      range(20_000),
      range(20_000).map((i) => i >> 1),
    ),
  ).toBe(10_000);
});

test("NMI, AMI and ARI follow their definitions, with chance taken over every shuffle", () => {
  fc.assert(
    fc.property(labelPairs(3, 6), (pairs) => {
      const [a, b] = unzip(pairs);
      fc.pre(misclassified(a, b) > 0);
      const shuffles = permutations(b);
      const chance = (measure) => sum(shuffles.map(measure)) / shuffles.length;
      const meanEntropy = (entropy(a) + entropy(b)) / 2;
      const expected = chance((other) => information(a, other));
      const agreements = (other) =>
        sum(a.flatMap((_, i) => range(i).map((j) => Number((a[i] === a[j]) === (other[i] === other[j])))));
      expect(nmi(a, b)).toBeCloseTo(information(a, b) / meanEntropy, 10);
      expect(ami(a, b)).toBeCloseTo((information(a, b) - expected) / (meanEntropy - expected), 9);
      expect(ari(a, b)).toBeCloseTo((agreements(b) - chance(agreements)) / (agreements(a) - chance(agreements)), 10);
    }),
  );
});

test("the same partition scores 1, and large random ones 0", () => {
  for (const metric of [nmi, ami, ari])
    expect([metric([1, 1], ["x", "x"]), metric([0, 1, 2], [2, 0, 1])]).toEqual([1, 1]);
  const random = generator(1);
  const [a, b] = [0, 1].map(() => range(100_000).map(() => Math.floor(300 * random() ** 3)));
  expect(nmi(a, b)).toBeGreaterThan(0.05);
  expect(ami(a, b)).toBeCloseTo(0, 2.5);
});

test("modularity equals its double sum", () => {
  fc.assert(
    fc.property(edgeLists(9, 30), (edges) => {
      const graph = Graph.fromEdges([[0, 1, 2], ...edges.map(([a, b], i) => [a, b, 1 + i])], { nodes: range(9) });
      const [matrix, labels] = [denseOf(graph), range(9).map((node) => node % 3)];
      const [degrees, total] = [matrix.map(sum), sum(matrix.flat())];
      const terms = matrix.flatMap((row, i) =>
        row.map((entry, j) => (labels[i] === labels[j] ? entry - (degrees[i] * degrees[j]) / total : 0)),
      );
      expect(modularity(graph, labels)).toBeCloseTo(sum(terms) / total, 12);
    }),
  );
});

test("mismatched or missing labels are errors", () => {
  expect(() => nmi([1, 2], [1])).toThrow(/2 and 1/);
  expect(() => ari([1, null], [1, 2])).toThrow(/\[1\] is null/);
  expect(() => modularity(Graph.fromEdges([[0, 1]]), [0])).toThrow(/each of the 2 nodes/);
});
