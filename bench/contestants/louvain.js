// graphology's Louvain. Building the graph is not timed.
import graphology from "graphology";
import louvain from "graphology-communities-louvain";
import { compete, readRows } from "../lib/contestant.js";

const { indptr, indices } = readRows();
const graph = new graphology.UndirectedGraph();
for (let node = 0; node + 1 < indptr.length; node++) graph.addNode(node);
for (let node = 0; node + 1 < indptr.length; node++) {
  for (const other of indices.subarray(indptr[node], indptr[node + 1])) if (other > node) graph.addEdge(node, other);
}
await compete(() => ({ labels: Object.values(louvain(graph)) }));
