import type { Graph } from "../../graph/graph.js";
import type { Layers } from "../../graph/layers.js";
import type { DetectFit, DetectOptions } from "./types.js";

export async function overTime(_graph: Graph, _layers: Layers, _options: DetectOptions): Promise<DetectFit> {
  throw new Error("Not written yet.");
}
