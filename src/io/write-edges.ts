// The edges that a graph holds, for writing.
import type { SparseRows } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import type { ListedEdge } from "../graph/original.js";

function* pairsOf({ indptr, indices, weights }: SparseRows, unit: number | undefined): Generator<ListedEdge> {
  for (let source = 0; source + 1 < indptr.length; source++)
    for (let entry = indptr[source]; entry < indptr[source + 1]; entry++)
      if (indices[entry] > source)
        yield { source, target: indices[entry], weight: weights ? weights[entry] * (unit ?? 1) : unit };
}

/** Each pair once, negative ones too, or once for each layer, which is then its attribute `time` or `layer`. */
export function* heldEdges(graph: Graph): Generator<ListedEdge> {
  const { layers, negatives } = graph;
  if (!layers) {
    yield* pairsOf(graph, negatives ? 1 : undefined);
    if (negatives) yield* pairsOf(negatives, -1);
    return;
  }
  const { kind, names, starts, sources, targets, weights } = layers;
  for (const [layer, name] of names.entries()) {
    const attributes: ListedEdge["attributes"] = [[kind, name]];
    for (let edge = starts[layer]; edge < starts[layer + 1]; edge++)
      yield { source: sources[edge], target: targets[edge], weight: weights?.[edge], attributes };
  }
}
