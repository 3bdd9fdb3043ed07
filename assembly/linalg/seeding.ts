// Where k-means begins, and begins again.

import { sumLanes } from "../math/lanes";
import { below, selectStream, uniform } from "../math/random";
import { at, copy, get, put } from "../memory";
import {
  addSquaredGap,
  Clustering,
  coordinate,
  coordinatesOf,
  group,
  Points,
  setCentre,
  squaredDistances,
} from "./kmeans";

/** Takes a new centre into the points' squared distances, and returns their total. */
function commitCentre(points: Points, state: Clustering, centre: i32): f64 {
  const coordinates = at<f32>(state.centres, centre * points.dims);
  let total: f64 = 0;
  for (let index = 0; 4 * index < points.count; index++) {
    let nearest = squaredDistances(group(points, index), coordinates, points.dims);
    if (centre > 0) nearest = f32x4.pmin(nearest, get<v128>(state.distances, index));
    nearest = v128.and(nearest, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(points.count - 4 * index)));
    put<v128>(state.distances, index, nearest);
    total += sumLanes<f32>(nearest);
  }
  return total;
}

/** The one of four points that would lower the total squared distance most, as a centre. */
function bestOfFour(points: Points, state: Clustering, a: i32, b: i32, c: i32, d: i32): i32 {
  const bytes = <usize>points.dims * 16;
  const atA = coordinatesOf(points, a);
  const atB = coordinatesOf(points, b);
  const atC = coordinatesOf(points, c);
  const atD = coordinatesOf(points, d);
  let totalA = f32x4.splat(0);
  let totalB = totalA;
  let totalC = totalA;
  let totalD = totalA;
  for (let index = 0, lanes = points.data; 4 * index < points.count; index++, lanes += bytes) {
    let toA = f32x4.splat(0);
    let toB = toA;
    let toC = toA;
    let toD = toA;
    for (let i: usize = 0; i < bytes; i += 16) {
      const x = v128.load(lanes + i);
      toA = addSquaredGap(toA, x, atA + i);
      toB = addSquaredGap(toB, x, atB + i);
      toC = addSquaredGap(toC, x, atC + i);
      toD = addSquaredGap(toD, x, atD + i);
    }
    const before = get<v128>(state.distances, index);
    totalA = f32x4.add(totalA, f32x4.pmin(toA, before));
    totalB = f32x4.add(totalB, f32x4.pmin(toB, before));
    totalC = f32x4.add(totalC, f32x4.pmin(toC, before));
    totalD = f32x4.add(totalD, f32x4.pmin(toD, before));
  }
  const first = min(sumLanes<f32>(totalA), sumLanes<f32>(totalB));
  if (first <= min(sumLanes<f32>(totalC), sumLanes<f32>(totalD))) return first === sumLanes<f32>(totalA) ? a : b;
  return sumLanes<f32>(totalC) <= sumLanes<f32>(totalD) ? c : d;
}

function drawByDistance(points: Points, state: Clustering): i32 {
  let rest = uniform() * state.cost;
  let first = 0;
  for (; first + 16 <= points.count; first += 16) {
    const run = at<f32>(state.distances, first);
    const total = sumLanes<f32>(
      f32x4.add(f32x4.add(v128.load(run), v128.load(run, 16)), f32x4.add(v128.load(run, 32), v128.load(run, 48))),
    );
    if (total > rest) break;
    rest -= total;
  }
  for (let point = first; point < points.count; point++) {
    rest -= get<f32>(state.distances, point);
    if (rest < 0) return point;
  }
  return below(points.count);
}

/** Greedy k-means++ for centres from..to: each is the best of four draws weighted by squared distance. */
export function seedCentres(start: i32, points: Points, states: usize, from: i32, to: i32, seed: f64): void {
  const state = changetype<Clustering>(get<usize>(states, start));
  for (let centre = from; centre < to; centre++) {
    selectStream(seed, start * points.k + centre);
    const chosen =
      centre === 0
        ? below(points.count)
        : bestOfFour(
            points,
            state,
            drawByDistance(points, state),
            drawByDistance(points, state),
            drawByDistance(points, state),
            drawByDistance(points, state),
          );
    setCentre(points, state, centre, chosen);
    state.cost = commitCentre(points, state, centre);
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
  state.quick = 0;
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
