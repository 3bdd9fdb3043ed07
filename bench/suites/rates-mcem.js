// How often mcem's 95% intervals exclude the truth, under nulls made from real networks.
import { Graph, mcem } from "blockfit";
import { randomLcg } from "d3-random";
import { hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { printTable } from "../lib/table.js";

/** Each network with its k and its categorical columns. */
const NETWORKS = [
  ["caltech", 2, ["dorm", "year", "gender"]],
  ["caltech", 8, ["dorm", "year", "gender"]],
  ["simmons", 4, ["dorm", "year"]],
];
const KINDS = ["dyadic", "model"];

const range = (count) => [...Array(count).keys()];

function shuffled(values, random) {
  return Array.from(values, (value) => [random(), value])
    .sort(([a], [b]) => a - b)
    .map(([, value]) => value);
}

function effectsOf(graph, k, covariates, standardErrors) {
  const rules = Object.fromEntries(Object.keys(covariates).map((name) => [name, "same"]));
  return mcem(graph, { k, covariates, rules, standardErrors }).then(({ beta }) => beta);
}

/** A column in random order has no effect. */
async function permutedColumns(graph, k, names, random, standardErrors) {
  const covariates = Object.fromEntries(names.map((name) => [name, shuffled(graph.attributes.get(name), random)]));
  return (await effectsOf(graph, k, covariates, standardErrors)).map(({ lower, upper }) => lower > 0 || upper < 0);
}

/** Disjoint halves of the nodes have the same effects. */
async function splitHalves(graph, k, names, random, standardErrors) {
  const sides = shuffled(range(graph.nodeCount), random).map((place) => place % 2);
  const fits = [];
  for (const side of [0, 1]) {
    const edges = range(graph.nodeCount).flatMap((node) =>
      Array.from(graph.indices.subarray(graph.indptr[node], graph.indptr[node + 1]), (other) => [node, other]),
    );
    const half = Graph.fromEdges(edges.filter(([a, b]) => a < b && sides[a] === side && sides[b] === side));
    const covariates = Object.fromEntries(
      names.map((name) => [name, half.ids.map((node) => graph.attributes.get(name)[node])]),
    );
    fits.push(await effectsOf(half, k, covariates, standardErrors));
  }
  return fits[0].map(({ estimate, standardError }, dim) => {
    const other = fits[1][dim];
    return Math.abs(estimate - other.estimate) > 1.96 * Math.hypot(standardError, other.standardError);
  });
}

export default async function ratesOfMcem({ quick }) {
  if (!hasData) return console.log(NO_DATA);
  const repeats = quick ? 3 : Number(process.env.REPEATS ?? 20);
  for (const [name, k, columns] of NETWORKS) {
    const { graph } = await loadNetwork(name, columns[0]);
    const rows = [];
    for (const [title, trial] of [
      ["permuted columns", permutedColumns],
      ["split halves", splitHalves],
    ]) {
      const rates = [];
      for (const kind of KINDS) {
        const random = randomLcg(1);
        const alarms = [];
        for (const _ of range(repeats)) alarms.push(...(await trial(graph, k, columns, random, kind)));
        rates.push(`${alarms.filter(Boolean).length} of ${alarms.length}`);
      }
      rows.push([title, ...rates]);
    }
    printTable(`mcem on ${name}, k = ${k}: false findings at the 5% level`, ["null", ...KINDS], rows);
  }
}
