// Least squares from features to classes. Stopping the solver early regularises it, and labels that are held out say
// when to stop and how to turn scores into probabilities.

import { ResidualSolve } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import { range } from "../../linalg/matrix.js";
import type { Similarity, Smoothing } from "./similarity.js";

export interface Regression {
  /** Nodes by k: log probabilities, up to a constant for each node. */
  scores: Float32Array;
  /** Nodes by k: the scores are the similarity matrix times these, plus `intercepts`. */
  coefficients: Float32Array;
  intercepts: number[];
  /** The mean log loss on the labels held out. */
  loss: number;
  steps: number;
}

const FOLDS = 5;
/** With more labels than this, one fold tells enough. */
const MANY_LABELS = 2000;
const MOST_STEPS = 40;
const PATIENCE = 3;

/** Turns the scores from `start` into probabilities in place, and returns the log of their normaliser. */
export function softmax(scores: Float32Array | Float64Array, start: number, k: number): number {
  const { exp, log } = portableMath();
  let [top, total] = [-Infinity, 0];
  for (let c = start; c < start + k; c++) top = Math.max(top, scores[c]);
  for (let c = start; c < start + k; c++) {
    scores[c] = exp(scores[c] - top);
    total += scores[c];
  }
  for (let c = start; c < start + k; c++) scores[c] /= total;
  return top + log(total);
}

/** The factor on the scores that predicts `truth` best, by Newton's method. A weak prior keeps it finite. */
function calibrate(scores: Float64Array, truth: readonly number[], k: number): { factor: number; loss: number } {
  let [factor, loss] = [1, 0];
  for (let step = 0; step < 12; step++) {
    const chances = scores.map((score) => factor * score);
    let [slope, curvature] = [-factor / 400, 1 / 400];
    loss = 0;
    for (const [row, label] of truth.entries()) {
      loss += (softmax(chances, row * k, k) - factor * scores[row * k + label]) / truth.length;
      let [mean, square] = [0, 0];
      for (let at = row * k; at < (row + 1) * k; at++) {
        mean += chances[at] * scores[at];
        square += chances[at] * scores[at] * scores[at];
      }
      slope += scores[row * k + label] - mean;
      curvature += square - mean * mean;
    }
    const next = Math.max(factor / 4, factor + slope / curvature);
    if (Math.abs(next - factor) < 0.01 * factor) break;
    factor = next;
  }
  return { factor, loss };
}

/** `labels` has -1 for the nodes to predict. */
export function regress(
  similarity: Similarity,
  smoothing: Smoothing,
  labels: Int32Array,
  k: number,
  mostSteps = MOST_STEPS,
): Promise<Regression> {
  const { run, rows } = similarity;
  const { arena } = run;
  // The known nodes are sorted by class, so that assigning folds in rotation spreads each class over them.
  const known = range(rows)
    .filter((node) => labels[node] >= 0)
    .sort((a, b) => labels[a] - labels[b]);
  const folds = known.length > MANY_LABELS ? 1 : FOLDS;
  const stride = Math.max(FOLDS, Math.floor(known.length / MANY_LABELS));
  const foldOf = (index: number): number => index % (folds === 1 ? stride : FOLDS);
  const held = range(known.length).filter((index) => foldOf(index) < folds);
  const shares = range(k).map(() => 0);
  for (const node of known) shares[labels[node]] += 1 / known.length;
  // k columns for each fold, and then k that hold nothing out.
  const width = 4 * Math.ceil(((folds + 1) * k) / 4);
  return run.scoped(async () => {
    const [mask, residual, product, direction, directionProduct, solution, fitted] = range(7).map(() =>
      arena.allocate(4 * rows * width),
    );
    const blocks = { mask, residual, product, direction, directionProduct, solution, fitted };
    const solve = arena.struct(ResidualSolve, { rows, width, ...blocks, lengths: arena.allocate(4 * width) });
    const view = (block: number): Float32Array => arena.view(Float32Array, block, rows * width);
    const [masks, targets] = [view(mask), view(residual)];
    for (const [index, node] of known.entries()) {
      for (let column = 0; column < (folds + 1) * k; column++) {
        if (foldOf(index) < folds && Math.floor(column / k) === foldOf(index)) continue;
        masks[node * width + column] = 1;
        targets[node * width + column] = Number(column % k === labels[node]) - shares[column % k];
      }
    }

    // Step the solver on all folds at once, and keep the step with the lowest held-out loss.
    let best: Regression = {
      scores: new Float32Array(0),
      coefficients: new Float32Array(0),
      intercepts: [],
      loss: Infinity,
      steps: 0,
    };
    for (let [step, failures] = [0, 0]; step < mostSteps && failures < PATIENCE; step++) {
      run.progress("features", step / MOST_STEPS);
      await similarity.multiply(product, residual, width, smoothing);
      await run.parallel(width / 4, "stepResiduals", solve);
      const values = view(fitted);
      const predictions = new Float64Array(held.length * k).map((_, at) => {
        const index = held[Math.floor(at / k)];
        return values[known[index] * width + foldOf(index) * k + (at % k)] + shares[at % k];
      });
      const { factor, loss } = calibrate(
        predictions,
        held.map((index) => labels[known[index]]),
        k,
      );
      failures = loss < best.loss - 1e-3 ? 0 : failures + 1;
      if (loss >= best.loss) continue;
      const last = (block: Float32Array): Float32Array =>
        new Float32Array(rows * k).map((_, at) => factor * block[Math.floor(at / k) * width + folds * k + (at % k)]);
      const intercepts = shares.map((share) => factor * share);
      best = {
        scores: last(values).map((score, at) => score + intercepts[at % k]),
        coefficients: last(view(solution)),
        intercepts,
        loss,
        steps: step + 1,
      };
    }
    return best;
  });
}
