import { BlockfitError } from "../errors.js";
import { misclassified } from "./agreement.js";
import { encodeLabels, type Labels } from "./contingency.js";

/** Accuracy under the best matching, rescaled so that guessing among equal groups gives 0 and a perfect match 1. */
export function labelOverlap(truth: Labels, found: Labels): number {
  const chance = 1 / Math.max(2, encodeLabels(truth).values.length);
  return (1 - misclassified(truth, found) / (truth.length || 1) - chance) / (1 - chance);
}

/** The absolute cosine of the angle between two weight vectors. */
export function weightOverlap(truth: ArrayLike<number>, found: ArrayLike<number>): number {
  const dot = (x: ArrayLike<number>, y: ArrayLike<number>): number =>
    Array.from(x).reduce((total, value, i) => total + value * y[i], 0);
  if (truth?.length !== found?.length || !Number.isFinite(dot(truth ?? [NaN], found ?? []))) {
    throw new BlockfitError("invalid-data", "weightOverlap needs two arrays of finite numbers of the same length.");
  }
  return Math.abs(dot(truth, found)) / Math.sqrt(dot(truth, truth) * dot(found, found)) || 0;
}
