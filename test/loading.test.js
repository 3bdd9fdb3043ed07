// The ways to load the package besides a plain import.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import * as lib from "blockfit";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "./support/files.js";
import { FITS, fingerprint } from "./support/fits.js";

const { exports } = JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8"));
const ENTRIES = Object.keys(exports).flatMap((path) => (exports[path].require ? [`blockfit${path.slice(1)}`] : []));
const CAN_REQUIRE_MODULES = process.features.require_module;
const ONLY_COMMONJS = CAN_REQUIRE_MODULES ? ["--no-experimental-require-module"] : [];

/** What a script prints, as JSON. */
const printed = (script, ...flags) =>
  JSON.parse(execFileSync(process.execPath, [...flags, "-"], { cwd: ROOT, input: script, encoding: "utf8" }));

/** As Jest does with jsdom: another realm, which has no import(), TextEncoder, setImmediate or MessageChannel. */
const JSDOM_LOADER = `
  const vm = require("node:vm"), { createRequire, isBuiltin } = require("node:module"), loaded = {};
  const parsingContext = vm.createContext({ process, performance, setTimeout, clearTimeout, setInterval, clearInterval });
  function load(name, from = process.cwd() + "/app.js") {
    if (isBuiltin(name)) return require(name);
    const file = createRequire(from).resolve(name);
    if (!loaded[file]) {
      const module = (loaded[file] = { exports: {} }), source = require("node:fs").readFileSync(file, "utf8");
      vm.compileFunction(source, ["module", "exports", "require"], { parsingContext })(module, module.exports, (next) => load(next, file));
    }
    return loaded[file].exports;
  }`;

/** It is long enough to yield, and loads a part on demand. */
async function longFit({ simulateSbm, detect }) {
  const { graph, labels } = simulateSbm({ nodes: 3000, k: 4, meanDegree: 10 });
  const fit = await detect(graph, { covariates: { age: Array.from(labels, (group, id) => group + (id % 3)) } });
  return String(fit.labels);
}

let usual;
beforeAll(async () => {
  usual = await longFit(lib);
});

test.each([
  ["require", "const load = require;"],
  ["Jest with jsdom", JSDOM_LOADER],
])("under %s, every entry has the usual exports, and a fit the usual result", async (_, loader) => {
  const script = `${loader}
    const names = ${JSON.stringify(ENTRIES)}.map((entry) => Object.keys(load(entry)).sort());
    (${longFit})(load("blockfit")).then((labels) => console.log(JSON.stringify({ names, labels })));`;
  const names = [];
  for (const entry of ENTRIES) {
    const all = await import(entry);
    names.push(Object.keys(all.default ?? all).sort());
  }
  expect(printed(script, ...ONLY_COMMONJS)).toEqual({ names, labels: usual });
});

test("required entries share one Graph", () => {
  const script = `require("blockfit/io").readGraph("a,b\\nb,c\\n").then((graph) => console.log(graph instanceof require("blockfit").Graph));`;
  expect(printed(script, ...ONLY_COMMONJS)).toBe(true);
});

test.each([[[]], [ONLY_COMMONJS]])(
  "blockfit/graphology, required with the flags %j, is the function itself",
  (flags) => {
    const script = `const graph = new (require("graphology").UndirectedGraph)();
    for (const [u, v] of ["ab", "xy"]) graph.mergeEdge(u, v);
    const { a, b, x, y } = require("blockfit/graphology")(graph);
    console.log(a === b && x === y && a !== x);`;
    expect(printed(script, ...flags)).toBe(true);
  },
);

test.runIf(CAN_REQUIRE_MODULES)("where Node can require an ES module, require and import give one copy", () => {
  expect(printed('import("blockfit").then(({ Graph }) => console.log(Graph === require("blockfit").Graph));')).toBe(
    true,
  );
});

test("where bytes cannot be compiled, core.wasm serves every method", async () => {
  const script = `
    import { readFileSync } from "node:fs";
    import * as lib from "blockfit";
    import { readGraph } from "blockfit/io";
    import { FITS, fingerprint } from "./test/support/fits.js";
    const core = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("blockfit/core.wasm"))));
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new Error("Wasm code generation disallowed by embedder"); } });
    const advice = await lib.leiden([[0, 1]]).catch((error) => error.message);
    lib.useCore(core);
    const prints = {};
    for (const [name, { make }] of Object.entries(FITS)) {
      const { data, options } = make(lib, 300);
      prints[name] = fingerprint(await lib[name](data, options));
    }
    const large = fingerprint(await lib.drsc(FITS.drsc.make(lib, 100_000).data, { k: 2, threads: 2 }));
    const rows = Array.from({ length: 50_000 }, (_, i) => i + " " + (i + 1) + "\\n");
    console.log(JSON.stringify({ advice, prints, large, edges: (await readGraph(rows.join(""))).edgeCount }));`;
  const prints = {};
  for (const [name, { make }] of Object.entries(FITS)) {
    const { data, options } = make(lib, 300);
    prints[name] = fingerprint(await lib[name](data, options));
  }
  const large = fingerprint(await lib.drsc(FITS.drsc.make(lib, 100_000).data, { k: 2 }));
  const advice = expect.stringContaining("useCore");
  expect(printed(script, "--input-type=module")).toEqual({ advice, prints, large, edges: 50_000 });
});

test("useCore refuses bytes, and another module", () => {
  const empty = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);
  expect(() => lib.useCore(empty)).toThrow(/compiled WebAssembly.Module/);
  expect(() => lib.useCore(new WebAssembly.Module(empty))).toThrow(/this version/);
});
