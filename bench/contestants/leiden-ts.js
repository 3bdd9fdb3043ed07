// leiden-ts, with its defaults. Building the graph is not timed.
import { Graph, leiden } from "leiden-ts";
import { compete, readRows } from "../lib/contestant.js";

const { indptr, indices, weights } = readRows();
const edges = [];
for (let node = 0; node + 1 < indptr.length; node++) {
  for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
    if (indices[entry] > node) edges.push([node, indices[entry], weights?.[entry] ?? 1]);
}
const graph = Graph.fromEdgeList(indptr.length - 1, edges);
await compete(() => ({ labels: leiden(graph).partition.assignments }));
