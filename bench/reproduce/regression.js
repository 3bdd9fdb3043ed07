// Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates": section 5.
import { nmi, regressNetworks, simulateNetworks } from "blockfit";
import { readNetworks } from "blockfit/node";
import { dataPath, hasData, NO_DATA } from "../lib/data.js";
import { edgeByEdge, elasticNet, firth } from "../lib/edgewise.js";
import { meanErrors, regressionErrors } from "../lib/regression-errors.js";
import { mean, printTable } from "../lib/table.js";

/** Subjects, rank and share; then Theta, B and F1 for the paper's method, the dense reference, Firth and the elastic net. */
const TABLE_1 = [
  [200, 2, 0.1, [3.49, 25.79, 0.964], [3.76, 18.35, 0.992], [47.09, 35.09], [47.5, 28.38, 0.709]],
  [200, 2, 0.3, [4.15, 35.35, 0.994], [5.26, 34.44, 0.993], [45.06, 52.53], [45.61, 46.73, 0.905]],
  [200, 5, 0.1, [6.51, 26.86, 0.96], [6.75, 20.89, 0.981], [93.38, 35.55], [94.64, 29.4, 0.736]],
  [200, 5, 0.3, [9.79, 37.27, 0.981], [15.68, 39.57, 0.985], [88.39, 52.3], [87.92, 47.63, 0.916]],
  [400, 2, 0.1, [2.44, 13.61, 0.997], [2.16, 11.29, 0.999], [39.04, 25.05], [40.58, 18.35, 0.7]],
  [400, 2, 0.3, [3.04, 22.51, 0.998], [2.87, 21.02, 1], [36.47, 33.27], [38.48, 30.47, 0.901]],
  [400, 5, 0.1, [4.57, 14.97, 0.993], [4.05, 12.88, 0.995], [81.8, 26.82], [82.52, 18.86, 0.716]],
  [400, 5, 0.3, [7.87, 25.47, 0.995], [5.1, 22.37, 0.997], [77.18, 34.65], [77.94, 31.13, 0.908]],
];
const TABLE_2 = [
  [200, 5, 0.506, 16.5],
  [400, 5, 0.359, 16.27],
  [200, 20, 0.294, 104.8],
  [400, 20, 0.423, 100.6],
];

async function averaged(repeats, model, measure) {
  const rows = [];
  for (let seed = 1; seed <= repeats; seed++) rows.push(await measure(simulateNetworks({ ...model, seed })));
  return rows[0].map((_, column) => mean(rows.map((row) => row[column])));
}

const beside = (value, published) =>
  published === undefined ? "" : `${value.toFixed(published > 1 ? 2 : 3)} (${published})`;

async function firstTable(settings, repeats) {
  const rows = [];
  for (const [subjects, rank, slopeShare, ...published] of settings) {
    const fits = [
      ["eBIC (the paper)", repeats, ({ networks, covariates }) => regressNetworks(networks, { covariates })],
      [
        "true rank and sparsity (dense reference)",
        repeats,
        ({ networks, covariates, effects }) =>
          regressNetworks(networks, { covariates, rank, sparsity: effects.length }),
      ],
      ["Firth (the paper)", 1, (truth) => edgeByEdge(truth, firth)],
      ["elastic net (the paper)", 1, (truth) => edgeByEdge(truth, elasticNet)],
    ];
    for (const [i, [name, count, fit]] of fits.entries()) {
      const errors = await averaged(count, { subjects, rank, slopeShare }, async (truth) =>
        Object.values(regressionErrors(truth, await fit(truth))).slice(0, 3),
      );
      rows.push([
        `${subjects}, ${rank}, ${slopeShare}`,
        name,
        ...errors.map((value, column) => beside(value, published[i][column])),
      ]);
    }
  }
  printTable(
    `Table 1: means over ${repeats} studies, and one for the baselines`,
    ["subjects, rank, share", "fit (compared with)", "Theta", "B", "F1"],
    rows,
  );
}

async function otherDesigns(repeats) {
  const measure = (options) => async (truth) => {
    const fit = await regressNetworks(truth.networks, options);
    const { absolute, relative } = meanErrors(truth, fit);
    return [
      absolute,
      regressionErrors(truth, fit).theta,
      relative,
      fit.rank,
      truth.labels ? nmi(truth.labels, fit.labels) : 0,
    ];
  };
  const [second, blocks, latent] = [[], [], []];
  for (const [subjects, rank, mu, theta] of TABLE_2) {
    const errors = await averaged(repeats, { design: "individual", subjects, rank }, measure());
    second.push([`${subjects}, ${rank}`, beside(errors[0], mu), beside(errors[1], theta)]);
  }
  for (const probability of [0.15, 0.2, 0.3, 0.4, 0.5]) {
    blocks.push([
      probability,
      ...(await averaged(repeats, { design: "blocks", subjects: 100, probability }, measure({ k: 3 })))
        .slice(2)
        .map((value) => value.toFixed(3)),
    ]);
  }
  for (const subjects of [5, 10, 25, 50, 100]) {
    latent.push([subjects]);
    for (const rank of [5, 10])
      latent
        .at(-1)
        .push(
          (await averaged(repeats, { design: "latent-factors", nodes: 100, subjects, rank }, measure()))[2].toFixed(3),
        );
  }
  printTable("Table 2 (the paper's)", ["subjects, rank", "mu", "Theta"], second);
  printTable("Section 5.3", ["probability inside", "relative error of mu", "rank", "NMI"], blocks);
  printTable("Section 5.4, 100 nodes: relative error of mu", ["subjects", "5 factors", "10 factors"], latent);
}

async function realData() {
  const rows = [];
  for (const [name, edges] of [
    ["hcp", "edges.csv"],
    ["mice", "edges.csv.gz"],
  ]) {
    const { networks, covariates } = await readNetworks(dataPath("data", name, edges), {
      subjects: dataPath("data", name, "subjects.csv"),
    });
    const fit = await regressNetworks(networks, { covariates });
    const spurious = [];
    for (const seed of [1, 2, 3]) {
      const order = (id) => Math.sin(1000 * seed + 97 * id ** 2);
      const shuffled = new Map(covariates).set(
        "subject",
        covariates.get("subject").toSorted((a, b) => order(a) - order(b)),
      );
      spurious.push((await regressNetworks(networks, { covariates: shuffled, rank: fit.rank })).sparsity);
    }
    rows.push([
      name,
      fit.family,
      fit.rank,
      fit.dispersion?.toFixed(0) ?? "",
      (fit.terms.length * networks.nodes * (networks.nodes - 1)) / 2,
      fit.sparsity,
      spurious.join(", "),
    ]);
  }
  printTable(
    "Real connectomes",
    ["", "family", "rank", "dispersion", "possible effects", "selected", "selected after shuffling"],
    rows,
  );
}

export default async function reproduce({ quick }) {
  const repeats = quick ? 1 : Number(process.env.REPEATS ?? 5);
  await firstTable(quick ? TABLE_1.slice(0, 1) : TABLE_1, repeats);
  await otherDesigns(Math.min(repeats, 3));
  if (!hasData) console.log(NO_DATA);
  else if (!quick) await realData();
}
