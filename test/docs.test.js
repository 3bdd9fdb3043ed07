// Runs the manual's examples, each page in a folder of its own, and checks its links.
import { exec, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { findPython } from "../bench/lib/contest.js";
import { CLI, hasRedis, launch, NO_REDIS, startRedis, until } from "../bench/lib/redis.js";
import { EXAMPLE_FILES } from "./support/example-files.js";
import { ROOT, scratch } from "./support/files.js";

vi.setConfig({ maxConcurrency: 3 });

const { folder, file } = scratch();
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const NOT_RUN_HERE = ["CONTRIBUTING.md", "docs/api.md"];
const hasR = spawnSync("Rscript", ["--version"]).status === 0 || process.env.CI;
/** A language that is absent is skipped, except in CI. recipes.test.js runs the `jsx` blocks in a browser. */
const RUNNERS = {
  js: "node",
  sh: "sh -e",
  python: findPython("pandas") ?? (process.env.CI && "python3"),
  r: hasR && "Rscript",
};

/** The lines of a shell block that use blockfit. The others install, test or publish, and must not run here. */
const commandsOf = (code) =>
  code
    .replaceAll("\\\n", "")
    .replaceAll("npx blockfit", "blockfit")
    .split("\n")
    .filter((line) => /(^|\| )blockfit |^node node_modules\/blockfit\//.test(line));

/** A page's examples. An `output` block shows what the example before it prints. */
function examplesOf(page) {
  const blocks = [...read(page).matchAll(/^```(\w+)\n(.*?)^```/gms)];
  return blocks.flatMap(([, language, code], i) => {
    if (!RUNNERS[language]) return [];
    const shown = blocks[i + 1]?.[1] === "output" ? blocks[i + 1][2] : undefined;
    return (language === "sh" ? commandsOf(code) : [code]).map((code, j, all) => ({
      language,
      code,
      shown: j === all.length - 1 ? shown : undefined,
    }));
  });
}

/** Shown output is exact, unless it has an ellipsis. Then its pieces must be printed in that order. */
function expectOutput(printed, shown) {
  if (!shown.includes("…")) return expect(printed).toBe(shown);
  const pieces = shown.split(/[…\n]+/).map((piece) => piece.replace(/[^\w ]/g, "\\$&"));
  expect(printed).toMatch(new RegExp(pieces.join(".*"), "s"));
}

const modules = join(folder, "node_modules");
mkdirSync(join(modules, ".bin"), { recursive: true });
symlinkSync(ROOT, join(modules, "blockfit"));
symlinkSync(CLI, join(modules, ".bin/blockfit"));
for (const name of [
  "graphology",
  "graphology-generators",
  "graphology-communities-louvain",
  "ml-kmeans",
  "cytoscape",
  "d3-force",
  "vega-datasets",
])
  symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
// Pages run side by side, where a fit's threads would only wait for each other.
const oneCore = file('require("node:os").availableParallelism = () => 1;', "one-core.cjs");
const env = {
  ...process.env,
  PATH: [join(modules, ".bin"), process.env.PATH].join(delimiter),
  NODE_OPTIONS: `--require ${JSON.stringify(oneCore)}`,
};

describe.each(PAGES)("%s", { concurrent: true }, (page) => {
  const examples = NOT_RUN_HERE.includes(page) ? [] : examplesOf(page);

  if (examples.length > 0)
    test("its examples run", async ({ onTestFinished, skip }) => {
      const onRedis = examples.some(({ code }) => code.includes("redis://"));
      skip(onRedis && !hasRedis, NO_REDIS);
      const redis = onRedis ? await startRedis() : undefined;
      onTestFinished(() => redis?.stop());

      const cwd = join(folder, page);
      mkdirSync(cwd, { recursive: true });
      symlinkSync(modules, join(cwd, "node_modules"));
      for (const [name, text] of Object.entries(EXAMPLE_FILES)) writeFileSync(join(cwd, name), text);

      for (const { language, code, shown } of examples) {
        const local = code.replace(/redis:\/\/[\w:.]+/g, redis?.url).replace("blockfit playground", "$& --port 0");
        if (/^blockfit (worker|playground)/.test(code)) {
          const server = launch("sh", ["-c", `exec ${local}`], { cwd, env });
          onTestFinished(() => server.ended("SIGKILL"));
          await until(() => /waiting for jobs|http:/.test(server.output) || server.exitCode !== null);
          expect(server.exitCode, server.output).toBeNull();
          continue;
        }
        const script = `example.${language === "js" ? "mjs" : language}`;
        writeFileSync(join(cwd, script), local);
        const { stdout, stderr } = await promisify(exec)(`${RUNNERS[language]} ${script}`, { cwd, env });
        expect(stdout, code).not.toMatch(/\bundefined\b|NaN/);
        if (shown) expectOutput(stdout + stderr, shown);
      }
    });

  test("its links lead somewhere", () => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(join(ROOT, target))) return true;
      const slug = ([, heading]) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
      return anchor && ![...read(target).matchAll(/^#+ (.*)/gm)].map(slug).includes(anchor);
    });
    expect(broken.map(([link]) => link)).toEqual([]);
    if (page.startsWith("docs/")) expect(read("README.md")).toContain(`(${page})`);
  });
});

test("the README shows its example's whole output", () => {
  expect(examplesOf("README.md")[0].shown).toMatch(/^[^…]+$/);
});
