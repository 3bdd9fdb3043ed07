// graphology's Louvain. Building the graph is not timed.
import graphology from "graphology";
import louvain from "graphology-communities-louvain";
import { compete, readRows } from "../lib/contestant.js";

const { indptr, indices, weights } = readRows();
const graph = new graphology.UndirectedGraph();
for (let node = 0; node + 1 < indptr.length; node++) graph.addNode(node);
for (let node = 0; node + 1 < indptr.length; node++) {
  for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
    if (indices[entry] > node) graph.addEdge(node, indices[entry], weights && { weight: weights[entry] });
}
await compete(() => ({ labels: Object.values(louvain(graph)) }));
