// detect and leiden with no options, against the modularity methods that they are meant to replace.
import { ami, detect, misclassified, modularity, simulateDcsbm } from "blockfit";
import { contest, javascript, python } from "../lib/contest.js";
import { EIGHT_NETWORKS, hasData, KINDS, loadKind, loadNetwork, NO_DATA, REAL_NETWORKS } from "../lib/data.js";
import { streetGrid, unevenGroups } from "../lib/large-graphs.js";
import { duration, mean, printTable, times } from "../lib/table.js";

/** Networks with covariates, and the column to compare with. */
const DESCRIBED = { lazega: "office", mexican: "label", weddell: "label", cora: "label", rice: "dorm" };
const SEEDS = [1, 2, 3, 4, 5];

const countOf = (labels) => new Set(labels.filter((label) => label >= 0)).size;

function race({ indptr, indices, weights }, shared, peers = {}) {
  const contestants = [
    javascript("detect", "blockfit", { method: "detect" }),
    javascript("leiden", "blockfit", { method: "leiden" }),
    javascript("graphology Louvain", "louvain", peers),
    python("igraph Leiden", "leiden", ["igraph", "numpy"], peers),
  ];
  return contest(contestants, { indptr, indices, ...(weights && { weights }) }, shared);
}

async function measure(name) {
  const { graph, labels, k } = await loadNetwork(name, DESCRIBED[name]);
  const results = await race(graph, { repeats: 9, rest: 10, history: true });
  const fits = await Promise.all(SEEDS.map((seed) => detect(graph, { seed })));
  const score = (each) => ami(labels, each);
  return {
    name: name.replace("real/", ""),
    counts: [k, fits[0].k],
    scores: [
      mean(fits.map((fit) => score(fit.labels))),
      mean(fits.map((fit) => Math.max(...fit.levels.map((level) => score(level.labels))))),
      ...results.slice(2).map(({ history }) => mean(history.map(score))),
    ],
    errors: misclassified(labels, (await detect(graph, { k })).labels),
    results: results.map(({ name, seconds, history }) => ({
      name,
      seconds,
      modularity: mean(history.map((each) => modularity(graph, each))),
    })),
  };
}

async function real() {
  const groups = { "the eight": EIGHT_NETWORKS, "real/": REAL_NETWORKS, "with covariates": Object.keys(DESCRIBED) };
  const measured = {};
  for (const [group, names] of Object.entries(groups)) {
    measured[group] = [];
    for (const name of names) measured[group].push(await measure(name));
  }
  const summary = (title, rows) => [
    title,
    "",
    "",
    ...rows[0].scores.map((_, i) => mean(rows.map(({ scores }) => scores[i])).toFixed(3)),
    rows.reduce((total, { errors }) => total + errors, 0),
  ];
  const [{ results }] = measured["real/"];
  printTable(
    "Labelled networks: mean AMI over seeds, with K not given",
    [
      "",
      "true K",
      "K found",
      "detect",
      "its best level",
      ...results.slice(2).map(({ name }) => name),
      "errors, K given",
    ],
    [
      ...Object.entries(measured).flatMap(([group, rows]) => [
        ...rows.map(({ name, counts, scores, errors }) => [
          name,
          ...counts,
          ...scores.map((x) => x.toFixed(2)),
          errors,
        ]),
        summary(`**${group}**`, rows),
      ]),
      summary("**all**", Object.values(measured).flat()),
    ],
  );
  const over = (i, field) => measured["real/"].map((row) => row.results[i][field]);
  printTable(
    "The networks of real/, together",
    ["", "total time", "against Louvain", "mean modularity"],
    results.map(({ name }, i) => [
      name,
      duration(mean(over(i, "seconds")) * REAL_NETWORKS.length),
      times(mean(over(i, "seconds")) / mean(over(2, "seconds"))),
      mean(over(i, "modularity")).toFixed(4),
    ]),
  );
}

async function byKind() {
  const rows = [];
  for (const [kind, names] of Object.entries(KINDS)) {
    const scores = [];
    for (const name of names) {
      const { graph, score } = await loadKind(kind, name);
      const { indptr, indices, weights } = graph;
      const igraph = python("igraph Leiden", "leiden", ["igraph", "numpy"]);
      const [peer] = await contest(
        [igraph],
        { indptr, indices, ...(weights && { weights }) },
        { repeats: SEEDS.length, history: true },
      );
      const fits = await Promise.all(SEEDS.map((seed) => detect(graph, { seed })));
      scores.push([
        mean(fits.map(({ labels }) => score(labels))),
        mean(fits.map(({ levels }) => Math.max(...levels.map(({ labels }) => score(labels))))),
        mean(peer.history.map(score)),
      ]);
    }
    const worst = Math.min(...scores.map(([ours, , theirs]) => ours - theirs));
    rows.push([
      kind,
      names.length,
      ...scores[0].map((_, i) => mean(scores.map((row) => row[i])).toFixed(2)),
      worst.toFixed(2),
    ]);
  }
  printTable(
    "Networks by kind: mean AMI over seeds",
    ["", "networks", "detect", "its best level", "igraph Leiden", "least lead"],
    rows,
  );
}

async function large(quick) {
  const nodes = quick ? 1e4 : 1e5;
  const designs = {
    "8 groups": () => simulateDcsbm({ nodes, k: 8, meanDegree: 20, mixing: 0.4 }),
    "a grid": () => streetGrid(Math.round(Math.sqrt(nodes))),
    "uneven groups": () => unevenGroups(nodes),
    "ten times as many": () => unevenGroups(10 * nodes),
  };
  const rows = [];
  for (const [design, make] of Object.entries(designs)) {
    const { graph, labels: truth } = make();
    const results = await race(graph, { repeats: 3 }, graph.nodeCount > 2e5 ? { repeats: 1 } : {});
    for (const [i, { name, seconds, megabytes, labels }] of results.entries())
      rows.push([
        i > 0 ? "" : `${design}: ${graph.nodeCount} nodes${truth ? `, K = ${countOf(truth)}` : ""}`,
        name,
        duration(seconds),
        times(seconds / results[2].seconds),
        `${Math.round(megabytes)} MB`,
        countOf(labels),
        modularity(graph, labels).toFixed(3),
        truth ? ami(truth, labels).toFixed(3) : "",
      ]);
  }
  printTable(
    "Large graphs",
    ["", "", "median time", "against Louvain", "peak memory", "K found", "modularity", "AMI"],
    rows,
  );
}

export default async function suite({ quick }) {
  if (hasData) await byKind();
  if (hasData) await real();
  else console.log(NO_DATA);
  await large(quick);
}
