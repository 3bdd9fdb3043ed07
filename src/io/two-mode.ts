// Two-mode graphs from formats that give each node an id of its own.
import { show } from "../errors.js";
import type { GraphParts } from "../graph/collector.js";
import type { Source } from "./source.js";

export const SIDES = ["left:", "right:"];

/** Prefixes the ids by side. In each component the first node is on the left, unless NetworkX's `bipartite` says otherwise. */
export function withSides(source: Source, parts: GraphParts): GraphParts {
  const {
    rows: { indptr, indices },
    ids = [],
  } = parts;
  const marked = parts.attributes?.get("bipartite") ?? parts.attributes?.get("type");
  const sides = new Int8Array(ids.length).fill(-1);
  for (let first = 0; first < ids.length; first++) {
    if (sides[first] >= 0) continue;
    sides[first] = Number(/^(1|true)$/.test(String(marked?.[first])));
    for (const queue = [first]; queue.length > 0; ) {
      const node = queue.pop() ?? first;
      for (const other of indices.subarray(indptr[node], indptr[node + 1])) {
        if (sides[other] === sides[node])
          throw source.error(
            `The graph is not two-mode: ${show(ids[node])} and ${show(ids[other])} are linked, but fall on one side.`,
          );
        if (sides[other] < 0) queue.push(other);
        sides[other] = 1 - sides[node];
      }
    }
  }
  return { ...parts, twoMode: true, ids: ids.map((id, node) => SIDES[sides[node]] + id) };
}
