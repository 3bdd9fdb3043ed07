// The feature half of AMP-BP (Duranthon and Zdeborova): approximate message passing for labels sign(F w).
// Sparse features are stored as given: their centring and scaling are folded into the vectors they multiply.
import { Csr, rowStart } from "../graph/csr";
import { addPacked, PACKED_ROWS, packedDots, packRows, packVector, STEPS, scaleAndPeak } from "../linalg/packed";
import { addCombination, dots } from "../linalg/vectors";
import { LOG_ROOT_TWO_PI, millsRatio } from "../math/gaussian";
import { addScaled, mulAdd, sumLanes } from "../math/lanes";
import { normal, selectStream } from "../math/random";
import { softplus } from "../math/scalar";
import { add, at, clear, get, put, threadSlot } from "../memory";
import { Beliefs } from "./beliefs";

/** Packed features are read in full once rounding them to a byte would add this share to the weights' variance. */
const TOLERATED_ROUNDING = 0.01;

@unmanaged
class Glm {
  rows: i32;
  columns: i32;
  /** Either dense rows of singles, `stride` bytes apart, or sparse ones. */
  dense: usize;
  stride: usize;
  sparse: Csr;
  /** Whether dense rows are packed, at unit length and with `scales` as the steps. Spare rows fill the last eight. */
  packed: i32;
  /** The variance of the coarsest column's rounding to a byte, over that of an average column. */
  rounding: f64;
  /** Whether both planes are read. */
  fine: i32;
  /** What 1 stands for in `scaledMeans`, which is packed if the rows are. */
  unit: f64;
  /** Per column: feature = (stored - centre) * scale. */
  centres: usize;
  scales: usize;
  /** Per row: the squared length of its features. */
  lengths: usize;
  /** The weights' posterior means and variances, and the means times the scales in single precision. */
  means: usize;
  variances: usize;
  scaledMeans: usize;
  /** What the intercept and the centring add to every row's product. */
  offset: f64;
  meanVariance: f64;
  /** The variance of noise added before the sign is taken. */
  noise: f64;
  damping: f64;
  /** Per row: the paper's g. */
  responses: usize;
  chunkRows: i32;
  /** Per chunk: F' g in singles, `stride` bytes; then the sums of g, g^2, dg / domega and g^2 |F|^2, and 8 spare doubles. */
  partials: usize;
}

/** g_o at a variance of 1, for an omega of t >= 0 whose Mills' ratio is `ratio`. */
function standardResponse(t: f64, ratio: f64, graphOdds: f64): f64 {
  const lean = copysign(1 - Math.exp(-abs(graphOdds)), graphOdds);
  return lean / (Math.exp(min(700.0, min(0.0, graphOdds) + 0.5 * t * t + LOG_ROOT_TWO_PI)) - lean * ratio);
}

/** The paper's g_o in closed form, for a label whose log-odds from the graph are `graphOdds`. */
export function outputResponse(omega: f64, variance: f64, graphOdds: f64): f64 {
  const root = copysign(Math.sqrt(variance), omega);
  const t = omega / root;
  return standardResponse(t, millsRatio(t), copysign(1, omega) * graphOdds) / root;
}

/** The paper's f_a. Its derivative f_v follows from it. */
export function weightMean(precision: f64, field: f64, rademacher: bool): f64 {
  return rademacher ? Math.tanh(field) : field / (1 + precision);
}

export function weightVariance(precision: f64, mean: f64, rademacher: bool): f64 {
  return rademacher ? 1 - mean * mean : 1 / (1 + precision);
}

function partialsOf(glm: Glm, chunk: i32): usize {
  return glm.partials + <usize>chunk * (glm.stride + 128);
}

/** Updates one row from its product with the weights, tells the graph, and returns its response. */
function respond(glm: Glm, beliefs: Beliefs, row: i32, product: f64, sums: usize): f64 {
  const variance = glm.meanVariance * get<f64>(glm.lengths, row);
  const spread = max(variance + glm.noise, 1e-9);
  const previous = get<f64>(glm.responses, row);
  const omega = product + glm.offset - variance * previous;
  const graphOdds = <f64>get<f32>(beliefs.cavities, 4 * row) - get<f32>(beliefs.cavities, 4 * row + 1);
  // The response and the evidence for the graph share one Mills' ratio.
  const root = copysign(Math.sqrt(spread), omega);
  const t = omega / root;
  const ratio = millsRatio(t);
  const fresh = standardResponse(t, ratio, copysign(1, omega) * graphOdds) / root;
  const exponent = 0.5 * t * t + LOG_ROOT_TWO_PI;
  const featureOdds = exponent + Math.log(1 / ratio - Math.exp(-exponent));
  const response = fresh + glm.damping * (previous - fresh);
  put<f64>(glm.responses, row, response);
  put<f32>(beliefs.external, 4 * row, <f32>copysign(min(1e4, featureOdds), omega));
  add<f64>(sums, 0, response);
  add<f64>(sums, 1, fresh * fresh);
  add<f64>(sums, 2, -fresh * (omega / spread + fresh));
  // A response grows as its row shrinks, so it adds to the weights' precision only in proportion to the squared length.
  add<f64>(sums, 3, fresh * fresh * get<f64>(glm.lengths, row));
  return response;
}

function passPackedRows(glm: Glm, beliefs: Beliefs, first: i32, field: usize): void {
  const sums = field + glm.stride;
  const products = sums + 32;
  const features = glm.dense + <usize>first * glm.stride;
  packedDots(glm.scaledMeans, glm.unit, glm.stride, features, glm.fine !== 0, products);
  for (let i = 0, count = min(PACKED_ROWS, glm.rows - first); i < count; i++) {
    const length = Math.sqrt(get<f64>(glm.lengths, first + i));
    put<f64>(products, i, length * respond(glm, beliefs, first + i, length * get<f64>(products, i), sums));
  }
  const next = first + PACKED_ROWS < glm.rows ? features + <usize>PACKED_ROWS * glm.stride : features;
  addPacked(field, glm.stride, features, next, glm.fine !== 0, products);
}

/** F a and F' g in one pass: a few rows are multiplied, and added back while they are still in cache. */
export function passFeatures(index: i32, glm: Glm, beliefs: Beliefs, firstChunk: i32): void {
  const chunk = firstChunk + index;
  const field = partialsOf(glm, chunk);
  const sums = field + glm.stride;
  const products = sums + 32;
  const sparse = glm.sparse;
  const end = min(glm.rows, (chunk + 1) * glm.chunkRows);
  memory.fill(field, 0, glm.stride + 32);
  if (glm.packed) {
    for (let row = chunk * glm.chunkRows; row < end; row += PACKED_ROWS) passPackedRows(glm, beliefs, row, field);
    return;
  }
  for (let row = chunk * glm.chunkRows; glm.dense && row < end; row += 4) {
    const count = min(4, end - row);
    const features = glm.dense + <usize>row * glm.stride;
    dots<f32>(glm.scaledMeans, glm.stride, features, glm.stride, count, products);
    for (let i = 0; i < count; i++)
      put<f64>(products, i, flushed(respond(glm, beliefs, row + i, get<f64>(products, i), sums)));
    addCombination<f32>(field, glm.stride, features, glm.stride, count, products);
  }
  for (let row = chunk * glm.chunkRows; !glm.dense && row < end; row++) {
    let product: f64 = 0;
    for (let entry = rowStart(sparse, row); entry < rowStart(sparse, row + 1); entry++) {
      product += get<f64>(sparse.weights, entry) * get<f32>(glm.scaledMeans, get<i32>(sparse.indices, entry));
    }
    const response = respond(glm, beliefs, row, product, sums);
    for (let entry = rowStart(sparse, row); entry < rowStart(sparse, row + 1); entry++) {
      add<f32>(field, get<i32>(sparse.indices, entry), <f32>(response * get<f64>(sparse.weights, entry)));
    }
  }
}

/** Products with a tiny factor would be subnormal, which processors compute very slowly. */
function flushed(value: f64): f64 {
  return abs(value) < 1e-20 ? 0 : value;
}

/** Refreshes what `passFeatures` reads of the weights. */
export function publishWeights(glm: Glm, intercept: f64): void {
  glm.offset = intercept;
  glm.meanVariance = 0;
  memory.fill(glm.scaledMeans, 0, glm.stride);
  for (let column = 0; column < glm.columns; column++) {
    const scaled = flushed(get<f64>(glm.means, column)) * get<f64>(glm.scales, column);
    put<f32>(glm.scaledMeans, column, <f32>scaled);
    glm.offset -= scaled * get<f64>(glm.centres, column);
    glm.meanVariance += get<f64>(glm.variances, column) / glm.columns;
  }
  if (!glm.packed) return;
  glm.unit = packVector(glm.scaledMeans, glm.stride);
  // It stays on, since going back and forth would keep the messages from settling.
  if (glm.rounding > TOLERATED_ROUNDING * glm.meanVariance) glm.fine = 1;
}

/** The weights' update. Leaves in `out` the four sums over rows, then the squared change and size of the means. */
export function updateWeights(glm: Glm, chunks: i32, rademacher: bool, out: usize): void {
  clear<f64>(out, 6);
  for (let i = 0; i < 4 * chunks; i++) add<f64>(out, i % 4, get<f64>(partialsOf(glm, i / 4) + glm.stride, i % 4));
  const precision = get<f64>(out, 3) / glm.columns;
  for (let chunk = 1; chunk < chunks; chunk++) addScaled<f32>(glm.partials, 1, partialsOf(glm, chunk), glm.columns);
  for (let column = 0; column < glm.columns; column++) {
    const product = get<f32>(glm.partials, column) - get<f64>(glm.centres, column) * get<f64>(out, 0);
    const previous = get<f64>(glm.means, column);
    const mean = weightMean(precision, precision * previous + product * get<f64>(glm.scales, column), rademacher);
    const variance = weightVariance(precision, mean, rademacher);
    put<f64>(glm.means, column, mean + glm.damping * (previous - mean));
    put<f64>(glm.variances, column, variance + glm.damping * (get<f64>(glm.variances, column) - variance));
    add<f64>(out, 4, (mean - previous) * (mean - previous));
    add<f64>(out, 5, mean * mean);
  }
}

/** What the features add to the Bethe log likelihood of the graph's half, whose external evidence is not normalised. */
export function featureEvidence(glm: Glm, beliefs: Beliefs, rademacher: bool): f64 {
  let total: f64 = 0;
  for (let row = 0; row < glm.rows; row++) {
    const response = get<f64>(glm.responses, row);
    total +=
      Math.LN2 -
      softplus(get<f32>(beliefs.external, 4 * row)) +
      0.5 * glm.meanVariance * get<f64>(glm.lengths, row) * response * response;
  }
  for (let column = 0; column < glm.columns; column++) {
    const mean = get<f64>(glm.means, column);
    const variance = get<f64>(glm.variances, column);
    const sure = min(abs(mean), 1 - 1e-12);
    total -=
      0.5 *
      (rademacher
        ? (1 + sure) * Math.log1p(sure) + (1 - sure) * Math.log1p(-sure)
        : variance + mean * mean - 1 - Math.log(variance));
  }
  return total;
}

/** Columns go two at a time, so the arrays of an odd number have a spare zero. */
function centredPair(features: usize, centres: usize, pair: i32): v128 {
  return f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(at<f64>(features, pair))), get<v128>(centres, pair));
}

/** Adds rows from..to, times their weights, to each column's sum and sum of squares, measured from its centre. */
export function sumColumns(_chunk: i32, glm: Glm, from: i32, to: i32, weights: usize, sums: usize): void {
  for (let row = from; row < to; row++) {
    const weight = f64x2.splat(get<f64>(weights, row));
    const features = glm.dense + <usize>row * glm.stride;
    for (let pair = 0, pairs = (glm.columns + 1) >> 1, centres = glm.centres; pair < pairs; pair++) {
      const values = f64x2.mul(centredPair(features, centres, pair), weight);
      const squares = f64x2.mul(values, values);
      put<v128>(sums, 2 * pair, f64x2.add(get<v128>(sums, 2 * pair), v128.shuffle<f64>(values, squares, 0, 2)));
      put<v128>(sums, 2 * pair + 1, f64x2.add(get<v128>(sums, 2 * pair + 1), v128.shuffle<f64>(values, squares, 1, 3)));
    }
  }
}

/** The squared length that each dense row has once it is centred and scaled. */
export function measureRows(chunk: i32, glm: Glm): void {
  const pairs = (glm.columns + 1) >> 1;
  for (let row = chunk * glm.chunkRows, end = min(glm.rows, row + glm.chunkRows); row < end; row++) {
    const features = glm.dense + <usize>row * glm.stride;
    let squares = f64x2.splat(0);
    for (let pair = 0, centres = glm.centres, scales = glm.scales; pair < pairs; pair++) {
      const values = f64x2.mul(centredPair(features, centres, pair), get<v128>(scales, pair));
      squares = mulAdd<f64>(squares, values, values);
    }
    put<f64>(glm.lengths, row, sumLanes<f64>(squares));
  }
}

/**
 * Centres and scales dense rows in place, where single precision would not survive doing so implicitly. Rows that will
 * be packed get unit length, so that short ones lose no more than long ones, and leave their peaks in the partials.
 */
export function rescaleRows(chunk: i32, glm: Glm): void {
  const pairs = (glm.columns + 1) >> 1;
  memory.fill(partialsOf(glm, chunk), 0, glm.stride);
  for (let row = chunk * glm.chunkRows, end = min(glm.rows, row + glm.chunkRows); row < end; row++) {
    const features = glm.dense + <usize>row * glm.stride;
    for (let pair = 0, centres = glm.centres, scales = glm.scales; pair < pairs; pair++) {
      const values = f64x2.mul(centredPair(features, centres, pair), get<v128>(scales, pair));
      v128.store64_lane(at<f64>(features, pair), f32x4.demote_f64x2_zero(values), 0);
    }
    if (glm.packed)
      scaleAndPeak(features, glm.stride, inverse(Math.sqrt(get<f64>(glm.lengths, row))), partialsOf(glm, chunk));
  }
}

function inverse(size: f64): f32 {
  return size > 1e-30 ? <f32>(1 / size) : 0;
}

/** Gives each column the step at which its peak just fits a byte, and leaves the inverses in `scaledMeans`. */
export function chooseSteps(glm: Glm, chunks: i32): void {
  for (let column = 0; column < glm.columns; column++) {
    let peak: f32 = 0;
    for (let chunk = 0; chunk < chunks; chunk++) peak = max(peak, get<f32>(partialsOf(glm, chunk), column));
    const step = <f64>peak / STEPS;
    put<f64>(glm.scales, column, step);
    put<f32>(glm.scaledMeans, column, inverse(step));
    glm.rounding = max(glm.rounding, (glm.columns * step * step) / 12);
  }
}

/** `scratch` holds four rows for each thread. */
export function packFeatures(chunk: i32, glm: Glm, scratch: usize): void {
  const own = scratch + <usize>threadSlot * 4 * glm.stride;
  for (let row = chunk * glm.chunkRows, end = min(glm.rows, row + glm.chunkRows); row < end; row += PACKED_ROWS)
    packRows(glm.dense + <usize>row * glm.stride, glm.stride, glm.scaledMeans, own);
}

/** Fills a row with normal draws of the given spread, and returns its product with `weights`. */
export function drawFeatureRow(out: usize, columns: i32, spread: f64, weights: usize, seed: f64, row: i32): f64 {
  selectStream(seed, row);
  let product: f64 = 0;
  for (let column = 0; column < columns; column++) {
    const value = <f32>(spread * normal());
    put<f32>(out, column, value);
    product += value * get<f64>(weights, column);
  }
  return product;
}
