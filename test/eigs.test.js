import { eigs, Graph, simulateSbm } from "blockfit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cliqueEdges, cycle, denseEigenvalues, denseOf, dot, edgeLists, generator, range } from "./support/graphs.js";

function expectOrthonormal(vectors) {
  for (const [i, x] of vectors.entries())
    for (const [j, y] of vectors.entries()) expect(dot(x, y)).toBeCloseTo(Number(i === j), 9);
}

async function expectDenseSpectrum(input, dense, k, which) {
  const rising = denseEigenvalues(dense);
  const key = which === "magnitude" ? Math.abs : (value) => (which === "largest" ? value : -value);
  const expected = rising.map(key).sort((a, b) => b - a);
  const { values, vectors, residuals, converged } = await eigs(input, { k, which });
  expect(converged).toBe(true);
  expectOrthonormal(vectors);
  for (const [i, value] of values.entries()) {
    expect(key(value)).toBeCloseTo(expected[i], 6);
    const residual = Math.hypot(...dense.map((row, r) => dot(row, vectors[i]) - value * vectors[i][r]));
    expect(residual).toBeLessThan(1e-6);
    expect(residuals[i]).toBeCloseTo(residual, 10);
  }
}

const ends = fc.constantFrom("magnitude", "largest", "smallest");

test("matches a dense solver on random symmetric matrices", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 90 }),
      fc.nat(),
      fc.integer({ min: 1, max: 8 }),
      ends,
      async (n, seed, k, which) => {
        const random = generator(seed);
        const upper = range(n).map(() => range(n).map(() => 2 * random() - 1));
        const dense = upper.map((row, i) => row.map((entry, j) => entry + upper[j][i]));
        await expectDenseSpectrum(dense, dense, Math.min(k, n), which);
      },
    ),
  );
});

test("matches a dense solver on copies of a sparse graph, where every eigenvalue repeats", async () => {
  await fc.assert(
    fc.asyncProperty(
      edgeLists(30, 70),
      fc.integer({ min: 2, max: 4 }),
      fc.integer({ min: 1, max: 10 }),
      ends,
      async (edges, copies, k, which) => {
        const all = range(copies).flatMap((copy) => edges.map(([a, b]) => [a + 30 * copy, b + 30 * copy]));
        const graph = Graph.fromEdges(all, { nodes: range(30 * copies) });
        await expectDenseSpectrum(graph, denseOf(graph), k, which);
      },
    ),
    { numRuns: 150 },
  );
});

test.each([20, 2000])("finds both copies of each eigenvalue of a cycle of %i", async (n) => {
  const { values, vectors, converged } = await eigs(cycle(n), { k: 5, which: "largest" });
  for (const [i, wave] of [0, 1, 1, 2, 2].entries())
    expect(values[i]).toBeCloseTo(2 * Math.cos((2 * Math.PI * wave) / n), 10);
  expectOrthonormal(vectors);
  expect(converged).toBe(true);
});

test("finds an eigenvalue repeated 30 times", async () => {
  const graph = Graph.fromEdges(range(30).flatMap((copy) => cliqueEdges(7, 7 * copy)));
  expect((await eigs(graph, { k: 32 })).values.map((value) => Number(value.toFixed(8)))).toEqual([
    ...new Array(30).fill(6),
    -1,
    -1,
  ]);
});

test.each([10, 500])("survives breakdown on rank-one, identity and zero operators of size %i", async (size) => {
  const u = range(size).map((i) => Math.sin(i));
  const cases = [
    [(x) => u.map((entry) => entry * dot(u, x)), [dot(u, u), 0, 0, 0]],
    [(x, out) => out.set(x), [1, 1, 1, 1]],
    [() => {}, [0, 0, 0, 0]],
  ];
  for (const [multiply, spectrum] of cases) {
    const result = await eigs({ size, multiply }, { k: 4 });
    for (const [i, value] of spectrum.entries()) expect(result.values[i]).toBeCloseTo(value, 9);
    expectOrthonormal(result.vectors);
    expect(await eigs({ size, multiply }, { k: 4 })).toEqual(result);
  }
});

test("multiplies correctly across row blocks and column panels, with and without weights", async () => {
  const { graph } = simulateSbm({ nodes: 70_001, meanDegree: 12, mixing: 0.1 });
  const weighted = Graph.fromEdges(
    [...graph.edges()].map(([a, b]) => [a, b, 1 + ((a + b) % 3)]),
    { nodes: graph.ids },
  );
  for (const input of [graph, weighted]) {
    const { values, vectors } = await eigs(input, { k: 1 });
    const residual = vectors[0].map((entry) => -values[0] * entry);
    for (const [a, b, weight] of input.edges()) {
      residual[a] += weight * vectors[0][b];
      residual[b] += weight * vectors[0][a];
    }
    expect(Math.sqrt(dot(residual, residual))).toBeLessThan(1e-6);
  }
});

test("reports running out of products instead of throwing", async () => {
  const result = await eigs(cycle(2000), { k: 3, maxProducts: 30 });
  expect(result).toMatchObject({ converged: false, warnings: [expect.stringContaining("maxProducts")] });
  expect(Math.max(...result.residuals)).toBeGreaterThan(1e-4);
});

test("names what is wrong with its input", async () => {
  await expect(
    eigs(
      [
        [0, 1],
        [2, 0],
      ],
      { k: 1 },
    ),
  ).rejects.toThrow(/not symmetric/);
  await expect(
    eigs(
      [
        [0, NaN],
        [NaN, 0],
      ],
      { k: 1 },
    ),
  ).rejects.toThrow(/row 0, column 1 is NaN/);
  await expect(eigs([[1]], { k: 2 })).rejects.toThrow(/only 1 rows/);
  await expect(eigs({ size: 100, multiply: (_, out) => out.fill(NaN) }, { k: 1 })).rejects.toThrow(/not finite/);
});
