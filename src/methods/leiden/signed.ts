import type { Graph } from "../../graph/graph.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export async function withSigns(_graph: Graph, _options: LeidenOptions): Promise<LeidenFit> {
  throw new Error("Not written yet.");
}
