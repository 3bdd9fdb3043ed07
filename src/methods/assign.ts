// A fit as plain data, and written back onto the graph that a page holds.
import { BlockfitError, show } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { idFieldOf, isFields } from "../graph/from-objects.js";
import { type GraphInput, recordsOf } from "../graph/input.js";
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
}

/** Each id's community, or -1 for a node that could not be placed. */
export function communityOf(fit: Fit): Map<NodeId, number> {
  checkFit(fit, "communityOf", "ids");
  return new Map(fit.ids.map((id, node) => [id, fit.labels[node]]));
}

type Writer = (label: number) => unknown;

/** A way to label each node, by the text of its id, and what to do once all are labelled. */
function writersFor(
  target: unknown,
  attribute: string,
): { writerOf(id: string): Writer | undefined; finish?(): unknown } {
  const graph = target as AssignTarget & CytoscapeLike;
  if (typeof graph?.setNodeAttribute === "function")
    return {
      writerOf: (id) => (graph.hasNode(id) ? (label) => graph.setNodeAttribute(id, attribute, label) : undefined),
    };
  const writers = new Map<string, Writer>();
  const writerOf = (id: string): Writer | undefined => writers.get(id);
  if (typeof graph?.nodes === "function") {
    graph.nodes().forEach((node) => void writers.set(node.id(), (label) => node.data(attribute, label)));
    return { writerOf };
  }
  const { nodes = [], owner } = recordsOf(target) ?? {};
  if (nodes.length === 0 || !nodes.every(isFields))
    throw new BlockfitError(
      "invalid-data",
      "assign takes a graphology, d3, vis-network or Cytoscape graph with its nodes, and then a fit. For edges alone, use communityOf.",
    );
  const [field, updates] = [idFieldOf(nodes), [] as object[]];
  for (const [position, node] of nodes.entries())
    writers.set(String(field ? node[field] : position), (label) =>
      owner
        ? updates.push({ id: node.id, [attribute]: label })
        : Object.assign(isFields(node.attributes) ? node.attributes : node, { [attribute]: label }),
    );
  return { writerOf, finish: () => owner?.update(updates) };
}

/** Writes each node's community onto a graphology, d3, vis-network or Cytoscape graph, as `community` unless another attribute is named. */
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
