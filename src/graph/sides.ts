// The two sides of a two-mode graph.
import { BlockfitError, show } from "../errors.js";
import type { GraphParts, NodeId } from "./collector.js";
import type { SparseRows } from "./csr.js";

export const SIDES = ["left:", "right:"];

/** 0 or 1 for each node, with every edge between the two. `isRight` is asked of each component's first node. */
function twoColours(
  { indptr, indices }: SparseRows,
  ids: readonly NodeId[],
  isRight: (node: number) => boolean,
  refusal: (reason: string) => Error,
): Int32Array {
  const sides = new Int32Array(ids.length).fill(-1);
  for (let first = 0; first < ids.length; first++) {
    if (sides[first] >= 0) continue;
    sides[first] = Number(isRight(first));
    for (const queue = [first]; queue.length > 0; ) {
      const node = queue.pop() ?? first;
      for (const other of indices.subarray(indptr[node], indptr[node + 1])) {
        if (sides[other] === sides[node])
          throw refusal(`${show(ids[node])} and ${show(ids[other])} are linked, but fall on one side`);
        if (sides[other] < 0) queue.push(other);
        sides[other] = 1 - sides[node];
      }
    }
  }
  return sides;
}

/** For nodes that each have an id of their own: prefixes it by side. NetworkX's `bipartite` or igraph's `type` says which is which. */
export function withSides(
  parts: GraphParts,
  refusal = (message: string): Error => new BlockfitError("invalid-graph", message),
): GraphParts {
  const { rows, ids = [], attributes } = parts;
  const marked = attributes?.get("bipartite") ?? attributes?.get("type");
  const isRight = (node: number): boolean => /^(1|true)$/.test(String(marked?.[node]));
  const sides = twoColours(rows, ids, isRight, (reason) => refusal(`The graph is not two-mode: ${reason}.`));
  return { ...parts, twoMode: true, ids: ids.map((id, node) => SIDES[sides[node]] + id) };
}

/** Each component's first node is on the left, unless its id says otherwise. */
export function sidesOf(graph: SparseRows & { twoMode: boolean; ids: readonly NodeId[] }): Int32Array {
  const { twoMode, ids } = graph;
  const isRight = (node: number): boolean => /^(right|col|column):/.test(String(ids[node]));
  const refusal = (pair: string): Error => new BlockfitError("invalid-graph", `The graph is two-mode, but ${pair}.`);
  return twoMode ? twoColours(graph, ids, isRight, refusal) : new Int32Array(ids.length);
}
