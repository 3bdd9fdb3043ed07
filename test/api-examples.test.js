// Runs the examples of the doc comments in one process, and checks the values that they show after `// =>`.
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { parse } from "@babel/parser";
import { beforeAll, expect, test } from "vitest";
import { ROOT, runScript, scratch } from "./support/files.js";

const { folder, file } = scratch();
const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r", "");

const inReference = read("docs/api.md")
  .split(/^### /m)
  .flatMap((section) =>
    [...section.matchAll(/^```javascript\n(.*?)^```/gms)].map(([, code]) => ({ name: section.split("\n")[0], code })),
  );
const inWorker = [
  ...read("dist/types/offload/generated/offloaded.d.ts").matchAll(/@example\n(.*?) \*\/\nexport declare const (\w+)/gs),
].map(([, code, name]) => ({ name: `${name} in a worker`, code: code.replace(/^ \* ?/gm, "") }));
const examples = [...inReference, ...inWorker];
/** These need a page, a Redis server, or a runtime that imports WebAssembly. */
const needsMore = ({ code }) => /document\.|redis:\/\/|core\.wasm/.test(code);
const runnable = examples.filter((example) => !needsMore(example));

function writeInputs() {
  const nodes = Array.from({ length: 20 }, (_, node) => node);
  const pairs = nodes.flatMap((a) => nodes.filter((b) => a < b && a % 2 === b % 2).map((b) => `${a},${b}`));
  const table = (name, header, rows) => file([header, ...rows].join("\n"), name);
  table("edges.csv", "source,target", [...pairs, "0,1"]);
  table(
    "nodes.csv",
    "id,team",
    nodes.map((node) => `${node},${node % 2 ? "red" : "blue"}`),
  );
  table(
    "features.csv",
    "id,x,y",
    nodes.map((node) => `${node},${node % 2},${node % 3}`),
  );
  table("scans.csv", "subject,source,target", ["s1,a,b", "s1,b,c", "s2,a,c"]);
  table("subjects.csv", "subject,age", ["s1,31", "s2,45"]);
}

/** For each runnable example, its error or else what it printed. */
let outcomes;

beforeAll(() => {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/blockfit"));
  symlinkSync(join(ROOT, "node_modules/graphology"), join(folder, "node_modules/graphology"));
  writeInputs();
  for (const [index, { code }] of runnable.entries()) {
    const checked = code.replace(/^(.*); \/\/ => (.*)$/gm, "deepStrictEqual($1, $2);");
    file(`import { deepStrictEqual } from "node:assert";\n${checked}`, `${index}.mjs`);
  }
  const { stdout, stderr } = runScript(
    `import { format } from "node:util";
    const outcomes = [];
    console.log = (...values) => (outcomes.at(-1).printed += format(...values));
    for (let index = 0; index < ${runnable.length}; index++) {
      outcomes.push({ printed: "" });
      await import(\`./\${index}.mjs\`).catch((error) => (outcomes[index].error = String(error)));
    }
    process.stdout.write(JSON.stringify(outcomes));`,
    folder,
  );
  expect(stderr).toBe("");
  outcomes = JSON.parse(stdout);
});

test.each(runnable.map(({ name, code }, index) => [name, code, index]))("the example of %s runs", (_, code, index) => {
  const { error, printed } = outcomes[index];
  expect(error, code).toBeUndefined();
  expect(printed, code).not.toMatch(/\bundefined\b|NaN/);
  expect(printed !== "", code).toBe(code.includes("console.log"));
});

test.each(examples.filter(needsMore))("the example of $name parses, and its imports exist", async ({ code }) => {
  const imports = parse(code, { sourceType: "module" }).program.body.filter(({ type }) => type === "ImportDeclaration");
  expect(imports).not.toEqual([]);
  for (const { source, specifiers } of imports) {
    if (source.value.endsWith(".wasm"))
      expect(existsSync(createRequire(import.meta.url).resolve(source.value))).toBe(true);
    else
      expect(Object.keys(await import(source.value))).toEqual(
        expect.arrayContaining(specifiers.map(({ imported }) => imported.name)),
      );
  }
});

test.each(["", "/node", "/io", "/report", "/worker", "/bullmq"])(
  "every function of blockfit%s is in an example",
  async (entry) => {
    const specifier = `blockfit${entry}`;
    const imported = examples.flatMap(
      ({ code }) => code.match(new RegExp(`import \\{ (.*) \\} from "${specifier}"`))?.[1].split(", ") ?? [],
    );
    const shared = { "/io": ["formatResult", "parseResult"], "/worker": ["BlockfitError", "Graph"] }[entry] ?? [];
    expect(Object.keys(await import(specifier)).filter((name) => ![...imported, ...shared].includes(name))).toEqual([]);
  },
);
