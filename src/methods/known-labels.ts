// The `known` option: labels that the user already has for some nodes.

import { BlockfitError, show } from "../errors.js";
import { columnNamed, isMissingValue } from "../graph/columns.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { isList } from "../options.js";

/** An attribute's name, one value for each node, or values by node id. A missing value, or -1, is unknown. */
export type KnownLabels =
  string | ArrayLike<unknown> | ReadonlyMap<unknown, unknown> | Readonly<Record<string, unknown>>;

function knownColumn(graph: Graph, known: KnownLabels): ArrayLike<unknown> {
  if (typeof known === "string") return columnNamed(graph.attributes, known);
  if (isList(known) && known.length === graph.nodeCount) return known;
  if (isList(known) || typeof known !== "object" || known === null) {
    throw new BlockfitError(
      "invalid-option",
      `known must name a column or give a value for each of the ${graph.nodeCount} nodes, but is ${show(known)}.`,
    );
  }
  const nodeOf = new Map(graph.ids.map((id, node) => [idKey(id), node]));
  const column = new Array<unknown>(graph.nodeCount);
  for (const [id, value] of known instanceof Map ? known : Object.entries(known)) {
    const node = nodeOf.get(idKey(id));
    if (node === undefined)
      throw new BlockfitError("invalid-data", `known has a label for ${show(id)}, which is not a node.`);
    column[node] = value;
  }
  return column;
}

export interface Known {
  /** Each node's class, or -1. */
  codes: Int32Array;
  /** Sorted, which is the order that given affinities and shares follow. */
  classes: string[];
}

export function knownLabels(graph: Graph, known: KnownLabels | undefined): Known | undefined {
  if (known === undefined) return undefined;
  const cells = Array.from(knownColumn(graph, known));
  // Labels of 1 and -1 with gaps are the paper's spins; without gaps, -1 marks the unknown.
  const unknown = cells.some(isMissingValue) ? undefined : "-1";
  const texts = cells.map((value) => (isMissingValue(value) || String(value) === unknown ? undefined : String(value)));
  const classes = [...new Set(texts)]
    .filter((text) => text !== undefined)
    .sort((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
  const codeOf = new Map<string | undefined, number>(classes.map((name, code) => [name, code]));
  return { classes, codes: Int32Array.from(texts, (text) => codeOf.get(text) ?? -1) };
}
