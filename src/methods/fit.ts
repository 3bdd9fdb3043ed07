// What every community fit shares: its result's core, and the checks and warnings around it.
import { renumberBySize } from "../algorithms/labels.js";
import type { Run } from "../engine/run.js";
import { BlockfitError, counted, show, showSome } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { degreeOf } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { isList } from "../options.js";

/** What every community fit returns. `Id` follows the graph that was given. */
export interface Fit<Id extends NodeId = NodeId> {
  /** The function that made the labels. */
  method: string;
  /** The number of communities. */
  k: number;
  ids: Id[];
  /** Each node's community, numbered from 0 by falling size; -1 where the method cannot place it. */
  labels: Int32Array;
  /** The number of nodes in each community. */
  sizes: number[];
  converged: boolean;
  warnings: string[];
}

/** The communities at one scale. */
export interface Level {
  k: number;
  labels: Int32Array;
  /** In nats. Shorter is better. */
  descriptionLength: number;
  /** In each level but the first: its communities' numbers in the level before, or -1 for one with no members. */
  parents?: number[];
}

/** How well a fit holds when the edges change a little. Scores run from 0 to 1. */
export interface Stability {
  /** The communities' scores, weighted by their sizes. */
  mean: number;
  /** Each community's mean Jaccard overlap with its best match in a refit. */
  communities: number[];
  /** Each node's chance of staying with most of its community. 0 if it has none. */
  nodes: Float32Array;
}

export function checkSameNodes(graph: Graph, { ids }: Fit): void {
  if (ids?.length !== graph.nodeCount || ids.some((id, node) => String(id) !== String(graph.ids[node])))
    throw new BlockfitError("invalid-data", "The fit's nodes are not the graph's. Pass the graph that was fitted.");
}

/** Refuses anything without labels, or without the arrays that the caller also needs. */
export function checkFit(fit: Fit, owner: string, ...needed: ("ids" | "sizes")[]): void {
  if (isList(fit?.labels) && needed.every((field) => Array.isArray(fit[field]))) return;
  throw new BlockfitError("invalid-data", `${owner} takes the result of a fit, but got ${show(fit)}.`);
}

/** Reports the linked nodes that have no label because their component is under `minSize`, and refuses if that is all. */
export function checkPlaced(run: Run, graph: Graph, labels: Int32Array, minSize: number): void {
  if (minSize <= 2) return;
  if (labels.every((label) => label < 0))
    throw new BlockfitError(
      "invalid-option",
      `minSize is ${minSize}, but no connected part of the graph is that large.`,
    );
  const left = graph.ids.filter((_, node) => labels[node] < 0 && degreeOf(graph, node) > 0);
  if (left.length > 0)
    run.warn(
      `${counted(left.length, "node")} in components of fewer than ${minSize} got the label -1: ${showSome(left)}.`,
    );
}

export function checkSizeLimits({ minSize = 1, maxSize = Infinity }: { minSize?: number; maxSize?: number }): void {
  if (minSize > maxSize)
    throw new BlockfitError("invalid-option", `minSize is ${minSize}, which is above maxSize, ${maxSize}.`);
}

/** Dividing to meet `maxSize` can leave pieces that fit into no neighbour. */
export function warnOfSmall({ sizes, warnings }: Fit, minSize: number): void {
  const small = sizes.filter((size) => size < minSize).length;
  if (small > 0)
    warnings.push(
      `To meet maxSize, ${counted(small, "community", "communities")} had to be left under minSize, ${minSize}.`,
    );
}

export function isolatedNodes(graph: Graph): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < graph.nodeCount; node++) if (degreeOf(graph, node) === 0) nodes.push(node);
  return nodes;
}

/** Above this many communities, a result leaves out the table of edges between them. */
export const MOST_TABULATED_BLOCKS = 2000;

export const NO_EDGES = "The graph has no edges, so it has no communities to find.";

/** Refuses a graph that cannot hold k communities, where `unplaced` nodes will get no label. */
export function checkRoomFor(graph: Graph, k: number, unplaced: number): void {
  const placed = graph.nodeCount - unplaced;
  if (placed === 0) throw new BlockfitError("invalid-graph", NO_EDGES);
  if (k <= placed) return;
  const nodes = counted(placed, "node") + (unplaced > 0 ? " with edges" : "");
  throw new BlockfitError("invalid-option", `k is ${k}, but the graph has only ${nodes}. Lower k.`);
}

/** Marks the unplaced nodes, numbers the communities and gathers the warnings. */
export function finishFit(
  run: Run,
  graph: Graph,
  found: {
    method: string;
    k: number;
    labels: Int32Array;
    converged: boolean;
    unplaced: readonly number[];
    dropEmpty?: boolean;
    /** Whether the labels are already numbered by falling size. Their ties are then kept, and empty ones dropped. */
    numbered?: boolean;
  },
): { fit: Fit; order: number[] } {
  const { method, labels, converged, unplaced } = found;
  for (const node of unplaced) labels[node] = -1;
  if (unplaced.length > 0) {
    const some = showSome(unplaced.slice(0, 6).map((node) => graph.ids[node]));
    run.warn(`${counted(unplaced.length, "isolated node")} cannot be placed and got the label -1: ${some}.`);
  }
  const { order, sizes } = renumberBySize(labels, found.k, found.numbered);
  if ((found.dropEmpty || found.numbered) && sizes.includes(0)) sizes.length = sizes.indexOf(0);
  const k = sizes.length;
  if (sizes.includes(0)) run.warn(`Only ${sizes.indexOf(0)} of the ${k} communities have members. Try a lower k.`);
  const warnings = [...graph.warnings, ...run.warnings];
  return { fit: { method, k, ids: graph.ids.slice(), labels, sizes, converged, warnings }, order };
}

/** The nodes with no edge and no covariate value, of which nothing is known. */
export function undescribedIsolated(graph: Graph, covariates: readonly { values: Float64Array }[]): number[] {
  return isolatedNodes(graph).filter((node) => covariates.every(({ values }) => Number.isNaN(values[node])));
}

export function warnOfWeights(run: Run, graph: Graph, method: string): void {
  if (graph.weights) run.warn(`${method} models only whether nodes are linked, so the edge weights were ignored.`);
}

/** A copy of the user's starting labels, where -1 joins the first community. */
export function givenLabels(graph: Graph, labels: ArrayLike<number>, k = graph.nodeCount): Int32Array {
  const copy = Int32Array.from(labels, (label) => Math.max(0, label));
  if (copy.length === graph.nodeCount && copy.every((label) => label < k)) return copy;
  throw new BlockfitError("invalid-option", `start must give each of the ${graph.nodeCount} nodes a label below ${k}.`);
}
