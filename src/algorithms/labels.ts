// Counting, numbering and choosing labels.
import { argMax, range } from "../linalg/matrix.js";

export function communitySizes(labels: Int32Array, k: number): Int32Array {
  const sizes = new Int32Array(k);
  for (let node = 0; node < labels.length; node++) sizes[labels[node]]++;
  return sizes;
}

/**
 * Renumbers labels in place by falling size, then by first member (in `nodeOrder`, if given) or else old number.
 * `order[new]` is the old number.
 */
export function renumberBySize(
  labels: Int32Array,
  k: number,
  keepTies = false,
  nodeOrder?: Int32Array,
): { order: number[]; sizes: number[] } {
  const sizes = new Int32Array(k);
  const firstMember = new Int32Array(k).fill(labels.length);
  for (let place = 0; place < labels.length; place++) {
    const label = labels[nodeOrder ? nodeOrder[place] : place];
    if (label >= 0 && sizes[label]++ === 0) firstMember[label] = place;
  }
  const order = range(k).sort((a, b) => sizes[b] - sizes[a] || (keepTies ? a - b : firstMember[a] - firstMember[b]));
  const renamed = new Int32Array(k);
  for (const [rank, old] of order.entries()) renamed[old] = rank;
  for (let node = 0; node < labels.length; node++) if (labels[node] >= 0) labels[node] = renamed[labels[node]];
  return { order, sizes: order.map((old) => sizes[old]) };
}

/** `renumberBySize`, with ties settled by the members' places in `order`. Returns the sizes. */
export function numberInOrder(labels: Int32Array, k: number, order: Int32Array): number[] {
  return renumberBySize(labels, k, false, order).sizes;
}

export function mostLikely(marginals: Float32Array, k: number): Int32Array {
  return new Int32Array(marginals.length / k).map((_, node) => argMax(marginals, node * k, k));
}
