// Nested levels, the tree that they form, and the limit on a community's size.
import { communities, detect, Graph, hierarchy, leiden, sbm, simulateSbm } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { cliqueEdges, edgeLists, gridEdges, range, star, strayPieces, sum } from "./support/graphs.js";

function expectNested({ levels, level, labels }) {
  expect(levels[level].labels).toEqual(labels);
  expect(levels[0].parents).toBeUndefined();
  for (const [index, fine] of levels.slice(1).entries())
    expect(fine.labels.map((label) => (label < 0 ? -1 : fine.parents[label]))).toEqual(levels[index].labels);
}

const grid = Graph.fromEdges(gridEdges(60));

test("levels nest on any small graph, with any steering", async () => {
  const previous = { ids: range(30), labels: range(30).map((node) => 2 * (node % 3)) };
  const covariates = { x: range(30).map((node) => node % 4) };
  const options = fc.constantFrom(
    {},
    { k: 2 },
    { maxK: 3 },
    { resolution: 3 },
    { minSize: 2 },
    { maxSize: 4 },
    { previous },
    { covariates },
  );
  await fc.assert(
    fc.asyncProperty(edgeLists(30, 70), options, fc.boolean(), async (edges, chosen, directed) => {
      expectNested(await detect(Graph.fromEdges([[0, 1], ...edges], { nodes: range(30), directed }), chosen));
    }),
    { numRuns: 200, seed: 1 },
  );
});

test("levels nest across components, also where islands must share a community", async () => {
  const islands = range(8).flatMap((island) => cliqueEdges(3, 3600 + 3 * island));
  const graph = Graph.fromEdges([...gridEdges(60), ...islands, ...gridEdges(8).map(([a, b]) => [a + 4000, b + 4000])]);
  for (const options of [{}, { k: 6 }, { maxSize: 40 }]) {
    const fit = await detect(graph, options);
    expect(fit.levels.length).toBeGreaterThan(1);
    expectNested(fit);
  }
});

test("hierarchy lists each community once, inside its parent", async () => {
  const fit = await detect(grid);
  const tree = hierarchy(fit);
  expect(tree.map(({ id }) => id)).toEqual(range(sum(fit.levels.map(({ k }) => k))));
  for (const { id, level, parent, children, members, community } of tree) {
    expect(members).toEqual(communities(fit, { level })[community]);
    expect(parent === null ? level : tree[parent].children).toEqual(parent === null ? 0 : expect.arrayContaining([id]));
    if (children.length > 0)
      expect(new Set(children.flatMap((child) => tree[child].members))).toEqual(new Set(members));
  }
  expect(hierarchy(parseResult(formatResult(fit))).map(({ parent }) => parent)).toEqual(
    tree.map(({ parent }) => parent),
  );
  expect(() => communities(fit, { level: 9 })).toThrow(/level is 9, but the fit has \d levels/);
  expect([fit].map(communities)).toEqual([communities(fit)]);
});

test("hierarchy takes any fit, and refuses levels that do not nest", async () => {
  const flat = await leiden(grid);
  expect(hierarchy(flat).map(({ members }) => members)).toEqual(communities(flat));
  const probabilities = range(12).map((a) => range(12).map((b) => (a === b ? 0.4 : a % 3 === b % 3 ? 0.05 : 0.001)));
  const blocks = await sbm(simulateSbm({ nodes: 600, probabilities }).graph);
  expect(blocks.levels.length).toBeGreaterThan(1);
  expectNested(blocks);
  const crossed = [0, 1].map((shift) => ({ k: 2, labels: flat.labels.map((_, node) => (node >> shift) & 1) }));
  expect(() => hierarchy({ ...flat, levels: crossed })).toThrow(/Level 1 does not lie inside level 0/);
});

describe.each(Object.entries({ detect, leiden }))("%s with maxSize", (_, method) => {
  test("leaves connected communities that fit, on any small graph", async () => {
    await fc.assert(
      fc.asyncProperty(edgeLists(30, 90), fc.integer({ min: 1, max: 12 }), async (edges, maxSize) => {
        const graph = Graph.fromEdges([[0, 1], ...edges]);
        expect(Math.max(...(await method(graph, { maxSize })).sizes)).toBeLessThanOrEqual(maxSize);
      }),
      { numRuns: 150, seed: 1 },
    );
    const fit = await method(grid, { maxSize: 20 });
    expect([fit.sizes[0] <= 20, fit.k < 400, strayPieces(grid, fit.labels)]).toEqual([true, true, 0]);
  });

  test("divides a clique into full parts, and a star at all", async () => {
    expect((await method(cliqueEdges(100), { maxSize: 25 })).k).toBeLessThan(8);
    expect((await method(star(3000), { maxSize: 25 })).sizes[0]).toBe(25);
  });

  test("changes nothing where all fit, and says where minSize cannot hold", async () => {
    expect((await method(grid, { maxSize: 3600 })).labels).toEqual((await method(grid)).labels);
    await expect(method(grid, { maxSize: 5, minSize: 6 })).rejects.toThrow(/minSize is 6, which is above maxSize/);
    expect((await method(star(30), { maxSize: 10, minSize: 3 })).warnings.join()).toMatch(/left under minSize/);
  });
});

test("maxSize is refused beside what else sets the scale", async () => {
  await expect(detect(grid, { maxSize: 20, k: 4 })).rejects.toThrow(/maxSize cannot be combined with k/);
  await expect(detect(grid, { maxSize: 20, maxK: 9 })).rejects.toThrow(/above maxK/);
});

describeWithData("real networks", () => {
  test.each(["cora-ai", "email-eu", "pubmed"])("%s has three nested levels that span a factor of 4", async (name) => {
    const fit = await detect((await loadNetwork(`real/${name}`)).graph);
    expectNested(fit);
    expect([fit.levels.length >= 3, fit.levels.at(-1).k >= 4 * fit.levels[0].k]).toEqual([true, true]);
  });
});
