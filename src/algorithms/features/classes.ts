// Class probabilities for every node from its features and its neighbours', for any number of classes.
import { leadingEigenpairs } from "../../linalg/eigensolver.js";
import { kMeans } from "../../linalg/kmeans.js";
import { type Matrix, range, rowMaxima, sum } from "../../linalg/matrix.js";
import { type Operator, VectorSpace } from "../../linalg/space.js";
import { mostLikely } from "../labels.js";
import { type Regression, regress, softmax } from "./regression.js";
import type { Similarity, Smoothing } from "./similarity.js";

/** Places a node by its features alone: the scores are its features times `weights`, plus `intercepts`. */
export interface Classifier {
  /** Whether a row of features is first divided by its length. */
  unitRows: boolean;
  /** Features by communities. */
  weights: Float32Array;
  intercepts: number[];
}

const SMOOTH: Smoothing = { reach: 0.9, own: 0.1 };
const FEATURES_ALONE: Smoothing = { reach: 0, own: 0 };
/** In order, these suit assortative links, assortative links with weak features, weak links, and misleading links. */
const SMOOTHINGS = [SMOOTH, { reach: 0.9, own: 10 }, { reach: 0.5, own: 0.1 }, FEATURES_ALONE];
/** In nats over all the labels. With few labels a small lead is luck, and the usual smoothing stands. */
const CLEAR_LEAD = 3;

/** Self-training pays where fewer than this share of the nodes have a label, and trusts guesses at least this likely. */
const FEW_LABELS = 0.25;
const TRUSTED = 0.5;

function chancesOf(scores: Float32Array, k: number, factor = 1): Matrix {
  const values = scores.map((score) => factor * score);
  for (let at = 0; at < values.length; at += k) softmax(values, at, k);
  return { rows: values.length / k, columns: k, values };
}

/**
 * Fits again, with the confident predictions as extra labels. That inflates confidence, so the scores are then scaled
 * to match the first fit's mean confidence.
 */
async function selfTrain(
  similarity: Similarity,
  smoothing: Smoothing,
  first: Regression,
  labels: Int32Array,
  k: number,
): Promise<Matrix> {
  const before = chancesOf(first.scores, k);
  const guesses = mostLikely(before.values, k);
  const confidence = rowMaxima(before);
  const widened = labels.map((label, node) => (label < 0 && confidence[node] > TRUSTED ? guesses[node] : label));
  const { scores } = await regress(similarity, smoothing, widened, k, first.steps);
  let [low, high] = [0, 1];
  for (let halving = 0; halving < 7; halving++) {
    const middle = (low + high) / 2;
    if (sum(rowMaxima(chancesOf(scores, k, middle))) > sum(confidence)) high = middle;
    else low = middle;
  }
  return chancesOf(scores, k, high);
}

/** `chances` is nodes by k: those with a label are certain of it, and those with -1 are predicted. `loss` is the mean log loss on labels held out. */
export async function predictClasses(
  similarity: Similarity,
  labels: Int32Array,
  k: number,
): Promise<{ chances: Float32Array; loss: number }> {
  const { run } = similarity;
  const known = labels.filter((label) => label >= 0).length;
  const attempt = (index: number): Promise<Regression> =>
    run.within(index / 5, (index + 1) / 5, () => regress(similarity, SMOOTHINGS[index], labels, k));
  let best = await attempt(0);
  let smoothing = SMOOTH;
  for (let index = 1; index < SMOOTHINGS.length; index++) {
    const other = await attempt(index);
    if (other.loss < best.loss - CLEAR_LEAD / known) [best, smoothing] = [other, SMOOTHINGS[index]];
  }
  const { values } =
    known < FEW_LABELS * labels.length
      ? await run.within(0.8, 1, () => selfTrain(similarity, smoothing, best, labels, k))
      : chancesOf(best.scores, k);
  for (const [node, label] of labels.entries())
    if (label >= 0) values.fill(0, node * k, (node + 1) * k)[node * k + label] = 1;
  return { chances: values, loss: best.loss };
}

/**
 * Without known labels, this clusters the nodes, and returns their probabilities (nodes by k) from a regression on
 * those clusters.
 */
export async function discoverClasses(similarity: Similarity, k: number): Promise<Float32Array> {
  const { run } = similarity;
  const clusters = await run.within(0, 0.6, () => clusterFeatures(similarity, k));
  return chancesOf((await run.within(0.6, 1, () => regress(similarity, SMOOTH, clusters, k))).scores, k).values;
}

/** k-means on the directions of the nodes in the leading components of their smoothed features. */
function clusterFeatures(similarity: Similarity, k: number): Promise<Int32Array> {
  const { run, rows } = similarity;
  const { arena } = run;
  return run.scoped(async () => {
    const space = new VectorSpace(run, rows, true);
    const input = arena.allocate(16 * rows);
    const output = arena.reserve(16 * rows);
    const operator: Operator = async (out, x) => {
      const block = arena.view(Float32Array, input, 4 * rows);
      const given = space.view(x);
      for (let row = 0; row < rows; row++) block[4 * row] = given[row];
      await similarity.multiply(output, input, 4, { ...SMOOTH, own: 0 });
      const product = arena.view(Float32Array, output, 4 * rows);
      const result = space.view(out);
      for (let row = 0; row < rows; row++) result[row] = product[4 * row];
    };
    const dims = Math.min(k, rows, similarity.columns);
    const { vectors, values } = await run.within(0, 0.8, () =>
      leadingEigenpairs(space, operator, { count: dims, which: "largest", tolerance: 1e-2 }),
    );
    const matrix = arena.reserve(4 * rows * dims);
    const columns = range(dims).map((dim) => space.view(space.at(vectors, dim)));
    const points = arena.view(Float32Array, matrix, rows * dims);
    for (let row = 0; row < rows; row++) {
      const point = columns.map((column, dim) => column[row] * Math.sqrt(Math.max(0, values[dim] / values[0])));
      // With fewer features than classes, classes may lie in one direction, and only distance tells them apart.
      const length = dims < k ? 1 : Math.sqrt(point.reduce((squares, value) => squares + value * value, 0)) || 1;
      points.set(
        point.map((value) => value / length),
        row * dims,
      );
    }
    return (await run.within(0.8, 1, () => kMeans(run, { matrix, dims, rows: Int32Array.from(range(rows)), k })))
      .labels;
  });
}

/** Fits the features alone to the labels of all the nodes. */
export async function trainClassifier(similarity: Similarity, labels: Int32Array, k: number): Promise<Classifier> {
  const { run, rows, columns, scale } = similarity;
  const { coefficients, intercepts } = await regress(similarity, FEATURES_ALONE, labels, k);
  const width = 4 * Math.ceil(k / 4);
  const padded = new Float32Array(rows * width).map((_, at) =>
    at % width < k ? coefficients[Math.floor(at / width) * k + (at % width)] : 0,
  );
  const projected = run.arena.read(
    Float32Array,
    await similarity.project(run.arena.write(Float32Array, padded), width),
    columns * width,
  );
  const weights = new Float32Array(columns * k).map(
    (_, at) => projected[Math.floor(at / k) * width + (at % k)] * scale.scales[Math.floor(at / k)],
  );
  for (const [at, weight] of weights.entries()) intercepts[at % k] -= weight * scale.centres[Math.floor(at / k)];
  return { unitRows: scale.unitRows, weights, intercepts };
}
