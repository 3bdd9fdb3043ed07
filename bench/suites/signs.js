// detect and leiden on signed graphs, against leidenalg's signed modularity.
import { ami, Graph, modularity, simulateDcsbm } from "blockfit";
import { contest, python, withBaseline } from "../lib/contest.js";
import { duration, printTable, times } from "../lib/table.js";

const [GROUPS, DEGREE, FLIPPED] = [8, 20, 0.1];

/** Half of the edges are inside groups. Those are positive and the others negative, but for a share that is flipped. */
function signedGraph(edges) {
  const { graph, labels } = simulateDcsbm({ nodes: (2 * edges) / DEGREE, k: GROUPS, meanDegree: DEGREE, mixing: 0.5 });
  const { indptr, indices } = graph;
  const flipped = (i, j) => Math.imul(Math.imul(i + 1, j + 1) ^ (i + j), 0x9e3779b1) >>> 0 < FLIPPED * 2 ** 32;
  const signOf = (i, j) => ((labels[i] === labels[j]) !== flipped(i, j) ? 1 : -1);
  const weights = new Float64Array(indices.length);
  for (let node = 0; node < labels.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) weights[entry] = signOf(node, indices[entry]);
  const parts = [1, -1].map((sign) =>
    Graph.fromEdges(
      [...graph.edges()].filter(([i, j]) => signOf(i, j) === sign),
      { nodes: graph.ids },
    ),
  );
  const [friends, foes] = parts.map((part) => (found) => (part.edgeCount * modularity(part, found)) / graph.edgeCount);
  return { rows: { indptr, indices, weights }, truth: labels, quality: (found) => friends(found) - foes(found) };
}

export default async function suite({ quick }) {
  const table = [];
  for (const edges of quick ? [3e4] : [1e5, 1e6]) {
    const { rows, truth, quality } = signedGraph(edges);
    const peer = python("leidenalg", "signed_leiden", ["leidenalg", "numpy"], { repeats: 1 });
    const ours = ["detect", "leiden"].flatMap((method) => withBaseline(method, "signed", { method }));
    const results = await contest([...ours, peer], rows, { repeats: edges < 1e6 ? 3 : 1 });
    for (const [i, { name, seconds, megabytes, labels }] of results.entries())
      table.push([
        i > 0 ? "" : `${edges} edges`,
        name,
        duration(seconds),
        peer ? times(results.at(-1).seconds / seconds) : "",
        `${Math.round(megabytes)} MB`,
        new Set(labels).size,
        quality(labels).toFixed(4),
        ami(truth, labels).toFixed(3),
      ]);
  }
  printTable(
    `Signed graphs of ${GROUPS} groups`,
    ["", "", "median time", "against leidenalg", "peak memory", "K found", "signed modularity", "AMI"],
    table,
  );
}
