// Which algorithm a fit uses, and how it sums over pairs.
import { countsByPattern, type LoadedPairs } from "./pair-data.js";
import type { McemFit, McemOptions } from "./types.js";

export interface Plan {
  algorithm: McemFit["algorithm"];
  /** From each block; 0 for all the pairs. */
  controls: number;
  quickSweeps: boolean;
  /** Whether fewer sweeps and starts are the default. */
  costly: boolean;
}

/** Pairs visited in a sweep. */
const COSTLY_PAIRS = 2e6;

export function planFit(pairs: LoadedPairs, options: McemOptions, mostK: number, nodeEffects: boolean): Plan {
  const { nodes, edges } = pairs;
  const patterned = countsByPattern(pairs, mostK);
  // Node effects make every pair's odds differ, so the M-step cannot count them.
  const counted = patterned && !nodeEffects;
  const sampled = Math.max(10, Math.ceil(((options.controlRatio ?? (nodes > 5000 ? 3 : 7)) * 2 * edges) / nodes));
  const affordable =
    counted || nodes <= Math.max(patterned ? 300 : 1000, 2 * mostK * sampled) || (options.fixLabels && nodes <= 10_000);
  const sharded = (options.shards ?? options.shardSize) !== undefined;
  const algorithm = options.algorithm ?? (sharded ? "communicating" : affordable ? "full" : "case-control");
  // On subsamples, controls are sampled only where non-edges cannot be counted exactly, which is faster.
  const controls = algorithm === "full" || (counted && algorithm !== "case-control") ? 0 : sampled;
  const quickSweeps = patterned && nodeEffects;
  const visited =
    counted && !controls ? 4 * edges : (quickSweeps ? 2 : 8) * nodes * Math.min(nodes, mostK * (controls || nodes));
  return { algorithm, controls, quickSweeps, costly: visited > COSTLY_PAIRS };
}
