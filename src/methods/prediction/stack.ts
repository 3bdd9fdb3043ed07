// The logistic regression that weighs the predictors, and how well it does on pairs that it did not see.
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { solve } from "../../linalg/dense.js";
import { range } from "../../linalg/matrix.js";
import type { Examples } from "./examples.js";
import { PREDICTORS } from "./predictors.js";

/** A normal prior with a variance of 1 on each coefficient, which keeps those of a small graph finite. */
const RIDGE = 1;
const MOST_STEPS = 30;
const TOLERANCE = 1e-3;

export function logOdds(rows: Float32Array, pair: number, coefficients: readonly number[]): number {
  let total = 0;
  for (let i = 0; i < PREDICTORS; i++) total += rows[PREDICTORS * pair + i] * coefficients[i];
  return total;
}

export function logistic(odds: number): number {
  return 1 / (1 + portableMath().exp(-odds));
}

/** Newton's method. With a `fold` of 0 or 1, every other pair is left out. */
export async function fitStack(
  run: Run,
  splits: readonly Examples[],
  start?: number[],
  fold?: number,
): Promise<number[]> {
  // Starting from the typical offset keeps the first probabilities away from 0 and 1.
  const typical = splits[0].offsets.reduce((total, offset) => total + offset, 0) / splits[0].offsets.length;
  let coefficients = start ?? range(PREDICTORS).map((i) => (i === 0 ? -typical - 2 : 0));
  for (let step = 0; step < MOST_STEPS; step++, await run.pause()) {
    const gradient = coefficients.map((value, i) => (i === 0 ? 0 : -RIDGE * value));
    const curvature = new Float64Array(PREDICTORS * PREDICTORS);
    for (const { rows, hidden, offsets } of splits) {
      for (let pair = fold ?? 0; pair < offsets.length; pair += fold === undefined ? 1 : 2) {
        const chance = logistic(offsets[pair] + logOdds(rows, pair, coefficients));
        for (let i = 0, at = PREDICTORS * pair; i < PREDICTORS; i++) {
          gradient[i] += (Number(pair < hidden) - chance) * rows[at + i];
          const weight = chance * (1 - chance) * rows[at + i];
          for (let j = 0; j <= i; j++) curvature[PREDICTORS * i + j] += weight * rows[at + j];
        }
      }
    }
    const matrix = range(PREDICTORS).map((i) =>
      range(PREDICTORS).map((j) => curvature[PREDICTORS * Math.max(i, j) + Math.min(i, j)] + RIDGE * Number(i === j)),
    );
    const [change] = solve(matrix, [gradient]) ?? [[]];
    // A full step from far away overshoots, so no coefficient moves by more than 1.
    const size = Math.max(...change.map(Math.abs));
    coefficients = coefficients.map((value, i) => value + (change[i] ?? 0) / Math.max(1, size));
    if (size < TOLERANCE) break;
  }
  return coefficients;
}

/** The chance that a draw from `high` exceeds one from `low`, with ties counted as half. */
function auc(high: number[], low: number[]): number {
  const sorted = Float64Array.from(low).sort();
  let [below, notAbove, wins] = [0, 0, 0];
  for (const score of Float64Array.from(high).sort()) {
    while (below < sorted.length && sorted[below] < score) below++;
    while (notAbove < sorted.length && sorted[notAbove] <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return high.length * low.length > 0 ? wins / (high.length * low.length) : 0.5;
}

/** Each half of the pairs is scored by a stack that was fitted to the other. */
export async function heldOutAuc(run: Run, splits: readonly Examples[], start: number[]): Promise<number> {
  const stacks = [await fitStack(run, splits, start, 1), await fitStack(run, splits, start, 0)];
  const scores = (from: (split: Examples) => number, count: (split: Examples) => number): number[] =>
    splits.flatMap((split) =>
      range(count(split)).map((i) => logOdds(split.rows, from(split) + i, stacks[(from(split) + i) % 2])),
    );
  return auc(
    scores(
      () => 0,
      ({ hidden }) => hidden,
    ),
    scores(
      ({ hidden }) => hidden,
      ({ even }) => even,
    ),
  );
}
