import { Arena } from "../engine/arena.js";
import { runStepsNow } from "../engine/run.js";
import { BlockfitError, counted, show, showSome } from "../errors.js";
import type { Attributes, GraphParts, NodeId } from "./collector.js";
import { buildRows, type SparseRows } from "./csr.js";
import type { Graph } from "./graph.js";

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
  const arena = new Arena();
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

/** The graph with the table's nodes first, in its order, and its columns as attributes. */
export function joinNodeTable(graph: Graph, tableIds: readonly NodeId[], columns: Attributes): GraphParts {
  const rowOf = new Map<string, number>();
  for (const [row, id] of tableIds.entries()) {
    if (rowOf.has(idKey(id)))
      throw new BlockfitError("invalid-data", `The node table lists ${show(id)} twice. Give each node one row.`);
    rowOf.set(idKey(id), row);
  }
  const ids = [...tableIds];
  const positions = Int32Array.from(graph.ids, (id) => rowOf.get(idKey(id)) ?? ids.push(id) - 1);
  for (const [node, position] of positions.entries()) ids[position] = graph.ids[node];
  const unlisted = ids.slice(tableIds.length);
  if (graph.nodeCount > 0 && unlisted.length === graph.nodeCount) {
    const samples = `The graph has ${showSome(graph.ids, 3)} and the table has ${showSome(tableIds, 3) || "no rows"}.`;
    throw new BlockfitError("invalid-data", `No id in the node table matches a node. ${samples}`);
  }

  const warnings = [...graph.warnings];
  const inGraph = new Set(positions);
  const added = tableIds.filter((_, row) => !inGraph.has(row));
  if (added.length > 0)
    warnings.push(
      `${counted(added.length, "node")} in the node table but in no edge joined the graph as isolated: ${showSome(added)}.`,
    );
  if (unlisted.length > 0)
    warnings.push(
      `The node table has no row for ${counted(unlisted.length, "node")}, whose values are missing: ${showSome(unlisted)}.`,
    );

  const attributes = new Map<string, unknown[]>();
  for (const [name, column] of graph.attributes) {
    const moved = new Array<unknown>(ids.length);
    for (const [node, position] of positions.entries()) moved[position] = column[node];
    attributes.set(name, moved);
  }
  for (const [name, column] of columns)
    attributes.set(
      name,
      ids.map((_, row) => column[row]),
    );
  return { rows: renumberRows(graph, positions, ids.length), ids, attributes, warnings, origin: graph.origin };
}
