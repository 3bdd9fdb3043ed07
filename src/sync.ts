// The calls that need no `await`. The build derives what they run from the usual drivers.
import { detect } from "./generated/sync/methods/detect/methods.js";
import { leiden } from "./generated/sync/methods/leiden/methods.js";
import type { GraphInput } from "./graph/input.js";
import type { DetectFit, DetectOptions } from "./methods/detect/types.js";
import type { LeidenFit, LeidenOptions } from "./methods/leiden/types.js";
import type { ResultFor, WithTwoMode } from "./methods/method.js";

/**
 * `leiden` without `await`, with the same options and result. It uses only the calling thread, and blocks it.
 *
 * @see Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
 * @example
 * import { leidenSync, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * leidenSync(graph).sizes; // => [60, 40]
 */
export function leidenSync<Input extends GraphInput>(
  graph: Input,
  options?: LeidenOptions,
): ResultFor<LeidenFit, Input, false> {
  return leiden<Input, false>(graph, options);
}

/**
 * `detect` without `await`, with the same options and result. It uses only the calling thread, and blocks it.
 *
 * @see Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
 * @see Zhang and Peixoto, "Statistical inference of assortative community structures"
 * @example
 * import { detectSync, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * detectSync(graph).sizes; // => [60, 40]
 */
export function detectSync<Input extends GraphInput, TwoMode extends boolean = false>(
  graph: Input,
  options?: WithTwoMode<DetectOptions, TwoMode>,
): ResultFor<DetectFit, Input, TwoMode> {
  return detect(graph, options);
}
