// The verdict on a block model: whether it describes the graph more briefly than one block, and whether a second fit agrees.
import { DEFAULT_SEED, partOf } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { ari } from "../../metrics/agreement.js";
import { noVerdict, verdictByAgreement } from "../verdict.js";
import { fitBlockModel } from "./sbm.js";
import type { SbmFit, SbmFitOptions } from "./types.js";

export async function fitAndJudge(graph: Graph, options: SbmFitOptions): Promise<SbmFit> {
  if (!options.verdict) return fitBlockModel(graph, options);
  const fit = await fitBlockModel(graph, { ...options, ...partOf(options, 0, 0.5) });
  if (fit.descriptionLength >= fit.oneBlockLength) {
    options.onProgress?.({ stage: "done", fraction: 1 });
    return { ...fit, ...noVerdict(options.k ?? 1) };
  }
  const seed = (options.seed ?? DEFAULT_SEED) === DEFAULT_SEED ? DEFAULT_SEED + 1 : DEFAULT_SEED;
  const { levels } = await fitBlockModel(graph, { ...options, ...partOf(options, 0.5, 1), seed, level: undefined });
  return { ...fit, ...verdictByAgreement(Math.max(...levels.map(({ labels }) => ari(fit.labels, labels)))) };
}
