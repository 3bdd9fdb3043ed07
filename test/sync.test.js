import * as lib from "blockfit";
import { describe, expect, test } from "vitest";
import { deriveTwins } from "../scripts/derive-sync.js";

const { graph, labels } = lib.simulateSbm({ sizes: [60, 50, 40], meanDegree: 10, seed: 3 });
const edges = graph.ids.flatMap((_, u) =>
  [...graph.indices.subarray(graph.indptr[u], graph.indptr[u + 1])].filter((v) => u < v).map((v) => [u, v]),
);
const ages = Array.from(labels, (group, id) => ({ id, age: group + Math.sin(id) }));
const features = Array.from(labels, (group, id) => [group + Math.sin(id), Math.cos(id), group - Math.cos(3 * id)]);

test.each([
  ["leiden", "no option", graph, undefined],
  ["leiden", "sizes and a verdict", edges, { seed: 7, maxSize: 30, verdict: true }],
  ["detect", "no option", graph, undefined],
  ["detect", "k", edges, { k: 2, seed: 7 }],
  ["detect", "maxSize", graph, { maxSize: 30 }],
  ["detect", "directions", edges, { directed: true }],
  ["detect", "covariates", graph, { covariates: ages }],
  ["detect", "features", graph, { features }],
  ["detect", "known labels", graph, { known: { 0: "a", 70: "b", 140: "c" } }],
])("%sSync gives the usual result with %s", async (name, _, data, options) => {
  expect(lib[`${name}Sync`](data, options)).toStrictEqual(await lib[name](data, options));
});

test("a synchronous call throws the library's own error, reports progress and heeds a signal", () => {
  expect(() => lib.leidenSync(edges, { resolution: -1 })).toThrow(lib.BlockfitError);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
  expect(() => lib.detectSync(edges, options)).toThrow("enough");
});

describe("deriving twins", () => {
  const derive = (files) => deriveTwins(["src/a.ts"], (path) => files[path.slice(4, -3)]);

  test("only the names that involve waiting come from twins", () => {
    const twins = derive({
      a: 'import { Kept, relay } from "./b.js"; export const a = async (): Promise<Kept> => await relay();',
      b: "export class Kept {} async function wait() {} export const relay = () => wait();",
    });
    expect([...twins.keys()]).toEqual(["src/generated/sync/a.ts", "src/generated/sync/b.ts"]);
    expect(twins.get("src/generated/sync/a.ts").split("\n").slice(1)).toEqual([
      'import { Kept } from "./../../b.js";',
      'import { relay } from "./b.js"; export const a = (): Kept => relay();',
    ]);
  });

  test.each([
    "f().then(g)",
    "f().catch(g)",
    "f().finally(g)",
    "await Promise.all([])",
    "new Promise(g)",
    "for await (const x of f()) g(x)",
    'g(await import("./b.js"))',
  ])("%s is refused", (idiom) => {
    expect(() => derive({ a: `export async function a() {\n${idiom};\n}` })).toThrow(/src\/a.ts:2 .* may not use/);
  });
});
