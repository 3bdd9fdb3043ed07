// Long runs of edges are read by a scanner. Each file here has a twin of the same length that prevents it.
import { createHash } from "node:crypto";
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { GEXF_FILES, GRAPHML_FILES, JSON_FILES, OPTIONS } from "./support/edge-runs.js";

afterEach(() => vi.restoreAllMocks());

const read = (text, options) => readGraph(new File([text], "data"), options);
const digest = (_, value) => (ArrayBuffer.isView(value) ? createHash("md5").update(value).digest("hex") : value);

async function outcome(text, options) {
  try {
    const graph = await read(text, options);
    return JSON.parse(JSON.stringify({ ...graph, ids: graph.ids, attributes: [...graph.attributes] }, digest));
  } catch ({ code, message }) {
    return { code, message };
  }
}

test.each([
  ["GraphML", GRAPHML_FILES, "     ", "<?x?>"],
  ["GEXF", GEXF_FILES, "     ", "<?x?>"],
  ["JSON", JSON_FILES, '"edges"     ', '"\\u0065dges"'],
])("scanned edges in %s give the parser's graph, warnings and errors", async (_, files, quick, slow) => {
  const windows = vi.spyOn(TextEncoder.prototype, "encodeInto");
  const seen = { graphs: 0, errors: 0, scanned: 0 };
  const agree = fc.asyncProperty(files, OPTIONS, async (text, options) => {
    const expected = await outcome(text.replaceAll("@", slow), options);
    windows.mockClear();
    expect(await outcome(text.replaceAll("@", quick), options)).toEqual(expected);
    seen[expected.message ? "errors" : "graphs"]++;
    seen.scanned += Number(windows.mock.calls.length > 1);
  });
  await fc.assert(agree, { seed: 1, numRuns: 40, endOnFailure: true });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
});

// Enough ids for the scanner's table of them to grow.
const EDGES = Array.from({ length: 40_000 }, (_, i) => [`a fairly long name é${i}`, `😀${i % 35_000}`, 1 + i / 7]);
const sorted = (edges) =>
  Array.from(edges, ([a, b, weight]) => `${[a, b].sort()} ${weight}`)
    .sort()
    .join("\n");

test("a bare list of links keeps every id and weight, and most of it is never parsed", async () => {
  const edges = [
    ...EDGES.slice(0, 500),
    ...EDGES.slice(0, 20_000).map(([, , w], i) => [EDGES[i % 500][0], `${Math.floor(i / 500)}`, w]),
  ];
  const text = JSON.stringify(edges.map(([source, target, weight]) => ({ source, target, weight })));
  const parse = vi.spyOn(JSON, "parse");
  const graph = await read(text);
  expect(Math.max(...parse.mock.calls.map(([piece]) => piece.length))).toBeLessThan(text.length / 10);
  expect(sorted(graph.edges())).toBe(sorted(edges));
});

test("XML keeps every id and weight, however many there are", async () => {
  const edges = EDGES.map(([a, b, weight]) => `<edge source="${a}" target="${b}" weight="${weight}"/>`);
  const graph = await read(`<gexf><graph><edges>${edges.join("\n")}</edges></graph></gexf>`);
  expect(sorted(graph.edges())).toBe(sorted(EDGES));
});

test("JSON on one long line is recognised after a blank line or a comment", async () => {
  const links = Array.from({ length: 6000 }, (_, i) => ({ source: i, target: i + 1 }));
  expect((await read(`\n${JSON.stringify({ links })}`)).edgeCount).toBe(6000);
  await expect(read(`// exported today\n${JSON.stringify({ links })}`)).rejects.toThrow(/JSON is not valid/);
});
