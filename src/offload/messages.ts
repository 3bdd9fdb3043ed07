// What passes between a caller and the thread that runs its fit.
import type { Progress } from "../engine/run.js";
import type { ErrorCode } from "../errors.js";
import type { GraphParts } from "../graph/collector.js";
import type { Batch, Listing } from "./listing.js";

/** Cloning drops an object's class, so graphs travel as their parts. */
export type Input =
  { graph: GraphParts } | { graphs: GraphParts[] } | { batched: Listing["kind"] } | { other: unknown };

export type ToThread =
  | { name: string; input: Input; options: unknown; hasClusterer: boolean }
  /** Part of a `batched` input, ahead of the fit's name. */
  | { batch: Batch }
  /** The answer to `points`. */
  | { labels: ArrayLike<number> };

export type FromThread =
  | { progress: Progress }
  /** For the caller's own `cluster` function, which cannot travel. */
  | { points: number[][]; k: number }
  | { result: unknown }
  | { code: ErrorCode; message: string };
