// Fails if an import runs against the flow in docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** From the bottom up. A file may import from its own layer and those before it. The longest prefix names its layer. */
const LAYERS = [
  ["errors", "options"],
  ["engine/"],
  ["graph/", "linalg/"],
  ["covariates/", "metrics/", "simulate/", "executors/executor", "executors/shapes", "algorithms/", "methods/"],
  ["meaning/"],
  ["index", "io", "node", "report", "offload/", "worker", "executors/", "bullmq", "generated/", "job-thread"],
  ["cli/"],
];
/** Parts of one layer that stay apart: the first may not import the others. */
const APART = {
  "methods/": ["simulate/"],
  "metrics/": ["methods/", "simulate/"],
  "covariates/": ["methods/", "simulate/"],
  io: ["report", "offload/", "executors/"],
  report: ["io", "offload/", "executors/"],
};
/** The packages that the root entry and the worker may reach. */
const CORE_PACKAGES = ["@assemblyscript/loader"];

const partOf = (file) =>
  LAYERS.flat()
    .filter((prefix) => file.startsWith(prefix))
    .sort((a, b) => b.length - a.length)[0];
const layerOf = (file) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

/** What each file imports at run time, since types leave no trace. */
const imports = new Map(
  readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((name) => {
      const [file, source] = [name.replaceAll("\\", "/"), readFileSync(`src/${name}`, "utf8")];
      const found = source.matchAll(/^(?:import|export) (?!type )[^;"]*?(?:from )?"([^"]+)";|\bimport\("([^"]+)"\)/gm);
      const targets = [...found]
        .filter(([statement]) => !/^export (const|function|class)/.test(statement))
        .map(([, fixed, lazy]) => fixed ?? lazy);
      return [
        file,
        {
          source,
          targets: targets.map((target) =>
            target.startsWith(".") ? posix.join(posix.dirname(file), target).replace(/\.js$/, ".ts") : target,
          ),
        },
      ];
    }),
);

function packagesReached(entry) {
  const reached = new Set([entry]);
  for (const file of reached) for (const target of imports.get(file)?.targets ?? []) reached.add(target);
  return [...reached].filter((target) => !imports.has(target));
}

/** Not even for a type. */
const UNKNOWN_TO = { "executors/": ["methods", "generated"], "linalg/": ["graph"] };

const problems = [];
for (const [file, { source, targets }] of imports) {
  for (const [part, others] of Object.entries(UNKNOWN_TO))
    for (const other of others.filter((name) => file.startsWith(part) && source.includes(`../${name}/`)))
      problems.push(`${file} may know nothing of ${other}/.`);
  if (layerOf(file) < 0) problems.push(`${file} is in no layer.`);
  if (!file.startsWith("engine/") && /\bWebAssembly\.[A-Z]/.test(source))
    problems.push(`${file} uses WebAssembly, which only the engine may.`);
  for (const target of targets.filter((name) => imports.has(name)))
    if (layerOf(target) > layerOf(file) || APART[partOf(file)]?.includes(partOf(target)))
      problems.push(`${file} may not import ${target}.`);
}
for (const entry of ["index.ts", "worker.ts", "offload/thread-main.ts"])
  for (const name of packagesReached(entry))
    if (!CORE_PACKAGES.includes(name)) problems.push(`${entry} reaches ${name}.`);
for (const entry of ["io.ts", "report.ts"])
  for (const name of packagesReached(entry))
    if (name.startsWith("node:")) problems.push(`${entry} reaches ${name}, which browsers lack.`);

console.log(problems.join("\n") || `The imports of ${imports.size} files follow the flow.`);
process.exitCode = problems.length > 0 ? 1 : 0;
