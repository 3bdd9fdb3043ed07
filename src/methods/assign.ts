// A fit as plain data, and written back onto the graph that a page holds.
import { BlockfitError, show } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { type Fields, idFieldOf, isFields } from "../graph/from-objects.js";
import { type GraphInput, type Records, recordsOf } from "../graph/input.js";
import { idOf, keyOf } from "../graph/link-ends.js";
import { SIDES } from "../graph/sides.js";
import { checkOptions, satisfying } from "../options.js";
import { checkFit, type Fit } from "./fit.js";

/** The part of a graphology graph that {@link assign} writes to. */
export interface AssignTarget {
  hasNode(node: unknown): boolean;
  setNodeAttribute(node: unknown, name: string, value: number): unknown;
}

interface CytoscapeLike {
  nodes(): { forEach(visit: (node: { id(): string; data(name: string, value: number): unknown }) => void): void };
  edges(): { forEach(visit: (edge: { data(): unknown }) => void): void };
}

/**
 * Each id's community, or -1 for a node that could not be placed.
 *
 * @example
 * import { communityOf, detect, Graph } from "blockfit";
 * const graph = Graph.fromEdges([["a", "b"], ["b", "c"], ["c", "a"], ["x", "y"], ["y", "z"], ["z", "x"]]);
 * communityOf(await detect(graph)).get("x"); // => 1
 */
export function communityOf<Id extends NodeId = NodeId>(fit: Fit<Id>): Map<Id, number> {
  checkFit(fit, "communityOf", "ids");
  return new Map(fit.ids.map((id, node) => [id, fit.labels[node]]));
}

type Writer = (label: number) => unknown;

/** A way to label each node, by the text of its id. */
interface Writers {
  writerOf(id: string): Writer | undefined;
  /** Called once all are labelled. */
  finish?(): unknown;
}

/** A filtered view keeps edges to nodes that it does not list. A fit has those nodes, and there is nowhere to write them. */
function skipAbsentEnds(writers: Map<string, Writer>, links: readonly unknown[], idField = "id"): void {
  for (const link of links.filter(isFields))
    for (const end of [link.source ?? link.from, link.target ?? link.to]) {
      const id = keyOf(isFields(end) ? end[idField] : end);
      if (id !== undefined && !writers.has(id)) writers.set(id, () => {});
    }
}

function writersFor(target: unknown, attribute: string): Writers {
  const graph = target as AssignTarget & CytoscapeLike;
  if (typeof graph?.setNodeAttribute === "function")
    return {
      writerOf: (id) => (graph.hasNode(id) ? (label) => graph.setNodeAttribute(id, attribute, label) : undefined),
    };
  const writers = new Map<string, Writer>();
  const writerOf = (id: string): Writer | undefined => writers.get(id);
  if (typeof graph?.nodes === "function") {
    graph.nodes().forEach((node) => void writers.set(node.id(), (label) => node.data(attribute, label)));
    graph.edges().forEach((edge) => void skipAbsentEnds(writers, [edge.data()]));
    return { writerOf };
  }
  const records: Records | undefined =
    Array.isArray(target) && target.length === 0 ? { nodes: [], links: [] } : recordsOf(target);
  const edgesAlone = records?.nodes.length === 0 && records.links.length > 0 && !records.byId && !graph.nodes;
  if (!records || edgesAlone || !records.nodes.every(isFields))
    throw new BlockfitError(
      "invalid-data",
      "assign takes a graphology, d3, vis-network or Cytoscape graph with its nodes, and then a fit. For edges alone, use communityOf.",
    );
  const { nodes, links, update } = records;
  const field = idFieldOf(nodes);
  const updates: [id: unknown, label: number][] = [];
  // graphology's export leaves `attributes` out of a node that has none, and its import reads nothing else.
  const { options } = target as Fields;
  const isExport = field === "key" && isFields(options) && "type" in options;
  const holderOf = (node: Fields): object => {
    if (isExport) node.attributes ??= {};
    return isFields(node.attributes) ? node.attributes : node;
  };
  for (const [position, node] of nodes.entries())
    writers.set(String(field ? idOf(node[field]) : position), (label) =>
      update ? updates.push([node.id, label]) : Object.assign(holderOf(node), { [attribute]: label }),
    );
  skipAbsentEnds(writers, links, field);
  return { writerOf, finish: () => update?.(attribute, updates) };
}

/**
 * Writes each node's community onto a graphology, d3, vis-network or Cytoscape graph, as `community` unless another
 * attribute is named.
 *
 * @example
 * import { assign, detect } from "blockfit";
 * const data = { nodes: [{ id: "a" }, { id: "b" }], links: [{ source: "a", target: "b" }] };
 * assign(data, await detect(data));
 * data.nodes[0]; // => { id: "a", community: 0 }
 */
export function assign(graph: AssignTarget | GraphInput, fit: Fit, options: { attribute?: string } = {}): void {
  checkOptions("assign", options, { attribute: satisfying("text", (value) => typeof value === "string") });
  const { writerOf, finish } = writersFor(graph, options.attribute ?? "community");
  checkFit(fit, "assign", "ids");
  const writers = fit.ids.map(String).map((id) => {
    const writer = writerOf(id) ?? writerOf(id.slice(SIDES.find((side) => id.startsWith(side))?.length));
    if (!writer) throw new BlockfitError("invalid-data", `The fit has the node ${show(id)}, which the graph does not.`);
    return writer;
  });
  for (const [node, write] of writers.entries()) write(fit.labels[node]);
  finish?.();
}
