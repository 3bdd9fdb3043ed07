// Installs the package in empty folders, from a tarball and from a git URL, and uses the import and the command.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { startPlayground } from "../test/support/playground.js";

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
const folder = mkdtempSync(join(tmpdir(), "blockfit-package-"));
const program = `
  import { drsc } from "blockfit";
  import { readGraph } from "blockfit/node";
  console.log((await drsc(await readGraph("demo/edges.csv"), { k: 2 })).sizes.join());`;

/** A stack trace must name the line of the installed src/ that made the error, under `import` and `require`. */
function checkSourceMaps(project) {
  for (const load of ['import("blockfit")', 'require("./node_modules/blockfit/dist/cjs/index.js")']) {
    const failing = `Promise.resolve(${load})
      .then(({ leiden }) => leiden([[0, 1]], { resolution: -1 }))
      .catch(({ stack }) => console.log(stack));`;
    const stack = run(project, process.execPath, "--enable-source-maps", "-e", failing);
    const [, file, line] = stack.match(/(node_modules\/blockfit\/src\/.*\.ts):(\d+)/) ?? assert.fail(stack);
    assert.match(readFileSync(join(project, file), "utf8").split("\n")[line - 1], /new BlockfitError/);
  }
}

/** The page, and every file that it or its scripts name, must be served. */
async function checkPlayground(command) {
  const { address, stop } = await startPlayground(command);
  try {
    const urls = new Set([address]);
    for (const url of urls) {
      const response = await fetch(url);
      assert.equal(response.status, 200, url);
      for (const [, path] of (await response.text()).matchAll(/(?:from|import\(?|src=|href=|URL\() ?"(\.\.?\/[^"]+)"/g))
        urls.add(new URL(path, url).href);
    }
    for (const name of ["main.js", "task-thread.js", "report.js"]) assert.ok(urls.has(address + name), name);
  } finally {
    assert.deepEqual(await stop(), [0, null]);
  }
}

try {
  // Packing rebuilds dist/, so it is done in a copy, which lets the tests run meanwhile.
  const copy = join(folder, "source");
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(copy, file));
  symlinkSync(resolve("node_modules"), join(copy, "node_modules"), "junction");
  const tarball = join(
    folder,
    run(copy, "npm", "pack", "--silent", "--pack-destination", folder).trim().split("\n").at(-1),
  );
  run(".", "npx", "publint", "--strict", tarball);
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(process.cwd())}` })) {
    const project = join(folder, name);
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), "{}");
    run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source, "graphology-types");
    const command = join(project, "node_modules/.bin/blockfit");
    run(project, command, "simulate", "sbm", "--sizes", "60,40", "--mean-degree", "25", "--out", "demo");
    assert.deepEqual(
      JSON.parse(run(project, command, "detect", "demo/edges.csv", "-k", "2", "--json")).sizes,
      [60, 40],
    );
    run(project, command, "detect", "demo/edges.csv", "--out", "found.json", "--report", "report.html");
    assert.deepEqual(JSON.parse(readFileSync(join(project, "found.json"), "utf8")).sizes, [60, 40]);
    assert.match(readFileSync(join(project, "report.html"), "utf8"), /<script/);
    for (const file of ["CHANGELOG.md", "dist/THIRD-PARTY-LICENSES.txt", "dist/bundled.cdx.json"])
      assert.ok(existsSync(join(project, "node_modules/blockfit", file)), file);
    checkSourceMaps(project);
    assert.equal(run(project, process.execPath, "--input-type=module", "-e", program).trim(), "60,40");
    await checkPlayground(command);
    const entries = ["", "/node", "/io", "/report", "/worker", "/graphology", "/bullmq"];
    writeFileSync(join(project, "types.mts"), entries.map((entry) => `import "blockfit${entry}";`).join("\n"));
    writeFileSync(
      join(project, "types.cts"),
      `import { detectSync } from "blockfit";\nexport const k: number = detectSync([[0, 1]]).k;
      import louvain = require("blockfit/graphology");
      export const calls: louvain.LouvainOptions = { resolution: louvain.length + louvain.assign.length };`,
    );
    const compile = (...flags) =>
      run(
        project,
        process.execPath,
        resolve("node_modules/typescript/bin/tsc"),
        "--noEmit",
        "--strict",
        "--module",
        "nodenext",
        ...flags,
      );
    compile("types.mts");
    compile(
      "--lib",
      "es2022",
      "--types",
      "node",
      "--typeRoots",
      resolve("node_modules/@types"),
      "types.mts",
      "types.cts",
    );
    const commonJs = (load, ...flags) =>
      run(
        project,
        process.execPath,
        ...flags,
        "-e",
        `(async () => { ${entries.map((entry) => `${load}("blockfit${entry}");`).join("")}
      console.log((await (${load}("blockfit")).detect([[0, 1], [1, 2]])).k); })()`,
      );
    assert.equal(commonJs("await import").trim(), "1");
    assert.equal(commonJs("require").trim(), "1");
    if (process.features.require_module)
      assert.equal(commonJs("require", "--no-experimental-require-module").trim(), "1");
    console.log(
      `Installed from ${name}: import, require, the types, the source maps, the command and the playground work.`,
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
