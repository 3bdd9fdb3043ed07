// Joins the parts of the core in dist/core.wasm, for runtimes that take only a module that they have compiled.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** That of the compiler's own Binaryen. */
const WASM_MERGE = createRequire(import.meta.resolve("assemblyscript/asc")).resolve("binaryen/bin/wasm-merge");
const FEATURES = ["simd", "bulk-memory", "sign-ext", "nontrapping-float-to-int", "mutable-globals", "multimemory"];

/** Each part keeps its own code and globals, so the results are those of the parts. */
export async function mergeCore({ parts, mark }) {
  // The parts import their memory from `env`. This takes that name, so that the whole imports one memory and not four.
  const env = `(module (import "whole" "memory" (memory 1 65536)) (export "memory" (memory 0))
    (global (export "${mark}") i32 (i32.const 0)))`;
  const folder = mkdtempSync(join(tmpdir(), "blockfit-core-"));
  try {
    const inputs = [{ part: "env", binary: env }, ...parts].flatMap(({ part, binary }) => {
      writeFileSync(join(folder, part), binary);
      return [join(folder, part), part];
    });
    const flags = ["--skip-export-conflicts", ...FEATURES.map((name) => `--enable-${name}`), "-o", "dist/core.wasm"];
    await promisify(execFile)(process.execPath, [WASM_MERGE, ...inputs, ...flags]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
