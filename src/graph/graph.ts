import { BlockfitError, show } from "../errors.js";
import { range } from "../linalg/matrix.js";
import type { Attributes, GraphParts, NodeId, Origin } from "./collector.js";
import type { SparseRows } from "./csr.js";
import type { Layers } from "./layers.js";
import type { Arcs, Original } from "./original.js";

/** An undirected graph without loops or repeated edges. Treat its arrays as read-only. */
export class Graph implements SparseRows {
  readonly nodeCount: number;
  readonly edgeCount: number;
  /** Node i's neighbours are `indices[indptr[i]]` up to `indices[indptr[i + 1]]`, in rising order. */
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  /** One for each of `indices`; absent when every edge has weight 1. */
  readonly weights?: Float64Array;
  /** The nodes' ids, in the order that every result uses. */
  readonly ids: readonly NodeId[];
  /** Node data that came with the graph, by column. */
  readonly attributes: Attributes;
  /** What was repaired in the input. Every fit repeats these. */
  readonly warnings: readonly string[];
  /** For a graph read from a file. */
  readonly origin?: Origin;
  /** For a graph built or read as `directed`: its edges with their directions. */
  readonly arcs?: Arcs;
  /** Whether the nodes are of two kinds, which their ids' prefixes tell. */
  readonly twoMode: boolean;
  /** With `negative: "signed"`, if there are any: the pairs whose weights add up to less than 0, by their size. The rows above hold the others. */
  readonly negatives?: SparseRows;
  /** With `time` or `layer`. The rows above hold all layers added up. */
  readonly layers?: Layers;
  /** For a file read with `keepOriginal`. Its layout is not public API. */
  readonly original?: Original;

  /** @internal */
  constructor(parts: GraphParts) {
    if (!parts?.rows)
      throw new BlockfitError("invalid-graph", "Build a Graph with Graph.fromEdges or another of its from methods.");
    const { indptr, indices, weights } = parts.rows;
    this.nodeCount = indptr.length - 1;
    this.edgeCount = indices.length / 2;
    this.indptr = indptr;
    this.indices = indices;
    this.weights = weights?.some((weight) => weight !== 1) ? weights : undefined;
    this.ids = parts.ids ?? range(this.nodeCount);
    this.attributes = parts.attributes ?? new Map();
    this.warnings = parts.warnings ?? [];
    this.origin = parts.origin;
    this.arcs = parts.arcs;
    this.twoMode = parts.twoMode ?? false;
    this.original = parts.original;
    this.negatives = parts.negatives;
    this.layers = parts.layers;
  }

  /**
   * Each edge once, as `[source, target, weight]` with the nodes' ids.
   *
   * @example
   * import { Graph } from "blockfit";
   * [...Graph.fromEdges([["ann", "bo", 2]]).edges()]; // => [["ann", "bo", 2]]
   */
  *edges(): Generator<[NodeId, NodeId, number]> {
    for (let node = 0; node < this.nodeCount; node++) {
      for (let entry = this.indptr[node]; entry < this.indptr[node + 1]; entry++) {
        if (this.indices[entry] > node)
          yield [this.ids[node], this.ids[this.indices[entry]], this.weights?.[entry] ?? 1];
      }
    }
  }
}

export function checkGraph(graph: unknown, owner: string): asserts graph is Graph {
  if (graph instanceof Graph) return;
  const remedy = "Build one with Graph.fromEdges, fromCsr, fromMatrix, fromGraphology or fromNodeLink.";
  throw new BlockfitError("invalid-graph", `${owner} takes a Graph, but got ${show(graph)}. ${remedy}`);
}
