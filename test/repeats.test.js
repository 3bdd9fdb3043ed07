// Records that repeat a shape are read without the parser. Each file here has a twin of the same length that prevents it.
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { JSON_TEXT, OPTIONS, XML } from "./support/repeats.js";

async function outcome(text, options) {
  try {
    const graph = await readGraph(new File([text], "data"), options);
    const markup = graph.original?.markup;
    return { ...graph, original: { ...graph.original, markup: markup && { ...markup, text: undefined } } };
  } catch ({ code, message }) {
    return { code, message };
  }
}

test.each([
  ["XML", XML, "     ", "<?x?>"],
  ["JSON", JSON_TEXT, ": ", " :"],
])("repeated records in %s give the parser's graph, warnings and errors", async (_, files, quick, slow) => {
  const seen = { graphs: 0, errors: 0 };
  const agree = fc.asyncProperty(files, OPTIONS, async (text, options) => {
    const expected = await outcome(text.replaceAll("@", slow), options);
    expect(await outcome(text.replaceAll("@", quick), options)).toEqual(expected);
    seen[expected.message ? "errors" : "graphs"]++;
  });
  await fc.assert(agree, { seed: 1, numRuns: 150 });
  expect(Math.min(seen.graphs, seen.errors)).toBeGreaterThan(15);
});

test("thousands of short, long and non-Latin ids each stay one node, and a late error names its line", async () => {
  const ids = Array.from({ length: 6000 }, (_, i) => ["n", "node", "nodes_", "ÿ", "ǿ"][i % 5] + Math.floor(i / 5));
  const edges = ids.map((id, i) => [id, ids[(i + 7) % ids.length], 1 + (i % 4)]);
  const file = (rows) =>
    `<gexf><graph><edges>\n${rows.map(([a, b, weight]) => `<edge source="${a}" target="${b}"\n weight="${weight}"/>\n`).join("")}</edges></graph></gexf>`;
  const graph = await readGraph(new File([file(edges)], "data"));
  const lines = (rows) => Array.from(rows, ([a, b, weight]) => `${[a, b].sort()} ${weight}`).sort();
  expect(lines(graph.edges())).toEqual(lines(edges));
  expect((await outcome(file(edges.with(5000, ["a", "b", -1])))).message).toMatch(/^data, line 10003: The edge from/);
});
