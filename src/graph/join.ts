import { Arena } from "../engine/arena.js";
import { BASE_CORE } from "../engine/cores/base.js";
import { runStepsNow } from "../engine/run.js";
import { BlockfitError, counted, show, showSome } from "../errors.js";
import type { Attributes, GraphParts, NodeId } from "./collector.js";
import { buildRows, type SparseRows } from "./csr.js";
import type { Graph } from "./graph.js";
import { renumberLayers } from "./layers.js";
import { renumberExtras } from "./original.js";

/** The graph on `nodes` nodes in which old node i is `positions[i]`, or is left out if that is -1. */
export function renumberRows(
  { indptr, indices, weights }: SparseRows,
  positions: Int32Array,
  nodes: number,
): SparseRows {
  if (positions.length <= nodes && positions.every((position, node) => position === node)) {
    const extended = new Int32Array(nodes + 1).fill(indices.length);
    extended.set(indptr);
    return { indptr: extended, indices, weights };
  }
  const arena = new Arena(BASE_CORE);
  const records = {
    nodes,
    edges: 0,
    ends: arena.reserve(4 * indices.length),
    weights: weights ? arena.reserve(4 * indices.length) : 0,
  };
  const ends = arena.view(Int32Array, records.ends, indices.length);
  const kept = weights && arena.view(Float64Array, records.weights, indices.length / 2);
  for (let node = 0; node < positions.length; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1] && indices[entry] < node; entry++) {
      if (positions[node] < 0 || positions[indices[entry]] < 0) continue;
      if (kept) kept[records.edges] = weights[entry];
      ends[2 * records.edges] = positions[node];
      ends[2 * records.edges++ + 1] = positions[indices[entry]];
    }
  }
  return runStepsNow(arena, buildRows(arena, 1, records)).rows;
}

/** Ids match by their text, whether accents were saved composed or not. */
export function idKey(id: NodeId): string {
  return String(id).normalize();
}

/** The graph with the table's columns as attributes and its other ids as isolated nodes. `first` sets the node order. */
export function joinNodeTable(
  graph: Graph,
  tableIds: readonly NodeId[],
  columns: Attributes,
  first: "table" | "graph",
): GraphParts {
  const rowOf = new Map<string, number>();
  for (const [row, id] of tableIds.entries()) {
    if (rowOf.has(idKey(id)))
      throw new BlockfitError("invalid-data", `The node table lists ${show(id)} twice. Give each node one row.`);
    rowOf.set(idKey(id), row);
  }
  const nodeOfRow = new Int32Array(tableIds.length).fill(-1);
  const ofGraph = graph.ids.map((id, node) => {
    const found = rowOf.get(idKey(id)) ?? -1;
    const row = nodeOfRow[found] === -1 ? found : -1;
    if (row >= 0) nodeOfRow[row] = node;
    return { id, node, row };
  });
  const ofTable = tableIds.map((id, row) => ofGraph[nodeOfRow[row]] ?? { id, node: -1, row });
  const unlisted = ofGraph.filter(({ row }) => row < 0);
  const added = ofTable.filter(({ node }) => node < 0);
  if (graph.nodeCount > 0 && unlisted.length === graph.nodeCount) {
    const samples = `The graph has ${showSome(graph.ids, 3)} and the table has ${showSome(tableIds, 3) || "no rows"}.`;
    throw new BlockfitError("invalid-data", `No id in the node table matches a node. ${samples}`);
  }
  const warnings = [...graph.warnings];
  const some = (nodes: { id: NodeId }[]): string => showSome(nodes.slice(0, 6).map(({ id }) => id));
  if (added.length > 0)
    warnings.push(
      `${counted(added.length, "node")} in the node table but in no edge joined the graph as isolated: ${some(added)}.`,
    );
  if (unlisted.length > 0)
    warnings.push(
      `The node table has no row for ${counted(unlisted.length, "node")}, whose values are missing: ${some(unlisted)}.`,
    );

  const nodes = first === "table" ? ofTable.concat(unlisted) : ofGraph.concat(added);
  const positions = new Int32Array(graph.nodeCount);
  for (const [position, { node }] of nodes.entries()) if (node >= 0) positions[node] = position;
  const attributes = new Map<string, unknown[]>();
  for (const [name, column] of graph.attributes)
    attributes.set(
      name,
      nodes.map(({ node }) => column[node]),
    );
  for (const [name, column] of columns)
    attributes.set(
      name,
      nodes.map(({ row }) => column[row]),
    );
  return {
    rows: renumberRows(graph, positions, nodes.length),
    ids: nodes.map(({ id }) => id),
    attributes,
    warnings,
    origin: graph.origin,
    ...renumberExtras(graph, positions),
    negatives: graph.negatives && renumberRows(graph.negatives, positions, nodes.length),
    layers: graph.layers && renumberLayers(graph.layers, positions),
  };
}
