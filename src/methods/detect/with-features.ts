// Communities from the links and from many numeric features.

import { discoverClasses, predictClasses, trainClassifier } from "../../algorithms/features/classes.js";
import { Similarity } from "../../algorithms/features/similarity.js";
import { mostLikely } from "../../algorithms/labels.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { partOf, Run, type RunOptions } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { type Matrix, reorderColumns, rowMaxima } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import { type Features, featureRows } from "../feature-input.js";
import { checkRoomFor, type Fit, finishFit } from "../fit.js";
import { type Known, knownLabels } from "../known-labels.js";
import { ampBpHeldOutLoss, fitAmpBp } from "../propagation/methods.js";
import { type Verdict, verdictByConfidence } from "../verdict.js";
import { communities } from "./explain.js";
import { estimateFromGraph } from "./from-links.js";
import { withOwnLevel } from "./levels.js";
import { MOST_CLASSES, MOST_VECTORS } from "./tuning.js";
import type { DetectFit, DetectOptions } from "./types.js";

type Found = Fit & { memberships: Matrix } & Omit<
    DetectFit,
    keyof Fit | keyof Verdict | "levels" | "level" | "modularity" | "confidence"
  >;

const UNCHECKED = "Without known labels of every class, its confidence cannot be checked and is often too high.";

const UNCHECKED_VERDICT: Verdict = {
  verdict: "weak",
  verdictReason: "Features always fall into clusters, and without known labels nothing shows that these are real.",
};

async function conclude(run: Run, graph: Graph, found: Found): Promise<DetectFit> {
  const modularity = modularityOf(graph, found.labels, found.k);
  const confidence = rowMaxima(found.memberships);
  return {
    ...found,
    ...(found.classes ? verdictByConfidence(confidence) : UNCHECKED_VERDICT),
    confidence,
    modularity,
    ...(await withOwnLevel(run, graph, found)),
  };
}

async function countClasses(graph: Graph, options: DetectOptions, known?: Known): Promise<[k: number, why: string]> {
  const classes = known?.classes.length ?? 0;
  const { k, maxK = MOST_VECTORS } = options;
  if (k && classes > 0 && k !== classes && !(k === 2 && classes === 1))
    throw new BlockfitError(
      "invalid-option",
      `k is ${k}, but the known labels have ${classes} classes. With features, label a node of each class, or leave k out.`,
    );
  if (k) return [k, `Used the ${communities(k)} asked for`];
  if (classes > 0) return [Math.max(2, classes), `Chose ${communities(Math.max(2, classes))}, for the known labels`];
  const estimate =
    graph.edgeCount > 0 ? await estimateFromGraph(graph, { ...partOf(options, 0, 0.1), maxK }) : undefined;
  return estimate && estimate.k > 2 && estimate.rule !== "components" && estimate.rule !== "modularity"
    ? [estimate.k, `Chose ${communities(estimate.k)}, as the links show`]
    : [2, "Chose 2 communities, since the links show no more"];
}

/** `loss` is the mean log loss on known labels that were held out. */
function bySmoothing(
  graph: Graph,
  features: Features,
  k: number,
  known: Known | undefined,
  why: string,
  options: RunOptions,
): Promise<{ fit: DetectFit; loss: number }> {
  const rows = featureRows(features, graph.nodeCount);
  const entries = graph.indices.length + (rows.sparse?.indices.length ?? rows.rows * rows.columns);
  return Run.start(MODELS_CORE, options, 20 * k * entries, async (run) => {
    const similarity = new Similarity(run, graph, rows);
    const labelled = known !== undefined && known.classes.length === k;
    const { chances, loss } = await run.within(0, 0.85, async () =>
      labelled
        ? predictClasses(similarity, known.codes, k)
        : { chances: await discoverClasses(similarity, k), loss: Infinity },
    );
    const labels = mostLikely(chances, k);
    const { fit, order } = finishFit(run, graph, { method: "detect", k, labels, converged: true, unplaced: [] });
    const concluded = await conclude(run, graph, {
      ...fit,
      steps: ["smoothedFeatures"],
      explanation: `${why}; they come from the features, spread along the links by personalised PageRank.${labelled ? "" : ` ${UNCHECKED}`}`,
      memberships: reorderColumns(chances, order, labels),
      classifier: await run.within(0.85, 1, () => trainClassifier(similarity, labels, k)),
      ...(labelled && { classes: order.map((code) => known.classes[code]) }),
    });
    return { fit: concluded, loss };
  });
}

async function byAmpBp(graph: Graph, features: Features, why: string, options: DetectOptions): Promise<DetectFit> {
  const amp = await fitAmpBp(graph, { ...partOf(options, 0.7, 0.9), known: options.known, features });
  const { affinities, informative, iterations, trace, ...kept } = amp;
  const explanation = `${why}; they come from AMP-BP, which joins the features and the links.`;
  return Run.start(MODELS_CORE, partOf(options, 0.9, 1), 0, (run) =>
    conclude(run, graph, { ...kept, method: "detect", steps: ["ampBp"], explanation }),
  );
}

/** Rows that are given one at a time may be read only once, so several fits need a copy. */
function rereadable(features: Features, nodes: number): Features {
  const { rows, columns, row } = featureRows(features, nodes);
  if (!("row" in features) || "indptr" in features) return features;
  const values = new Float32Array(rows * columns);
  for (let index = 0; index < rows; index++) values.set(row(index), index * columns);
  return { rows, columns, values };
}

export async function withFeatures(graph: Graph, options: DetectOptions & { features: Features }): Promise<DetectFit> {
  const { features } = options;
  const foreign = (["covariates", "level", "resolution", "minSize", "previous"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (foreign)
    throw new BlockfitError(
      "invalid-option",
      `Give ${foreign} or features, not both: no method uses the two together.`,
    );
  const known = knownLabels(graph, options.known);
  const [k, why] = await countClasses(graph, options, known);
  if (k > Math.min(MOST_CLASSES, options.maxK ?? Infinity))
    throw new BlockfitError(
      "invalid-option",
      `With these features and options there can be at most ${Math.min(MOST_CLASSES, options.maxK ?? Infinity)} classes, not ${k}.`,
    );
  checkRoomFor(graph, k, 0);
  if (k !== 2) return (await bySmoothing(graph, features, k, known, why, partOf(options, 0.1, 1))).fit;
  if (known?.classes.length !== 2) {
    const fit = await byAmpBp(graph, features, why, options);
    return { ...fit, explanation: `${fit.explanation} ${UNCHECKED}` };
  }

  // With two labelled classes, both AMP-BP and smoothing apply. The one that better predicts held-out labels wins.
  const kept = rereadable(features, graph.nodeCount);
  const ampLoss = await ampBpHeldOutLoss(graph, kept, known.codes, partOf(options, 0.1, 0.5));
  const smoothed = await bySmoothing(graph, kept, k, known, why, partOf(options, 0.5, 0.7));
  if (ampLoss < smoothed.loss) return byAmpBp(graph, kept, why, options);
  options.onProgress?.({ stage: "done", fraction: 1 });
  return smoothed.fit;
}
