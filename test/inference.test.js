// The standard errors, error rates and permutation tests of network regression.
import { readFileSync } from "node:fs";
import { regressNetworks } from "blockfit";
import { formatResult, parseResult } from "blockfit/io";
import { readNetworks } from "blockfit/node";
import { describe, expect, test } from "vitest";
import { dataPath, describeWithData } from "./support/data.js";
import { cli, scratch } from "./support/files.js";
import { generator, range, sum } from "./support/graphs.js";
import { pythonWith } from "./support/python.js";

const QUICK = { rank: 1, tolerance: 1 };
const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

function poisson(mean, random) {
  let count = 0;
  for (let left = mean + Math.log(random()); left > 0; count++) left += Math.log(random());
  return count;
}

const DRAWS = {
  binomial: (link, random) => Number(random() < 1 / (1 + Math.exp(-link))),
  poisson: (link, random) => poisson(-4 * Math.exp(link) * Math.log(random()), random),
  gaussian: (link, random, edge) => link + (1 + (edge % 3)) * normal(random),
};

/** Counts are geometric, and so far more variable than Poisson. `slopeOf(i, j)` is the effect of x. */
function study(family, seed, { nodes = 20, subjects = 30, slopeOf = () => 0, spread = 1.2, confounding = 0 } = {}) {
  const random = generator(seed);
  const covariates = range(subjects).map((s) => ({ x: normal(random) + confounding * (s % 3), site: "abc"[s % 3] }));
  const pairs = range(nodes).flatMap((i) => range(i).map((j) => [j, i]));
  const responses = pairs.map(([i, j], edge) => {
    const [base, shift] = [spread * normal(random), confounding * normal(random)];
    return covariates.map(({ x }, s) =>
      Math.fround(DRAWS[family](base + slopeOf(i, j) * x + shift * (s % 3), random, edge)),
    );
  });
  const values = new Float32Array(subjects * nodes * nodes);
  for (const [edge, [i, j]] of pairs.entries())
    for (const [s, value] of responses[edge].entries()) values[(s * nodes + i) * nodes + j] = value;
  const responsesOf = ({ source, target }) => responses[(target * (target - 1)) / 2 + source];
  const fit = (options) => regressNetworks({ nodes, values }, { covariates, family, ...QUICK, ...options });
  return { covariates, pairs, responses, responsesOf, fit };
}

const python = pythonWith("statsmodels");
const runPython = (script, data) => python(`import statsmodels.api as sm\n${script}`, data);

describe.each(Object.keys(DRAWS))("%s edges", (family) => {
  test.runIf(python)("have statsmodels' estimates, errors and intervals", async () => {
    const { covariates, responsesOf, fit } = study(family, 1, {
      nodes: 8,
      subjects: 90,
      slopeOf: () => 0.5,
      spread: 0.3,
    });
    const { effects, terms } = await fit({ sparsity: 30 });
    const expected = await runPython(
      `family = getattr(sm.families, data["family"].title())()
exact = data["family"] == "binomial"
def widened(f, term):
    """For counts, the larger of this error and the sandwich error of a negative binomial variance."""
    x, mu, bread = f.model.exog, f.mu, f.normalized_cov_params
    excess = (f.pearson_chi2 - f.df_resid) / (mu * (1 - mu * ((x @ bread) * x).sum(1))).sum()
    sandwich = ((x @ bread[term]) ** 2 * (mu + excess * mu**2)).sum() ** 0.5
    error = max(f.bse[term], sandwich if data["family"] == "poisson" else 0)
    return [f.params[term], error, *(f.params[term] + (f.conf_int()[term] - f.params[term]) * error / f.bse[term])]
def fit(y, x):
    f = sm.GLM(y, x, family).fit(scale=None if exact else "X2", use_t=not exact, tol=1e-12)
    # Firth's estimate is the fixed point of moving each response by its leverage.
    for _ in range(12 * exact):
        leverage = f.mu * (1 - f.mu) * ((x @ f.normalized_cov_params) * x).sum(1)
        f = sm.GLM(y + leverage * (0.5 - f.mu), x, family).fit(start_params=f.params, tol=1e-12)
    return f
fits = [(fit(np.array(y), np.array(data["x"])), term) for y, term in data["effects"]]
hc2 = lambda f, term: sm.OLS(f.model.endog, f.model.exog).fit().HC2_se[term] * (data["family"] == "gaussian")
print(json.dumps([[*widened(*fit), hc2(*fit)] for fit in fits]))`,
      {
        family,
        x: covariates.map(({ x, site }) => [1, x, Number(site === "b"), Number(site === "c")]),
        effects: effects.map((effect) => [
          responsesOf(effect),
          1 + terms.findIndex(({ name }) => name === effect.covariate),
        ]),
      },
    );
    expect(expected).toHaveLength(30);
    // A Gaussian edge whose residuals are uneven takes the sandwich error, and an interval on fewer degrees of freedom.
    const robust = effects.map(({ standardError }, i) => Math.abs(standardError - expected[i][4]) < 1e-6);
    expect(robust.filter(Boolean).length).toBeLessThanOrEqual(3);
    for (const [i, { estimate, standardError, lower, upper }] of effects.entries()) {
      const fields = robust[i] ? 1 : 4;
      expect([estimate, standardError, lower, upper].slice(0, fields)).toEqual(
        expected[i].slice(0, fields).map((value) => expect.closeTo(value, 2.5)),
      );
    }
  });

  test("of 30 subjects give few discoveries in noise, and keep the false discovery rate", async () => {
    let [alarms, found, wrong] = [0, 0, 0];
    for (const seed of range(40)) alarms += Number((await study(family, seed).fit({ fdr: 0.05 })).effects.length > 0);
    for (const seed of range(10)) {
      const slopeOf = (i, j) => ((i + j) % 3 ? 0 : family === "binomial" ? 2.5 : 1.2);
      for (const { source, target, covariate } of (await study(family, seed, { slopeOf }).fit({ fdr: 0.1 })).effects) {
        found++;
        wrong += Number(covariate !== "x" || slopeOf(source, target) === 0);
      }
    }
    expect(alarms).toBeLessThanOrEqual(5);
    expect(found).toBeGreaterThan(100);
    expect(wrong / found).toBeLessThan(0.13);
  });

  test("give uniform permutation p-values to a covariate that only follows another", async () => {
    const pValues = [];
    for (const seed of range(60)) {
      const { tests } = await study(family, seed, { nodes: 10, confounding: 0.6, spread: 0.5 }).fit({
        sparsity: 0,
        permutations: 99,
      });
      pValues.push(tests[0].pValue);
    }
    expect(pValues.filter((p) => p <= 0.05).length).toBeLessThanOrEqual(8);
    expect(Math.abs(sum(pValues) / 60 - 0.5)).toBeLessThan(0.13);
  });
});

test.runIf(python)("fdr finds as many true effects as edge-by-edge t tests", async () => {
  const slopeOf = (i, j) => ((i + j) % 5 ? 0 : 0.9);
  const { covariates, pairs, responses, fit } = study("gaussian", 4, { nodes: 40, slopeOf });
  const x = covariates.map((row) => row.x);
  const passed = await runPython(
    `p = [sm.OLS(y, sm.add_constant(data["x"])).fit().pvalues[1] for y in data["responses"]]
print(json.dumps(np.flatnonzero(sm.stats.multipletests(p, 0.1, "fdr_bh")[0]).tolist()))`,
    { x, responses },
  );
  const plain = passed.filter((edge) => slopeOf(...pairs[edge])).length;
  const { effects } = await fit({ fdr: 0.1, covariates: { x } });
  expect(plain).toBeGreaterThan(30);
  expect(effects.filter(({ source, target }) => slopeOf(source, target)).length).toBeGreaterThanOrEqual(0.95 * plain);
});

test("a covariate with many effects lends no discoveries to one with none", async () => {
  const { effects } = await study("gaussian", 7, { nodes: 40, slopeOf: () => 3 }).fit({ fdr: 0.05 });
  expect([effects.length > 700, effects.filter(({ covariate }) => covariate !== "x")]).toEqual([true, []]);
});

test("a permutation p-value is that of enumeration, at any thread count", async () => {
  const { responses, fit } = study("gaussian", 2, { nodes: 6, subjects: 8 });
  const share = (y, members) => {
    const centred = y.map((value) => value - sum(y) / 8);
    return sum(centred.filter((_, s) => members & (1 << s))) ** 2 / 2 / sum(centred.map((value) => value * value));
  };
  const statistic = (members) => sum(responses.map((y) => share(y, members))) / responses.length;
  const all = range(256)
    .filter((members) => members.toString(2).replaceAll("0", "").length === 4)
    .map(statistic);
  const options = { covariates: { group: [..."aaaabbbb"] }, sparsity: 0, permutations: 40_000 };
  const { tests } = await fit(options);
  expect(tests[0].statistic).toBeCloseTo(statistic(15), 4);
  expect(tests[0].pValue).toBeCloseTo(all.filter((value) => value > statistic(15) - 1e-12).length / 70, 1.7);
  const large = study("gaussian", 3, { nodes: 100 });
  const [one, three] = await Promise.all([1, 3].map((threads) => large.fit({ fdr: 0.3, permutations: 50, threads })));
  expect(three).toEqual(one);
});

test.runIf(python)("binary edges are tested by their partial R-squared, beside other covariates too", async () => {
  const slopeOf = (_, j) => (j < 7 ? 1.2 : 0);
  const { covariates, responses, fit } = study("binomial", 4, { subjects: 45, confounding: 0.5, slopeOf });
  const [binary, general] = await Promise.all(
    ["binomial", "gaussian"].map(async (family) => (await fit({ family, permutations: 299 })).tests),
  );
  const [statistic, passing] = await runPython(
    `x = np.array(data["x"])
fits = [(sm.OLS(y, x).fit(), sm.OLS(y, x[:, :3]).fit()) for y in data["responses"] if np.ptp(y)]
fits = [(1 - full.ssr / rest.ssr, full.pvalues[3] < 0.005) if rest.ssr > 1e-9 else (0, 0) for full, rest in fits]
print(json.dumps([np.mean(fits, 0)[0], np.sum(fits, 0)[1]]))`,
    { responses, x: covariates.map(({ x, site }) => [1, Number(site === "b"), Number(site === "c"), x]) },
  );
  expect(binary[0].statistic).toBeCloseTo(statistic, 5);
  expect(binary[0].components.flatMap(({ edges }) => edges)).toHaveLength(passing);
  expect(binary[0].pValue).toBeCloseTo(general[0].pValue, 2);
});

test("a connected set of weak effects is found, and survives saving", async () => {
  const slopeOf = (i, j) => (j < 8 ? 0.4 * (1 + (((j * (j - 1)) / 2 + i) % 3)) : 0);
  const fit = await study("gaussian", 5, { nodes: 25, subjects: 70, slopeOf }).fit({ permutations: 199 });
  const [{ edges, pValue }] = fit.tests[0].components;
  expect([pValue, fit.tests[0].pValue, sum(fit.tests[0].permuted.counts)]).toEqual([0.005, 0.005, 199]);
  expect(edges.filter(({ target }) => target < 8).length).toBeGreaterThan(Math.max(10, 0.8 * edges.length));
  expect(parseResult(formatResult(fit)).tests[0].components[0].edges[0].source).toBe(String(edges[0].source));
});

test.each([
  ["binomial", 1, Math.log((7.5 / 3.5) * (10.5 / 0.5))],
  ["poisson", 4, Math.log((28 + 2 / 3) / (2 / 3))],
])(
  "a separated %s edge is flagged, and gets Firth's estimate: half its dispersion is added to each cell",
  async (family, value, estimate) => {
    const networks = range(20).map((s) => [
      [0, s >= 13 ? value : 0, s % 2],
      [0, 0, Number(s % 3 > 0)],
      [0, 0, 0],
    ]);
    const covariates = { group: range(20).map((s) => (s < 10 ? "a" : "b")) };
    const { effects } = await regressNetworks(networks, { covariates, family, fdr: 0.1 });
    expect(effects).toMatchObject([{ source: 0, target: 1, separated: true, estimate: expect.closeTo(estimate, 4) }]);
  },
);

describe("the command", () => {
  const { file } = scratch();
  const { covariates, pairs, responses } = study("gaussian", 6, { nodes: 5, slopeOf: (i, j) => (i + j === 1 ? 3 : 0) });
  const edges = file(
    `subject,source,target,weight\n${pairs.flatMap((pair, edge) => responses[edge].map((value, s) => `${s},${pair},${value}\n`)).join("")}`,
  );
  const subjects = file(`subject,x,site\n${covariates.map(({ x, site }, s) => `${s},${x},${site}\n`).join("")}`);
  const regress = (...flags) => cli(["regress", edges, "--subjects", subjects, ...flags]);

  test("adds columns at the end, and names the baseline and the regions", () => {
    const nodes = file("id,region,lobe\n4,V1,back\n3,V2,back\n2,S1,top\n1,<M1>,top\n0,=PFC,front\n");
    const report = file("", "report.html");
    const { stdout, stderr } = regress(
      "--fdr",
      0.01,
      "--permutations",
      99,
      "--reference",
      "site=b",
      "--nodes",
      nodes,
      "--report",
      report,
    );
    expect(stdout).toMatch(
      /^source,target,covariate,estimate,standardError,lower,upper,pValue,qValue,separated,reference,componentPValue,sourceName,targetName,sourceGroup,targetGroup\n0,1,x,.*,'=PFC,<M1>,front,top\n$/,
    );
    expect(stderr).toMatch(/baseline: site=b.*x: p = 0.01 over all edges/s);
    expect(readFileSync(report, "utf8")).toMatch(/Does x matter\?.*=PFC – &(lt|#60);M1/s);
    expect(
      regress("--reference", "site=b", "--json")
        .json()
        .terms.map(({ name }) => name),
    ).toEqual(["x", "site=a", "site=c"]);
  });

  test("says that selecting nothing is no evidence", () => {
    expect(regress("--covariates", "site").stderr).toMatch(/not evidence.*--fdr.*--permutations/);
  });

  test.each([
    [["--reference", "site=z"], /no level "z".*"a", "b", "c"/],
    [["--reference", "city=a"], /"city".*"x", "site"/],
    [["--reference", "site"], /genotype=B6/],
    [["--fdr", 0.1, "--sparsity", 2], /Leave out sparsity/],
  ])("refuses %j", (flags, message) => {
    expect(regress(...flags)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });
});

describeWithData("on real connectomes", () => {
  test("sex matters over all edges together", async () => {
    const { networks, covariates } = await readNetworks(dataPath("data/hcp/edges.csv"), {
      subjects: dataPath("data/hcp/subjects.csv"),
    });
    const [sex] = (await regressNetworks(networks, { covariates, ...QUICK, permutations: 999 })).tests;
    expect([sex.covariate, sex.pValue <= 0.005, sex.components[0].pValue <= 0.01]).toEqual(["sex", true, true]);
  });

  test("an effect on counts is the log ratio of its groups' means", async () => {
    const { networks, covariates } = await readNetworks(dataPath("data/mice/edges.csv.gz"), {
      subjects: dataPath("data/mice/subjects.csv"),
    });
    const { nodes, values, ids } = networks;
    const genotype = networks.subjects.map((id) => covariates.get("genotype")[covariates.get("subject").indexOf(id)]);
    const { effects } = await regressNetworks(networks, {
      covariates: { genotype },
      reference: { genotype: "DBA2" },
      ...QUICK,
      fdr: 1e-6,
    });
    const total = (level, i, j) =>
      sum(
        genotype.map((own, s) =>
          own === level ? Math.max(values[(s * nodes + i) * nodes + j], values[(s * nodes + j) * nodes + i]) : 0,
        ),
      );
    const gaps = effects.flatMap(({ source, target, covariate, estimate }) => {
      const totals = range(4).map((place) =>
        total([...new Set(genotype)][place], ids.indexOf(source), ids.indexOf(target)),
      );
      const [group, base] = [covariate.slice(9), "DBA2"].map((level) => totals[[...new Set(genotype)].indexOf(level)]);
      return Math.min(...totals) > 0 ? Math.abs(estimate - Math.log(group / base)) : [];
    });
    expect(gaps.length).toBeGreaterThan(100);
    expect(Math.max(...gaps)).toBeLessThan(0.01);
  });
});
