// Leiden on a Network, without waiting.
import { BASE_CORE } from "../engine/cores/base.js";
import { Multilevel } from "../generated/sync/algorithms/multilevel/multilevel.js";
import { Run } from "../generated/sync/engine/run.js";
import { buildRows, type SparseRows } from "../graph/csr.js";
import type { Network } from "./network.js";

/** As in `leiden`. */
const ITERATIONS = 2;

export interface Search {
  resolution: number;
  seed?: number;
  /** Whether to find `parts`. */
  nested: boolean;
}

export interface Partition {
  /** Numbered by each community's first node. */
  labels: Int32Array;
  count: number;
  /** For each iteration. */
  moves: number[];
  /** A finer partition inside `labels`, where there is one: the groups that moves of single nodes form. */
  parts?: Int32Array;
}

function rowsOf(run: Run, { keys, ends, weights }: Network): SparseRows {
  const { arena } = run;
  return run.scoped(() => {
    const records = {
      nodes: keys.length,
      edges: ends.length / 2,
      ends: arena.write(Int32Array, ends),
      weights: weights ? arena.write(Float64Array, weights) : 0,
    };
    return run.steps(buildRows(arena, run.threads, records)).rows;
  });
}

/** The rows hold neither loops nor directions. Both act only through the null model, which is set here. */
function weighNodes({ masses, imbalances, unit }: Multilevel, { outward, inward }: Network): void {
  for (let node = 0; node < masses.length; node++) {
    masses[node] = (outward[node] + inward[node]) / unit;
    if (imbalances) imbalances[node] = (outward[node] - inward[node]) / unit;
  }
}

export function partitionOf(network: Network, { resolution, seed, nested }: Search): Partition {
  const nodes = network.keys.length;
  const apart = (): Partition => ({ labels: new Int32Array(nodes).map((_, node) => node), count: nodes, moves: [] });
  if (network.total === 0) return apart();
  return Run.start(BASE_CORE, { seed }, 0, (run) => {
    const rows = rowsOf(run, network);
    if (rows.indices.length === 0) return apart();
    const orientation = network.directed ? new Float64Array(rows.indices.length) : undefined;
    const state = Multilevel.create(run, { ...rows, orientation });
    weighNodes(state, network);
    const penalty = resolution * (state.unit / (2 * network.total));
    const moves: number[] = [];
    while (moves.length < ITERATIONS && moves.at(-1) !== 0) moves.push(state.iterate(penalty));
    const count = state.splitPieces();
    const found = { labels: state.labels.slice(), count, moves };
    if (!nested) return found;
    const partCount = state.withinCommunities(() => {
      state.separate();
      state.moveNodes(penalty);
      return state.splitPieces();
    });
    return partCount > count && partCount < nodes ? { ...found, parts: state.labels.slice() } : found;
  });
}
