// Derives the synchronous twin of a module: src/generated/sync/x.ts is src/x.ts without `async`, `await` and promises,
// and with its lazy imports made static. A twin takes from other twins only the names that involve waiting. The rest,
// such as Graph, it takes from the originals, so that they keep one identity.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { parse } from "@babel/parser";

const OUTPUT = "src/generated/sync/";
/** Threads and the event loop have no twin. This file has what takes their place. */
const STAND_INS = "src/engine/stand-ins.ts";
const STOOD_IN = ["src/engine/team.ts#Team", "src/engine/platform.ts#nextTask", "src/engine/turns.ts#turns"];

const resolve = (file, name) => posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts");
const twinOf = (file) => file.replace("src/", OUTPUT);
const specifier = (from, to) => `"./${posix.relative(posix.dirname(from), to).replace(/\.ts$/, ".js")}"`;
const isPromiseType = (node) => node.type === "TSTypeReference" && node.typeName.name === "Promise";
const isLazyImport = (node) => node.type === "ImportExpression";

/** Every node under this one, itself included. Each is told its parent. */
function nodesUnder(root) {
  const nodes = [root];
  for (const parent of nodes)
    for (const child of Object.values(parent).flat())
      if (child?.type && child !== parent.parent) nodes.push(Object.assign(child, { parent }));
  return nodes;
}

/** The names that a lazy import takes, where it is written `(await import(…)).name` or `{ name } = await import(…)`. */
function lazyNames({ parent: awaited }) {
  const use = awaited.type === "AwaitExpression" ? awaited.parent : {};
  if (use.type === "MemberExpression" && !use.computed) return [use.property.name];
  const names = use.id?.properties?.map(({ key }) => key?.name);
  return names?.every(Boolean) ? names : undefined;
}

function isReference(node) {
  const { key, property, computed, shorthand } = node.parent ?? {};
  return node.type === "Identifier" && (computed || shorthand || (node !== key && node !== property));
}

/** `declared` has, for each top-level name, whether it waits itself, and the names it uses, as `file#name`. */
function readModule(file, source) {
  const options = {
    sourceType: "module",
    plugins: ["typescript"],
    attachComment: false,
    createImportExpressions: true,
  };
  const { body } = parse(source, options).program;
  const declared = new Map();
  const declare = (name, waits, uses) => {
    const before = declared.get(name) ?? { waits: false, uses: [] };
    declared.set(name, { waits: waits || before.waits, uses: [...before.uses, ...uses] });
  };
  for (const statement of body) {
    if (statement.source) {
      if (!statement.source.value.startsWith(".")) continue;
      const target = resolve(file, statement.source.value);
      for (const { local, imported, exported } of statement.specifiers ?? [])
        declare((exported ?? local).name, false, [`${target}#${(imported ?? local)?.name}`]);
      continue;
    }
    const nodes = nodesUnder(statement);
    const waits = nodes.some((node) => node.async || node.type === "AwaitExpression" || isPromiseType(node));
    const uses = nodes.filter(isReference).map(({ name }) => `${file}#${name}`);
    const declaration = statement.declaration ?? statement;
    for (const { id } of declaration.declarations ?? [declaration])
      for (const { name } of id?.elements ?? (id ? [id] : [])) declare(name, waits, uses);
  }
  return { source, body, declared };
}

/** What cannot be made synchronous by leaving words out. */
function promiseIdiom(node) {
  if (node.type === "CallExpression" && /^(then|catch|finally)$/.test(node.callee.property?.name))
    return `.${node.callee.property.name}()`;
  if (node.name === "Promise" && !isPromiseType(node.parent) && node.parent.operator !== "instanceof") return "Promise";
  if (node.type === "ForOfStatement" && node.await) return "for await";
  if (isLazyImport(node) && !lazyNames(node)) return "this form of import()";
  if (/Namespace|ExportAll/.test(node.type)) return "* in an import or export";
}

/** `read` gives a file's text. Returns the text of each twin that those of `roots` need, by its path. */
export function deriveTwins(roots, read) {
  const modules = new Map();
  const moduleAt = (file) => modules.get(file) ?? modules.set(file, readModule(file, read(file))).get(file);

  function involvesWaiting(file, name) {
    const reached = new Set([`${file}#${name}`]);
    for (const key of reached) {
      const [at, own] = key.split("#");
      const { waits, uses = [] } = moduleAt(at).declared.get(own) ?? {};
      if (waits) return true;
      for (const used of uses) reached.add(used);
    }
    return false;
  }

  const wanted = new Set(roots);
  function homeOf(file, name) {
    if (STOOD_IN.includes(`${file}#${name}`)) return STAND_INS;
    if (!involvesWaiting(file, name)) return file;
    wanted.add(file);
    return twinOf(file);
  }

  function derive(file) {
    const { source, body } = moduleAt(file);
    const text = ({ start, end }) => source.slice(start, end);
    const from = (path, name) => specifier(twinOf(file), homeOf(resolve(file, path.value), name));
    const edits = [];
    const hoisted = new Set();
    for (const node of body.flatMap(nodesUnder)) {
      const { type, start, end } = node;
      const idiom = promiseIdiom(node);
      if (idiom) throw new Error(`${file}:${node.loc.start.line} has a synchronous twin, so it may not use ${idiom}.`);
      if (node.specifiers && node.source?.value.startsWith(".")) {
        const [verb] = text(node).match(/^\w+( type)?/);
        const lines = node.specifiers.map(
          (one) => `${verb} { ${text(one)} } from ${from(node.source, (one.imported ?? one.local).name)};`,
        );
        edits.push([start, end, lines.join("\n")]);
      } else if (isLazyImport(node)) {
        // By name, since a whole namespace would keep a bundler from dropping the twins.
        const names = lazyNames(node);
        for (const name of names) hoisted.add(`import { ${name} as ${name}$ } from ${from(node.source, name)};\n`);
        edits.push([start, end, `({ ${names.map((name) => `${name}: ${name}$`).join(", ")} })`]);
      } else if (type === "AwaitExpression") {
        edits.push([start, start + text(node).match(/^await\s*/)[0].length, ""]);
      } else if (isPromiseType(node)) {
        const simple = !/Union|Function|Conditional|Intersection|Operator/.test(node.typeParameters.params[0].type);
        edits.push([start, start + "Promise<".length, simple ? "" : "("], [end - 1, end, simple ? "" : ")"]);
      } else if (node.async) {
        const at = source.indexOf("async ", start);
        edits.push([at, at + "async ".length, ""]);
      }
    }
    const derived = edits
      .sort(([a], [b]) => b - a)
      .reduce((whole, [start, end, next]) => whole.slice(0, start) + next + whole.slice(end), source);
    return `// Derived from ${file} by the build.\n${[...hoisted].join("")}${derived}`;
  }

  const twins = new Map();
  for (const file of wanted) twins.set(twinOf(file), derive(file));
  return twins;
}

/** Writes the twins that any file of src/ imports. */
export function deriveSync() {
  const read = (file) => readFileSync(file, "utf8");
  const roots = readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".ts") && !name.includes("generated"))
    .flatMap((name) => [...read(`src/${name}`).matchAll(/from "[./]*generated\/sync\/(.*)\.js"/g)])
    .map(([, path]) => `src/${path}.ts`);
  for (const [path, text] of deriveTwins(roots, read)) {
    mkdirSync(posix.dirname(path), { recursive: true });
    // Rewriting an unchanged twin would make a watcher rerun its tests.
    if (!existsSync(path) || read(path) !== text) writeFileSync(path, text);
  }
}
