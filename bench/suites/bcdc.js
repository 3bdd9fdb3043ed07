import { ami, misclassified, simulateBcdc, simulateSbm } from "blockfit";
import { contest, javascript, python, withBaseline } from "../lib/contest.js";
import { hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { duration, printTable, times } from "../lib/table.js";

const ours = (name, sweeps, options, more) => javascript(name, "sweeps", { sweeps, options, ...more });
const graphTool = (sweep, sweeps) =>
  python(`graph-tool ${sweep}`, "graph_tool_sweep", ["graph_tool"], { sweep, sweeps });
const planted = (nodes) => simulateSbm({ nodes, k: 10, meanDegree: 20, mixing: 0.4 });

async function race(title, { graph, labels }, contestants, repeats) {
  const results = await contest(contestants, { indptr: graph.indptr, indices: graph.indices, labels }, { repeats });
  printTable(
    title,
    ["", "a sweep", "against the first", "peak memory", "errors", "effective draws a second"],
    results.map((result) => [
      result.name,
      duration(result.seconds),
      times(result.seconds / results[0].seconds),
      `${Math.round(result.megabytes)} MB`,
      misclassified(labels, result.labels),
      result.effectivePerSecond?.toFixed(1) ?? "",
    ]),
  );
}

async function onRice() {
  const { labels } = await loadNetwork("rice", "dorm");
  const settings = { network: "rice", options: { covariates: ["dorm", "gender", "year"] } };
  const results = await contest(withBaseline("bcdc", "bcdc", settings), {}, { repeats: 1 });
  printTable(
    "Rice, with its three covariates and default options",
    ["", "time", "against the first", "sweeps", "K", "R-hat", "chains' mean log posteriors", "AMI with dorm"],
    results.map((fit) => [
      fit.name,
      duration(fit.seconds),
      times(fit.seconds / results[0].seconds),
      fit.sweeps,
      fit.k,
      fit.rHat.toFixed(1),
      `${Math.round(Math.min(...fit.heights))} to ${Math.round(Math.max(...fit.heights))}`,
      ami(labels, fit.labels).toFixed(3),
    ]),
  );
}

/** From the published labels, with their number as the most communities. */
async function realSweeps() {
  const { graph, labels, k } = await loadNetwork("real/hopkins");
  const codes = [...new Set(labels)];
  const start = Int32Array.from(labels, (label) => codes.indexOf(label));
  await race(
    "One chain on hopkins",
    { graph, labels: start },
    [ours("default", 500, { k }), graphTool("mcmc_sweep", 100)],
    3,
  );
}

export default async function bcdc({ quick }) {
  const samplers = (sweeps, more) => [
    ours("default", sweeps, more?.options, more && { design: more.design }),
    ...[
      ["without split-merge", 1, { splitMerge: false }],
      ["the paper's sampler", 5, { sampler: "gibbs", splitMerge: false }],
      ["collapsed", 10, { sampler: "collapsed" }],
    ].map(([name, fewer, options]) =>
      ours(name, sweeps / fewer, { ...more?.options, ...options }, more && { design: more.design }),
    ),
  ];
  const peers = [graphTool("gibbs_sweep", 5), graphTool("mcmc_sweep", 30)];
  await race(
    "One chain: 10,000 nodes, K = 10, mean degree 20",
    planted(1e4),
    [...samplers(quick ? 100 : 500), ...peers],
    3,
  );
  const sparse = { design: "sparse", options: { concentration: 10, standardize: false } };
  await race("Section 3.3: 800 nodes, 100 covariates", simulateBcdc({ design: "sparse" }), samplers(4000, sparse), 3);
  if (hasData) await realSweeps();
  else console.log(NO_DATA);
  if (quick) return;
  if (hasData) await onRice();
  await race(
    "Memory against sweeps, at 10,000 nodes",
    planted(1e4),
    [ours("400 sweeps", 400), ours("4,000 sweeps", 4000)],
    1,
  );
  for (const nodes of [1e5, 1e6]) await race(`${nodes} nodes`, planted(nodes), [ours("default", 4e7 / nodes)], 1);
}
