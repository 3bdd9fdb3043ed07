import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ami, compare, detect, Graph, misclassified, profile, simulateSbm } from "blockfit";
import { formatResult } from "blockfit/io";
import { comparisonHtml, flowSvg } from "blockfit/report";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWithData, loadNetwork } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { cliqueEdges, generator, range, sum } from "./support/graphs.js";

const { folder, file } = scratch();

describe("profile", () => {
  const { graph, labels } = simulateSbm({ sizes: [200, 150, 100], mixing: 0.1 });
  const fit = { method: "planted", k: 3, ids: graph.ids, labels };
  const random = generator(1);
  const column = (draw) => graph.ids.map((node) => draw(labels[node], node));

  test("counts the links of a small graph exactly, and finds the bridge", () => {
    const small = Graph.fromEdges([...cliqueEdges(4), ...cliqueEdges(3, 4), [3, 4, 2], [3, 5], [0, 1, 4]]);
    const { profiles, bridges } = profile(
      small,
      { k: 2, ids: small.ids, labels: Int32Array.of(0, 0, 0, 0, 1, 1, 1) },
      { members: 3 },
    );
    expect(profiles[0]).toEqual({
      name: "around 0, 1, 3",
      size: 4,
      members: ["0", "1", "3"],
      memberIds: [0, 1, 3],
      internalShare: 20 / 23,
      closest: [{ community: 1, share: 3 / 23 }],
      traits: [],
    });
    expect(bridges[0]).toEqual({
      id: 3,
      name: "3",
      community: 0,
      links: [0, 1].map((community) => ({ community, share: 0.5 })),
    });
  });

  test("ranks what sets a community apart, reads numbers as codes or amounts, and skips ids", () => {
    const attributes = {
      row: column((_, node) => node + 1),
      email: column((_, node) => `p${node}@example.org`),
      weak: column((label) => (random() < (label === 2 ? 0.7 : 0.3) ? "yes" : "no")),
      office: column((label) => (random() < 0.9 ? [40, 7, 23][label] : Math.floor(50 * random()))),
      age: column((label) => Math.floor(20 + 30 * random() + (label === 1 ? 15 : 0))),
    };
    const { profiles, skippedColumns } = profile(graph, fit, { attributes });
    expect(skippedColumns).toEqual(["row", "email"]);
    expect(profiles.map(({ traits }) => traits[0].value)).toEqual(["40", "7", "23"]);
    expect(profiles[1].traits[1]).toMatchObject({ column: "age", direction: "higher" });
    const count = attributes.weak.filter((value, node) => value === "yes" && labels[node] === 2).length;
    expect(profiles[2].traits.find(({ column }) => column === "weak")).toMatchObject({
      value: "yes",
      count,
      share: count / 100,
    });
    expect(profile(graph, fit, { attributes, types: { office: "continuous" } }).profiles[0].traits[0].direction).toBe(
      "higher",
    );
  });

  test("seldom shows a trait of an unrelated column", () => {
    const kinds = [() => random(), () => `v${Math.floor(3 * random())}`, () => Math.floor(25 * random() ** 2)];
    const attributes = Object.fromEntries(range(300).map((i) => [`c${i}`, column(kinds[i % 3])]));
    const shown = new Set(
      profile(graph, fit, { attributes }).profiles.flatMap(({ traits }) => traits.map((trait) => trait.column)),
    );
    expect(shown.size).toBeLessThan(15);
  });

  test("names members by a name column, and refuses a fit of another graph", () => {
    const named = Graph.fromNodeLink({
      nodes: ["Ann", "Bo", "Cy"].map((label, id) => ({ id, label })),
      links: [
        { source: 0, target: 1 },
        { source: 1, target: 2 },
      ],
    });
    expect(profile(named, { k: 1, ids: named.ids, labels: new Int32Array(3) }).profiles[0].members).toEqual([
      "Bo",
      "Ann",
      "Cy",
    ]);
    expect(() => profile(Graph.fromEdges([["x", "y"]]), fit)).toThrow(/another graph/);
  });

  describeWithData("on real input", () => {
    test("caltech's communities are dorms, but for at most one of a single year", async () => {
      const { graph: campus } = await loadNetwork("caltech");
      const { profiles } = profile(campus, await detect(campus));
      const leading = profiles.map(({ traits }) => traits[0].column);
      expect(leading.filter((column) => column === "dorm").length).toBeGreaterThanOrEqual(7);
      expect([[], ["year"]]).toContainEqual(leading.filter((column) => column !== "dorm"));
    });
  });
});

describe("compare", () => {
  test("matches by id whatever the order, and moves the fewest nodes", () => {
    const pairs = fc.array(fc.tuple(fc.nat(4), fc.nat(5)), { minLength: 1, maxLength: 40 });
    fc.assert(
      fc.property(pairs, (both) => {
        const [a, b] = [0, 1].map((side) => both.map((pair) => pair[side]));
        const found = compare(
          { ids: range(a.length), labels: a },
          new Map(b.map((label, id) => [String(id), `g${label}`]).reverse()),
        );
        expect([found.moved.length, found.ami]).toEqual([misclassified(a, b), ami(a, b)]);
        expect(sum(found.contingency.map(({ count }) => count))).toBe(a.length);
        expect(flowSvg(found)).not.toMatch(/NaN|undefined/);
      }),
    );
  });

  test("names the nodes that moved and those in only one, as text", () => {
    const found = compare(
      { a: 0, b: 0, c: 1, d: 1, "<i>": 1, e: 0, gone: 1, lost: -1 },
      { a: 5, b: 5, c: 2, d: 2, "<i>": 5, e: 5, lost: 2 },
    );
    expect(found).toMatchObject({
      nodes: 6,
      moved: [{ id: "<i>", from: 1, to: 5 }],
      onlyInA: ["gone"],
      onlyInB: ["lost"],
    });
    expect(comparisonHtml(found, { names: ["<i>", "b"] })).not.toContain("<i>");
    expect(() => compare({ a: 0 }, { b: 0 })).toThrow(/No node has a community in both.*"a".*"b"/);
    expect(() => compare([0, 1], [0, 1])).toThrow(/use ami/);
  });

  test("the command takes a saved result and a table", async () => {
    const saved = file(formatResult(await detect([...cliqueEdges(4), ...cliqueEdges(4, 4), [0, 4]])), "a.json");
    const table = file(`node;age;team\n${[..."xxxyyyy"].map((team, id) => `${id};${id};${team}`).join("\n")}\n9;1;x\n`);
    const { stdout, stderr } = cli(["compare", saved, table, "--column", "team", "--report", join(folder, "flow.svg")]);
    expect(stdout).toBe("id,from,to\n3,0,y\n");
    expect(stderr).toMatch(/only in a.json: "7".*only in file\d+: "9".*7 nodes in both.*1 moved/s);
    expect(readFileSync(join(folder, "flow.svg"), "utf8")).toMatch(/^<svg/);
    expect(cli(["compare", saved, table]).stderr).toMatch(/no column named community, only "age", "team"/);
  });
});

test("--profile adds the profiles to the result and the summary", () => {
  const edges = file([...cliqueEdges(12), ...cliqueEdges(12, 12), [0, 12]].join("\n"));
  const nodes = file(
    `id,team\n${range(24)
      .map((id) => `${id},${id < 12 ? "red" : "blue"}`)
      .join("\n")}`,
  );
  const { json, stderr } = cli(["detect", edges, "--nodes", nodes, "--profile", "--json"]);
  expect(json().profiles.map(({ traits }) => traits[0].value)).toEqual(["red", "blue"]);
  expect(stderr).toContain("team: red (100% of members, 0% of others)");
});
