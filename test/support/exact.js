// Exact references that share no code with the library.
import { range, sum } from "./graphs.js";

/** log of x (x + 1) ... (x + count - 1) */
export const logRising = (x, count) => sum(range(count).map((i) => Math.log(x + i)));

export const pairsOf = (nodes) => range(nodes).flatMap((i) => range(i).map((j) => [i, j]));

/** Every partition, with communities numbered by their first member. */
export function partitions(nodes) {
  return nodes === 0
    ? [[]]
    : partitions(nodes - 1).flatMap((labels) => range(Math.max(-1, ...labels) + 2).map((label) => [...labels, label]));
}

export const labellings = (nodes, k) =>
  range(k ** nodes).map((code) => range(nodes).map((i) => Math.floor(code / k ** i) % k));

export function normalised(logWeights) {
  const top = Math.max(...logWeights);
  const total = sum(logWeights.map((value) => Math.exp(value - top)));
  return { chances: logWeights.map((value) => Math.exp(value - top) / total), logTotal: top + Math.log(total) };
}

/** Simpson's rule. */
export function integrate(f, from, to, steps = 2000) {
  const width = (to - from) / steps;
  return (
    (width / 3) * sum(range(steps + 1).map((i) => f(from + i * width) * (i === 0 || i === steps ? 1 : i % 2 ? 4 : 2)))
  );
}
