// How often the p-values, intervals and rates of regressNetworks mislead, under nulls made from real connectomes.
import { regressNetworks } from "blockfit";
import { readNetworks } from "blockfit/node";
import { randomLcg, randomNormal } from "d3-random";
import { dataPath, hasData } from "../lib/data.js";
import { printTable } from "../lib/table.js";

const NODES = 40;
const random = randomLcg(0.28);
const normal = randomNormal.source(random)();
const range = (length) => Array.from({ length }, (_, i) => i);
const shuffled = (values) =>
  values
    .map((value) => [random(), value])
    .sort((a, b) => a[0] - b[0])
    .map(([, value]) => value);
const percent = (values) => `${((100 * values.reduce((a, b) => a + b, 0)) / values.length).toFixed(1)}%`;

async function load(name, file) {
  const { networks, covariates } = await readNetworks(dataPath("data", name, file), {
    subjects: dataPath("data", name, "subjects.csv"),
  });
  const rows = networks.subjects.map((id) => covariates.get("subject").indexOf(id));
  const known = name === "mice" ? "genotype" : "sex";
  return { ...networks, known: rows.map((row) => covariates.get(known)[row]) };
}

/** Covariates that cannot matter, for `count` people. */
const NULLS = {
  normal: (count) => range(count).map(normal),
  lognormal: (count) => range(count).map(() => Math.exp(normal())),
  "a group of a fifth": (count) => shuffled(range(count).map((i) => Number(i < count / 5))),
};

/** Some nodes of a real study. With `scans`, each person's network comes up to that often, thinned anew each time. */
function sample({ nodes, values, known }, draw, { scans = 1, transform = (value) => value }) {
  const chosen = shuffled(range(nodes)).slice(0, NODES);
  const people = shuffled(range(known.length)).slice(0, 80);
  const x = draw(people.length);
  const rows = people.flatMap((person, i) =>
    range(1 + (i % scans)).map(() => ({ person, x: x[i], known: known[person] })),
  );
  const stack = new Float32Array(rows.length * NODES * NODES);
  for (const [s, { person }] of rows.entries())
    for (const i of range(NODES))
      for (const j of range(i)) {
        const [a, b] = [chosen[i], chosen[j]];
        const value = Math.max(values[(person * nodes + a) * nodes + b], values[(person * nodes + b) * nodes + a]);
        stack[(s * NODES + i) * NODES + j] = transform(scans > 1 && random() < 0.05 ? 0 : value);
      }
  const covariates = rows.map(({ person, ...row }) => (scans > 1 ? { ...row, person } : row));
  return [{ nodes: NODES, values: stack }, covariates];
}

async function measure(study, draw, design, runs) {
  const [anyEdge, overall, anySet, small, missed] = [[], [], [], [], []];
  for (const seed of range(runs)) {
    const [networks, covariates] = sample(study, draw, design);
    const options = { covariates, rank: 1, tolerance: 1, seed, threads: 1, ...(design.scans && { cluster: "person" }) };
    const fit = await regressNetworks(networks, { ...options, fdr: 0.05, permutations: 99 });
    const { pValue, components } = fit.tests.find(({ covariate }) => covariate === "x");
    anyEdge.push(fit.effects.some(({ covariate }) => covariate === "x"));
    overall.push(pValue <= 0.05);
    anySet.push(components.some((component) => component.pValue <= 0.05));
    if (seed % 5) continue;
    // Keeping every slope shows the edges as if each had been named in advance.
    const sparsity = (fit.terms.length * NODES * (NODES - 1)) / 2;
    const { effects } = await regressNetworks(networks, { ...options, sparsity, maxIterations: 1 });
    for (const { pValue, lower, upper } of effects.filter((effect) => effect.covariate === "x" && effect.pValue < 1)) {
      small.push(pValue <= 0.05);
      missed.push(lower > 0 || upper < 0);
    }
  }
  return [small, missed, anyEdge, overall, anySet].map(percent);
}

export default async function ratesRegression({ quick }) {
  if (!hasData) return console.log("Skipped: the real data are absent.");
  const [hcp, mice] = [await load("hcp", "edges.csv"), await load("mice", "edges.csv.gz")];
  const runs = quick ? 20 : 100;
  const rows = [];
  for (const [name, study, design] of [
    ["hcp, binary", hcp, {}],
    ["mice, counts", mice, {}],
    ["mice, log counts as Gaussian", mice, { transform: Math.log1p }],
    ["hcp, 1 to 3 scans each", hcp, { scans: 3 }],
    ["mice, 1 to 3 scans each", mice, { scans: 3 }],
  ])
    for (const [covariate, draw] of Object.entries(NULLS))
      rows.push([name, covariate, ...(await measure(study, draw, design, runs))]);
  printTable(
    `False alarms at a stated 5%, in ${runs} studies of ${NODES} nodes each`,
    [
      "data",
      "random covariate",
      "edge's p-value",
      "interval misses 0",
      "any edge by fdr",
      "overall test",
      "any connected set",
    ],
    rows,
  );
}
