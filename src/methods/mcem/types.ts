import type { CovariateInfo, CovariateOptions } from "../../covariates/infer.js";
import type { JobOptions } from "../../executors/executor.js";
import type { NodeId } from "../../graph/collector.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Fit } from "../fit.js";

export const ALGORITHMS = ["full", "case-control", "independent", "communicating"] as const;
export const STANDARD_ERRORS = ["dyadic", "model"] as const;
export const PAIR_RULES = ["same", "difference", "product"] as const;

/** How two nodes' values make a pair's covariate. */
export type PairRule = (typeof PAIR_RULES)[number];

/** A symmetric matrix in node order, as an array of rows; or the pairs whose value is not 0. */
export type PairValues = ArrayLike<ArrayLike<number>> | { pairs: Iterable<readonly [NodeId, NodeId, number]> };

/** The options of {@link mcem}. */
export interface McemOptions extends JobOptions, CovariateOptions {
  /** The number of communities, or several to choose from. */
  k: number | readonly number[];
  /** How to choose among several k. Default `bic`. */
  criterion?: "bic" | "icl";
  /** For each node covariate. Default: `same` for categories and `difference` for numbers. */
  rules?: Readonly<Record<string, PairRule>>;
  /** Covariates given for each pair, by name. At most 10,000 nodes. */
  pairCovariates?: Readonly<Record<string, PairValues>>;
  /** Give each node an effect on the log-odds of all its pairs. Default: if the data calls for it. */
  degreeCorrected?: boolean;
  /** Constrain the effects to sum to zero. Default false. */
  sumToZero?: boolean;
  /** `dyadic`, the default, lets pairs that share a node be dependent. `model` takes all pairs to be independent. */
  standardErrors?: (typeof STANDARD_ERRORS)[number];
  /** The paper's Algorithms 1 to 4. Default: `full` where that is cheap, and otherwise `case-control`. */
  algorithm?: (typeof ALGORITHMS)[number];
  /** Non-neighbours sampled from each block, over the mean degree. Default 7, and 3 above 5,000 nodes. */
  controlRatio?: number;
  /** Subsamples, for the two parallel algorithms. Default 4. */
  shards?: number;
  /** Nodes in each subsample. Default: enough to keep a mean degree of 6, and to hold most edges between them. */
  shardSize?: number;
  /** How many starts to try. Default 4. */
  starts?: number;
  /** Labels to start from, in place of spectral clustering. */
  start?: ArrayLike<number>;
  /** Hold the labels at `start`, which makes the fit a logistic regression. Default false. */
  fixLabels?: boolean;
  /** Gibbs sweeps in each E-step. Default 5, and 2 where a sweep is costly. */
  sweeps?: number;
  /** Default 60. */
  maxIterations?: number;
  /** Sweeps at the final estimate, for memberships, standard errors and the likelihood. Default 40, or 10 if costly. */
  finalSweeps?: number;
}

/** A covariate's effect on the log-odds of a link. */
export interface Effect {
  name: string;
  rule: PairRule | "given";
  estimate: number;
  /** It allows for uncertain labels and, by default, for dependence between pairs that share a node. */
  standardError: number;
  /** A 95% interval. */
  lower: number;
  upper: number;
}

/** What {@link mcem} returns. */
export interface McemFit extends Fit {
  algorithm: (typeof ALGORITHMS)[number];
  /** The log-odds of a link between two communities, for a pair whose covariates and node effects are all 0. */
  blockLogOdds: number[][];
  shares: number[];
  beta: Effect[];
  degreeCorrected: boolean;
  /** If degree-corrected: what each node adds to the log-odds of its pairs. About -20 for a node without an edge. */
  nodeEffects?: Float32Array;
  covariates: CovariateInfo[];
  /** Each node's probability of being in each community. */
  memberships: Matrix;
  confidence: Float32Array;
  /** Of the graph, with the labels summed out by path sampling. */
  logLikelihood: number;
  bic: number;
  icl: number;
  /** The criteria for every k tried. `bic` is left out where it was not needed. */
  candidates: { k: number; bic?: number; icl: number }[];
  /** By iteration: the mean complete-data log likelihood (of the subsamples, if any), and the effects. */
  trace: { logLikelihood: number[]; beta: number[][] };
}
