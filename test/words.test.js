import { compare, detect, Graph, profile, sbm } from "blockfit";
import { comparisonHtml, reportHtml } from "blockfit/report";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { range } from "./support/graphs.js";

const { file: tempFile } = scratch();

const clique = (ids) => ids.flatMap((a, i) => ids.slice(0, i).map((b) => [a, b]));

describe("a community's name", () => {
  /** Four cliques of 20, with one column. */
  function namesWith(idOf, column, cellOf) {
    const ids = range(80).map(idOf);
    const graph = Graph.fromEdges(
      range(4).flatMap((group) => clique(ids.slice(20 * group, 20 * group + 20))),
      { nodes: ids },
    );
    const fit = { ids: graph.ids, k: 4, labels: Int32Array.from(graph.ids, (id) => Math.floor(ids.indexOf(id) / 20)) };
    const attributes = ids.map((id, node) => ({ id, [column]: cellOf(node, Math.floor(node / 20)) }));
    return profile(graph, fit, { attributes }).profiles.map(({ name }) => name);
  }
  const town = (node) => `Town ${100 + node}`;

  test("is its hubs, however well a number marks it out", () => {
    expect(namesWith(town, "longitude", (node) => node + 0.5)[0]).toBe("Town 100, Town 101, Town 102");
  });

  test("is a value only if that is the community's own", () => {
    const names = namesWith(town, "region", (_, group) => ["Asia", "Asia", "Europe", "x7"][group]);
    expect(names).toEqual(["Town 100, Town 101, Town 102", "Town 120, Town 121, Town 122", "Europe", "region: x7"]);
  });

  test("is unique, also where the nodes are numbers", () => {
    const names = namesWith(Number, "region", (_, group) => (group < 2 ? "Asia" : "Europe"));
    expect(names).toEqual(["Asia (around 0)", "Asia (around 20)", "Europe (around 40)", "Europe (around 60)"]);
  });
});

describe("compare", () => {
  const partition = (labels) => new Map(labels.entries());

  test("finds no node crossing between nested partitions", () => {
    fc.assert(
      fc.property(fc.array(fc.nat(11), { minLength: 1, maxLength: 80, size: "max" }), (labels) => {
        const [fine, coarse] = [partition(labels), partition(labels.map((label) => label % 3))];
        expect(compare(coarse, fine)).toMatchObject({ crossed: [], merges: [] });
        expect(compare(fine, coarse)).toMatchObject({ crossed: [], splits: [] });
      }),
      { seed: 1 },
    );
  });

  test("tells a split, a merge and a node that moved apart", () => {
    const a = [..."aaaaaaaaaaaaaaabbbbbbbbbbccccc"];
    const b = [..."zxxxxxxxxxyyyyyzzzzzzzzzzzzzzz"];
    const found = compare(partition(a), partition(b));
    expect(found).toMatchObject({
      splits: [{ from: "a", to: ["x", "y"] }],
      merges: [{ from: ["b", "c"], to: "z" }],
      crossed: [{ id: 0, from: "a", to: "z" }],
    });
    const said = /10 nodes changed community by 1 split and 1 merge, and 1 moved otherwise.*a splits into x, y/s;
    expect(comparisonHtml(found)).toMatch(said);
    const files = [a, b].map((labels) => tempFile(`id,community\n${[...labels.entries()].join("\n")}\n`));
    expect(cli(["compare", ...files]).stderr).toMatch(said);
  });
});

describe("said once, and without sides", () => {
  const visits = range(24).flatMap((guest) => range(6).map((day) => [`guest${guest}`, `club${guest % 2}-${day}`]));

  test.each([detect, sbm])("in a two-mode report", async (method) => {
    const graph = Graph.fromEdges(visits, { twoMode: true });
    const fit = await method(graph);
    const text = reportHtml(fit, { graph })
      .replace(/<head>.*<\/head>/s, "")
      .replace(/<[^>]*>/g, " ");
    expect(text).toContain("guest0");
    expect(text.match(new RegExp(`\\b${fit.k} (communities|blocks)`, "g"))).toHaveLength(1);
    expect(text).not.toMatch(/left:|right:/);
    expect(profile(graph, fit).profiles[0].memberIds[0]).toMatch(/^(left|right):/);
  });

  test.each(["detect", "sbm"])("in the summary of %s", (method) => {
    const file = tempFile(`source,target\n${[...visits, ["guest0", "club1-0"]].join("\n")}\n`);
    const { stderr, stdout } = cli(["detect", file, "--two-mode", "--profile", "--method", method]);
    expect(stderr.match(/\d+ (communities|blocks)/g)).toHaveLength(1);
    expect([/left:|right:/.test(stderr), stdout.includes("left:guest0")]).toEqual([false, true]);
  });

  test("of a graph with islands", () => {
    const file = tempFile(`source,target\n${[...visits, ["guest0", "club1-0"], ["hermit", "cave"]].join("\n")}\n`);
    const { stderr } = cli(["detect", file, "--two-mode"]);
    expect([stderr.match(/\d+ communities/g), stderr.includes("They include 1 island")]).toEqual([
      ["3 communities"],
      true,
    ]);
  });

  test("of overlap", () => {
    const edges = [...clique([..."abcdef"]), ...clique([..."ghijkl"]), ["a", "g"]];
    const { stderr } = cli(["detect", tempFile(`source,target\n${edges.join("\n")}\n`), "--overlap"]);
    expect(stderr.match(/in several communities/g)).toHaveLength(1);
  });
});

test.each([
  [[], /^More or fewer communities would not fit the data better\. The method was /m],
  [["--method", "sbm"], /^Members of a community have similar links.* makes the graph [\d.]+% shorter to write down/m],
  [["--method", "sbm", "-k", 2], /^Used the number of communities asked for\. Members/m],
])("the summary with %j is in everyday words", (flags, sentence) => {
  const edges = [...clique([..."abcdefghij"]), ...clique([..."klmnopqrst"]), ["a", "k"]];
  const { stderr } = cli(["detect", tempFile(`source,target\n${edges.join("\n")}\n`), ...flags]);
  expect(stderr).toMatch(sentence);
  expect(stderr).not.toMatch(/block|nats|Chose/);
});
