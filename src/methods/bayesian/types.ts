import type { CovariateInfo, CovariateOptions } from "../../covariates/infer.js";
import type { JobOptions } from "../../executors/executor.js";
import type { Fit } from "../fit.js";

export const SAMPLERS = ["gibbs", "conjugate", "collapsed"] as const;

/** The options of {@link bsbm}. */
export interface BsbmOptions extends JobOptions {
  /** At most this many communities, under a Dirichlet prior. Default: no limit, under a Chinese restaurant process. */
  k?: number;
  /** The prior's concentration: higher favours more communities. Default 1. */
  concentration?: number;
  /** The Beta prior on link probabilities: one number for both parameters, or two. Default 1. */
  edgePrior?: number | readonly number[];
  /** Let each node keep its own degree, so that hubs do not form communities. Default: if the data calls for it, and no `edgePrior` is given. */
  degreeCorrected?: boolean;
  /** `gibbs` is the paper's. `conjugate`, the default, integrates out a new community; `collapsed`, all of them. */
  sampler?: (typeof SAMPLERS)[number];
  /** Add moves that split a community or merge two. Default true. */
  splitMerge?: boolean;
  /** Default 4. */
  chains?: number;
  /** In each chain, burn-in included. Default 1,000, falling to 100 on large graphs. */
  sweeps?: number;
  /** Sweeps to discard. Default: half. */
  burnIn?: number;
  /** Where chains begin. Default: the best, after a short trial, of `detect`'s levels and the prior. */
  start?: "prior" | "spectral" | ArrayLike<number>;
  /** Return this many partitions from each chain, evenly spaced after burn-in; `true` for all of them. */
  draws?: number | boolean;
}

/** The options of {@link bcdc}. */
export interface BcdcOptions extends BsbmOptions, CovariateOptions {
  /** Centre continuous covariates and scale them to unit variance. Default true. */
  standardize?: boolean;
  /** The standard deviation of a continuous covariate within a community (the paper's s). Default: learned for each; 1 if another prior on covariates is given. */
  withinSpread?: number;
  /** The standard deviation of the communities' centres (the paper's tau). Default: likewise. */
  betweenSpread?: number;
  /** The Dirichlet prior on a community's category shares (the paper's gamma). Default 1. */
  categoryPrior?: number;
}

/** A covariate, and how each community looks in it. */
export interface CovariateProfile extends CovariateInfo {
  /** Continuous: each community's posterior mean and its standard deviation, in the covariate's own units. */
  means?: number[];
  standardErrors?: number[];
  /** Continuous: its standard deviation within a community, as learned or given. */
  spread?: number;
  /** Categorical: each community's posterior share of each level. */
  shares?: number[][];
}

/** What {@link bcdc} and {@link bsbm} return. */
export interface BayesianFit extends Fit {
  /** The share of posterior draws that put each node in its community. It does not show communities that the posterior merges for want of links. */
  confidence: Float32Array;
  /** How often each number of communities was visited, by rising k. It counts those that the links can tell apart, and tiny ones. */
  kPosterior: { k: number; probability: number }[];
  /** Given the labels: posterior means and 95% intervals, which leave out doubt about the labels. With degree correction, for two nodes of mean degree. */
  blockProbabilities: { mean: number[][]; lower: number[][]; upper: number[][] };
  covariates: CovariateProfile[];
  degreeCorrected: boolean;
  /** One row for each chain, with a value every `step` sweeps. The log posterior omits a constant. */
  trace: { step: number; burnIn: number; logPosterior: number[][]; k: number[][] };
  /** The larger split R-hat of the two traces. Near 1 when the chains agree. */
  rHat: number;
  /** Of the log posterior, over all chains. */
  effectiveSampleSize: number;
  /** The exact BIC of the links and labels under the model that was fitted: degree-corrected if `degreeCorrected`. Covariates do not count. */
  bic: number;
  /** The same under the plain block model, as in the paper. A saved result without it has this as its `bic`. */
  plainBic?: number;
  /** On request: the chains' partitions, one chain after another. Their community numbers are arbitrary. */
  draws?: Int32Array[];
}
