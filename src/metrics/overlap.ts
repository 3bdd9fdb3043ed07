import { BlockfitError } from "../errors.js";
import { misclassified } from "./agreement.js";
import { encodeLabels, type Labels } from "./contingency.js";

/**
 * Accuracy under the best matching, rescaled so that guessing among equal groups gives 0 and a perfect match 1.
 *
 * @see Duranthon and Zdeborová, "Neural-prior stochastic block model"
 * @example
 * import { labelOverlap } from "blockfit";
 * labelOverlap([0, 0, 1, 1], [1, 1, 0, 1]); // => 0.5
 */
export function labelOverlap(truth: Labels, found: Labels): number {
  const chance = 1 / Math.max(2, encodeLabels(truth).values.length);
  return (1 - misclassified(truth, found) / (truth.length || 1) - chance) / (1 - chance);
}

/**
 * The absolute cosine of the angle between two weight vectors.
 *
 * @see Duranthon and Zdeborová, "Neural-prior stochastic block model"
 * @example
 * import { weightOverlap } from "blockfit";
 * weightOverlap([1, 0], [-3, 4]).toFixed(1); // => "0.6"
 */
export function weightOverlap(truth: ArrayLike<number>, found: ArrayLike<number>): number {
  const dot = (x: ArrayLike<number>, y: ArrayLike<number>): number =>
    Array.from(x).reduce((total, value, i) => total + value * y[i], 0);
  if (truth?.length !== found?.length || !Number.isFinite(dot(truth ?? [NaN], found ?? []))) {
    throw new BlockfitError("invalid-data", "weightOverlap needs two arrays of finite numbers of the same length.");
  }
  return Math.abs(dot(truth, found)) / Math.sqrt(dot(truth, truth) * dot(found, found)) || 0;
}

type Cover = readonly (readonly unknown[])[];

function bestMatchF1(own: Cover, other: Cover): number {
  const otherSizes = new Map<unknown, number>();
  const members = new Map<unknown, number[]>();
  for (const [node, communities] of own.entries()) {
    for (const community of other[node]) otherSizes.set(community, (otherSizes.get(community) ?? 0) + 1);
    for (const community of communities)
      (members.get(community) ?? members.set(community, []).get(community))?.push(node);
  }
  let [total, memberships] = [0, 0];
  for (const nodes of members.values()) {
    const shared = new Map<unknown, number>();
    for (const node of nodes) for (const match of other[node]) shared.set(match, (shared.get(match) ?? 0) + 1);
    let best = 0;
    for (const [match, count] of shared)
      best = Math.max(best, (2 * count) / (nodes.length + (otherSizes.get(match) ?? 0)));
    total += best * nodes.length;
    memberships += nodes.length;
  }
  return total / memberships;
}

/** Each community's F1 with its best match in the other cover, averaged by size and then over the two. A cover lists each node's communities. */
export function coverF1(first: Cover, second: Cover): number {
  return (bestMatchF1(first, second) + bestMatchF1(second, first)) / 2;
}
