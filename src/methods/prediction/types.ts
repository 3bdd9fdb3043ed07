import type { RunOptions } from "../../engine/run.js";
import type { NodeId } from "../../graph/collector.js";
import type { EndOptions } from "../../graph/from-objects.js";

/** The options of {@link predictLinks}. */
export interface PredictLinksOptions extends RunOptions, EndOptions {
  /** How many of the likeliest missing links to list. Default 100. */
  top?: number;
  /** The pairs to score, in place of the likeliest. */
  pairs?: readonly (readonly [source: NodeId, target: NodeId])[];
}

/** A pair of nodes, and the chance that a link between them is missing. */
export interface PredictedLink {
  source: NodeId;
  target: NodeId;
  /** If one link in ten is missing at random. It is 1 for a pair that is linked already. */
  probability: number;
}

/** What {@link predictLinks} returns. */
export interface LinkPrediction {
  /** Likeliest first, or in the order of `pairs`. */
  links: PredictedLink[];
  /** The chance that a hidden edge outscores a pair with no link, among edges that no part of the model saw. Guessing gives 0.5. */
  heldOutAuc: number;
  warnings: string[];
}
