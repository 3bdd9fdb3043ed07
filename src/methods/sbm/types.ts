import type { JobOptions } from "../../executors/executor.js";
import type { EndOptions } from "../../graph/from-objects.js";
import type { Fit, Level } from "../fit.js";
import type { Verdict } from "../verdict.js";

/** Which block model describes the graph. */
export interface BlockModelOptions {
  /** Let each node keep its own degree. Default true. */
  degreeCorrected?: boolean;
  /** Describe the blocks' own graph by further levels, which lets small blocks show in a large graph. Default true. */
  nested?: boolean;
  /**
   * `"lognormal"`, the default, describes which nodes are linked and then the links' weights, in any unit.
   * `"multigraph"` takes whole-number weights as repeated edges.
   */
  weightModel?: "lognormal" | "multigraph";
}

/** The options of {@link sbm}. */
export interface SbmFitOptions extends JobOptions, BlockModelOptions, EndOptions {
  /** The number of blocks at the finest level. Default: whatever is shortest. */
  k?: number;
  /** Which of the result's `levels` to return, from 0 for the coarsest. Default: the finest. */
  level?: number;
  /** How many starts to try. They take turns: single nodes, Leiden's communities, the spectrum. Default 3. */
  starts?: number;
  /** The most rounds of splits, sweeps and merges for the best start. Default 8, or fewer once they gain little. */
  rounds?: number;
  /** Adds a `verdict`, from a second fit with another seed. It doubles the time. */
  verdict?: boolean;
}

/** What {@link sbm} returns. */
export interface SbmFit extends Fit, Partial<Verdict>, Required<Omit<BlockModelOptions, "weightModel">> {
  /** How the weights shaped the blocks. Absent if they did not. */
  weightModel?: BlockModelOptions["weightModel"];
  /** What was found, in words. */
  explanation: string;
  /** Coarse to fine. Each block lies inside one of the level before. A level's length is that of the model cut off there. */
  levels: Level[];
  /** Which of `levels` holds `labels`. */
  level: number;
  /** Of the whole hierarchy, in nats. */
  descriptionLength: number;
  /** The same with a single block, or one for each side. */
  oneBlockLength: number;
  /**
   * Edges from each block to each other, with those inside a block counted once. Only the multigraph model counts them
   * by weight. Absent above 2,000 blocks.
   */
  blockCounts?: number[][];
  /** Each node's probability of being in its block, from sweeps around the optimum. It assumes that no distant partition fits as well. */
  confidence: Float32Array;
  directed: boolean;
  twoMode: boolean;
}
