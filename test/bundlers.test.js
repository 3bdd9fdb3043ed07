// The packed package, as a web developer gets it.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import * as lib from "blockfit";
import * as vite from "vite";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import webpack from "webpack";
import { describeInChromium, ISOLATION, serve } from "./support/browser.js";
import { ROOT, scratch } from "./support/files.js";
import { FITS, fingerprint } from "./support/fits.js";

const { folder, file } = scratch();
const THREADED_NODES = 40_000;
const ENTRIES = { blockfit: "index", "blockfit/worker": "worker", "blockfit/io": "io", "blockfit/report": "report" };

const APP = `
import * as lib from "blockfit";
import * as worker from "blockfit/worker";
import { readGraph } from "blockfit/io";
import { reportFigures } from "blockfit/report";
import { FITS, fingerprint } from "./fits.js";

globalThis.outcome = async () => {
  const prints = {};
  for (const [name, { make }] of Object.entries(FITS)) {
    const { data, options } = make(lib, 300);
    prints[name] = fingerprint(await worker[name](data, options));
  }
  const { data } = FITS.drsc.make(lib, ${THREADED_NODES});
  const large = [];
  for (const { drsc } of [lib, worker]) large.push(fingerprint(await drsc(data, { k: 2, threads: 2 })));
  const controller = new AbortController();
  const aborted = await worker
    .bsbm(data, { sweeps: 1e6, signal: controller.signal, onProgress: () => controller.abort() })
    .catch((error) => error.name);
  const latin = await readGraph(new File([Uint8Array.from("from;to\\nZo\\xeb;Andr\\xe9", (c) => c.charCodeAt(0))], "a.csv"));
  const xml = await readGraph('<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>');
  const pictured = reportFigures(await worker.detect(xml), { graph: xml }).length > 0;
  return { prints, large, aborted, ids: [...latin.ids, ...xml.ids], pictured, isolated: crossOriginIsolated };
};`;

const page = (script) => `<!doctype html><title>app</title><script type="module" src="${script}"></script>`;
const viteBuild = (build) => vite.build({ root: folder, configFile: false, logLevel: "error", build });
let expected;

beforeAll(async () => {
  // Without its scripts, since `prepare` would rebuild dist/ under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const [source, installed] = [join(folder, "source"), join(folder, "node_modules/blockfit")];
  for (const name of manifest.files) cpSync(join(ROOT, name), join(source, name), { recursive: true });
  writeFileSync(join(source, "package.json"), JSON.stringify(manifest));
  const tarball = execFileSync("npm", ["pack", "--silent"], { cwd: source, encoding: "utf8" }).trim();
  mkdirSync(installed, { recursive: true });
  execFileSync("tar", ["-xzf", join(source, tarball), "-C", installed, "--strip-components=1"]);

  cpSync(join(ROOT, "test/support/fits.js"), join(folder, "fits.js"));
  file("{}", "package.json");
  file(page("/app.js"), "index.html");
  file(APP, "app.js");
  file(
    APP.replace(/"(blockfit[^"]*)"/g, (_, name) => `"./node_modules/blockfit/dist/${ENTRIES[name]}.js"`),
    "plain.js",
  );
  file(page("/plain.js"), "plain.html");

  const printOf = async (name, size) => {
    const { data, options } = FITS[name].make(lib, size);
    return fingerprint(await lib[name](data, options));
  };
  const large = await printOf("drsc", THREADED_NODES);
  expected = {
    prints: {},
    large: [large, large],
    aborted: "AbortError",
    ids: ["Zoë", "André", "a", "b"],
    pictured: true,
  };
  for (const name of Object.keys(FITS)) expected.prints[name] = await printOf(name, 300);
});

async function buildWithWebpack() {
  const path = join(folder, "webpack");
  const { compilation } = await promisify(webpack)({
    mode: "production",
    context: folder,
    entry: "./app.js",
    output: { path, publicPath: "/" },
    performance: false,
    optimization: { minimize: false },
  });
  expect([...compilation.errors, ...compilation.warnings]).toEqual([]);
  writeFileSync(join(path, "index.html"), page("/main.js"));
  return path;
}

/** A build does not depend on the headers, so each is made once. */
const built = {};

/** Each serves the app with these headers, and returns its address. */
const SETUPS = {
  async "Vite's dev server"(headers) {
    const server = await vite.createServer({
      root: folder,
      configFile: false,
      logLevel: "error",
      optimizeDeps: { entries: "index.html" },
      server: { host: "127.0.0.1", port: 0, headers, watch: null },
    });
    onTestFinished(() => server.close());
    return (await server.listen()).resolvedUrls.local[0];
  },
  async "a Vite build"(headers) {
    built.vite ??= viteBuild({ outDir: "vite", chunkSizeWarningLimit: 2000 });
    await built.vite;
    return serve(join(folder, "vite"), headers);
  },
  async webpack(headers) {
    built.webpack ??= buildWithWebpack();
    return serve(await built.webpack, headers);
  },
  "a plain module script": async (headers) => `${await serve(folder, headers)}/plain.html`,
  async "a script from another origin"(headers) {
    file(page(`${await serve(folder, { "Access-Control-Allow-Origin": "*" })}/plain.js`), "foreign.html");
    return `${await serve(folder, headers)}/foreign.html`;
  },
};

describeInChromium("the packed package", (open) => {
  describe.each(Object.entries(SETUPS))("under %s", (_, setup) => {
    test.each([true, false])("gives Node's results; isolated: %s", async (isolated) => {
      const tab = await open(await setup(isolated ? ISOLATION : {}));
      await tab.waitForFunction("globalThis.outcome !== undefined");
      expect(await tab.evaluate("outcome()")).toEqual({ ...expected, isolated });
      await tab.close();
    });
  });

  test.each([
    ["script-src 'self' 'wasm-unsafe-eval'", /blob: in worker-src/],
    ["script-src 'self' blob:", /add 'wasm-unsafe-eval'/],
  ])("the policy %s gives an error that names the directive", async (policy, message) => {
    const tab = await open(`${await serve(folder, { "Content-Security-Policy": policy })}/plain.html`);
    await expect(tab.evaluate("outcome()")).rejects.toThrow(message);
  });
});

test.each([
  ["leiden", 31],
  ["drsc", 53],
  ["detect", 76],
])("a page that imports %s first loads under %i kB gzipped", async (name, limit) => {
  const input = file(`import { ${name} } from "blockfit"; globalThis.used = ${name};`, `${name}.js`);
  const { output } = await viteBuild({ write: false, chunkSizeWarningLimit: 2000, rollupOptions: { input } });
  const first = new Set(output.filter(({ isEntry }) => isEntry));
  for (const { imports } of first) for (const chunk of output) if (imports.includes(chunk.fileName)) first.add(chunk);
  const code = [...first].map((chunk) => chunk.code).join("");
  expect(code).toContain("0061736d");
  expect(gzipSync(code).length).toBeLessThan(1000 * limit);
});
