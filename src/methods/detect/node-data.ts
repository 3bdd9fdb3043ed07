// Communities from the links and from what is known of the nodes.
import { nodeCovariates } from "../../covariates/infer.js";
import type { RunOptions } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { modularity } from "../../metrics/modularity.js";
import { bcdc } from "../bayesian/bcdc.js";
import { type Fit, isolatedNodes } from "../fit.js";
import { ampBp } from "../propagation/amp-bp.js";
import { type BpFit, bp } from "../propagation/bp.js";
import { knownLabels } from "../propagation/common.js";
import { casc } from "../spectral/casc.js";
import { communities } from "./explain.js";
import { detectFromGraph, estimateFromGraph } from "./from-graph.js";
import type { DetectFit, DetectOptions, KEstimate } from "./types.js";

/** The options for a fit that makes up one part of the whole's progress. */
function forPart({ seed, threads, signal, onProgress }: RunOptions, from: number, to: number): RunOptions {
  return {
    seed,
    threads,
    signal,
    onProgress: ({ stage, fraction }) => {
      if (stage !== "done" || to === 1) onProgress?.({ stage, fraction: from + (to - from) * fraction });
    },
  };
}

type LastStep = Fit & Pick<DetectFit, "confidence" | "covariates" | "classes">;

function conclude(graph: Graph, last: LastStep, explanation: string, earlier: Partial<DetectFit> = {}): DetectFit {
  const { k, ids, labels, sizes, converged, warnings, confidence, covariates, classes } = last;
  const { steps = [], evidence, embedding } = earlier;
  return {
    method: "detect",
    k,
    ids,
    labels,
    sizes,
    converged,
    warnings: [...new Set([...warnings, ...(evidence?.warnings ?? [])])],
    steps: [...steps, last.method],
    explanation,
    confidence,
    modularity: modularity(graph, labels),
    levels: [{ k, labels: labels.slice(), descriptionLength: 0 }],
    level: 0,
    ...(evidence && { evidence }),
    ...(embedding && { embedding }),
    ...(covariates?.length && { covariates }),
    ...(classes && { classes }),
  };
}

export async function withFeatures(
  graph: Graph,
  options: DetectOptions & Required<Pick<DetectOptions, "features">>,
): Promise<DetectFit> {
  const { k, known, features } = options;
  if (options.covariates)
    throw new BlockfitError(
      "invalid-option",
      "Give covariates or features, not both: no method uses the two together.",
    );
  const fit = await ampBp(graph, { ...forPart(options, 0, 1), k, known, features, degreeCorrected: true });
  return conclude(graph, fit, "Used AMP-BP, which finds 2 communities, because the nodes have features.");
}

/** The number of communities when there is node data, and a clause that says why. */
async function chooseWithNodeData(
  graph: Graph,
  options: DetectOptions,
  classes: number,
  described: boolean,
): Promise<{ k: number; why: string; evidence?: KEstimate }> {
  const { k, maxK, covariates, types } = options;
  if (k) return { k, why: `Used the ${communities(k)} asked for` };
  const evidence =
    graph.edgeCount > 0 ? await estimateFromGraph(graph, { ...forPart(options, 0, 0.2), maxK }) : undefined;
  // Known labels say at what scale the user wants communities, unless the links plainly show more.
  if (classes >= 2 && (evidence?.rule !== "spectrum" || classes >= evidence.k))
    return { k: classes, why: `Chose ${communities(classes)}, as in the known labels`, evidence };
  if (evidence && (evidence.k > 1 || !described))
    return { k: evidence.k, why: evidence.explanation.slice(0, -1), evidence };
  const fit = await bcdc(graph, { ...forPart(options, 0.2, 0.4), covariates, types, degreeCorrected: true });
  const found = Math.min(fit.k, maxK ?? Infinity);
  return {
    k: found,
    why: `Chose ${communities(found)} by BCDC with the covariates, because the links alone show no division`,
    evidence,
  };
}

export async function withNodeData(input: Graph, options: DetectOptions): Promise<DetectFit> {
  const { covariates, types, known } = options;
  const { graph, covariates: usable } = nodeCovariates(input, options);
  const classes = knownLabels(graph, known)?.classes.length ?? 0;
  const { k, why, evidence } = await chooseWithNodeData(graph, options, classes, usable.length > 0);
  const propagate = (from: number, to: number, start?: Fit): Promise<BpFit> =>
    bp(input, {
      ...forPart(options, from, to),
      k,
      covariates,
      types,
      known,
      degreeCorrected: true,
      start: start?.labels,
      starts: classes > 0 ? 2 : 1,
    });

  const linked = graph.nodeCount - isolatedNodes(graph).length;
  const byLinks = linked >= k ? await detectFromGraph(graph, { ...forPart(options, 0.4, 0.5), k }) : undefined;
  let [fit, steps] = [await propagate(0.5, 0.7, byLinks), byLinks?.steps];
  // EM stays near its start, and where the links are weak only a start that saw the covariates is near the truth.
  if (usable.length > 0 && k > 1 && linked > 0) {
    const other = await propagate(
      0.8,
      0.99,
      await casc(input, { ...forPart(options, 0.7, 0.8), k, covariates, types }),
    );
    if (other.freeEnergy < fit.freeEnergy - 1e-4) [fit, steps] = [other, ["casc"]];
  }
  options.onProgress?.({ stage: "done", fraction: 1 });
  const used = [
    "the links",
    ...(usable.length > 0 ? ["the covariates"] : []),
    ...(classes > 0 ? ["the known labels"] : []),
  ];
  const explanation = `${why}; they were found by belief propagation on ${used.join(" and ")}.`;
  return conclude(graph, fit, explanation, { steps, evidence, embedding: byLinks?.embedding });
}
