// The graph that has a node for each node in each slice where it has an edge. Such a node is called a step here, since
// a node's steps, which are adjacent and in order, make its path through time.
import type { SparseRows } from "../../graph/csr.js";
import type { Layers } from "../../graph/layers.js";
import type { LayeredRows } from "../multilevel/layered.js";
import { asCounts } from "../planted/counts.js";

export interface SupraGraph extends LayeredRows {
  weights: Float64Array;
  /** Where each node's steps begin, with the nodes in the order given. */
  firsts: Int32Array;
  /** The steps of slice s are those of `bySlice` from `sliceStarts[s]` up to `sliceStarts[s + 1]`. */
  bySlice: Int32Array;
  sliceStarts: Int32Array;
  /** The entries that link a step to its node's next or last step. */
  couplings: Int32Array;
  /** The sum of the other entries' weights, whose mean is 1. */
  volume: number;
  /** How many independent edges that weight is worth. */
  edges: number;
}

function accumulate(counts: Int32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

/** Numbers the steps, and gives each edge's two ends as steps. */
function findSteps(
  { starts, sources, targets }: Layers,
  order: Int32Array,
): { firsts: Int32Array; slices: Int32Array; ends: Int32Array } {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  const firsts = new Int32Array(order.length + 1);
  const lastSlice = new Int32Array(order.length).fill(-1);
  const ends = new Int32Array(2 * sources.length);
  const placeOf = (end: number): number => places[end & 1 ? targets[end >> 1] : sources[end >> 1]];
  for (let slice = 0; slice + 1 < starts.length; slice++) {
    for (let end = 2 * starts[slice]; end < 2 * starts[slice + 1]; end++) {
      const place = placeOf(end);
      if (lastSlice[place] !== slice) firsts[place + 1]++;
      lastSlice[place] = slice;
      ends[end] = firsts[place + 1] - 1;
    }
  }
  accumulate(firsts);
  const slices = new Int32Array(firsts[order.length]);
  for (let slice = 0; slice + 1 < starts.length; slice++) {
    for (let end = 2 * starts[slice]; end < 2 * starts[slice + 1]; end++) {
      ends[end] += firsts[placeOf(end)];
      slices[ends[end]] = slice;
    }
  }
  return { firsts, slices, ends };
}

/** Sorted rows, so that the order of the edges changes nothing. */
function rowsOfEnds(steps: number, ends: Int32Array, given?: Float64Array): SparseRows {
  const indptr = new Int32Array(steps + 1);
  for (let end = 0; end < ends.length; end++) indptr[ends[end] + 1]++;
  accumulate(indptr);
  const byStep = new Int32Array(ends.length);
  let cursors = indptr.slice();
  for (let end = 0; end < ends.length; end++) byStep[cursors[ends[end]]++] = end;
  const indices = new Int32Array(ends.length);
  const weights = given && new Float64Array(ends.length);
  cursors = indptr.slice();
  for (let i = 0; i < ends.length; i++) {
    const end = byStep[i];
    const entry = cursors[ends[end ^ 1]]++;
    indices[entry] = ends[end];
    if (weights && given) weights[entry] = given[end >> 1];
  }
  return { indptr, indices, weights };
}

/** With `counts`, weights are taken as the block model takes them. Otherwise they stay in proportion. */
export function supraGraph(layers: Layers, order: Int32Array, counts: boolean): SupraGraph {
  const { firsts, slices, ends } = findSteps(layers, order);
  const steps = slices.length;
  const given = rowsOfEnds(steps, ends, layers.weights);
  const counted = asCounts(given);
  const own = counts ? counted : given;
  const totalOf = ({ weights }: SparseRows): number => weights?.reduce((sum, each) => sum + each, 0) ?? ends.length;
  const unit = totalOf(own) / ends.length;

  const couplings = new Int32Array(2 * (steps - firsts.filter((first, i) => first < firsts[i + 1]).length));
  const indptr = new Int32Array(steps + 1);
  const indices = new Int32Array(ends.length + couplings.length);
  const weights = new Float64Array(indices.length).fill(1);
  const strengths = new Float64Array(steps);
  const volumes = new Float64Array(layers.names.length);
  const sliceStarts = new Int32Array(volumes.length + 1);
  for (let step = 0, place = 0, entry = 0, coupled = 0; step < steps; step++) {
    while (firsts[place + 1] <= step) place++;
    for (let other = step - 1; other <= step + 1; other += 2) {
      if (other < firsts[place] || other >= firsts[place + 1]) continue;
      couplings[coupled++] = entry;
      indices[entry++] = other;
    }
    for (let from = own.indptr[step]; from < own.indptr[step + 1]; from++, entry++) {
      indices[entry] = own.indices[from];
      if (own.weights) weights[entry] = Math.max(1e-30, own.weights[from] / unit);
      strengths[step] += weights[entry];
    }
    indptr[step + 1] = entry;
    volumes[slices[step]] += strengths[step];
    sliceStarts[slices[step] + 1]++;
  }
  accumulate(sliceStarts);
  const bySlice = new Int32Array(steps);
  const cursors = sliceStarts.slice();
  for (let step = 0; step < steps; step++) bySlice[cursors[slices[step]]++] = step;
  return {
    indptr,
    indices,
    weights,
    masses: { indptr: indptr.map((_, step) => step), indices: slices, weights: strengths },
    prices: volumes.map((volume) => 1 / volume),
    firsts,
    bySlice,
    sliceStarts,
    couplings,
    volume: ends.length,
    edges: totalOf(counted) / (2 * counted.dispersion),
  };
}
