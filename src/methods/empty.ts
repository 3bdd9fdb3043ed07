// The result for a graph without edges, which is where most applications start.
import type { RunOptions } from "../engine/run.js";
import type { Graph } from "../graph/graph.js";
import { type Fit, NO_EDGES } from "./fit.js";
import { type Previous, previousLabels } from "./previous.js";

/** No communities, and no node placed. */
export function emptyFit(graph: Graph, method: string, options: RunOptions & { previous?: Previous }): Fit {
  options.signal?.throwIfAborted();
  // A malformed `previous` is refused now, and not only once the first edge arrives.
  previousLabels(graph, options.previous);
  options.onProgress?.({ stage: "done", fraction: 1 });
  return {
    method,
    k: 0,
    ids: graph.ids.slice(),
    labels: new Int32Array(graph.nodeCount).fill(-1),
    sizes: [],
    converged: true,
    warnings: [...graph.warnings, NO_EDGES],
  };
}
