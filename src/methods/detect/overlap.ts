// Lets the nodes of detect's partition join further communities.
import { communitySizes, numberInOrder } from "../../algorithms/labels.js";
import { fitCover, MOST_MEMBERSHIPS } from "../../algorithms/link-communities.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { partOf, Run } from "../../engine/run.js";
import { counted, setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { range, sum } from "../../linalg/matrix.js";
import { modularityOf } from "../../metrics/modularity.js";
import type { Level } from "../fit.js";
import { withParents } from "../hierarchy.js";
import { refuseWith } from "../richer.js";
import { fitLinks } from "./from-links.js";
import { withoutEdges } from "./no-edges.js";
import { type Component, prepare } from "./prepare.js";
import { forEach } from "./stages.js";
import type { DetectFit, DetectOptions } from "./types.js";

type Overlaps = Required<Pick<DetectFit, "overlaps" | "overlapStrengths">>;

/** Replaces the memberships of one component's nodes in `ranked`. Returns whether the fit converged. */
async function overlapIn(
  run: Run,
  component: Component,
  fit: DetectFit,
  minSize: number,
  ranked: Overlaps,
): Promise<boolean> {
  const labels = component.nodes.map((node) => fit.labels[node]);
  const numbers = [...new Set(labels)];
  if (numbers.length === 1) return true;
  const homeOf = new Map(numbers.map((label, home) => [label, home]));
  const homes = labels.map((label) => homeOf.get(label) ?? 0);
  // With each community's nodes side by side, most of a node's neighbours are in the cache.
  const places = homes.map((_, place) => place).sort((a, b) => homes[a] - homes[b] || a - b);
  const rows = rowsOf(await component.rows(), places);
  const { lengths, communities, ends, converged } = await fitCover(
    run,
    rows,
    places.map((place) => homes[place]),
  );

  const staying = communitySizes(homes, numbers.length);
  for (let row = 0; row < places.length; row++) {
    if (lengths[row] === 1) continue;
    const first = row * MOST_MEMBERSHIPS;
    const slots = range(lengths[row]).map((slot) => first + slot);
    const total = sum(slots.map((slot) => ends[slot]));
    slots.sort((a, b) => ends[b] - ends[a]);
    const strengths = slots.map((slot) => ends[slot] / total);
    const stronger = slots.indexOf(first);
    // If losing the node would take its community below minSize, that community stays first, tied with the stronger
    // ones.
    if (stronger > 0 && --staying[communities[first]] < minSize) {
      slots.unshift(...slots.splice(stronger, 1));
      strengths.fill(sum(strengths.slice(0, stronger + 1)) / (stronger + 1), 0, stronger + 1);
    }
    const node = component.nodes[places[row]];
    ranked.overlaps[node] = slots.map((slot) => numbers[communities[slot]]);
    ranked.overlapStrengths[node] = strengths;
  }
  return converged;
}

function singleMemberships({ labels }: DetectFit): Overlaps {
  return {
    overlaps: Array.from(labels, (label) => (label < 0 ? [] : [label])),
    overlapStrengths: Array.from(labels, (label) => (label < 0 ? [] : [1])),
  };
}

/** Keeps the levels nested: a node whose first community changed follows its closest neighbour there, in every level. */
function followMoves(graph: Graph, order: Int32Array, fit: DetectFit, firsts: Int32Array): Level[] {
  const { indptr, indices, weights } = graph;
  const places = new Int32Array(order.length);
  for (const [place, node] of order.entries()) places[node] = place;
  const guides = firsts.map((first, node) => {
    if (first === fit.labels[node]) return node;
    let [guide, heaviest] = [node, 0];
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
      const other = indices[entry];
      const weight = weights?.[entry] ?? 1;
      const closer = weight > heaviest || (weight === heaviest && places[other] < places[guide]);
      if (closer && fit.labels[other] === first) [guide, heaviest] = [other, weight];
    }
    return guide;
  });
  return fit.levels.map((level) => ({ ...level, labels: guides.map((guide) => level.labels[guide]) }));
}

function explainOverlap({ overlaps }: Overlaps): string {
  const shared = overlaps.filter((own) => own.length > 1).length;
  const reason = "than is usual in its own, by too much for chance";
  return shared === 0
    ? `No node is in several communities: none has more edges into another community ${reason}.`
    : `${counted(shared, "node is", "nodes are")} in several communities: each has more edges into another community ${reason}.`;
}

export async function withOverlap(graph: Graph, options: DetectOptions): Promise<DetectFit> {
  refuseWith(setting("overlap"), graph, options, ["maxSize", "covariates", "known", "features"]);
  if (graph.edgeCount === 0) {
    const empty = withoutEdges(graph, options);
    return { ...empty, ...singleMemberships(empty) };
  }

  // Find a partition, and then let each component's nodes join further communities.
  const { fit } = await fitLinks(graph, { ...options, ...partOf(options, 0, 0.7) });
  const order = nodesById(graph.ids);
  const ranked = singleMemberships(fit);
  const settled = await Run.start(MODELS_CORE, { ...options, ...partOf(options, 0.7, 1) }, 0, async (run) =>
    forEach(run, await prepare(run, graph, order, 2), (component) =>
      overlapIn(run, component, fit, options.minSize ?? 1, ranked),
    ),
  );
  const firsts = Int32Array.from(ranked.overlaps, (own) => own[0] ?? -1);

  // A node's strongest community may have changed, so the levels are updated and numbered again.
  const levels = followMoves(graph, order, fit, firsts);
  for (const [index, level] of levels.entries())
    if (index !== fit.level || options.previous === undefined)
      level.k = numberInOrder(level.labels, level.k, order).filter(Boolean).length;
  const { k, labels } = levels[fit.level];
  const numbers = new Int32Array(fit.k);
  for (const [node, first] of firsts.entries()) if (first >= 0) numbers[first] = labels[node];

  const warnings = fit.warnings.slice();
  const full = ranked.overlaps.filter((own) => own.length === MOST_MEMBERSHIPS).length;
  if (full > 0)
    warnings.push(`${counted(full, "node")} reached the limit of ${MOST_MEMBERSHIPS} communities, and may be in more.`);
  return {
    ...fit,
    labels: labels.slice(),
    sizes: Array.from(communitySizes(labels, k)),
    converged: settled.every(Boolean),
    warnings,
    steps: [...fit.steps, "linkCommunities"],
    explanation: `${fit.explanation} ${explainOverlap(ranked)}`,
    // The block model's probability was for the community that a moved node has left.
    confidence: fit.confidence.map((chance, node) =>
      firsts[node] === fit.labels[node] ? chance : ranked.overlapStrengths[node][0],
    ),
    modularity: modularityOf(graph, labels, k),
    levels: withParents(levels),
    overlaps: ranked.overlaps.map((own) => own.map((community) => numbers[community])),
    overlapStrengths: ranked.overlapStrengths,
  };
}
