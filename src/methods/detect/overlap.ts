import type { Graph } from "../../graph/graph.js";
import type { DetectFit, DetectOptions } from "./types.js";

export async function withOverlap(_graph: Graph, _options: DetectOptions): Promise<DetectFit> {
  throw new Error("Not written yet.");
}
