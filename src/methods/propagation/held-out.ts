// How well AMP-BP predicts known labels that are hidden from it.

import { portableMath } from "../../engine/math.js";
import { partOf, type RunOptions } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { range } from "../../linalg/matrix.js";
import type { Features } from "../feature-input.js";
import { fitAmpBp } from "./amp-bp.js";

/** Each fold costs a whole fit, so no more are tried once this many labels have been scored. */
const [FOLDS, ENOUGH_LABELS] = [3, 300];
/** Keeps the loss finite where single precision rounds a probability to 0. */
const LEAST_CHANCE = 1e-7;

/** The mean log loss, by cross-validation. `codes` holds 0, 1, or -1 for a node with no label. */
export async function ampBpHeldOutLoss(
  graph: Graph,
  features: Features,
  codes: Int32Array,
  options: RunOptions,
): Promise<number> {
  // In order of class, so that dealing them round spreads each class over the folds.
  const labelled = range(codes.length)
    .filter((node) => codes[node] >= 0)
    .sort((a, b) => codes[a] - codes[b]);
  let [loss, scored] = [0, 0];
  for (let fold = 0; fold < FOLDS && scored < Math.min(ENOUGH_LABELS, labelled.length); fold++) {
    const hidden = labelled.filter((_, index) => index % FOLDS === fold);
    const known = codes.slice();
    for (const node of hidden) known[node] = -1;
    const part = partOf(options, fold / FOLDS, (fold + 1) / FOLDS);
    const { memberships, classes = [] } = await fitAmpBp(graph, { ...part, features, known });
    for (const node of hidden) {
      // A class whose every label is hidden is the community without a name.
      const community = classes.indexOf(classes.includes(String(codes[node])) ? String(codes[node]) : null);
      loss -= portableMath().log(Math.max(LEAST_CHANCE, memberships.values[2 * node + community]));
    }
    scored += hidden.length;
  }
  return loss / scored;
}
