// Which pairs of a graph are linked, and which could be.
import { degreeOf, entryOf } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { bipartition } from "../../graph/orientation.js";

export class Links {
  readonly directed: boolean;
  /** In a two-mode graph. Its pairs run from side 0 to side 1. */
  readonly sides?: Int32Array;
  readonly outDegrees: Int32Array;
  readonly inDegrees: Int32Array;
  /** For each entry of the rows, whether a link runs that way. */
  private readonly runs: Uint8Array;

  /** `whole` is the graph that this one was thinned from, which settles the sides. */
  constructor(
    readonly graph: Graph,
    whole?: Links,
  ) {
    const { arcs, indptr, indices, nodeCount } = graph;
    this.sides = whole ? whole.sides : bipartition(graph);
    this.directed = arcs !== undefined && !this.sides;
    this.runs = new Uint8Array(indices.length).fill(Number(!this.directed));
    for (let arc = 0; this.directed && arcs && arc < arcs.sources.length; arc++)
      this.runs[entryOf(graph, arcs.sources[arc], arcs.targets[arc])] = 1;
    [this.outDegrees, this.inDegrees] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
    for (let node = 0; node < nodeCount; node++) {
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
        this.outDegrees[node] += this.runs[entry];
        this.inDegrees[indices[entry]] += this.runs[entry];
      }
    }
  }

  has(source: number, target: number): boolean {
    return this.runs[entryOf(this.graph, source, target)] === 1;
  }

  canLink(source: number, target: number): boolean {
    return source !== target && (!this.sides || this.sides[source] !== this.sides[target]);
  }

  degree(node: number): number {
    return degreeOf(this.graph, node);
  }

  /** Visits each link both ways, or a directed one its own way. */
  forEachLink(visit: (source: number, target: number) => void): void {
    const { indptr, indices, nodeCount } = this.graph;
    for (let node = 0; node < nodeCount; node++)
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
        if (this.runs[entry]) visit(node, indices[entry]);
  }
}
