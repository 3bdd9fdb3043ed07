import type { Graph } from "../../graph/graph.js";
import type { Layers } from "../../graph/layers.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export async function withLayers(_graph: Graph, _layers: Layers, _options: LeidenOptions): Promise<LeidenFit> {
  throw new Error("Not written yet.");
}
