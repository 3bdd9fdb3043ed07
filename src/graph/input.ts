// The graphs that a page already has, as a Graph.
import { BlockfitError, setting, show } from "../errors.js";
import type { GraphParts } from "./collector.js";
import { checkCombination, type EdgeOptions } from "./edge-options.js";
import {
  type EdgeInput,
  type EndOptions,
  type Fields,
  type GraphologyLike,
  isFields,
  type NodeLinkInput,
  partsFromEdges,
  partsFromGraphology,
  partsFromNodeLink,
  type Reading,
} from "./from-objects.js";
import { Graph } from "./graph.js";
import { withSides } from "./sides.js";

/** A vis-network `DataSet`. */
interface DataSetLike {
  get(): object[];
}

/**
 * What every fit takes: a `Graph`; an array of edges; a graphology graph; d3's `{ nodes, links }`; vis-network's
 * `{ nodes, edges }`, as arrays or data sets, or its `Network`; or Cytoscape's elements, instance or collection.
 */
export type GraphInput =
  | Graph
  | readonly (EdgeInput | { from: unknown; to: unknown } | { data: object })[]
  | GraphologyLike
  | NodeLinkInput
  | { nodes: DataSetLike | readonly object[]; edges: DataSetLike | readonly object[] }
  | { elements: unknown }
  | { jsons(): unknown }
  | { getPositions(): unknown };

const hasMethod = <Name extends string>(
  value: unknown,
  name: Name,
): value is Record<Name, (...values: unknown[]) => unknown> => isFields(value) && typeof value[name] === "function";

/** Cytoscape keeps an element's fields under `data`, and nothing that names it outside. */
function isElement(value: unknown): value is { data: Fields; position?: unknown } {
  return isFields(value) && isFields(value.data) && !["id", "source", "from"].some((field) => field in value);
}

export function isEdgeRecord(fields: Fields): boolean {
  return "source" in fields && "target" in fields;
}

/** The nodes and edges as the objects that the page holds. */
export interface Records {
  nodes: unknown[];
  links: unknown[];
  /** Whether links can only name ids, as in vis-network and Cytoscape. In d3 they may give positions. */
  byId?: boolean;
  /** Sets a field of some nodes, given by id, where the objects are copies. */
  update?(field: string, values: [id: unknown, value: unknown][]): unknown;
}

/** The nodes of a vis-network `DataSet` or `DataView`, with their ids under `id` whichever field it keeps them in. */
function dataSetNodes(view: unknown, items: Fields[]): Pick<Records, "nodes" | "update"> {
  const set = hasMethod(view, "getDataSet") ? view.getDataSet() : view;
  const idField = String((isFields(set) && (set.idProp ?? set._idProp)) || "id");
  return {
    nodes: idField === "id" ? items : items.map(({ [idField]: id, ...rest }) => ({ ...rest, id })),
    update: hasMethod(set, "update")
      ? (field, values) => set.update(values.map(([id, value]) => ({ [idField]: id, [field]: value })))
      : undefined,
  };
}

/** Other data may have `from` and `to` too, but then they do not hold the nodes' ids. */
function isVisNetwork(nodes: unknown[], links: unknown[]): boolean {
  if (!isFields(links[0]) || !("from" in links[0])) return false;
  const ids = new Set(nodes.filter(isFields).map(({ id }) => id));
  return links.some((link) => isFields(link) && ids.has(link.from) && ids.has(link.to));
}

/** Undefined for an array of edges, or for anything that is not d3's, vis-network's or Cytoscape's. */
export function recordsOf(input: unknown): Records | undefined {
  if (hasMethod(input, "elements")) return recordsOf(input.elements());
  if (hasMethod(input, "jsons")) return recordsOf({ elements: input.jsons() });
  if (Array.isArray(input)) return input.length > 0 && isElement(input[0]) ? recordsOf({ elements: input }) : undefined;
  if (!isFields(input)) return undefined;
  if (isFields(input.body)) return recordsOf(input.body.data);
  if (isFields(input.elements)) return recordsOf(input.elements);
  const listed = (value: unknown): unknown => (hasMethod(value, "get") ? value.get() : value);
  const [nodes, links] = [
    listed(input.elements ?? input.nodes ?? []),
    listed(input.elements ? [] : (input.links ?? input.edges)),
  ];
  if (!Array.isArray(nodes) || !Array.isArray(links)) return undefined;
  if (hasMethod(input.nodes, "get")) return { ...dataSetNodes(input.nodes, nodes), links, byId: true };
  if (!isElement(nodes[0] ?? links[0])) return { nodes, links, byId: isVisNetwork(nodes, links) };
  const all = [...nodes, ...links].filter(isElement).map(({ data }) => data);
  // A compound node only holds others.
  const parents = new Set(all.map(({ parent }) => parent));
  const ends = new Set(all.flatMap(({ source, target }) => [source, target]));
  return {
    nodes: all.filter((data) => !isEdgeRecord(data) && (!parents.has(data.id) || ends.has(data.id))),
    links: all.filter(isEdgeRecord),
    byId: true,
  };
}

function withEnds(graph: Graph, { directed, twoMode }: EndOptions): Graph {
  if (directed && !graph.arcs)
    throw new BlockfitError(
      "invalid-option",
      "directed is true, but the Graph has no directions. Build or read it with directed.",
    );
  const parts = {
    ...graph,
    rows: graph,
    arcs: directed === false ? undefined : graph.arcs,
    twoMode: twoMode ?? graph.twoMode,
  };
  if (twoMode && !graph.twoMode) return new Graph(withSides(parts));
  return parts.arcs === graph.arcs && parts.twoMode === graph.twoMode ? graph : new Graph(parts);
}

/** A Graph no longer has its edges' fields, so options can only repeat how it was built. */
function checkBuiltWith({ layers, negatives }: Graph, options: EdgeOptions & EndOptions): void {
  const { negative, window, directed, twoMode } = options;
  const late =
    (["time", "layer"] as const).find((kind) => options[kind] && layers?.kind !== kind) ??
    (window !== undefined && window !== layers?.window
      ? "window"
      : negatives && negative && negative !== "signed" && "negative");
  if (late)
    throw new BlockfitError(
      "invalid-option",
      `${setting(late)} cannot change a Graph that is already built. Give it to readGraph or Graph.fromEdges instead.`,
    );
  checkCombination({
    negative: negatives ? "signed" : negative,
    directed,
    twoMode,
    ...(layers && { [layers.kind]: "built" }),
  });
}

/** Options that may have `time` or `layer` must first pass through `withStamps`. */
export function toGraph(input: unknown, owner: string, options: Reading = {}): Graph {
  const { directed, twoMode, negative, time, window, layer, stamps } = options;
  const ends = { directed, twoMode, negative, time, window, layer, stamps };
  const sided = (parts: GraphParts): Graph => new Graph(twoMode ? withSides(parts) : parts);
  if (input instanceof Graph) {
    checkBuiltWith(input, ends);
    return withEnds(input, ends);
  }
  if (hasMethod(input, "forEachEdge")) return sided(partsFromGraphology(input as GraphologyLike, ends));
  const records = recordsOf(input);
  if (records)
    return sided(
      partsFromNodeLink({ ...(Array.isArray((input as Fields).nodes) && (input as Fields)), ...records }, ends),
    );
  if (!Array.isArray(input)) {
    const remedy =
      typeof input === "string"
        ? "Read a file with readGraph."
        : "For a matrix, use Graph.fromMatrix or Graph.fromCsr.";
    throw new BlockfitError(
      "invalid-graph",
      `${owner} takes a Graph, an array of edges, or a graphology, d3, vis-network or Cytoscape graph, but got ${show(input)}. ${remedy}`,
    );
  }
  const isSquare = input.length > 1 && input.every((row, i) => row?.length === input.length && row[i] === 0);
  if (isSquare)
    throw new BlockfitError(
      "invalid-graph",
      `${owner} got what looks like an adjacency matrix. Use Graph.fromMatrix, or Graph.fromEdges if these are edges.`,
    );
  return new Graph(partsFromEdges(input, ends));
}
