import type { Graph } from "../../graph/graph.js";
import { emptyFit } from "../empty.js";
import { NO_EDGES } from "../fit.js";
import { noVerdict } from "../verdict.js";
import type { DetectFit, DetectOptions } from "./types.js";

/** Its one level has no communities, so that `levels[level]` holds `labels` as always. */
export function withoutEdges(graph: Graph, options: DetectOptions): DetectFit {
  const fit = emptyFit(graph, "detect", options);
  return {
    ...fit,
    ...noVerdict(0),
    steps: [],
    explanation: NO_EDGES,
    confidence: new Float32Array(graph.nodeCount),
    modularity: 0,
    levels: [{ k: 0, labels: fit.labels.slice(), descriptionLength: 0 }],
    level: 0,
  };
}
