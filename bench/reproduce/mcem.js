// Roy, Atchade and Michailidis, "Likelihood inference for large scale stochastic blockmodels with covariates based on
// a divide-and-conquer parallelizable algorithm with communication": Tables 2-5, Figures 3-4 and section 4.
import { mcem, nmi, pseudoLikelihood, simulateMcem } from "blockfit";
import { hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { mean, printTable } from "../lib/table.js";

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

async function compare(title, fits, effects, repeats, published) {
  const rows = [];
  for (const [balance, shares] of Object.entries(SHARES)) {
    for (const [meanDegree, outInRatio, paper] of SETTINGS[balance]) {
      const errors = fits.map(() => []);
      for (let seed = 1; seed <= repeats; seed++) {
        const data = simulateMcem({ shares, meanDegree, outInRatio, effects, seed });
        for (const [i, [, fit]] of fits.entries()) errors[i].push(errorsOf(await fit(data), data, shares));
      }
      for (const [i, [name]] of fits.entries()) {
        const means = errors[i][0].map((_, column) => mean(errors[i].map((row) => row[column])).toFixed(3));
        rows.push([
          `${balance}, ${meanDegree}, ${outInRatio}`,
          name,
          ...means,
          (published && paper.split(" ")[i]) || "",
        ]);
      }
    }
  }
  printTable(
    `${title}: means over ${repeats} graphs`,
    ["shares, degree, ratio", "fit", "NMI", "theta", "beta", "pi", "paper's NMI"],
    rows,
  );
}

async function rice() {
  const { graph } = await loadNetwork("rice");
  const covariates = ["dorm", "gender", "year"];
  const plain = await mcem(graph, { k: 20, degreeCorrected: false });
  const rows = [["the paper", "0.7956", "-0.1738", "-0.6218", "0.81"]];
  for (const sumToZero of [true, false]) {
    const { beta, labels } = await mcem(graph, { k: 20, covariates, sumToZero, degreeCorrected: false });
    const effects = beta.map(({ estimate, standardError }) => `${estimate.toFixed(3)} ± ${standardError.toFixed(3)}`);
    rows.push([sumToZero ? "sum to zero" : "unconstrained", ...effects, nmi(labels, plain.labels).toFixed(2)]);
  }
  printTable("Rice, K = 20", ["", ...covariates, "NMI with the fit without covariates"], rows);
}

export default async function reproduce({ quick }) {
  const repeats = quick ? 1 : Number(process.env.REPEATS ?? 10);
  const byEm = ([name, options]) => [
    name,
    ({ graph, pairCovariates }) => mcem(graph, { k: 3, pairCovariates, degreeCorrected: false, ...options }),
  ];
  await compare("Tables 2-5", FITS.map(byEm), undefined, repeats, true);
  const pseudo = async ({ graph }) => {
    const fit = await pseudoLikelihood(graph, { k: 3, degreeCorrected: false });
    return {
      ...fit,
      blockLogOdds: fit.blockDensities.map((row) => row.map((p) => Math.log(Math.max(p, 1e-6) / (1 - p)))),
    };
  };
  await compare("Without covariates", [byEm(FITS[1]), ["pseudo-likelihood", pseudo]], [], repeats);
  if (hasData) await rice();
  else console.log(NO_DATA);
}
