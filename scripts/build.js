// Builds dist/: the core, the JavaScript entries and their type declarations.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { buildCommonJs } from "./build-commonjs.js";
import { buildCore } from "./build-core.js";
import { buildPlayground } from "./build-playground.js";
import { deriveSync } from "./derive-sync.js";
import { listBundled } from "./list-bundled.js";
import { listMethods } from "./list-methods.js";
import { mergeCore } from "./merge-core.js";
import { trimSourceMaps, withoutLibraryMaps } from "./trim-source-maps.js";

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Tells apart builds of one version number, such as two installs from git, whose results could differ. */
function buildId() {
  const hash = createHash("sha256");
  const files = ["assembly", "src"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`.replaceAll("\\", "/")),
  );
  for (const file of files.filter((name) => name.endsWith(".ts") && !name.includes("generated")).sort())
    hash.update(readFileSync(file, "utf8").replaceAll("\r", ""));
  return `${version}+${hash.digest("hex").slice(0, 8)}`;
}

/** commander needs it only for subcommands that are separate programs, and it is slow to load. */
const withoutChildProcess = {
  name: "without-child-process",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:child_process$/ }, ({ path }) => ({ path, namespace: "unused" }));
    onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

const core = await buildCore();
listMethods();
deriveSync();
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const merged = mergeCore(core);
const typed = once(
  spawn(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly"], { stdio: "inherit" }),
  "exit",
);
/** One script that the package carries as text. */
const embedded = (entry) =>
  build({ entryPoints: [entry], bundle: true, minify: true, target: "es2022", write: false, metafile: true });
const [fitThread, explorer] = await Promise.all(
  ["src/offload/thread-main.ts", "src/explorer/page-main.ts"].map(embedded),
);
const explorerSource = explorer.outputFiles[0].text;
if (/<!--|<\/script/i.test(explorerSource)) throw new Error("The explorer's script cannot stand inside a page.");
const constants = {
  PACKAGE_VERSION: version,
  BUILD_ID: buildId(),
  FIT_THREAD_SOURCE: fitThread.outputFiles[0].text,
  EXPLORER_SOURCE: explorerSource,
  EXPLORER_DIGEST: createHash("sha256").update(explorerSource).digest("base64"),
};
const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
// Tests that import the source need them too.
mkdirSync(".build", { recursive: true });
writeFileSync(".build/constants.json", JSON.stringify(define));
const common = {
  external: ["node:*", ...Object.keys({ ...dependencies, ...peerDependencies })],
  define,
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  sourcemap: true,
  sourcesContent: false,
  plugins: [withoutLibraryMaps],
};
// What a browser entry needs is bundled, so that a page can import dist/ as it is, with no bundler or import map.
const library = await build({
  ...common,
  entryPoints: {
    ...Object.fromEntries(
      ["index", "node", "io", "report", "worker", "graphology", "bullmq"].map((name) => [name, `src/${name}.ts`]),
    ),
    "job-thread": "src/job-thread.ts",
    // Nobody imports these. They keep what `detect` and `leiden` need at once in other chunks than the rest.
    "chunks/detect": "src/methods/detect/methods.ts",
    "chunks/from-links": "src/methods/detect/from-links.ts",
    "chunks/sync": "src/sync.ts",
    "chunks/leiden": "src/methods/leiden/methods.ts",
  },
});
// The command is built apart, in few and small files, because loading is most of its time on a small graph.
const command = await build({
  ...common,
  entryPoints: { cli: "src/cli/main.ts" },
  minify: true,
  plugins: [...common.plugins, withoutChildProcess],
  banner: { js: 'import{createRequire as cR}from"node:module";const require=cR(import.meta.url);' },
});
chmodSync("dist/cli.js", 0o755);
const playground = await buildPlayground();
listBundled([library, command, fitThread, explorer, playground].map(({ metafile }) => metafile));
const [[typeStatus]] = await Promise.all([typed, merged]);
if (typeStatus !== 0) throw new Error("The types do not check.");
const scripts = Object.keys(library.metafile.outputs).filter((file) => file.endsWith(".js"));
await buildCommonJs(scripts.filter((file) => file !== "dist/job-thread.js"));
trimSourceMaps();
