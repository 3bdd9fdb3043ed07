// Communities from the links and from what is known of the nodes.

import { mostLikely, numberInOrder } from "../../algorithms/labels.js";
import { fitJointly, type Joint } from "../../algorithms/propagation/joint.js";
import { strongEdges } from "../../algorithms/strong-edges.js";
import { type Covariate, describeCovariates, nodeCovariates } from "../../covariates/infer.js";
import { COVARIATES_ALONE, type Weighed, weighCovariates, withWeight } from "../../covariates/relevance.js";
import { isNameList } from "../../covariates/table.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { partOf, Run } from "../../engine/run.js";
import { BlockfitError, showSome } from "../../errors.js";
import { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { type Matrix, rowMaxima } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import { checkRoomFor, finishFit, isolatedNodes, undescribedIsolated, warnOfWeights } from "../fit.js";
import { type Known, knownLabels } from "../known-labels.js";
import { keepNumbers, previousLabels } from "../previous.js";
import { noVerdict, verdictByConfidence } from "../verdict.js";
import { communities } from "./explain.js";
import { detectFromGraph } from "./from-links.js";
import { withOwnLevel } from "./levels.js";
import { withoutEdges } from "./no-edges.js";
import { MOST_CLASSES, MOST_VECTORS, THREADED_BELIEFS } from "./tuning.js";
import type { DetectFit, DetectOptions } from "./types.js";

export interface Described {
  fit: DetectFit;
  covariates: readonly Weighed[];
  /** Where the node data changed the fit: each node's probabilities, with the communities in no order. */
  memberships?: Matrix;
}

/** `byLinks` is the explanation of the links' own communities, of which there were k. */
function describeNodeData(
  byLinks: string | undefined,
  { outcome, covariates }: Joint,
  k: number,
  known: boolean,
): string {
  const first = byLinks
    ? `From the links alone: ${byLinks[0].toLowerCase()}${byLinks.slice(1)}`
    : "The links show nothing.";
  if (!outcome) return `${first} The covariates did not explain the links any better, so they changed nothing.`;
  const names = covariates.filter(({ weight }) => weight > 0).map(({ name }) => name);
  const used = [
    ...(names.length > 0 ? [`the covariates ${showSome(names, 8)}`] : []),
    ...(known ? ["the known labels"] : []),
  ];
  const found = outcome.parameters.shares.length;
  return `${first} Belief propagation then added ${used.join(" and ") || "nothing"}${found > k ? `, which raised that to ${found}` : ""}.`;
}

/**
 * Fits the links alone. Known labels set the number of communities, unless the links clearly show at least as many.
 * `mainCount` is the number of communities that are not islands.
 */
async function fromLinks(
  graph: Graph,
  options: DetectOptions,
  classes: number,
): Promise<{ links?: DetectFit; mainCount?: number }> {
  const { k, maxK, level, resolution, minSize, previous } = options;
  const linked = graph.nodeCount - isolatedNodes(graph).length;
  if (linked < Math.max(1, k ?? 0, classes)) return {};
  const fit = await detectFromGraph(graph, {
    ...partOf(options, 0, 0.2),
    k,
    maxK,
    level,
    resolution,
    minSize,
    previous,
  });
  const { evidence } = fit;
  const found = { links: fit, mainCount: fit.sizes.filter(Boolean).length - (evidence?.islands ?? 0) };
  if (!evidence || classes < 2 || (level ?? resolution) !== undefined) return found;
  if (
    evidence.k >= classes &&
    evidence.redundancy === 1 &&
    evidence.rule !== "modularity" &&
    evidence.k <= MOST_VECTORS
  )
    return found;
  const given = await detectFromGraph(graph, { ...partOf(options, 0.2, 0.3), k: classes, minSize, previous });
  const explanation = `Chose ${communities(classes)}, as in the known labels.`;
  return { links: { ...given, evidence, explanation }, mainCount: given.sizes.filter(Boolean).length };
}

/** Starts from the k largest communities of the links. The remaining nodes are assigned to them in turn. */
function startFrom(links: DetectFit | undefined, order: Int32Array, k: number): Int32Array {
  if (!links) return new Int32Array(order.length);
  const ranked = links.labels.slice();
  numberInOrder(ranked, links.k, order);
  return order.map((node, place) => (ranked[node] >= 0 && ranked[node] < k ? ranked[node] : place % k));
}

export async function describedFit(
  graph: Graph,
  covariates: readonly Covariate[],
  known: Known | undefined,
  options: DetectOptions,
): Promise<Described> {
  const classes = known?.classes.length ?? 0;
  if (classes > Math.min(MOST_CLASSES, options.k ?? options.maxK ?? Infinity))
    throw new BlockfitError(
      "invalid-option",
      `The known labels have ${classes} classes, but k is ${Math.min(MOST_CLASSES, options.k ?? options.maxK ?? Infinity)} at most.`,
    );
  const unplaced = undescribedIsolated(graph, covariates).filter((node) => !known || known.codes[node] < 0);
  checkRoomFor(graph, options.k ?? 1, unplaced.length);

  // Fit the links first. They give the starting labels and k, and are the answer if k is too large for belief
  // propagation.
  const { links, mainCount } = await fromLinks(graph, options, classes);
  const steered = (options.k ?? options.level ?? options.resolution) !== undefined;
  const k = options.k ?? Math.max(1, classes, mainCount ?? 1);
  if (links && k > (steered || known ? MOST_CLASSES : MOST_VECTORS)) {
    const warning = `The links show ${communities(k)}, too many to fit together with node data, which was not used. Give a k of at most ${MOST_CLASSES}.`;
    const weighed = await Run.start(MODELS_CORE, { signal: options.signal }, 0, (run) =>
      weighCovariates(run, graph, covariates, [links.labels]),
    );
    const unused = withWeight(weighed, () => 0);
    return { fit: { ...links, warnings: [...links.warnings, warning] }, covariates: unused };
  }

  // Fit the links and the node data together, with the nodes in the order of their ids.
  const order = nodesById(graph.ids);
  const work = graph.nodeCount > THREADED_BELIEFS ? 100 * k * graph.edgeCount : 0;
  return Run.start(MODELS_CORE, partOf(options, 0.3, 1), work, async (run) => {
    const ordered: Covariate[] = [];
    for (const each of covariates) {
      ordered.push({ ...each, values: each.values.map((_, place) => each.values[order[place]]) });
      await run.pause();
    }
    const joint = await fitJointly(run, {
      graph: new Graph({ rows: strongEdges(rowsOf(graph, order)) }),
      covariates: ordered,
      known: known && order.map((node) => known.codes[node]),
      labels: startFrom(links, order, k),
      k,
      mostK:
        steered || classes > 1
          ? k
          : Math.min(options.maxK ?? Infinity, MOST_VECTORS, Math.max(k, graph.nodeCount >> 2)),
      minSize: options.minSize ?? 1,
    });
    const weighed = joint.covariates.map((each, index) => ({ ...each, values: covariates[index].values }));
    const explanation = describeNodeData(links?.explanation, joint, k, classes > 0);
    if (links && !joint.outcome) return { fit: { ...links, explanation }, covariates: weighed };

    // Return to the graph's own order, and give each node its likeliest community.
    const columns = joint.outcome?.parameters.shares.length ?? 1;
    const values = new Float32Array(graph.nodeCount * columns).fill(1);
    for (const [place, node] of joint.outcome ? order.entries() : [])
      values.set(joint.outcome?.marginals.subarray(place * columns, (place + 1) * columns) ?? [], node * columns);
    const memberships = { rows: graph.nodeCount, columns, values };
    const labels = mostLikely(values, columns);
    const confidence = rowMaxima(memberships);
    for (const node of unplaced) confidence[node] = 0;
    warnOfWeights(run, graph, "With node data, detect");
    if (joint.unlinked && graph.edgeCount > 0) run.warn(COVARIATES_ALONE);
    const found = { method: "detect", k: columns, labels, converged: true, unplaced, dropEmpty: !options.k && !known };
    const { fit, order: ranks } = finishFit(run, graph, found);
    let numbers: ArrayLike<number> = ranks.map((_, rank) => rank);
    const earlier = previousLabels(graph, options.previous);
    if (earlier) numbers = keepNumbers(fit, earlier, options.k ?? options.maxK);
    const named = new Array<string | null>(fit.k).fill(null);
    for (const [rank, code] of ranks.entries())
      if (known && rank < numbers.length) named[numbers[rank]] = known.classes[code] ?? null;
    return {
      covariates: weighed,
      memberships,
      fit: {
        ...fit,
        ...(fit.k === 1 || (joint.unlinked && graph.edgeCount > 0)
          ? noVerdict(fit.k)
          : verdictByConfidence(confidence)),
        steps: [...(links?.steps ?? []), "bp"],
        explanation,
        confidence,
        modularity: modularityOf(graph, labels, fit.k),
        ...(await withOwnLevel(run, graph, fit)),
        ...(links?.evidence && { evidence: links.evidence }),
        ...(links?.embedding && { embedding: links.embedding }),
        ...(known && { classes: named }),
      },
    };
  });
}

export async function withNodeData(input: Graph, options: DetectOptions): Promise<DetectFit> {
  // A graph without nodes has no attributes to name yet.
  if (input.nodeCount === 0 && isNameList(options.covariates)) return withoutEdges(input, options);
  const { graph, covariates, warnings } = await nodeCovariates(input, options);
  const known = knownLabels(graph, options.known);
  const uninformed = graph.edgeCount === 0 && covariates.length === 0 && !known?.classes.length;
  const found = uninformed
    ? { fit: withoutEdges(graph, options), covariates: [] }
    : await describedFit(graph, covariates, known, options);
  return {
    ...found.fit,
    warnings: [...new Set([...graph.warnings, ...warnings, ...found.fit.warnings])],
    ...(covariates.length > 0 && { covariates: describeCovariates(found.covariates) }),
  };
}
