// Labels for nodes that were not in the graph.

import type { Classifier } from "../../algorithms/features/classes.js";
import { softmax } from "../../algorithms/features/regression.js";
import { portableMath } from "../../engine/math.js";
import { BlockfitError, show } from "../../errors.js";
import { argMax } from "../../linalg/matrix.js";
import { type Features, featureRows } from "../feature-input.js";
import type { AmpBpFit } from "../propagation/methods.js";
import type { DetectFit } from "./types.js";

/** A row's score for each community. */
type Scorer = (row: ArrayLike<number>) => Float64Array;

function probitScorer({ weights, scaling, intercept, noise }: AmpBpFit): Scorer {
  return (row) => {
    let [score, variance] = [intercept, noise + 1e-12];
    for (let column = 0; column < row.length; column++) {
      const value = (row[column] - scaling.centres[column]) * scaling.scales[column];
      score += value * weights.means[column];
      variance += value * value * weights.variances[column];
    }
    return Float64Array.of(Number.isNaN(score) ? NaN : portableMath().probitLogOdds(score / Math.sqrt(variance)), 0);
  };
}

function linearScorer({ unitRows, weights, intercepts }: Classifier): Scorer {
  const k = intercepts.length;
  return (row) => {
    const scores = new Float64Array(k);
    let squares = 0;
    for (let column = 0; column < row.length; column++) {
      squares += row[column] * row[column];
      for (let c = 0; c < k && row[column] !== 0; c++) scores[c] += row[column] * weights[column * k + c];
    }
    return scores.map((score, c) => score / (unitRows && squares > 0 ? Math.sqrt(squares) : 1) + intercepts[c]);
  };
}

/**
 * Places new nodes by their features alone, with the probability that the fit would give each that label, which is
 * above that of its being right. It takes any fit that was given features.
 *
 * @example
 * import { ampBp, classify, simulateGlmSbm } from "blockfit";
 * const { graph, features } = simulateGlmSbm({ nodes: 300, nodesPerFeature: 30, signal: 1.8 });
 * const fit = await ampBp(graph, { features });
 * const newNode = Array(features.columns).fill(0.1);
 * const { labels, confidence } = classify(fit, [newNode]);
 * console.log(labels[0], confidence[0]);
 */
export function classify(
  fit: AmpBpFit | DetectFit,
  features: Features,
): { labels: Int32Array; confidence: Float32Array } {
  const { classifier, weights } = (fit ?? {}) as Partial<AmpBpFit> & Pick<DetectFit, "classifier">;
  const fitted = classifier ? classifier.weights.length / classifier.intercepts.length : weights?.means?.length;
  if (!fitted)
    throw new BlockfitError(
      "invalid-data",
      `classify takes a result of ampBp, or of detect with features, but got ${show(fit)}.`,
    );
  const { rows, columns, row } = featureRows(features);
  if (columns !== fitted)
    throw new BlockfitError("invalid-data", `The fit has ${fitted} features, but these rows have ${columns}.`);
  const score = classifier ? linearScorer(classifier) : probitScorer(fit as AmpBpFit);
  const [labels, confidence] = [new Int32Array(rows), new Float32Array(rows)];
  for (let index = 0; index < rows; index++) {
    const chances = score(row(index));
    if (Number.isNaN(softmax(chances, 0, chances.length)))
      throw new BlockfitError("invalid-data", `Row ${index} of features has a value that is missing or not finite.`);
    labels[index] = argMax(chances);
    confidence[index] = chances[labels[index]];
  }
  return { labels, confidence };
}
