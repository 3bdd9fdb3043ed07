// What a result gains from signs, layers, time and overlap, and which options go with them.
import type { CommunityEvent } from "../algorithms/slices/events.js";
import { BlockfitError, setting } from "../errors.js";
import type { Graph } from "../graph/graph.js";

/** The communities in one slice of time, or in one kind of tie. */
export interface LayerFit {
  name: string;
  /** How many communities have members in it. */
  k: number;
  /** In the order of `ids`, with -1 for a node that has no edge in it. A number means one community in every layer. */
  labels: Int32Array;
  /** For a kind of tie: how much one of its edges counted, from 0 to 1 for the most telling layer. */
  weight?: number;
}

/** The fields that signs, layers, time and overlap add to a result. */
export interface RicherFields {
  /** Whether negative edges were used. `modularity` is then the signed one. */
  signed?: boolean;
  /** With `time` or `layer`. Over time, `labels` holds the community that each node is in most often. */
  layers?: LayerFit[];
  /** With `time`. */
  events?: CommunityEvent[];
  /** With `time`: how many edges of mean weight a node must gain to change community between two slices. */
  coupling?: number;
  /** With `overlap`: each node's communities, strongest first. `labels` holds the first. */
  overlaps?: number[][];
  /** With `overlap`: the strength of each of a node's `overlaps`. They add up to 1. */
  overlapStrengths?: number[][];
}

/** Refuses the first of `names` that is set, since the model for `feature` has no use for it. */
export function refuseWith<Options extends object>(
  feature: string,
  graph: Graph,
  options: Options,
  names: readonly (keyof Options & string)[],
): void {
  const ends = graph.arcs ? "directed" : graph.twoMode ? "twoMode" : undefined;
  const clash = ends ?? names.find((name) => options[name] !== undefined && options[name] !== false);
  if (clash)
    throw new BlockfitError(
      "invalid-option",
      `${feature} cannot be combined with ${setting(clash)}. Give only one of them.`,
    );
}
