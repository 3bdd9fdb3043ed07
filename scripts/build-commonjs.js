// Writes dist/cjs/: the library's files and types once more, for `require` where it cannot load an ES module.
import { cpSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

/** Jest with jsdom hides these globals. Node's module is looked up at run time, so bundlers see no import. */
const TEXT_CODERS = `"use strict";
var { TextDecoder, TextEncoder } = (!globalThis.TextDecoder && globalThis.process?.getBuiltinModule?.("util")) || globalThis;`;

/** `require("blockfit/graphology")` is the function itself, as graphology-communities-louvain is. */
const LOUVAIN = 'module.exports = require("./graphology.js").default;\n';
const LOUVAIN_TYPES = `import type { Attributes } from "graphology-types";
import type * as entry from "./types/graphology.js";
declare const louvain: typeof entry.default;
declare namespace louvain {
  type DetailedLouvainOutput = entry.DetailedLouvainOutput;
  type LouvainOptions<N extends Attributes = Attributes, E extends Attributes = Attributes> = entry.LouvainOptions<N, E>;
}
export = louvain;
`;

/** File by file, so that the entries share their chunks, and so one Graph class, as they do under `import`. */
export async function buildCommonJs(files) {
  await build({
    entryPoints: files,
    outbase: "dist",
    outdir: "dist/cjs",
    format: "cjs",
    target: "es2022",
    // esbuild follows the maps of its inputs, so these lead to src/ as well.
    sourcemap: true,
    sourcesContent: false,
    banner: { js: TEXT_CODERS },
    // Jest has no import() either.
    supported: { "dynamic-import": false },
  });
  cpSync("dist/types", "dist/cjs/types", { recursive: true });
  for (const folder of ["dist", "dist/cjs"]) writeFileSync(`${folder}/louvain.cjs`, LOUVAIN);
  writeFileSync("dist/cjs/louvain.d.cts", LOUVAIN_TYPES);
  writeFileSync("dist/cjs/package.json", `${JSON.stringify({ type: "commonjs", sideEffects: false })}\n`);
}
