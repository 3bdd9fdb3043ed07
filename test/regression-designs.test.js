// Network regression on awkward studies: unequal spread, heavy tails, repeated scans, gaps and overall strength.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { regressNetworks } from "blockfit";
import { readNetworks } from "blockfit/node";
import { regressNetworks as regressInWorker } from "blockfit/worker";
import { randomNormal } from "d3-random";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { generator, range, sum } from "./support/graphs.js";
import { pythonWith } from "./support/python.js";

const NODES = 14;
const PAIRS = range(NODES).flatMap((i) => range(i).map((j) => [j, i]));
const python = pythonWith("statsmodels");
const normals = (seed) => randomNormal.source(generator(seed))();
const edgeOf = ({ source, target }) => (target * (target - 1)) / 2 + source;
const slopeOf = (edge) => (edge % 10 ? 0 : edge % 20 ? 1 : -1);

/** `draw(row, edge)` gives a value for each row of the covariates. */
function study(covariates, draw) {
  const responses = PAIRS.map((_, edge) => covariates.map((row) => Math.fround(draw(row, edge))));
  const values = new Float32Array(covariates.length * NODES * NODES);
  for (const [edge, [i, j]] of PAIRS.entries())
    for (const [s, value] of responses[edge].entries()) values[(s * NODES + i) * NODES + j] = value;
  const fit = (options, regress = regressNetworks) =>
    regress({ nodes: NODES, values }, { covariates, rank: 1, tolerance: 1, fdr: 0.05, ...options });
  return { covariates, responses, fit };
}

function smallGroup(seed, size) {
  const normal = normals(seed);
  const rows = range(60).map((s) => ({ x: Number(s < 12) }));
  return study(rows, ({ x }, edge) => size * x * slopeOf(edge) + (1 + 1.5 * x) * normal());
}

function repeatedScans(seed, size, link = (value) => value) {
  const normal = normals(seed);
  const people = range(30).map(() => ({ x: normal(), own: PAIRS.map(() => normal()) }));
  const rows = people.flatMap(({ x }, person) => range(2 + (person % 3)).map(() => ({ person, x, dose: normal() })));
  return study(rows, ({ person, x, dose }, edge) =>
    link(people[person].own[edge] + size * (x + dose) * slopeOf(edge) + 0.5 * normal()),
  );
}

function heavyTails(seed, size) {
  const normal = normals(seed);
  const rows = range(32).map(() => ({ x: size ? normal() : Math.exp(normal()) }));
  return study(rows, ({ x }, edge) =>
    Math.floor(Math.exp((edge % 7) + size * x * slopeOf(edge) + (size ? 0.8 : 1.5) * normal())),
  );
}

test.each([
  ["a small group that varies more", smallGroup, 4, {}],
  ["heavy-tailed counts", heavyTails, 1.5, {}],
  ["repeated scans", repeatedScans, 1.5, { cluster: "person" }],
  ["repeated binary scans", (seed, size) => repeatedScans(seed, size, (value) => value > 0), 3, { cluster: "person" }],
])("with %s, the stated rates hold and real effects are found", async (_, simulate, size, options) => {
  const alarms = [];
  for (const seed of range(40)) {
    const { effects, tests } = await simulate(seed + 1, 0).fit({ ...options, permutations: 59 });
    for (const { pValue, components } of tests)
      alarms.push([effects.length > 0, pValue <= 0.05, components.some((set) => set.pValue <= 0.05)]);
  }
  for (const kind of range(3)) expect(sum(alarms.map((row) => Number(row[kind]))) / alarms.length).toBeLessThan(0.16);
  const { effects, tests } = await simulate(99, size).fit({ ...options, permutations: 99 });
  expect(effects.filter((effect) => effect.covariate === "x" && slopeOf(edgeOf(effect))).length).toBeGreaterThan(5);
  expect(tests[0].pValue).toBeLessThanOrEqual(0.05);
});

describe.runIf(python)("against statsmodels", () => {
  const reference = (script, data) =>
    python(`import statsmodels.api as sm\nx = np.array(data["x"], float)\n${script}`, data);

  test("a group that varies more has HC2 errors", async () => {
    const { covariates, responses, fit } = smallGroup(1, 4);
    const { effects } = await fit();
    const expected = await reference(`print(json.dumps([sm.OLS(y, x).fit().HC2_se[1] for y in data["y"]]))`, {
      x: covariates.map(({ x }) => [1, x]),
      y: effects.map((effect) => responses[edgeOf(effect)]),
    });
    expect(effects.length).toBeGreaterThan(5);
    expect(effects.map(({ standardError }) => standardError)).toEqual(
      expected.map((error) => expect.closeTo(error, 6)),
    );
  });

  test("clusters have the CR2 errors of a dense solution, which are near its own", async () => {
    const { covariates, responses, fit } = repeatedScans(1, 1.5);
    const { effects } = await fit({ cluster: "person" });
    const expected = await reference(
      `groups = np.array(data["groups"])
weights = np.linalg.pinv(x)
for g in set(groups):
    own = groups == g
    values, vectors = np.linalg.eigh(np.eye(own.sum()) - x[own] @ np.linalg.pinv(x)[:, own])
    weights[:, own] = weights[:, own] @ (vectors / values**0.5) @ vectors.T
def errors(y, term):
    f = sm.OLS(y, x).fit(cov_type="cluster", cov_kwds={"groups": groups})
    return [f.params[term], np.linalg.norm(np.bincount(groups, weights[term] * f.resid)), f.bse[term]]
print(json.dumps([errors(*effect) for effect in data["effects"]]))`,
      {
        x: covariates.map(({ x, dose }) => [1, x, dose]),
        groups: covariates.map(({ person }) => person),
        effects: effects.map((effect) => [responses[edgeOf(effect)], effect.covariate === "x" ? 1 : 2]),
      },
    );
    expect(effects.length).toBeGreaterThan(15);
    for (const [i, { estimate, standardError }] of effects.entries()) {
      expect([estimate, standardError]).toEqual(expected[i].slice(0, 2).map((value) => expect.closeTo(value, 6)));
      expect(Math.abs(standardError / expected[i][2] - 1)).toBeLessThan(0.25);
    }
  });

  test("adjustMean is a regression on the subject's mean too, and finds what that hides", async () => {
    const normal = normals(3);
    const strengths = range(60).map(() => 4 * normal());
    const rows = range(60).map((s) => ({ id: s, x: normal() }));
    const { responses, fit } = study(rows, ({ id, x }, edge) => strengths[id] + 0.8 * x * slopeOf(edge) + normal());
    const { effects, terms } = await fit({ adjustMean: true, permutations: 19 });
    const expected = await reference(`print(json.dumps([sm.OLS(y, x).fit().params[1] for y in data["y"]]))`, {
      x: rows.map(({ x }, s) => [1, x, sum(responses.map((y) => y[s])) / PAIRS.length]),
      y: effects.map((effect) => responses[edgeOf(effect)]),
    });
    expect(effects.map(({ estimate }) => estimate)).toEqual(expected.map((slope) => expect.closeTo(slope, 6)));
    expect([terms.length, effects.length >= 9, (await fit()).effects.length < 3]).toEqual([1, true, true]);
    const chosen = await fit({ adjustMean: true, fdr: undefined });
    expect(new Set(chosen.effects.map(({ covariate }) => covariate))).toEqual(new Set(["x"]));
  });
});

test("clusters give the same result in a worker and on threads, and too few are refused", async () => {
  const { covariates, fit } = repeatedScans(2, 1.5);
  const options = { cluster: "person", permutations: 39 };
  expect(await fit({ ...options, threads: 2 }, regressInWorker)).toEqual(await fit({ ...options, threads: 1 }));
  await expect(fit({ cluster: "family" })).rejects.toThrow(/"family".*"person"/);
  const changed = (change) => fit({ ...options, covariates: covariates.map((row) => ({ ...row, ...change(row) })) });
  await expect(changed(() => ({ person: 1 }))).rejects.toThrow(/too few clusters/);
  await expect(changed(({ person }) => ({ site: person ? "a" : "b" }))).rejects.toThrow(/"site=b" rests on a single/);
});

describe("files", () => {
  const { folder, file } = scratch();
  mkdirSync(join(folder, "each"));
  const read = (text) => {
    file(text, "each/s.csv");
    return readNetworks(join(folder, "each"));
  };

  test.each(["", "NA", "NaN"])("a cell %j is refused, unless it fills a triangle or the diagonal", async (gap) => {
    const marked = (text) => text.replaceAll("_", gap);
    const { networks } = await read(marked(",a,b,c\na,_,1,2\nb,_,_,3\nc,_,_,_\n"));
    expect([...networks.values]).toEqual([0, 1, 2, 0, 0, 3, 0, 0, 0]);
    for (const rows of ["a,0,1,_\nb,1,0,3\nc,_,3,0", "a,0,1,_\nb,_,0,3\nc,_,_,0", "a,0,1,_\nb,1,0,3\nc,2,3,0"])
      await expect(read(marked(`,a,b,c\n${rows}\n`))).rejects.toThrow(/s\.csv.*("a" to "c"|"c" to "a") is .*Write 0/);
    const rows = range(30_000).map((i) => `${i % 12},${Math.floor(i / 12) % 50},${50 + Math.floor(i / 600)},1.5\n`);
    for (const before of [rows.slice(0, 5), rows])
      await expect(
        readNetworks(file(`subject,source,target,weight\n${before.join("")}0,1,2,${gap}\n`)),
      ).rejects.toThrow(/weight is (empty|"NA"|"NaN")/);
  });

  test("ids or a column that suggest repeated scans give a warning, until --cluster is set", () => {
    const normal = normals(1);
    const regress = (idOf, column, ...flags) => {
      const edges = range(16).flatMap((s) => PAIRS.slice(0, 6).map((pair) => `${idOf(s)},${pair},${normal()}\n`));
      const subjects = range(16).map((s) => `${idOf(s)},${normal()},p${s >> 1}\n`);
      const table = file(`subject,x,${column}\n${subjects.join("")}`);
      const long = file(`subject,source,target,weight\n${edges.join("")}`);
      const { status, stderr } = cli(["regress", long, "--subjects", table, ...flags]);
      return [status, /repeated scans/.test(stderr)];
    };
    const scan = (s) => `sub-${s >> 1}_ses-${s % 2}`;
    expect(regress(scan, "batch", "--covariates", "x")).toEqual([0, true]);
    expect(regress(String, "person", "--covariates", "x")).toEqual([0, true]);
    expect(regress((s) => `sub-${s}_ses-1`, "batch", "--covariates", "x")).toEqual([0, false]);
    expect(regress(scan, "person", "--cluster", "person")).toEqual([0, false]);
  });
});
