import { Graph } from "blockfit";
import { readFeatures } from "blockfit/node";
import { dataPath, loadNetwork } from "./data.js";

/** Cora's two largest classes, with their bag-of-words features. */
export async function twoClassCora() {
  const { graph, labels } = await loadNetwork("cora");
  const all = await readFeatures(dataPath("data/cora/features.mtx"), graph);
  const size = (label) => labels.filter((other) => other === label).length;
  const largest = [...new Set(labels)].sort((a, b) => size(b) - size(a)).slice(0, 2);
  const nodes = [...labels.keys()].filter((node) => largest.includes(labels[node]));
  const ids = new Set(nodes.map((node) => graph.ids[node]));
  const rows = nodes.map((node) => all.indices.slice(all.indptr[node], all.indptr[node + 1]));
  const indptr = [0];
  for (const row of rows) indptr.push(indptr.at(-1) + row.length);
  return {
    graph: Graph.fromEdges(
      [...graph.edges()].filter(([a, b]) => ids.has(a) && ids.has(b)),
      { nodes: ids },
    ),
    labels: nodes.map((node) => labels[node]),
    features: { columns: all.columns, indptr, indices: rows.flat() },
  };
}

/** The share of hidden labels that a fit gets right. */
export function accuracy(fit, labels, known) {
  return (
    labels.filter((label, node) => !known[node] && fit.classes[fit.labels[node]] === label).length /
    known.filter((label) => !label).length
  );
}
