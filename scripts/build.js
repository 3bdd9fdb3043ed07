// Builds dist/: the core, the JavaScript entries and their type declarations.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { buildCore } from "./build-core.js";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const common = { bundle: true, format: "esm", target: "es2022", define: { PACKAGE_VERSION: JSON.stringify(version) } };

await buildCore();
rmSync("dist", { recursive: true, force: true });
await build({
  ...common,
  entryPoints: {
    index: "src/index.ts",
    node: "src/node.ts",
    io: "src/io.ts",
    report: "src/report.ts",
    cli: "src/cli/main.ts",
  },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  splitting: true,
  packages: "external",
  platform: "node",
});
// One file with no imports, for a page that has no bundler.
await build({ ...common, entryPoints: ["src/index.ts"], outfile: "dist/standalone.js", minify: true });
chmodSync("dist/cli.js", 0o755);
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly"], { stdio: "inherit" });
