// leiden and detect beside the fastest native library, and beside the other two for JavaScript.
import { modularity } from "blockfit";
import { contest, javascript, python } from "../lib/contest.js";
import { hasData, loadNetwork, NO_DATA, REAL_NETWORKS } from "../lib/data.js";
import { streetGrid, unevenGroups } from "../lib/large-graphs.js";
import { duration, mean, printTable, times } from "../lib/table.js";

const ours = ["leiden", "detect"].map((method) => javascript(method, "blockfit", { method }));
const native = ["PLM", "ParallelLeiden"].map((method) =>
  python(`NetworKit ${method}`, "networkit_modularity", ["networkit"], { method }),
);
const scripted = [javascript("leiden-ts", "leiden-ts"), javascript("graphology Louvain", "louvain")];

async function race(title, graphs, contestants, repeats) {
  const races = [];
  for (const graph of graphs) {
    const { indptr, indices, weights } = graph;
    const results = await contest(contestants, { indptr, indices, ...(weights && { weights }) }, { repeats, rest: 30 });
    races.push(results.map((result) => ({ ...result, quality: modularity(graph, result.labels) })));
  }
  const column = (place, field) => races.map((results) => results[place][field]);
  return races[0].map(({ name }, place) => [
    place > 0 ? "" : title,
    name,
    duration(mean(column(place, "seconds")) * graphs.length),
    times(mean(column(place, "seconds")) / mean(column(0, "seconds"))),
    `${Math.round(Math.max(...column(place, "megabytes")))} MB`,
    mean(column(place, "quality")).toFixed(4),
  ]);
}

export default async function suite({ quick }) {
  const everyone = [...ours, ...native, ...scripted];
  const real = [];
  for (const name of hasData ? REAL_NETWORKS : []) real.push((await loadNetwork(name)).graph);
  if (!hasData) console.log(NO_DATA);
  const nodes = quick ? 1e4 : 1e5;
  const rows = [
    ...(hasData ? await race("real/, together", real, everyone, 5) : []),
    ...(await race(`${nodes} nodes, uneven groups`, [unevenGroups(nodes).graph], everyone, 3)),
    ...(await race(`${nodes} nodes, a grid`, [streetGrid(Math.round(Math.sqrt(nodes))).graph], everyone, 3)),
    ...(await race(`${10 * nodes} nodes, uneven groups`, [unevenGroups(10 * nodes).graph], [...ours, ...native], 1)),
  ];
  printTable("Modularity", ["", "", "median time", "over leiden's", "peak memory", "modularity"], rows);
}
