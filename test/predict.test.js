// Missing links: their ranking, their probabilities and the command.
import { Graph, predictLinks, simulateDcsbm } from "blockfit";
import * as worker from "blockfit/worker";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { cliqueEdges, edgeLists, generator, pairsWhere, range, shuffled, star, sum } from "./support/graphs.js";

const { file } = scratch();
const keyOf = ({ source, target }) => [source, target].sort().join();

/** Hides a tenth of the edges, and scores them beside as many of the `gaps`. The AUC is counted pair by pair. */
async function trial(edges, gaps, options) {
  const random = generator(1);
  const order = shuffled(edges, random);
  const [hidden, shown] = [order.slice(0, edges.length / 10), order.slice(Math.floor(edges.length / 10))];
  const ends = [0, 1].map((end) => new Set(shown.flatMap((edge) => (options?.twoMode ? [edge[end]] : edge))));
  const present = (pairs) => pairs.filter(([a, b]) => ends[0].has(a) && ends[1].has(b));
  const [real, fake] = [present(hidden), present(shuffled(gaps, random).slice(0, 1500))];
  const { links, heldOutAuc } = await predictLinks(shown, { ...options, pairs: [...real, ...fake] });
  const chances = links.map(({ probability }) => probability);
  const wins = sum(
    chances
      .slice(0, real.length)
      .map((high) => sum(chances.slice(real.length).map((low) => (high > low) + (high === low) / 2))),
  );
  return { auc: wins / (real.length * fake.length), heldOutAuc, shown, hidden };
}

function drawn(pairs, chanceOf) {
  const random = generator(2);
  const linked = pairs.map(([a, b]) => random() < chanceOf(a, b));
  return [pairs.filter((_, i) => linked[i]), pairs.filter((_, i) => !linked[i])];
}
const grid = (rows, columns) => range(rows).flatMap((a) => range(columns).map((b) => [a, b]));

describe.each([
  ["undirected", cliqueEdges(400), (a, b) => (a % 8 === b % 8 ? 0.3 : 0.005), {}],
  [
    "directed",
    grid(300, 300).filter(([a, b]) => a !== b),
    (a, b) => (a % 6 === b % 6 || (a % 6 === 0 && b % 6 === 1) ? 0.25 : 0.004),
    { directed: true },
  ],
  ["two-mode", grid(300, 180), (a, b) => (a % 6 === b % 6 ? 0.3 : 0.005), { twoMode: true }],
])("a planted %s graph", (_, pairs, chanceOf, options) => {
  const [edges, gaps] = drawn(pairs, chanceOf);

  test("is predicted nearly as well as by the true rates, and heldOutAuc says how well", async () => {
    const { auc, heldOutAuc } = await trial(edges, gaps, options);
    const inside = (list) => list.filter(([a, b]) => chanceOf(a, b) > 0.1).length / list.length;
    const best = 0.5 + (inside(edges) - inside(gaps)) / 2;
    expect(auc).toBeGreaterThan(best - 0.03);
    expect(Math.abs(heldOutAuc - auc)).toBeLessThan(0.03);
  });

  test("has probabilities that add up to about the hidden edges among its likeliest pairs", async () => {
    const { shown, hidden } = await trial(edges, gaps, options);
    const { links } = await predictLinks(shown, { ...options, top: 3000 });
    const bare = (id) => String(id).split(":").at(-1);
    const lost = new Set(
      hidden.flatMap(([a, b]) => [`${a},${b}`, ...(options.directed || options.twoMode ? [] : [`${b},${a}`])]),
    );
    const hits = links.filter(({ source, target }) => lost.has(`${bare(source)},${bare(target)}`)).length;
    const expected = sum(links.map(({ probability }) => probability));
    expect(hits / expected).toSatisfy((ratio) => ratio > 0.65 && ratio < 1.4);
  });
});

test("the top of any small graph is every unlinked pair once, likeliest first, with the score that pairs gives", async () => {
  await fc.assert(
    fc.asyncProperty(edgeLists(16, 60), async (extra) => {
      const graph = Graph.fromEdges([...cliqueEdges(7), ...extra]);
      const { links } = await predictLinks(graph, { top: 1000 });
      const linked = new Set([...graph.edges()].map(([source, target]) => keyOf({ source, target })));
      expect(new Set([...linked, ...links.map(keyOf)]).size).toBe(linked.size + links.length);
      expect(linked.size + links.length).toBe((graph.nodeCount * (graph.nodeCount - 1)) / 2);
      const chances = links.map(({ probability }) => probability);
      expect(chances).toEqual(chances.toSorted((a, b) => b - a));
      const reversed = await predictLinks(graph, { pairs: links.map(({ source, target }) => [target, source]) });
      expect(reversed.links.map(({ probability }) => probability)).toEqual(chances);
    }),
    { numRuns: 15, seed: 1 },
  );
});

test("the result is the same in any order of the rows, and in a worker", async () => {
  const edges = [...simulateDcsbm({ nodes: 300, k: 3 }).graph.edges()].map(([a, b]) => [`n${a}`, `n${b}`]);
  const expected = await predictLinks(edges);
  expect(await predictLinks(shuffled(edges, generator(1)))).toEqual(expected);
  expect(await worker.predictLinks(edges)).toEqual(expected);
});

test("a random graph gets a warning, and a star or a tiny graph an error", async () => {
  const random = generator(3);
  expect((await predictLinks(pairsWhere(300, () => random() < 0.04))).warnings).toEqual([
    expect.stringMatching(/little better than guesses/),
  ]);
  await expect(predictLinks(star(100))).rejects.toThrow(/none can be hidden/);
  await expect(predictLinks(cliqueEdges(4))).rejects.toThrow(/6 edges.*at least 20/);
});

test.each([
  [{ pairs: [[0, 99]] }, /Pair 1 names 99, which is not a node/],
  [
    {
      pairs: [
        [0, 1],
        [2, 2],
      ],
    },
    /Pair 2 names 2 twice/,
  ],
  [{ pairs: [0, 1] }, /pairs must be an array of \[source, target\]/],
  [{ pairs: [], top: 3 }, /top or pairs, not both/],
])("%j is refused", async (options, message) => {
  await expect(predictLinks(cliqueEdges(9), options)).rejects.toThrow(message);
});

test("the command prints CSV, takes pairs with or without a header, and names an unknown id's line", () => {
  const edges = [...cliqueEdges(8).slice(1), ...cliqueEdges(8, 8), [7, 8]];
  const path = file(`source,target\n${edges.join("\n")}`);
  expect(cli(["predict", path, "--top", 1]).stdout).toMatch(/^source,target,probability\n0,1,0\.\d+\n$/);
  for (const text of ["0,1\n2,3\n", "note,to,from\nx,1,0\ny,3,2\n", "one;other\n0;1\n2;3\n"])
    expect(cli(["predict", path, "--pairs", file(text), "--json"]).json().links).toMatchObject([
      { source: "0", target: "1" },
      { source: "2", target: "3", probability: 1 },
    ]);
  expect(cli(["predict", path, "--pairs", file("0,1\n0,zed\n")]).stderr).toMatch(/line 2.*"zed" is not a node/);
});

describeWithData("real networks", () => {
  test.each([
    ["football", 0.86],
    ["polblogs", 0.94],
  ])("%s reaches an AUC of %d", async (name, least) => {
    expect((await predictLinks((await loadNetwork(name)).graph)).heldOutAuc).toBeGreaterThan(least);
  });
});
