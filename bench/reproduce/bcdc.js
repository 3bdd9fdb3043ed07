// Shen, Amini, Josephs and Lin, "Bayesian community detection for networks with covariates": sections 3 and 4.
import { bcdc, bic, bsbm, casc, nmi, simulateBcdc } from "blockfit";
import { hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { mean, median, printTable, standardError } from "../lib/table.js";

/** With the mean NMI of BCDC, CASC and BSBM in the authors' stored results. */
const DESIGNS = [
  ["3.3", { design: "sparse" }, [0.832, 0.669, 0.719]],
  ["3.2 (1), r = 0.1", { design: "categorical", outInRatio: 0.1 }, [0.975, 0.897, 0.777]],
  ["3.2 (1), r = 0.3", { design: "categorical", outInRatio: 0.3 }, [0.917, 0.549, 0.177]],
  ["3.2 (1), r = 0.5", { design: "categorical", outInRatio: 0.5 }, [0.77, 0.429, 0.004]],
  ["3.2 (2), r = 0.1", { design: "multinomial", outInRatio: 0.1 }, [0.977, 0.585, 0.974]],
  ["3.2 (2), r = 0.3", { design: "multinomial", outInRatio: 0.3 }, [0.762, 0.226, 0.717]],
  ["3.2 (2), r = 0.5", { design: "multinomial", outInRatio: 0.5 }, [0.236, 0.101, 0.09]],
  ["3.1, mu = 0.5", { design: "continuous", signal: 0.5 }, [0.225, 0.182, 0.093]],
  ["3.1, mu = 1", { design: "continuous", signal: 1 }, [0.602, 0.44, 0.096]],
  ["3.1, mu = 2", { design: "continuous", signal: 2 }, [0.92, 0.789, 0.1]],
];

/** With the median NMI and BIC of the authors' program. */
const REAL = [
  ["mexican", "year", { edgePrior: 10, concentration: 1 }, "0.43, 586"],
  ["mexican", "year", { edgePrior: 1, concentration: 10 }, "0.33, 587"],
  ["weddell", "log_mass", { edgePrior: 1, concentration: 20, sweeps: 400 }, "0.42, 20,000-30,000"],
];

const plain = { degreeCorrected: false };

async function simulations(repeats) {
  const rows = [];
  for (const [name, design, published] of DESIGNS) {
    const scores = [[], [], []];
    for (let seed = 1; seed <= repeats; seed++) {
      const { graph, labels } = simulateBcdc({ ...design, seed });
      const [k, covariates] = [new Set(labels).size, [...graph.attributes.keys()]];
      // Many covariates, each of which charges for a new community, collapse a random start to one.
      const start = covariates.length > 10 ? "spectral" : "prior";
      const fits = [
        await bcdc(graph, { covariates, concentration: 10, standardize: false, ...plain, start, chains: 2, seed }),
        await casc(graph, { covariates, k, standardize: false, seed }),
        await bsbm(graph, { k, ...plain, start: "prior", chains: 2, seed }),
      ];
      for (const [i, fit] of fits.entries()) scores[i].push(nmi(labels, fit.labels));
    }
    rows.push([
      name,
      ...scores.map(
        (values, i) => `${mean(values).toFixed(3)} ± ${standardError(values).toFixed(3)} (${published[i].toFixed(3)})`,
      ),
    ]);
  }
  printTable(
    `Mean NMI over ${repeats} graphs, with its standard error (and the authors')`,
    ["section", "bcdc", "casc", "bsbm"],
    rows,
  );
}

async function realData(seeds) {
  const rows = [];
  for (const [name, covariate, priors, published] of REAL) {
    const { graph, labels } = await loadNetwork(name);
    for (const [sampler, options] of Object.entries({
      default: {},
      "the paper's": { sampler: "gibbs", splitMerge: false, chains: 1 },
    })) {
      const fits = [];
      for (let seed = 1; seed <= seeds; seed++)
        fits.push(
          await bcdc(graph, {
            covariates: [covariate],
            withinSpread: 1,
            ...plain,
            start: "prior",
            ...priors,
            ...options,
            seed,
          }),
        );
      const typical = (measure, digits = 0) => median(fits.map(measure)).toFixed(digits);
      rows.push([
        `${name}, Beta(${priors.edgePrior}, ${priors.edgePrior}), concentration ${priors.concentration}`,
        sampler,
        typical((fit) => nmi(labels, fit.labels), 3),
        typical((fit) => fit.bic),
        typical((fit) => fit.k),
        typical((fit) => mean(fit.trace.logPosterior.map((chain) => chain.at(-1)))),
        published,
        bic(graph, labels).toFixed(2),
      ]);
    }
  }
  printTable(
    `Real networks: medians over ${seeds} seeds`,
    ["", "sampler", "NMI", "BIC", "K", "log posterior", "authors' NMI, BIC", "true labels' BIC"],
    rows,
  );
}

export default async function reproduce({ quick }) {
  await simulations(quick ? 2 : Number(process.env.REPEATS ?? 28));
  if (hasData) await realData(quick ? 1 : 9);
  else console.log(NO_DATA);
}
