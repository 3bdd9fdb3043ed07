// k-means and k-medians. Points are stored four at a time, coordinate by coordinate, so each lane is one point.

import { addScaled, mulAdd } from "../math/lanes";
import { add, at, clear, get, put, threadSlot } from "../memory";

/** As in src/linalg/kmeans.ts. The last steps are full ones, so that the cost is right even if the start never settles. */
const MOST_STEPS = 200;

@unmanaged
export class Points {
  data: usize;
  count: i32;
  dims: i32;
  k: i32;
  /** Minimise distances (by Weiszfeld's steps) instead of their squares. */
  medians: i32;
  /** For each thread, dims + 4 vectors: four points' numbers, labels, distances and margins, then their coordinates. */
  scratch: usize;
  scratchBytes: usize;
}

/** One start's state. */
@unmanaged
export class Clustering {
  centres: usize;
  labels: usize;
  /** Squared distance of each point to its centre. */
  distances: usize;
  /** By how much each point's next centre is further than its own, at least. */
  margins: usize;
  /** Per centre: how much of its points' margins the last moves can have used up. */
  shifts: usize;
  /** k by (dims + 2): the coordinates' weighted sums, the weight, and the cluster's cost. */
  sums: usize;
  steps: i32;
  settled: i32;
  /** Whether the next step may skip points. */
  quick: i32;
  cost: f64;
}

export function group(points: Points, index: i32): usize {
  return at<v128>(points.data, index * points.dims);
}

export function coordinatesOf(points: Points, point: i32): usize {
  return at<f32>(group(points, point >> 2), point & 3);
}

export function coordinate(points: Points, point: i32, dim: i32): f32 {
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

export function addSquaredGap(sum: v128, lanes: v128, centre: usize): v128 {
  const gap = f32x4.sub(lanes, v128.load32_splat(centre));
  return mulAdd<f32>(sum, gap, gap);
}

export function squaredDistances(lanes: usize, centre: usize, dims: i32): v128 {
  let sum = f32x4.splat(0);
  for (let dim = 0; dim < dims; dim++) sum = addSquaredGap(sum, get<v128>(lanes, dim), at<f32>(centre, dim));
  return sum;
}

/** Labels a group of four points with their nearest centres, taking four centres to a pass. */
function assignGroup(
  points: Points,
  state: Clustering,
  lanes: usize,
  labelsOut: usize,
  distances: usize,
  margins: usize,
): void {
  const dims = points.dims;
  const last = points.k - 1;
  const far = f32x4.splat(f32.POSITIVE_INFINITY);
  let best = far;
  let second = best;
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
    if (c + 1 > last) d1 = far;
    if (c + 2 > last) d2 = far;
    if (c + 3 > last) d3 = far;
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
    const runnerUp = f32x4.pmin(f32x4.pmax(low, high), f32x4.pmin(f32x4.pmax(d0, d1), f32x4.pmax(d2, d3)));
    second = f32x4.pmin(f32x4.pmin(second, runnerUp), f32x4.pmax(best, nearest));
    best = f32x4.pmin(best, nearest);
  }
  v128.store(margins, f32x4.sub(f32x4.sqrt(second), f32x4.sqrt(best)));
  v128.store(labelsOut, labels);
  v128.store(distances, best);
}

/** Assigns points from..to (from a multiple of 4), overwrites `sums`, and returns how many changed cluster. */
function assignRange(points: Points, state: Clustering, from: i32, to: i32, sums: usize): i32 {
  const dims = points.dims;
  let moved = 0;
  clear<f64>(sums, points.k * (dims + 2));
  for (let point = from; point < to; point++) {
    if ((point & 3) === 0) {
      const labels = at<i32>(state.labels, point);
      const before = v128.load(labels);
      assignGroup(
        points,
        state,
        group(points, point >> 2),
        labels,
        at<f32>(state.distances, point),
        at<f32>(state.margins, point),
      );
      moved += popcnt(i32x4.bitmask(i32x4.ne(before, v128.load(labels))));
    }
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

function shiftPoint(points: Points, sums: usize, point: i32, label: i32, sign: f64): void {
  const row = at<f64>(sums, label * (points.dims + 2));
  for (let dim = 0; dim < points.dims; dim++) add<f64>(row, dim, sign * coordinate(points, point, dim));
  add<f64>(row, points.dims, sign);
}

/** Gathers up to four points, listed at the start of a thread's scratch, into a group of their own, and reassigns them. */
function reassignListed(points: Points, state: Clustering, scratch: usize, count: i32, sums: usize): i32 {
  const a = coordinatesOf(points, get<i32>(scratch, 0));
  const b = coordinatesOf(points, get<i32>(scratch, min(1, count - 1)));
  const c = coordinatesOf(points, get<i32>(scratch, min(2, count - 1)));
  const d = coordinatesOf(points, get<i32>(scratch, count - 1));
  for (let i: usize = 0, end = <usize>points.dims * 16; i < end; i += 16) {
    const pair = v128.load32_lane(b + i, v128.load32_zero(a + i), 1);
    v128.store(scratch + i, v128.load32_lane(d + i, v128.load32_lane(c + i, pair, 2), 3), 64);
  }
  assignGroup(points, state, scratch + 64, scratch + 16, scratch + 32, scratch + 48);
  let moved = 0;
  for (let lane = 0; lane < count; lane++) {
    const point = get<i32>(scratch, lane);
    const label = get<i32>(scratch + 16, lane);
    put<f32>(state.margins, point, get<f32>(scratch + 48, lane));
    if (label === get<i32>(state.labels, point)) continue;
    shiftPoint(points, sums, point, get<i32>(state.labels, point), -1);
    shiftPoint(points, sums, point, label, 1);
    put<i32>(state.labels, point, label);
    moved++;
  }
  return moved;
}

/**
 * `assignRange` for means, when `sums` holds the last step's: it skips the points whose margin the centres' moves cannot
 * have used up (Hamerly, "Making k-means even faster"). The costs and the distances are left stale.
 */
function reassignRange(points: Points, state: Clustering, from: i32, to: i32, sums: usize): i32 {
  const doubtful = points.scratch + <usize>threadSlot * points.scratchBytes;
  const shifts = state.shifts;
  let moved = 0;
  let count = 0;
  for (let index = from >> 2; 4 * index < to; index++) {
    const labels = at<v128>(state.labels, index);
    let used = v128.load32_zero(at<f32>(shifts, load<i32>(labels)));
    used = v128.load32_lane(at<f32>(shifts, load<i32>(labels, 4)), used, 1);
    used = v128.load32_lane(at<f32>(shifts, load<i32>(labels, 8)), used, 2);
    used = v128.load32_lane(at<f32>(shifts, load<i32>(labels, 12)), used, 3);
    const margins = f32x4.sub(get<v128>(state.margins, index), used);
    put<v128>(state.margins, index, margins);
    for (let bits = i32x4.bitmask(f32x4.gt(margins, f32x4.splat(0))) ^ 15; bits; bits &= bits - 1) {
      if (4 * index + ctz(bits) >= to) break;
      put<i32>(doubtful, count++, 4 * index + ctz(bits));
      if (count < 4) continue;
      moved += reassignListed(points, state, doubtful, 4, sums);
      count = 0;
    }
  }
  return count > 0 ? moved + reassignListed(points, state, doubtful, count, sums) : moved;
}

/** A full pass is needed at first, after a centre has jumped, and at the end for the cost. */
function stepRange(points: Points, state: Clustering, from: i32, to: i32, sums: usize): i32 {
  return state.quick ? reassignRange(points, state, from, to, sums) : assignRange(points, state, from, to, sums);
}

export function setCentre(points: Points, state: Clustering, centre: i32, point: i32): void {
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
  let longest: f32 = 0;
  let runnerUp: f32 = 0;
  for (let centre = 0; centre < points.k; centre++) {
    const row = at<f64>(state.sums, centre * (dims + 2));
    const weight = get<f64>(row, dims);
    cost += get<f64>(row, dims + 1);
    if (weight === 0) {
      put<f32>(state.shifts, centre, 0);
      if (state.quick || adoptFarthest(points, state, centre)) refilled = true;
      continue;
    }
    let squared: f64 = 0;
    for (let dim = 0; dim < dims; dim++) {
      const mean = <f32>(get<f64>(row, dim) / weight);
      const gap = <f64>mean - get<f32>(state.centres, centre * dims + dim);
      squared += gap * gap;
      put<f32>(state.centres, centre * dims + dim, mean);
    }
    const shift = <f32>Math.sqrt(squared);
    put<f32>(state.shifts, centre, shift);
    runnerUp = max(runnerUp, min(longest, shift));
    longest = max(longest, shift);
  }
  for (let centre = 0; centre < points.k; centre++) {
    const own = get<f32>(state.shifts, centre);
    put<f32>(state.shifts, centre, 1.0005 * (own + (own === longest ? runnerUp : longest)));
  }
  const level = !points.medians || abs(state.cost - cost) <= 1e-6 * cost;
  state.settled = i32(state.steps > 0 && stable && level && !refilled && !state.quick);
  state.quick = i32(!points.medians && !stable && !refilled && state.steps + 2 < MOST_STEPS);
  state.cost = cost;
  state.steps++;
}

/** Up to `steps` of Lloyd's iterations on one start. It has settled when no more than `tolerated` points move. */
export function lloydSteps(start: i32, points: Points, states: usize, steps: i32, tolerated: f64): void {
  const state = changetype<Clustering>(get<usize>(states, start));
  for (let step = 0; step < steps && !state.settled; step++)
    moveCentres(points, state, stepRange(points, state, 0, points.count, state.sums) <= tolerated);
}

/** One chunk of an iteration that is split by points. Its partial sums end with the count of moved points. */
export function assignChunk(chunk: i32, points: Points, state: Clustering, chunkPoints: i32, partials: usize): void {
  const size = points.k * (points.dims + 2);
  const sums = at<f64>(partials, chunk * (size + 1));
  put<f64>(
    sums,
    size,
    stepRange(points, state, chunk * chunkPoints, min(points.count, (chunk + 1) * chunkPoints), sums),
  );
}

export function gatherChunks(points: Points, state: Clustering, chunks: i32, partials: usize, tolerated: f64): void {
  const size = points.k * (points.dims + 2);
  let moved: f64 = 0;
  clear<f64>(state.sums, size);
  for (let chunk = 0; chunk < chunks; chunk++) {
    addScaled<f64>(state.sums, 1, at<f64>(partials, chunk * (size + 1)), size);
    moved += get<f64>(partials, chunk * (size + 1) + size);
  }
  moveCentres(points, state, moved <= tolerated);
}
