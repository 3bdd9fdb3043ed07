// Writes dist/cjs/: the library's files and types once more, for `require` where it cannot load an ES module.
import { cpSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

/** Jest with jsdom hides these globals. Node's module is looked up at run time, so bundlers see no import. */
const TEXT_CODERS = `"use strict";
var { TextDecoder, TextEncoder } = (!globalThis.TextDecoder && globalThis.process?.getBuiltinModule?.("util")) || globalThis;`;

/** File by file, so that the entries share their chunks, and so one Graph class, as they do under `import`. */
export async function buildCommonJs(files) {
  await build({
    entryPoints: files,
    outbase: "dist",
    outdir: "dist/cjs",
    format: "cjs",
    target: "es2022",
    banner: { js: TEXT_CODERS },
    // Jest has no import() either.
    supported: { "dynamic-import": false },
  });
  cpSync("dist/types", "dist/cjs/types", { recursive: true });
  writeFileSync("dist/cjs/package.json", `${JSON.stringify({ type: "commonjs", sideEffects: false })}\n`);
}
