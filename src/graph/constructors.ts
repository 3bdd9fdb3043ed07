// The Graph that users import. A bundler keeps all of a class's methods, so those that build one are apart from it: a
// page that only fits its own edges then loads no code for matrices or dates.
import { type Checks, checkedLater, checkOptions, flag, satisfying } from "../options.js";
import type { GraphParts, NodeId } from "./collector.js";
import { type EdgeOptions, edgeChecks, type SignOption } from "./edge-options.js";
import { type CsrInput, partsFromCsr, partsFromMatrix } from "./from-matrix.js";
import {
  type EdgeInput,
  type EndOptions,
  type GraphologyLike,
  type NodeLinkInput,
  type ObjectOptions,
  partsFromEdges,
  partsFromGraphology,
  partsFromNodeLink,
} from "./from-objects.js";
import { Graph as BuiltGraph } from "./graph.js";
import { withSides } from "./sides.js";
import { withStamps } from "./stamps.js";

type MatrixOptions = { ids?: ArrayLike<NodeId> } & Pick<EndOptions, "directed"> & SignOption;

function matrixChecks(): Checks<MatrixOptions> {
  return { ids: checkedLater, directed: flag, negative: edgeChecks().negative };
}

function fromObject(owner: string, options: ObjectOptions, build: () => GraphParts): Graph {
  const weight = satisfying("an attribute's name or null", (value) => value === null || typeof value === "string");
  checkOptions(owner, options, { weight, directed: flag, twoMode: flag, ...edgeChecks() });
  return new BuiltGraph(options.twoMode ? withSides(build()) : build());
}

/** An undirected graph without loops or repeated edges. Treat its arrays as read-only. */
export class Graph extends BuiltGraph {
  /**
   * From `[source, target, weight?]` or `{ source, target, weight? }` records. `nodes` come first and may be isolated.
   * The others follow in order of appearance, or in rising order if all are whole numbers.
   *
   * @example
   * import { Graph } from "blockfit";
   * const graph = Graph.fromEdges([["ann", "bo"], ["bo", "cy", 2.5]]);
   * graph.ids; // => ["ann", "bo", "cy"]
   */
  static fromEdges<Edge extends EdgeInput>(
    edges: Iterable<Edge>,
    options: EndOptions & EdgeOptions & { nodes?: Iterable<NodeId> } = {},
  ): Graph {
    checkOptions("Graph.fromEdges", options, { nodes: checkedLater, directed: flag, twoMode: flag, ...edgeChecks() });
    return new BuiltGraph(partsFromEdges(edges, withStamps(options)));
  }

  /**
   * From compressed sparse rows, as SciPy lays them out.
   *
   * @example
   * import { Graph } from "blockfit";
   * Graph.fromCsr({ indptr: [0, 1, 3, 4], indices: [1, 0, 2, 1] }).edgeCount; // => 2
   */
  static fromCsr(matrix: CsrInput & { ids?: ArrayLike<NodeId> }, options: MatrixOptions = {}): Graph {
    checkOptions("Graph.fromCsr", options, matrixChecks());
    return new BuiltGraph(partsFromCsr(matrix, options.ids ?? matrix?.ids, options));
  }

  /**
   * From a square adjacency matrix, as an array of rows.
   *
   * @example
   * import { Graph } from "blockfit";
   * Graph.fromMatrix([[0, 1], [1, 0]], { ids: ["ann", "bo"] }).edgeCount; // => 1
   */
  static fromMatrix(matrix: ArrayLike<ArrayLike<number | boolean>>, options: MatrixOptions = {}): Graph {
    checkOptions("Graph.fromMatrix", options, matrixChecks());
    return new BuiltGraph(partsFromMatrix(matrix, options.ids, options));
  }

  /**
   * From a graphology graph of any type, keeping its node attributes.
   *
   * @example
   * import { Graph } from "blockfit";
   * import Graphology from "graphology";
   * const friends = new Graphology();
   * friends.mergeEdge("ann", "bo");
   * Graph.fromGraphology(friends).ids; // => ["ann", "bo"]
   */
  static fromGraphology(graph: GraphologyLike, options: ObjectOptions = {}): Graph {
    return fromObject("Graph.fromGraphology", options, () => partsFromGraphology(graph, withStamps(options)));
  }

  /**
   * From `{ nodes, links }` as d3 and NetworkX write it, keeping node attributes. `value` also serves as a weight.
   *
   * @example
   * import { Graph } from "blockfit";
   * const data = { nodes: [{ id: "ann" }, { id: "bo" }], links: [{ source: "ann", target: "bo" }] };
   * Graph.fromNodeLink(data).edgeCount; // => 1
   */
  static fromNodeLink(data: NodeLinkInput, options: ObjectOptions = {}): Graph {
    return fromObject("Graph.fromNodeLink", options, () => partsFromNodeLink(data, withStamps(options)));
  }

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof BuiltGraph;
  }
}
