import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { drslim } from "blockfit";
import { readGraph } from "blockfit/node";
import { beforeAll, expect, test } from "vitest";
import { dataPath, describeWithData } from "./support/data.js";
import { cli, ROOT, scratch } from "./support/files.js";

const { folder, file } = scratch();
const [edges, nodes] = ["edges.csv", "nodes.csv"].map((name) => join(folder, name));
beforeAll(() =>
  expect(cli(["simulate", "dcsbm", "-n", 200, "-k", 3, "--mean-degree", 25, "--out", folder]).status).toBe(0),
);

test("detect prints CSV, with the summary on standard error", async () => {
  const { stdout, stderr } = cli([
    "detect",
    edges,
    "--method",
    "drslim",
    "-k",
    3,
    "--depth",
    1,
    "--nodes",
    nodes,
    "--truth",
    "label",
  ]);
  const fit = await drslim(await readGraph(edges), { k: 3, depth: 1 });
  expect(stdout).toBe(`id,community\n${fit.ids.map((id, i) => `${id},${fit.labels[i]}\n`).join("")}`);
  expect(stderr).toMatch(/3 communities in 200 nodes.*\n0 errors of 200/);
});

test("--previous takes a saved result or a table, and the summary lists the levels", () => {
  const saved = join(folder, "before.json");
  const first = JSON.parse(cli(["detect", edges, "--json", "--out", saved]).stdout);
  expect(JSON.parse(cli(["detect", edges, "--json", "--previous", saved]).stdout).labels).toEqual(first.labels);
  const renamed = first.labels.map((label) => (label + 1) % 3);
  const table = file(`id;Community\n${first.ids.map((id, i) => `${id};${renamed[i]}\n`).join("")}`);
  for (const method of ["detect", "leiden"])
    expect(JSON.parse(cli(["detect", edges, "--json", "--method", method, "--previous", table]).stdout).labels).toEqual(
      renamed,
    );
  expect(cli(["detect", edges, "--previous", file("id,community\n0,red\n")]).stderr).toMatch(
    /"red", which is not a whole number/,
  );
  expect(cli(["detect", edges, "--resolution", 8]).stderr).toContain("other levels, of 3 communities, are in --json");
});

test("the summary's advice on --level gives the count that it promises", () => {
  const twoPairs = ".6,.15,.01,.01;.15,.6,.01,.01;.01,.01,.6,.15;.01,.01,.15,.6";
  const nested = file(cli(["simulate", "sbm", "--sizes", "30,30,30,30", "--probabilities", twoPairs]).stdout);
  const [, level, k] = cli(["detect", nested]).stderr.match(/communities: --level (\d) gives (\d+)/);
  expect(cli(["detect", nested, "--level", level]).stderr).toContain(`detect: ${k} communities`);
});

test("--json has the promised fields, and --out writes the same", () => {
  const out = join(folder, "fit.json");
  const result = cli([
    "detect",
    edges,
    "--method",
    "score-plus",
    "-k",
    3,
    "--nodes",
    nodes,
    "--truth",
    "label",
    "--json",
    "--out",
    out,
  ]).json();
  expect(result).toMatchObject({
    schemaVersion: 1,
    method: "score-plus",
    k: 3,
    converged: true,
    warnings: [],
    score: { errors: 0, nmi: 1, ami: 1, ari: 1 },
  });
  expect([result.ids[0], result.labels.length, result.eigenvalues.length]).toEqual(["0", 200, 4]);
  expect(JSON.parse(readFileSync(out, "utf8"))).toMatchObject(result);
});

test("bcdc takes covariates by name, shows their types and reports a BIC", () => {
  const out = join(folder, "described");
  cli(["simulate", "bcdc", "--signal", 3, "--out", out]);
  const run = cli([
    "detect",
    join(out, "edges.csv"),
    "--method",
    "bcdc",
    "--nodes",
    join(out, "nodes.csv"),
    "--covariates",
    "x1,x2:continuous",
    "--truth",
    "label",
    "--no-split-merge",
    "--json",
  ]);
  expect(run.json()).toMatchObject({ k: 2, bic: expect.any(Number) });
  expect(run.json().score.nmi).toBeGreaterThan(0.85);
  expect(run.stderr).toMatch(/x1 \(continuous\)/);
});

test.each([
  ["nodes", ["--covariates", "group,age"], { group: 1, age: -2 }],
  ["pairs", ["--pair-covariates", join(folder, "pairs/pairs.csv")], { x1: 1, x2: -2, x3: 1 }],
])("mcem chooses k and reports the effects of covariates on %s", (design, flags, effects) => {
  const out = join(folder, design);
  cli(["simulate", "mcem", "--design", design, "-n", 240, "--mean-degree", 14, "--out", out]);
  const fit = cli([
    "detect",
    join(out, "edges.csv"),
    "--method",
    "mcem",
    "-k",
    "2-4",
    "--starts",
    2,
    "--nodes",
    join(out, "nodes.csv"),
    ...flags,
    "--json",
  ]).json();
  expect(fit).toMatchObject({ k: 3, bic: expect.any(Number) });
  expect(fit.beta.map(({ name }) => name)).toEqual(Object.keys(effects));
  for (const { name, estimate, standardError } of fit.beta)
    expect(Math.abs(estimate - effects[name])).toBeLessThan(3.5 * standardError);
});

test("amp-bp reads the simulator's .npy features and its known labels", () => {
  const out = join(folder, "glm");
  cli(["simulate", "glm-sbm", "--nodes-per-feature", 10, "--known-share", 0.1, "--out", out]);
  const flags = [
    "--nodes",
    join(out, "nodes.csv"),
    "--features",
    join(out, "features.npy"),
    "--known",
    "known",
    "--truth",
    "label",
    "--json",
  ];
  expect(cli(["detect", join(out, "edges.csv"), "--method", "amp-bp", ...flags]).json().score.errors).toBeLessThan(100);
});

test("regress prints the effects as CSV or JSON", () => {
  const out = join(folder, "study");
  const truth = cli(["simulate", "networks", "-n", 12, "--covariate-count", 2, "--out", out, "--json"]).json().effects;
  const args = ["regress", join(out, "edges.csv"), "--subjects", join(out, "subjects.csv"), "--covariates", "x1,x2"];
  const fit = cli([...args, "--json"]).json();
  const key = ({ source, target, covariate }) => `${source},${target},${covariate}`;
  expect([fit.rank, fit.ids[11], fit.intercept.length, fit.effects.map(key).sort()]).toEqual([
    2,
    "11",
    12,
    truth.map(key).sort(),
  ]);
  expect(cli(args).stdout).toBe(
    `source,target,covariate,estimate\n${fit.effects.map((effect) => `${key(effect)},${effect.estimate}\n`).join("")}`,
  );
});

test("info reads standard input", () => {
  expect(cli(["info", "-", "--json"], "a b\nb a\nb b\nc d\n").json()).toMatchObject({
    nodes: 4,
    edges: 2,
    components: 2,
  });
  expect(cli(["info", edges]).stdout).toMatch(/header on line 1/);
});

test("ids that a spreadsheet would run are written as text", () => {
  const { stdout } = cli(["detect", "-", "--method", "drsc", "-k", 1], 'source,target\n=1+1,@x\n-5,"a,b"\n@x,-5\n');
  expect(stdout).toBe("id,community\n'=1+1,0\n'@x,0\n-5,0\n\"a,b\",0\n");
});

test.each([
  [["detect", "absent.csv", "-k", 2], /absent\.csv: There is no such file/],
  [["detect", edges, "--method", "drsc"], /-k/],
  [["detect", edges, "-k", "two"], /must be a number/],
  [["detect", edges, "-k", 2.5], /whole number/],
  [["detect", edges, "-k", 2, "--method", "magic"], /drslim/],
  [["detect", edges, "-k", 2, "--method", "score", "--depth", 2], /--depth does not apply/],
  [["detect", edges, "-k", 2, "--nodes", nodes, "--truth", "club"], /no column "club".*"label"/],
  [["detect", edges, "-k", 2, "--out", edges], /also an input/],
  [["info", folder], /folder/],
])("%j fails with one clear line", (args, message) => {
  const { status, stdout, stderr } = cli(args);
  expect({ status, stdout, lines: stderr.trim().split("\n").length }).toEqual({ status: 1, stdout: "", lines: 1 });
  expect(stderr).toMatch(message);
});

test("a failed run leaves an existing file untouched", () => {
  const out = file("precious", "out.csv");
  expect(cli(["detect", edges, "-k", 500, "--out", out]).status).toBe(1);
  expect(readFileSync(out, "utf8")).toBe("precious");
});

describeWithData("on real input", () => {
  test("drslim makes about 115 errors on Simmons", () => {
    const { stderr } = cli([
      "detect",
      dataPath("data/simmons/edges.csv"),
      "--method",
      "drslim",
      "-k",
      4,
      "--nodes",
      dataPath("data/simmons/nodes.csv"),
      "--truth",
      "label",
    ]);
    expect(stderr).toMatch(/11[456] errors of 1137/);
  });
});

test.runIf(process.platform === "linux")("under ulimit -v the command runs, and the library names the remedy", () => {
  const limited = (input, ...args) =>
    spawnSync("bash", ["-c", 'ulimit -v 3000000; exec "$@"', "-", process.execPath, ...args], {
      input,
      cwd: ROOT,
      encoding: "utf8",
    });
  const input = readFileSync(edges, "utf8");
  const args = ["detect", "-", "--method", "bsbm", "--sweeps", "5000"];
  expect(limited(input, "dist/cli.js", ...args)).toMatchObject({
    status: 0,
    stdout: cli(args, input).stdout,
  });
  const program =
    'import("blockfit").then(({ detect }) => detect([[0, 1]])).catch(({ message }) => console.log(message))';
  expect(limited("", "-e", program).stdout).toMatch(/ulimit -v.*--disable-wasm-trap-handler/);
});

const flagsIn = (help) => help.match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm);

test.each(["detect", "predict", "regress", "info"])("%s --help fits a screen, and --help-all has the rest", (name) => {
  const [short, all] = ["--help", "--help-all"].map((flag) => cli([name, flag]));
  const lines = short.stdout.trimEnd().split("\n");
  expect([short.status, all.status]).toEqual([0, 0]);
  expect(lines.length).toBeLessThanOrEqual(30);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(short.stdout).toContain(`blockfit ${name} --help-all`);
  expect(flagsIn(all.stdout)).toEqual(expect.arrayContaining([...flagsIn(short.stdout), "--delimiter"]));
});

test("a method's help has its own flags alone, and a command that runs", () => {
  const { stdout } = cli(["detect", "--method", "drslim", "--help"]);
  expect(flagsIn(stdout)).toEqual(
    Object.keys(drslim.description.options)
      .filter((name) => drslim.description.options[name].flag)
      .map((name) => `--${name}`),
  );
  const example = stdout.match(/blockfit detect edges\.csv (.*)/)[1].split(" ");
  expect(cli(["detect", edges, ...example]).status).toBe(0);
});

test("a misspelt flag is matched with those that the short help leaves out", () => {
  expect(cli(["detect", edges, "--delimeter", ";"]).stderr).toContain("Did you mean --delimiter?");
});

test("advice in the summary names flags", () => {
  const { stderr } = cli(["detect", edges, "--max-k", 2]);
  expect(stderr).toContain("Raise --max-k to see them all");
  expect(stderr).not.toMatch(/maxK/i);
});
