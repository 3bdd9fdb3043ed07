// What leiden does for signs and for kinds of tie alike.
import type { MultiplexModel, SharedCandidate } from "../../algorithms/multiplex/model.js";
import { atResolution } from "../../algorithms/multiplex/search.js";
import { dissolve } from "../../algorithms/multiplex/sweeps.js";
import { BlockfitError, setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { fitOf } from "../multiplex-fit.js";
import { refuseWith } from "../richer.js";
import type { Verdict } from "../verdict.js";
import type { LeidenFit, LeidenOptions } from "./types.js";

export function refuseUnsupported(feature: string, graph: Graph, options: LeidenOptions): void {
  refuseWith(feature, graph, options, ["maxSize", "previous"]);
  if (options.objective === "cpm")
    throw new BlockfitError(
      "invalid-option",
      `${feature} cannot be combined with ${setting("objective", "cpm")}. Give only one of them.`,
    );
}

/** `sizes` are the sizes of the layers' weights. */
export async function optimiseShared(
  model: MultiplexModel,
  graph: Graph,
  sizes: number[],
  { resolution = 1, iterations, minSize = 1 }: LeidenOptions,
): Promise<{ fit: Omit<LeidenFit, "modularity">; found: SharedCandidate }> {
  let found = await atResolution(model, sizes, resolution, iterations);
  if (minSize > 1) {
    model.partition.labels.set(found.labels);
    await dissolve(model, Infinity, minSize);
    found = model.score(found.search);
  }
  const fit = fitOf(model, graph, found, { method: "leiden", minSize });
  return { fit: { ...fit, objective: "modularity", resolution }, found };
}

/** By the test that detect makes, on a model of counts. */
export async function verdictOn(model: MultiplexModel, sizes: number[], found: SharedCandidate): Promise<Verdict> {
  return (await import("../detect/methods.js")).judgeLayered(model, sizes, found);
}
