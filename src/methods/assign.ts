import { BlockfitError, show } from "../errors.js";
import { checkOptions, satisfying } from "../options.js";
import type { Fit } from "./fit.js";

/** The part of a graphology graph that {@link assign} writes to. */
export interface AssignTarget {
  hasNode(node: unknown): boolean;
  setNodeAttribute(node: unknown, name: string, value: number): unknown;
}

/** Writes each node's community onto a graphology graph, as the attribute `community` unless another is named. */
export function assign(graph: AssignTarget, fit: Fit, options: { attribute?: string } = {}): void {
  checkOptions("assign", options, { attribute: satisfying("text", (value) => typeof value === "string") });
  if (typeof graph?.setNodeAttribute !== "function" || !fit?.ids)
    throw new BlockfitError("invalid-data", "assign takes a graphology graph and then a fit.");
  const absent = fit.ids.find((id) => !graph.hasNode(id));
  if (absent !== undefined)
    throw new BlockfitError("invalid-data", `The fit has the node ${show(absent)}, which the graph does not.`);
  for (const [node, id] of fit.ids.entries())
    graph.setNodeAttribute(id, options.attribute ?? "community", fit.labels[node]);
}
