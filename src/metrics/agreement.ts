// How well two labellings of the same nodes agree.
import { portableMath } from "../engine/math.js";
import { sum } from "../linalg/matrix.js";
import { type Contingency, contingency, type Labels } from "./contingency.js";
import { bestMatching } from "./matching.js";

/**
 * The fewest nodes in the wrong community, over all one-to-one matchings. A found label of -1 is always wrong.
 *
 * @example
 * import { misclassified } from "blockfit";
 * misclassified([0, 0, 1, 1], [1, 1, 0, 1]); // => 1
 */
export function misclassified(truth: Labels, found: Labels): number {
  const table = contingency(truth, found);
  const cells = table.cells.filter(
    ({ row, column }) => table.columnLabels[column] !== -1 || table.rowLabels[row] === -1,
  );
  const matching = bestMatching(table.rowSizes.length, table.columnSizes.length, cells);
  return table.nodes - sum(cells.map(({ row, column, count }) => (matching[row] === column ? count : 0)));
}

function meanEntropy({ rowSizes, columnSizes, nodes }: Contingency): number {
  const { log } = portableMath();
  return sum([...rowSizes, ...columnSizes].map((size) => (size / nodes) * log(nodes / size))) / 2;
}

function mutualInformation({ cells, rowSizes, columnSizes, nodes }: Contingency): number {
  const { log } = portableMath();
  return Math.max(
    0,
    sum(
      cells.map(
        ({ row, column, count }) => (count / nodes) * log((count * nodes) / (rowSizes[row] * columnSizes[column])),
      ),
    ),
  );
}

function isSamePartition({ cells, rowSizes, columnSizes }: Contingency): boolean {
  return cells.length === rowSizes.length && cells.length === columnSizes.length;
}

/**
 * Normalised mutual information, 2 I / (H1 + H2): 1 for the same partition, 0 for independent ones.
 *
 * @see Danon, Díaz-Guilera, Duch and Arenas, "Comparing community structure identification"
 * @example
 * import { nmi } from "blockfit";
 * nmi([0, 0, 1, 1], [0, 0, 1, 2]).toFixed(2); // => "0.80"
 */
export function nmi(first: Labels, second: Labels): number {
  const table = contingency(first, second);
  return isSamePartition(table) ? 1 : mutualInformation(table) / meanEntropy(table);
}

function tally(sizes: readonly number[]): Map<number, number> {
  const times = new Map<number, number>();
  for (const size of sizes) times.set(size, (times.get(size) ?? 0) + 1);
  return times;
}

/** Under random labels of the same sizes, each cell's count is hypergeometric. Its far tails are skipped. */
function expectedMutualInformation({ rowSizes, columnSizes, nodes }: Contingency): number {
  const { exp, log, logGamma } = portableMath();
  const logChoose = (n: number, r: number): number => logGamma(n + 1) - logGamma(r + 1) - logGamma(n - r + 1);
  const columns = tally(columnSizes);
  let expected = 0;
  for (const [a, timesA] of tally(rowSizes)) {
    for (const [b, timesB] of columns) {
      const mean = (a * b) / nodes;
      const reach = 10 * Math.sqrt(mean) + 20;
      const first = Math.max(1, a + b - nodes, Math.ceil(mean - reach));
      let chance = exp(logChoose(a, first) + logChoose(nodes - a, b - first) - logChoose(nodes, b));
      // A start so deep in the tail that it underflows is recomputed until it does not.
      for (let count = first; count <= Math.min(a, b, mean + reach); count++) {
        if (chance < 1e-290) chance = exp(logChoose(a, count) + logChoose(nodes - a, b - count) - logChoose(nodes, b));
        expected += timesA * timesB * chance * (count / nodes) * log(count / mean);
        chance *= ((a - count) * (b - count)) / ((count + 1) * (nodes - a - b + count + 1));
      }
    }
  }
  return expected;
}

/**
 * Mutual information adjusted for chance: 1 for the same partition, about 0 for random ones of any number.
 *
 * @see Vinh, Epps and Bailey, "Information theoretic measures for clusterings comparison"
 * @example
 * import { ami } from "blockfit";
 * ami([0, 0, 1, 1], ["b", "b", "a", "a"]).toFixed(2); // => "1.00"
 */
export function ami(first: Labels, second: Labels): number {
  const table = contingency(first, second);
  if (isSamePartition(table)) return 1;
  const expected = expectedMutualInformation(table);
  return (mutualInformation(table) - expected) / (meanEntropy(table) - expected);
}

/**
 * The adjusted Rand index: 1 for the same partition, about 0 for random ones.
 *
 * @see Hubert and Arabie, "Comparing partitions"
 * @example
 * import { ari } from "blockfit";
 * ari([0, 0, 1, 1], [0, 0, 1, 2]).toFixed(2); // => "0.57"
 */
export function ari(first: Labels, second: Labels): number {
  const table = contingency(first, second);
  if (isSamePartition(table)) return 1;
  const pairs = (sizes: number[]): number => sum(sizes.map((size) => (size * (size - 1)) / 2));
  const [rows, columns] = [pairs(table.rowSizes), pairs(table.columnSizes)];
  const expected = (rows * columns) / pairs([table.nodes]);
  return (pairs(table.cells.map((cell) => cell.count)) - expected) / ((rows + columns) / 2 - expected);
}
