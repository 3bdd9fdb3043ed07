import type { RunOptions } from "../../engine/run.js";
import type { NodeId } from "../../graph/collector.js";
import type { EdgeOptions } from "../../graph/edge-options.js";
import type { Fit } from "../fit.js";
import type { Previous } from "../previous.js";
import type { RicherFields } from "../richer.js";
import type { Verdict } from "../verdict.js";

/** The options of {@link leiden}. */
export interface LeidenOptions extends RunOptions, EdgeOptions {
  /** Modularity (the default), or the constant Potts model, whose communities do not grow with the graph. */
  objective?: "modularity" | "cpm";
  /** Higher gives more communities. Default 1. For `cpm` it is a weight for each pair of nodes, by default the graph's mean. */
  resolution?: number;
  /** The most passes of the whole algorithm. It stops earlier if one changes nothing. Default 2. */
  iterations?: number;
  /** Smaller communities join a neighbour. */
  minSize?: number;
  /** Larger communities are divided until none is left. */
  maxSize?: number;
  /** An earlier result to start from, or an object or a Map from id to community. Its community numbers are kept. */
  previous?: Previous;
  /** Adds a `verdict`, by the test that `detect` makes. It takes about as long as `detect`. */
  verdict?: boolean;
}

/** What {@link leiden} returns. */
export interface LeidenFit<Id extends NodeId = NodeId> extends Fit<Id>, Partial<Verdict>, RicherFields {
  /** At resolution 1, whatever was optimised. */
  modularity: number;
  objective: "modularity" | "cpm";
  resolution: number;
}
