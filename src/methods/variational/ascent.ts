// One run of variational EM, from labels to a local maximum of the bound.
import type { Pointer } from "../../engine/arena.js";
import { MeanField } from "../../engine/generated/structs.js";
import type { Steps } from "../../engine/run.js";
import type { JobContext } from "../../executors/executor.js";
import { range, toRows } from "../../linalg/matrix.js";

export interface Network {
  graph: Pointer;
  /** 0 without degree correction. */
  masses: Pointer;
  nodes: number;
  entries: number;
}

export interface Ascent {
  labels: Int32Array;
  k: number;
  maxIterations: number;
}

export interface LocalOptimum {
  k: number;
  memberships: Float32Array;
  shares: number[];
  rates: number[][];
  /** The expected log likelihood of the links and the labels. The bound adds the memberships' entropy. */
  expected: number;
  bounds: number[];
  converged: boolean;
}

/** Multiply-adds in one kernel call: few enough not to delay an abort. */
const SLICE_WORK = 1e7;
/** The share of each node that starts spread over all blocks, so that no link is impossible at first. */
const SOFTENING = 0.05;
/** In nats for each node. */
const SETTLED_GAIN = 1e-5;

export function* ascend(
  { arena }: JobContext,
  network: Network,
  { labels, k, maxIterations }: Ascent,
): Steps<LocalOptimum> {
  const { graph, masses, nodes, entries } = network;
  const doubles = (count: number): Pointer => arena.allocate(8 * count);
  const [memberships, rates, sizes] = [doubles(nodes * k), doubles(k * k), doubles(k)];
  const field = arena.struct(MeanField, {
    ...{ graph, k, masses, memberships, rates, sizes },
    ...{ linkTerms: doubles(k * k), pairTerms: doubles(k * k), ends: doubles(k * k), selves: doubles(k * k) },
    ...{ logShares: doubles(k), totals: doubles(k), scratch: doubles(2 * k + 4) },
  });
  const start = arena.view(Float64Array, memberships, nodes * k).fill(SOFTENING / k);
  for (let node = 0; node < nodes; node++) start[node * k + labels[node]] += 1 - SOFTENING;
  const step = Math.ceil(SLICE_WORK / ((k + 4) * (2 * k + entries / nodes)));
  const slices = range(Math.ceil(nodes / step)).map((i) => [i * step, Math.min(nodes, (i + 1) * step)]);

  const bounds: number[] = [];
  for (;;) {
    for (const [from, to] of slices) yield [1, "sumMemberships", field, from, to];
    arena.kernels.maximiseBound(field);
    const expected = arena.field(MeanField.expected, field);
    const done = bounds.push(expected + arena.field(MeanField.entropy, field)) - 1;
    const converged = done > 0 && bounds[done] - bounds[done - 1] <= SETTLED_GAIN * nodes;
    if (converged || done === maxIterations) {
      return {
        ...{ k, expected, bounds, converged },
        memberships: new Float32Array(arena.view(Float64Array, memberships, nodes * k)),
        shares: Array.from(arena.view(Float64Array, sizes, k), (size) => size / nodes),
        rates: toRows(arena.view(Float64Array, rates, k * k), k),
      };
    }
    for (const [from, to] of slices) yield [1, "updateMemberships", field, from, to];
  }
}
