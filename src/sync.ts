// The calls that need no `await`. The build derives what they run from the usual drivers.
import { detect } from "./generated/sync/methods/detect/methods.js";
import { leiden } from "./generated/sync/methods/leiden/methods.js";
import type { GraphInput } from "./graph/input.js";
import type { DetectFit, DetectOptions } from "./methods/detect/types.js";
import type { LeidenFit, LeidenOptions } from "./methods/leiden/leiden.js";

/** `leiden` without `await`, with the same options and result. It uses only the calling thread, and blocks it. */
export function leidenSync(graph: GraphInput, options?: LeidenOptions): LeidenFit {
  return leiden(graph, options);
}

/** `detect` without `await`, with the same options and result. It uses only the calling thread, and blocks it. */
export function detectSync(graph: GraphInput, options?: DetectOptions): DetectFit {
  return detect(graph, options);
}
