// What `bp` and `ampBp` share: their options and results, and whether a fit found anything.

import type { Sweep } from "../../algorithms/propagation/beliefs.js";
import { portableMath } from "../../engine/math.js";
import type { RunOptions } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Fit } from "../fit.js";
import type { KnownLabels } from "../known-labels.js";

/** The options that {@link bp} and {@link ampBp} share. */
export interface PropagationOptions extends RunOptions {
  /** The number of communities. Default: that of the known labels, or of the affinities. */
  k?: number;
  known?: KnownLabels;
  /** n times the link probability, for each two communities. Default: learned by EM. */
  affinities?: readonly ArrayLike<number>[];
  /** Let each node keep its own degree. Default: if the data calls for it, and no affinities are given. */
  degreeCorrected?: boolean;
  /** The share of the old value that an update keeps. Default: 0 (in `ampBp`, 0.3 once groups form), raised if the iteration stops improving. */
  damping?: number;
  /** The change in the marginals, relative to their spread, at which to stop. Default 2e-4. */
  tolerance?: number;
  /** Default 500. */
  maxIterations?: number;
}

/** What {@link bp} and {@link ampBp} both return. */
export interface PropagationFit extends Fit {
  /** Each node's probability of being in each community. */
  memberships: Matrix;
  /** The largest of those. It assumes the model and its fitted parameters: too high on small or clustered graphs, and in `ampBp` on real features. */
  confidence: Float32Array;
  /** As given or learned. With degree correction, for two nodes of mean degree. */
  affinities: number[][];
  degreeCorrected: boolean;
  /** With known labels: the label that each community stands for, or null. */
  classes?: (string | null)[];
  /** False if the marginals stayed at the uninformative fixed point, where the labels mean nothing. */
  informative: boolean;
  iterations: number;
  /** The mean change in a marginal, by iteration. */
  trace: { change: number[] };
}

/** Below this polarisation, labels agree with the truth on under about 50.5% of nodes in two groups. */
export const UNINFORMATIVE = 0.1;
export const NOTHING_FOUND =
  "Found nothing: the fit is no better than the uninformative fixed point, so the labels are guesses.";

export function checkedAffinities(given: readonly ArrayLike<number>[], k: number): number[][] {
  const rows = given.map((row) => Array.from(row));
  if (
    rows.length === k &&
    rows.every((row, a) => row.length === k && row.every((value, b) => value === rows[b][a])) &&
    rows.flat().some(Boolean)
  )
    return rows;
  throw new BlockfitError(
    "invalid-option",
    `affinities must be a symmetric ${k} by ${k} matrix with a positive entry.`,
  );
}

/**
 * The log of the fit's likelihood over that of a graph without communities. Learning on noise can end just past the
 * threshold, with polarised marginals but only the few units of evidence that its free parameters buy.
 */
export function evidenceOverChance({ nodeCount, edgeCount }: Graph, { freeEnergy }: Sweep): number {
  return -nodeCount * freeEnergy - (edgeCount && edgeCount * (portableMath().log((2 * edgeCount) / nodeCount) - 1));
}
