// Each rule of `npm run check:imports`, on a project of a few files.
import { expect, test } from "vitest";
import { importProblems } from "../scripts/import-rules.js";

/** The ways in which one file can name another. */
const FORMS = {
  value: (path) => `import { a } from "${path}";`,
  type: (path) => `import type {\n  A,\n  B,\n} from "${path}";`,
  "re-export": (path) => `export * from "${path}";`,
  lazy: (path) => `export const load = () => import("${path}");`,
};

/** Each link is "from to", in paths from the root without their endings. */
function problemsOf(links, form = FORMS.value) {
  const sources = new Map();
  for (const [from, to] of links.map((link) => link.split(" "))) {
    const path = "../".repeat(from.split("/").length - 1) + to + (to.startsWith("src/") ? ".js" : "");
    sources.set(`${from}.ts`, `${sources.get(`${from}.ts`) ?? ""}${form(path)}\n`);
    if (!sources.has(`${to}.ts`)) sources.set(`${to}.ts`, "");
  }
  return importProblems(sources);
}

test("imports that follow the flow pass", () => {
  const links = [
    "src/methods/bayesian/bcdc src/methods/detect/methods",
    "src/methods/detect/methods src/methods/detect/stages/select",
    "src/methods/detect/stages/select src/methods/sbm/methods",
    "src/methods/sbm/methods src/methods/fit",
    "src/methods/sbm/methods src/algorithms/labels",
    "src/methods/fit src/algorithms/labels",
    "src/algorithms/labels src/linalg/matrix",
    "src/io/read src/io/formats/dot",
    "src/io/formats/dot src/io/source",
  ];
  expect(problemsOf(links)).toEqual([]);
});

test.each([
  [["src/algorithms/labels src/methods/fit"], /may not import src\/methods\/fit/],
  [["src/algorithms/labels src/options"], /may not import src\/options/],
  [["src/linalg/matrix src/algorithms/labels"], /may not import src\/algorithms/],
  [["src/linalg/matrix src/graph/graph"], /may not import src\/graph/],
  [["src/executors/bullmq/worker src/methods/fit"], /may not import src\/methods/],
  [["src/io/csv src/report/page"], /may not import src\/report/],
  [["src/methods/detect/detect src/methods/sbm/state"], /only methods.ts of the family sbm/],
  [["src/methods/bayesian/bcdc src/methods/detect/stages/methods"], /only methods.ts of the family detect/],
  [["src/methods/sbm/starts src/methods/leiden/methods"], /may not import from the family leiden/],
  [["src/methods/fit src/methods/leiden/methods"], /may not import from the family leiden/],
  [["src/io/a src/io/a"], /circle, src\/io\/a.ts → src\/io\/a.ts/],
  [["src/io/a src/io/b", "src/io/b src/io/c", "src/io/c src/io/a"], /circle, .*a.ts → .*b.ts → .*c.ts → .*a.ts:/],
  [["src/io/a src/io/formats/b", "src/io/formats/c src/io/a"], /circle, src\/io\/a.ts → src\/io\/formats → /],
  [["src/metrics/a src/covariates/b", "src/covariates/c src/metrics/d"], /circle, src\/metrics → src\/covariates → /],
  [["assembly/io/a assembly/io/b", "assembly/io/b assembly/io/a"], /circle, assembly\/io\/a.ts → /],
  [["assembly/math/a assembly/linalg/b", "assembly/linalg/c assembly/math/d"], /circle, assembly\/math → /],
])("%j is refused, however it is imported", (links, message) => {
  for (const form of Object.values(FORMS)) expect(problemsOf(links, form)).toEqual([expect.stringMatching(message)]);
});

test.each([
  ["src/extras/a.ts", "", /in no layer/],
  ["src/algorithms/a.ts", 'run.warn("Oh.");', /warns/],
  ["src/graph/a.ts", "new WebAssembly.Memory();", /only the engine/],
  ["src/index.ts", 'import { Command } from "commander";', /reaches commander/],
  ["src/io.ts", 'import "node:fs";', /browsers lack/],
])("%s may not hold %j", (file, source, message) => {
  expect(importProblems(new Map([[file, source]]))).toEqual([expect.stringMatching(message)]);
});

test("an entry may name the types of a package that it may not load", () => {
  expect(importProblems(new Map([["src/index.ts", FORMS.type("commander")]]))).toEqual([]);
});
