// For a directed or two-mode graph, `detect` also consults the stochastic block model.
import { partOf } from "../../engine/run.js";
import { withoutMerging } from "../../graph/collector.js";
import type { Graph } from "../../graph/graph.js";
import { range } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import { modularityOf } from "../../metrics/modularity.js";
import { MOST_TABULATED_BLOCKS } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { keepNumbers, previousLabels } from "../previous.js";
import { descriptionLength, fitBlockModel } from "../sbm/methods.js";
import { verdictByConfidence } from "../verdict.js";
import type { DetectFit, DetectOptions } from "./types.js";

/** Groups that only point at each other are invisible once directions are dropped, but the block model finds them. */
async function byDirectionAlone(graph: Graph, fit: DetectFit, options: DetectOptions): Promise<DetectFit | undefined> {
  const { k, maxK = Infinity, minSize = 1, maxSize = Infinity, previous } = options;
  const blocks = await fitBlockModel(graph, { ...partOf(options, 0.5, 0.99), k });
  const allowed = blocks.k <= maxK && blocks.sizes.every((size) => size >= minSize && size <= maxSize);
  if (blocks.k === 1 || blocks.descriptionLength >= blocks.oneBlockLength || !allowed) return undefined;
  const earlier = previousLabels(graph, previous);
  if (earlier) keepNumbers(blocks, earlier, k ?? maxK);
  const levels = blocks.levels.map((level) => ({
    ...level,
    descriptionLength: level.descriptionLength - blocks.oneBlockLength,
  }));
  levels[blocks.level] = { ...levels[blocks.level], k: blocks.k, labels: blocks.labels.slice() };
  const explanation = `No group links mostly to itself, but the directions show a pattern. ${blocks.explanation}`;
  return {
    ...blocks,
    ...verdictByConfidence(blocks.confidence),
    method: "detect",
    steps: ["sbm"],
    explanation,
    modularity: modularityOf(graph, blocks.labels, blocks.k),
    levels: withParents(levels),
    ...(fit.evidence && {
      evidence: {
        ...fit.evidence,
        k: blocks.k,
        islands: 0,
        rule: "compression",
        explanation,
        warnings: blocks.warnings,
      },
    }),
  };
}

/** Scores the communities as the blocks of a flat block model, so that the result can be compared with one of `sbm`. */
async function blockFields(
  graph: Graph,
  { k, labels }: DetectFit,
  { signal }: DetectOptions,
): Promise<Partial<DetectFit>> {
  const { arcs, twoMode } = graph;
  const lengthOf = (blocks: Int32Array): Promise<number> => descriptionLength(graph, blocks, { nested: false, signal });
  const merged = k <= MOST_TABULATED_BLOCKS ? blockCounts(graph, labels, k).edges : undefined;
  const counts = merged && range(k).map((a) => range(k).map((b) => (arcs ? 0 : merged[a * k + b])));
  for (let arc = 0; counts && arcs && arc < arcs.sources.length; arc++) {
    const [from, to] = [labels[arcs.sources[arc]], labels[arcs.targets[arc]]];
    if (from >= 0 && to >= 0) counts[from][to]++;
  }
  return {
    directed: arcs !== undefined,
    twoMode,
    degreeCorrected: true,
    nested: false,
    descriptionLength: await lengthOf(labels),
    oneBlockLength: await lengthOf(new Int32Array(labels.length)),
    ...(counts && { blockCounts: counts }),
  };
}

/** `structured` says whether the edges show communities without the help of the block model. */
export async function withDirections(
  graph: Graph,
  fit: DetectFit,
  structured: boolean,
  options: DetectOptions,
): Promise<DetectFit> {
  const searched = graph.arcs && !graph.twoMode && !structured && options.resolution === undefined;
  const found = searched ? await byDirectionAlone(graph, fit, options) : undefined;
  const fields = found ?? { ...(await blockFields(graph, fit, options)), warnings: withoutMerging(fit.warnings) };
  options.onProgress?.({ stage: "done", fraction: 1 });
  return { ...fit, ...fields };
}
