// The rules of docs/architecture.md, "Layers", as a function of the source files.
import { posix } from "node:path";

/** From the bottom up. A file may import from its own layer and those before it. The longest prefix names its layer. */
const LAYERS = [
  ["errors", "options"],
  ["engine/"],
  ["graph/", "linalg/"],
  ["covariates/", "metrics/"],
  ["algorithms/"],
  ["simulate/", "executors/executor", "executors/shapes", "methods/"],
  ["meaning/"],
  [
    "index",
    "io",
    "node",
    "report",
    "explorer/",
    "offload/",
    "stability/",
    "worker",
    "executors/",
    "bullmq",
    "generated/",
    "job-thread",
    "sync",
    "graphology",
  ],
  ["cli/", "playground/"],
];
/** What the layers would allow, but the first may not import. */
const APART = {
  "linalg/": ["graph/"],
  "algorithms/": ["options"],
  "methods/": ["simulate/"],
  "executors/": ["methods/", "generated/"],
  io: ["report", "explorer/", "offload/", "executors/bullmq/"],
  report: ["io", "offload/", "executors/bullmq/"],
};
/** `detect` is a policy over the other families, which gives `bcdc` its first look, `leiden` its verdict and `predictLinks` its blocks. */
const mayUseFamily = (family, other) =>
  family === "detect" || (["bayesian", "leiden", "prediction"].includes(family) && other === "detect");
/** The packages that the root entry and the worker may reach. */
const CORE_PACKAGES = ["@assemblyscript/loader"];

const IMPORT = /^(?:import|export) (type )?(?:[\w\s,*{}$]+ from )?"([^"]+)";|\bimport\(\s*"([^"]+)"/gm;

function importsOf(file, source) {
  return [...source.matchAll(IMPORT)].map(([, type, fixed, lazy]) => {
    const name = fixed ?? lazy;
    const target = name.startsWith(".") ? `${posix.join(posix.dirname(file), name).replace(/\.[jt]s$/, "")}.ts` : name;
    return { target, typeOnly: type !== undefined };
  });
}

const isIn = (file, part) => file.startsWith(`src/${part}`);
const familyOf = (file) => file.match(/^src\/methods\/([^/]+)\//)?.[1];

function layerOf(file) {
  const [part] = LAYERS.flat()
    .filter((prefix) => isIn(file, prefix))
    .sort((a, b) => b.length - a.length);
  return LAYERS.findIndex((parts) => parts.includes(part));
}

function* sourceProblems(file, source) {
  if (layerOf(file) < 0) yield `${file} is in no layer.`;
  if (!isIn(file.replace("generated/sync/", ""), "engine/") && /\bWebAssembly\.[A-Z]/.test(source))
    yield `${file} uses WebAssembly, which only the engine may.`;
  if (isIn(file, "algorithms/") && /\.warn\(/.test(source)) yield `${file} warns, which is left to its caller.`;
}

function* linkProblems(file, target) {
  const apart = Object.entries(APART).some(
    ([part, others]) => isIn(file, part) && others.some((other) => isIn(target, other)),
  );
  if (apart || layerOf(target) > layerOf(file)) yield `${file} may not import ${target}.`;
  const [family, other] = [familyOf(file), familyOf(target)];
  if (!isIn(file, "methods/") || !other || other === family) return;
  if (!mayUseFamily(family, other)) yield `${file} may not import from the family ${other}.`;
  else if (target !== `src/methods/${other}/methods.ts`)
    yield `${file} may import only methods.ts of the family ${other}, not ${target}.`;
}

/** Types leave no trace at run time, so they reach nothing. */
function packagesReached(imports, entry) {
  const reached = new Set(imports.has(entry) ? [entry] : []);
  for (const file of reached)
    for (const { target, typeOnly } of imports.get(file) ?? []) if (!typeOnly) reached.add(target);
  return [...reached].filter((target) => !imports.has(target));
}

function* packageProblems(imports) {
  for (const entry of ["src/index.ts", "src/worker.ts", "src/offload/thread-main.ts"])
    for (const name of packagesReached(imports, entry))
      if (!CORE_PACKAGES.includes(name)) yield `${entry} reaches ${name}.`;
  for (const entry of ["src/io.ts", "src/report.ts"])
    for (const name of packagesReached(imports, entry))
      if (name.startsWith("node:")) yield `${entry} reaches ${name}, which browsers lack.`;
}

/** The file or folder that holds each of two files, within the nearest folder that holds both. */
function siblingsHolding(file, target) {
  const paths = [file.split("/"), target.split("/")];
  const depth = paths[0].findIndex((name, i) => name !== paths[1][i]);
  return depth < 0 ? [file, target] : paths.map((path) => path.slice(0, depth + 1).join("/"));
}

/** Any circle of files shows as one among the files and subfolders of a single folder, so one search finds both kinds. */
function* circleProblems(links) {
  const uses = new Map();
  for (const [file, target] of links) {
    const [from, to] = siblingsHolding(file, target);
    uses.set(from, (uses.get(from) ?? new Map()).set(to, `${file} imports ${target}`));
  }
  const finished = new Set();
  function* visit(path) {
    const last = path.at(-1);
    if (finished.has(last)) return;
    for (const next of uses.get(last)?.keys() ?? []) {
      if (path.includes(next)) {
        const circle = [...path.slice(path.indexOf(next)), next];
        const steps = circle.slice(1).map((to, i) => uses.get(circle[i]).get(to));
        yield `A circle, ${circle.join(" → ")}: ${steps.join(", ")}.`;
      } else yield* visit([...path, next]);
    }
    finished.add(last);
  }
  for (const start of uses.keys()) yield* visit([start]);
}

/** `sources` maps each path from the project's root, such as `src/index.ts`, to its text. */
export function importProblems(sources) {
  const imports = new Map([...sources].map(([file, source]) => [file, importsOf(file, source)]));
  const links = [...imports].flatMap(([file, found]) =>
    found.filter(({ target }) => imports.has(target)).map(({ target }) => [file, target]),
  );
  const inDrivers = ([file]) => isIn(file, "");
  return [
    ...new Set([
      ...[...sources].filter(inDrivers).flatMap(([file, source]) => [...sourceProblems(file, source)]),
      ...links.filter(inDrivers).flatMap(([file, target]) => [...linkProblems(file, target)]),
      ...packageProblems(imports),
      ...circleProblems(links),
    ]),
  ];
}
