// detect with no options, against the modularity methods that it is meant to replace.
import { ami, detect, misclassified, simulateDcsbm } from "blockfit";
import { contest, javascript, python } from "../lib/contest.js";
import { EIGHT_NETWORKS, hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { duration, mean, printTable, times } from "../lib/table.js";

function race({ graph }, shared) {
  const contestants = [
    javascript("detect", "blockfit", { method: "detect" }),
    python("igraph Leiden", "leiden", ["igraph", "numpy"]),
    javascript("graphology Louvain", "louvain"),
  ];
  return contest(contestants, { indptr: graph.indptr, indices: graph.indices }, shared);
}

/** Networks whose labels follow their links less closely, and the column to compare with. */
const OTHERS = { lazega: "office", mexican: "label", weddell: "label", cora: "label", rice: "dorm" };

async function real(title, networks) {
  const rows = [];
  let names;
  for (const name of networks) {
    const { graph, labels, k } = await loadNetwork(name, OTHERS[name]);
    const results = await race({ graph }, { repeats: 3, rest: 10 });
    names = results.map((result) => `AMI, ${result.name}`);
    const errors = misclassified(labels, (await detect(graph, { k })).labels);
    rows.push({
      name,
      k,
      found: Math.max(...results[0].labels) + 1,
      scores: results.map((result) => ami(labels, result.labels)),
      errors,
    });
  }
  const means = names.map((_, i) => mean(rows.map(({ scores }) => scores[i])).toFixed(3));
  printTable(
    title,
    ["", "true K", "K found", ...names, "errors, K given"],
    [
      ...rows.map(({ name, k, found, scores, errors }) => [
        name,
        k,
        found,
        ...scores.map((score) => score.toFixed(2)),
        errors,
      ]),
      ["mean or total", "", "", ...means, rows.reduce((total, { errors }) => total + errors, 0)],
    ],
  );
}

export default async function suite({ quick }) {
  const nodes = quick ? 1e4 : 1e5;
  const data = simulateDcsbm({ nodes, k: 8, meanDegree: 20, mixing: 0.4 });
  const results = await race(data, { repeats: 5 });
  printTable(
    `${nodes} nodes, K = 8 and not given`,
    ["", "median time", "against detect", "peak memory", "K found", "errors"],
    results.map(({ name, seconds, megabytes, labels }) => [
      name,
      duration(seconds),
      times(seconds / results[0].seconds),
      `${Math.round(megabytes)} MB`,
      new Set(labels.filter((label) => label >= 0)).size,
      misclassified(data.labels, labels),
    ]),
  );
  if (!hasData) return console.log(NO_DATA);
  await real("The eight networks", EIGHT_NETWORKS);
  await real("Other networks", Object.keys(OTHERS));
}
