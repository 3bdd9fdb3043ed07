import { simulateNetworks } from "blockfit";
import { contest, javascript, python } from "../lib/contest.js";
import { dataPath, hasData } from "../lib/data.js";
import { duration, printTable, times } from "../lib/table.js";

async function race(design, contestantsFor, repeats) {
  const { networks, covariates, effects } = simulateNetworks(design);
  const arrays = { networks: networks.values, covariates: Float64Array.from(Object.values(covariates).flat()) };
  const results = await contest(contestantsFor({ rank: design.rank, sparsity: effects.length }), arrays, {
    design,
    sparsity: effects.length,
    repeats,
  });
  printTable(
    `${design.nodes} nodes, ${design.subjects} subjects, ${design.covariateCount} covariates, rank ${design.rank}`,
    ["", "median time", "against the first", "peak memory", "negative log likelihood", "grid points fitted"],
    results.map(({ name, seconds, megabytes, loss, points }) => [
      name,
      duration(seconds),
      times(seconds / results[0].seconds),
      `${Math.round(megabytes)} MB`,
      loss?.toFixed(0) ?? "",
      points ?? "",
    ]),
  );
}

export default async function regression({ quick }) {
  const ours = (name, options, more) => javascript(name, "regression", { options, ...more });
  const reference = (iterations) =>
    hasData &&
    python(`NumPy reference, ${iterations} iterations`, "reference_regression", ["scipy"], {
      reference: dataPath("reference"),
      iterations,
    });
  const wholeGrid = { rank: Array.from({ length: 20 }, (_, i) => i + 1) };
  const small = (truth) => [
    ours("one fit, without the ridge", { ...truth, ridge: 1e-4 }, { scored: true }),
    ours("one fit", truth, { scored: true }),
    reference(60),
    ours("eBIC", {}, { repeats: 3 }),
    ours("eBIC over all 20 ranks", wholeGrid, { repeats: 3 }),
  ];
  await race({ nodes: 50, subjects: 200, covariateCount: 10, rank: 2 }, small, 7);
  if (!quick)
    await race(
      { nodes: 264, subjects: 319, covariateCount: 2, rank: 9, slopeShare: 0.02 },
      (truth) => [ours("one fit", truth), ours("eBIC", {})],
      1,
    );
}
