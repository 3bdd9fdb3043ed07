// Roy, Atchade and Michailidis, "Likelihood inference for large scale stochastic blockmodels with covariates based on
// a divide-and-conquer parallelizable algorithm with communication": Tables 1-5, Figures 1-5 and section 4.
import { mcem, nmi, pseudoLikelihood, simulateMcem } from "blockfit";
import { hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { plotRows } from "../lib/plots.js";
import { duration, mean, printTable } from "../lib/table.js";

const SHARES = { balanced: [1 / 3, 1 / 3, 1 / 3], unbalanced: [0.5, 0.3, 0.2] };
/** Mean degree and out-in ratio, with the paper's NMI for its full, communicating and independent fits. */
const SETTINGS = {
  balanced: [
    [4, 0.04, "0.85 0.82 0.81"],
    [8, 0.04, "1.00 0.99 0.97"],
    [14, 0.04, "1.00 1.00 0.99"],
    [8, 0.08, "0.99 0.98 0.89"],
    [8, 0.2, "0.79 0.78 0.75"],
  ],
  unbalanced: [
    [4, 0.04, "0.78 0.74 0.72"],
    [8, 0.04, "0.90 0.87 0.83"],
    [14, 0.04, "0.99 0.97 0.93"],
    [8, 0.08, "0.91 0.89 0.84"],
    [8, 0.2, "0.83 0.79 0.73"],
  ],
};
const FITS = [
  ["full", { algorithm: "full" }],
  ["communicating", { algorithm: "communicating" }],
  ["independent", { algorithm: "independent" }],
  ["communicating, 150 nodes", { algorithm: "communicating", shardSize: 150 }],
  ["independent, 150 nodes", { algorithm: "independent", shardSize: 150 }],
];
const ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];
const relative = (found, truth) => Math.hypot(...found.map((value, i) => value - truth[i])) / Math.hypot(...truth);

/** NMI, and the relative errors in norm of theta, beta and pi. An unplaced node counts as in the largest community. */
export function errorsOf(fit, { labels, blockLogOdds, effects }, shares) {
  const found = fit.labels.map((label) => Math.max(0, label));
  const agreement = (order) => labels.filter((label, node) => order[label] === found[node]).length;
  const order = ORDERS.reduce((best, other) => (agreement(other) > agreement(best) ? other : best));
  return [
    nmi(labels, found),
    relative(
      order.flatMap((a) => order.map((b) => fit.blockLogOdds[a][b])),
      blockLogOdds.flat(),
    ),
    effects.length > 0
      ? relative(
          fit.beta.map(({ estimate }) => estimate),
          effects,
        )
      : 0,
    relative(
      order.map((a) => fit.shares[a]),
      shares,
    ),
  ];
}

const MEASURES = ["NMI", "theta", "beta", "pi"];

/** The figures vary the mean degree at the lowest out-in ratio, and the ratio at a mean degree of 8. */
function plot(results, fits, figures) {
  for (const [varied, figure] of Object.entries(figures)) {
    const line = results.filter((row) => (varied === "meanDegree" ? row.outInRatio === 0.04 : row.meanDegree === 8));
    for (const balance of Object.keys(SHARES)) {
      for (const [column, measure] of MEASURES.entries()) {
        const rows = line
          .filter((row) => row.balance === balance)
          .map((row) => [row[varied], ...row.means.map((means) => means[column])]);
        const header = [varied === "meanDegree" ? "mean degree" : "out-in ratio", ...fits.map(([name]) => name)];
        if (rows.some((row) => Number(row[1]) > 0))
          plotRows(
            `mcem figure ${figure} ${balance} ${measure}`,
            `Figure ${figure}: ${balance}`,
            column ? `error of ${measure}` : measure,
            header,
            rows,
          );
      }
    }
  }
}

/** The paper does not give this table's degree or ratio, so they are those of its other tables. */
async function firstTable(repeats) {
  const published = [
    "0.618, 0.172, 0.158, 0.181, 57.8 s",
    "0.590, 0.192, 0.164, 0.206, 12.6 s",
    "0.611, 0.220, 0.179, 0.214, 12.5 s",
  ];
  const rows = [];
  for (const outInRatio of [0.04, 0.2]) {
    for (const [i, [name, options]] of FITS.slice(0, 3).entries()) {
      const errors = [];
      for (let seed = 1; seed <= repeats; seed++) {
        const data = simulateMcem({ nodes: 100, shares: SHARES.balanced, meanDegree: 8, outInRatio, seed });
        const [start, shardSize] = [performance.now(), i > 0 ? 50 : undefined];
        const fit = await mcem(data.graph, {
          k: 3,
          pairCovariates: data.pairCovariates,
          degreeCorrected: false,
          shardSize,
          ...options,
        });
        errors.push([...errorsOf(fit, data, SHARES.balanced), (performance.now() - start) / 1000]);
      }
      const means = errors[0].map((_, column) => mean(errors.map((row) => row[column])));
      rows.push([
        outInRatio,
        name,
        ...means.slice(0, 4).map((value) => value.toFixed(3)),
        duration(means[4]),
        published[i],
      ]);
    }
  }
  printTable(
    `Table 1: 100 nodes, subsamples of 50, means over ${repeats} graphs`,
    ["ratio", "fit", ...MEASURES, "time", "the paper's"],
    rows,
  );
}

async function compare(title, fits, effects, repeats, figures) {
  const [rows, results] = [[], []];
  const published = effects === undefined;
  for (const [balance, shares] of Object.entries(SHARES)) {
    for (const [meanDegree, outInRatio, paper] of SETTINGS[balance]) {
      const errors = fits.map(() => []);
      for (let seed = 1; seed <= repeats; seed++) {
        const data = simulateMcem({ shares, meanDegree, outInRatio, effects, seed });
        for (const [i, [, fit]] of fits.entries()) errors[i].push(errorsOf(await fit(data), data, shares));
      }
      const means = errors.map((runs) => MEASURES.map((_, column) => mean(runs.map((row) => row[column])).toFixed(3)));
      results.push({ balance, meanDegree, outInRatio, means });
      for (const [i, [name]] of fits.entries()) {
        rows.push([
          `${balance}, ${meanDegree}, ${outInRatio}`,
          name,
          ...means[i],
          (published && paper.split(" ")[i]) || "",
        ]);
      }
    }
  }
  printTable(
    `${title}: means over ${repeats} graphs`,
    ["shares, degree, ratio", "fit", ...MEASURES, "paper's NMI"],
    rows,
  );
  plot(results, fits.slice(0, 3), figures);
}

async function rice(quick) {
  const { graph } = await loadNetwork("rice");
  const covariates = ["dorm", "gender", "year"];
  const plain = await mcem(graph, { k: 20, degreeCorrected: false });
  const rows = [["the paper", "0.7956", "-0.1738", "-0.6218", "0.81"]];
  for (const [name, options] of Object.entries({
    "sum to zero": { sumToZero: true },
    unconstrained: {},
    "with node effects": { degreeCorrected: true },
  })) {
    const { beta, labels } = await mcem(graph, {
      k: 20,
      covariates,
      degreeCorrected: false,
      standardErrors: "model",
      ...options,
    });
    const effects = beta.map(({ estimate, standardError }) => `${estimate.toFixed(3)} ± ${standardError.toFixed(3)}`);
    rows.push([name, ...effects, nmi(labels, plain.labels).toFixed(2)]);
  }
  printTable("Rice, K = 20", ["", ...covariates, "NMI with the fit without covariates"], rows);
  const k = quick ? [10, 20, 30] : [5, 10, 15, 20, 25, 30, 40, 50];
  const { candidates } = await mcem(graph, { k, covariates, degreeCorrected: false });
  const curve = candidates.map((row) => [row.k, Math.round(row.bic)]);
  printTable("Figure 5: BIC on Rice. The paper chooses K = 20", ["K", "BIC"], curve);
  plotRows("mcem figure 5", "Figure 5: Rice", "BIC", ["K", "BIC"], curve);
}

export default async function reproduce({ quick }) {
  const repeats = quick ? 1 : Number(process.env.REPEATS ?? 10);
  const byEm = ([name, options]) => [
    name,
    ({ graph, pairCovariates }) => mcem(graph, { k: 3, pairCovariates, degreeCorrected: false, ...options }),
  ];
  await firstTable(quick ? 3 : 30);
  await compare("Tables 2-5", FITS.map(byEm), undefined, repeats, { outInRatio: 1, meanDegree: 2 });
  const pseudo = async ({ graph }) => {
    const fit = await pseudoLikelihood(graph, { k: 3, degreeCorrected: false });
    return {
      ...fit,
      blockLogOdds: fit.blockDensities.map((row) => row.map((p) => Math.log(Math.max(p, 1e-6) / (1 - p)))),
    };
  };
  await compare("Without covariates", [byEm(FITS[1]), ["pseudo-likelihood", pseudo]], [], repeats, {
    meanDegree: 3,
    outInRatio: 4,
  });
  if (hasData) await rice(quick);
  else console.log(NO_DATA);
}
