// k-means and k-medians. Points are stored four at a time, coordinate by coordinate, so each lane is one point.
import { below, selectStream, uniform } from "../math/random";
import { add, at, clear, copy, get, put } from "../memory";
import { mulAdd, sumLanes } from "./lanes";

@unmanaged
export class Points {
  data: usize;
  count: i32;
  dims: i32;
  k: i32;
  /** Minimise distances (by Weiszfeld's steps) instead of their squares. */
  medians: i32;
}

/** One start's state. */
@unmanaged
export class Clustering {
  centres: usize;
  labels: usize;
  /** Squared distance of each point to its centre. */
  distances: usize;
  /** k by (dims + 2): the coordinates' weighted sums, the weight, and the cluster's cost. */
  sums: usize;
  steps: i32;
  settled: i32;
  cost: f64;
}

function group(points: Points, index: i32): usize {
  return at<v128>(points.data, index * points.dims);
}

function coordinate(points: Points, point: i32, dim: i32): f32 {
  return get<f32>(group(points, point >> 2), 4 * dim + (point & 3));
}

/** Copies the listed rows of a row-major matrix into groups of four. */
export function packPoints(chunk: i32, points: Points, chunkPoints: i32, matrix: usize, rows: usize): void {
  const dims = points.dims;
  const end = min((points.count + 3) & ~3, (chunk + 1) * chunkPoints);
  for (let point = chunk * chunkPoints; point < end; point++) {
    const source = at<f32>(matrix, get<i32>(rows, min(point, points.count - 1)) * dims);
    const target = at<f32>(group(points, point >> 2), point & 3);
    for (let dim = 0; dim < dims; dim++) put<f32>(target, 4 * dim, get<f32>(source, dim));
  }
}

function addSquaredGap(sum: v128, lanes: v128, centre: usize): v128 {
  const gap = f32x4.sub(lanes, v128.load32_splat(centre));
  return mulAdd<f32>(sum, gap, gap);
}

function squaredDistances(lanes: usize, centre: usize, dims: i32): v128 {
  let sum = f32x4.splat(0);
  for (let dim = 0; dim < dims; dim++) sum = addSquaredGap(sum, get<v128>(lanes, dim), at<f32>(centre, dim));
  return sum;
}

/** Labels a group of four points with their nearest centres, taking four centres to a pass. */
function assignGroup(points: Points, state: Clustering, index: i32): i32 {
  const dims = points.dims;
  const last = points.k - 1;
  const lanes = group(points, index);
  let best = f32x4.splat(f32.POSITIVE_INFINITY);
  let labels = i32x4.splat(0);
  for (let c = 0; c <= last; c += 4) {
    const c0 = at<f32>(state.centres, c * dims);
    const c1 = at<f32>(state.centres, min(c + 1, last) * dims);
    const c2 = at<f32>(state.centres, min(c + 2, last) * dims);
    const c3 = at<f32>(state.centres, min(c + 3, last) * dims);
    let d0 = f32x4.splat(0);
    let d1 = d0;
    let d2 = d0;
    let d3 = d0;
    for (let i: usize = 0, end = <usize>dims * 4; i < end; i += 4) {
      const x = v128.load(lanes + 4 * i);
      d0 = addSquaredGap(d0, x, c0 + i);
      d1 = addSquaredGap(d1, x, c1 + i);
      d2 = addSquaredGap(d2, x, c2 + i);
      d3 = addSquaredGap(d3, x, c3 + i);
    }
    // Comparisons give -1 where true, so subtracting them counts up from c.
    const low = f32x4.pmin(d0, d1);
    const high = f32x4.pmin(d2, d3);
    const lowLabels = i32x4.sub(i32x4.splat(c), f32x4.lt(d1, d0));
    const highLabels = i32x4.sub(i32x4.splat(c + 2), f32x4.lt(d3, d2));
    const nearest = f32x4.pmin(low, high);
    labels = v128.bitselect(
      v128.bitselect(highLabels, lowLabels, f32x4.lt(high, low)),
      labels,
      f32x4.lt(nearest, best),
    );
    best = f32x4.pmin(best, nearest);
  }
  const moved = popcnt(i32x4.bitmask(i32x4.ne(labels, get<v128>(state.labels, index))));
  put<v128>(state.labels, index, labels);
  put<v128>(state.distances, index, best);
  return moved;
}

/** Assigns points from..to (from a multiple of 4), overwrites `sums`, and returns how many changed cluster. */
function assignRange(points: Points, state: Clustering, from: i32, to: i32, sums: usize): i32 {
  const dims = points.dims;
  let moved = 0;
  clear<f64>(sums, points.k * (dims + 2));
  for (let point = from; point < to; point++) {
    if ((point & 3) === 0) moved += assignGroup(points, state, point >> 2);
    const squared = <f64>get<f32>(state.distances, point);
    const cost = points.medians ? Math.sqrt(squared) : squared;
    // A seed sits on a point, where Weiszfeld's step cannot leave it, so the first step takes the mean.
    const weight = points.medians && state.steps > 0 ? 1 / max(cost, 1e-7) : 1.0;
    const row = at<f64>(sums, get<i32>(state.labels, point) * (dims + 2));
    const source = at<f32>(group(points, point >> 2), point & 3);
    for (let dim = 0; dim < dims; dim++) add<f64>(row, dim, weight * <f64>get<f32>(source, 4 * dim));
    add<f64>(row, dims, weight);
    add<f64>(row, dims + 1, cost);
  }
  return moved;
}

function setCentre(points: Points, state: Clustering, centre: i32, point: i32): void {
  for (let dim = 0; dim < points.dims; dim++) {
    put<f32>(state.centres, centre * points.dims + dim, coordinate(points, point, dim));
  }
}

/** Moves an empty cluster's centre to the worst-served point. False if every point sits on a centre. */
function adoptFarthest(points: Points, state: Clustering, centre: i32): bool {
  let farthest = 0;
  for (let point = 1; point < points.count; point++) {
    if (get<f32>(state.distances, point) > get<f32>(state.distances, farthest)) farthest = point;
  }
  if (get<f32>(state.distances, farthest) <= 1e-12) return false;
  setCentre(points, state, centre, farthest);
  put<f32>(state.distances, farthest, 0);
  return true;
}

function moveCentres(points: Points, state: Clustering, stable: bool): void {
  const dims = points.dims;
  let cost: f64 = 0;
  let refilled = false;
  for (let centre = 0; centre < points.k; centre++) {
    const row = at<f64>(state.sums, centre * (dims + 2));
    const weight = get<f64>(row, dims);
    cost += get<f64>(row, dims + 1);
    if (weight === 0) {
      if (adoptFarthest(points, state, centre)) refilled = true;
      continue;
    }
    for (let dim = 0; dim < dims; dim++)
      put<f32>(state.centres, centre * dims + dim, <f32>(get<f64>(row, dim) / weight));
  }
  const level = !points.medians || abs(state.cost - cost) <= 1e-6 * cost;
  state.settled = i32(state.steps > 0 && stable && level && !refilled);
  state.cost = cost;
  state.steps++;
}

/** Up to `steps` of Lloyd's iterations on one start. */
export function lloydSteps(start: i32, points: Points, states: usize, steps: i32): void {
  const state = changetype<Clustering>(get<usize>(states, start));
  for (let step = 0; step < steps && !state.settled; step++) {
    moveCentres(points, state, assignRange(points, state, 0, points.count, state.sums) === 0);
  }
}

/** One chunk of an iteration that is split by points. Its partial sums end with the count of moved points. */
export function assignChunk(chunk: i32, points: Points, state: Clustering, chunkPoints: i32, partials: usize): void {
  const size = points.k * (points.dims + 2);
  const sums = at<f64>(partials, chunk * (size + 1));
  put<f64>(
    sums,
    size,
    assignRange(points, state, chunk * chunkPoints, min(points.count, (chunk + 1) * chunkPoints), sums),
  );
}

export function gatherChunks(points: Points, state: Clustering, chunks: i32, partials: usize, tolerated: f64): void {
  const size = points.k * (points.dims + 2);
  for (let i = size + 1; i < chunks * (size + 1); i++) add<f64>(partials, i % (size + 1), get<f64>(partials, i));
  copy<f64>(state.sums, partials, size);
  moveCentres(points, state, get<f64>(partials, size) <= tolerated);
}

/** The total squared distance once `centre` joins the chosen ones; with `commit`, the distances are updated. */
function potential(points: Points, state: Clustering, centre: i32, commit: bool): f64 {
  const coordinates = at<f32>(state.centres, centre * points.dims);
  let total: f64 = 0;
  for (let index = 0; 4 * index < points.count; index++) {
    let nearest = squaredDistances(group(points, index), coordinates, points.dims);
    if (centre > 0) nearest = f32x4.pmin(nearest, get<v128>(state.distances, index));
    nearest = v128.and(nearest, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(points.count - 4 * index)));
    if (commit) put<v128>(state.distances, index, nearest);
    total += sumLanes<f32>(nearest);
  }
  return total;
}

function drawByDistance(points: Points, state: Clustering): i32 {
  let rest = uniform() * state.cost;
  for (let point = 0; point < points.count; point++) {
    rest -= get<f32>(state.distances, point);
    if (rest < 0) return point;
  }
  return below(points.count);
}

/** Greedy k-means++ for centres from..to: each is the best of a few draws weighted by squared distance. */
export function seedCentres(start: i32, points: Points, states: usize, from: i32, to: i32, seed: f64): void {
  const state = changetype<Clustering>(get<usize>(states, start));
  const trials = 2 + <i32>Math.log(points.k);
  for (let centre = from; centre < to; centre++) {
    selectStream(seed, start * points.k + centre);
    let chosen = below(points.count);
    let lowest = Infinity;
    for (let trial = 0; centre > 0 && trial < trials; trial++) {
      const candidate = drawByDistance(points, state);
      setCentre(points, state, centre, candidate);
      const total = potential(points, state, centre, false);
      if (total < lowest) {
        lowest = total;
        chosen = candidate;
      }
    }
    setCentre(points, state, centre, chosen);
    state.cost = potential(points, state, centre, true);
  }
}

function clusterCost(points: Points, state: Clustering, centre: i32): f64 {
  return get<f64>(state.sums, centre * (points.dims + 2) + points.dims + 1);
}

/** The lighter of the two centres that are cheapest to merge, by Ward's criterion. */
function mostRedundant(points: Points, state: Clustering): i32 {
  const dims = points.dims;
  let redundant = 0;
  let lowest = Infinity;
  for (let a = 1; a < points.k; a++) {
    for (let b = 0; b < a; b++) {
      let squared: f64 = 0;
      for (let dim = 0; dim < dims; dim++) {
        const gap = get<f32>(state.centres, a * dims + dim) - get<f32>(state.centres, b * dims + dim);
        squared += gap * gap;
      }
      const weightA = get<f64>(state.sums, a * (dims + 2) + dims);
      const weightB = get<f64>(state.sums, b * (dims + 2) + dims);
      const cost = (squared * weightA * weightB) / max(weightA + weightB, 1);
      if (cost < lowest) {
        lowest = cost;
        redundant = weightA < weightB ? a : b;
      }
    }
  }
  return redundant;
}

/**
 * Restarts from `best` with its most redundant centre moved into its (start + 1)-th costliest cluster. With many
 * clusters nearly every fresh start splits one and merges two others, which Lloyd's iterations cannot undo.
 */
export function relocateCentre(start: i32, points: Points, states: usize, best: Clustering, seed: f64): void {
  const state = changetype<Clustering>(get<usize>(states, start));
  copy<f32>(state.centres, best.centres, points.k * points.dims);
  state.steps = 0;
  state.settled = 0;
  let crowded = 0;
  for (let centre = 0; centre < points.k; centre++) {
    let rank = 0;
    for (let other = 0; other < points.k; other++)
      rank += i32(clusterCost(points, best, other) > clusterCost(points, best, centre));
    if (rank === start) crowded = centre;
  }
  selectStream(seed, start);
  let chosen = 0;
  for (let point = 0, members = 0; point < points.count; point++) {
    if (get<i32>(best.labels, point) === crowded && below(++members) === 0) chosen = point;
  }
  // A short step toward one member cuts the cluster through its middle; in many dimensions the member itself would
  // attract no other point.
  const moved = mostRedundant(points, best);
  for (let dim = 0; dim < points.dims; dim++) {
    const middle = get<f32>(best.centres, crowded * points.dims + dim);
    put<f32>(state.centres, moved * points.dims + dim, middle + 0.05 * (coordinate(points, chosen, dim) - middle));
  }
}
