import type { CovariateInfo, CovariateOptions } from "../../covariates/infer.js";
import type { TableInput } from "../../covariates/table.js";
import type { JobOptions } from "../../executors/executor.js";
import type { NodeId } from "../../graph/collector.js";
import type { Graph } from "../../graph/graph.js";
import type { Fit } from "../fit.js";

/** In the order of their numbers in assembly/models/regression/study.ts. */
export const FAMILIES = ["binomial", "poisson", "gaussian"] as const;
export type Family = (typeof FAMILIES)[number];

/** Adjacency matrices in one array: subject s's entry (i, j) is `values[(s * nodes + i) * nodes + j]`. */
export interface NetworkStack {
  nodes: number;
  values: ArrayLike<number>;
  ids?: readonly NodeId[];
  /** The subjects' ids, by which a covariate table with an `id` or `subject` column is joined. */
  subjects?: readonly NodeId[];
}

/** One network for each subject, on the same nodes: graphs, matrices as arrays of rows, or a stack. */
export type Networks = readonly Graph[] | readonly ArrayLike<ArrayLike<number>>[] | NetworkStack;

/** The options of {@link regressNetworks}. */
export interface RegressionOptions extends JobOptions, Pick<CovariateOptions, "types"> {
  /** One row for each subject. Numbers are continuous unless `types` says otherwise. */
  covariates?: TableInput;
  /** Default: binomial for 0 and 1, Poisson for other counts, and otherwise Gaussian. */
  family?: Family;
  /** Default: true if the matrices are neither symmetric nor hold each pair in one direction only. */
  directed?: boolean;
  /** The intercept's rank, or several to choose from. Default: chosen by eBIC, up to 20. */
  rank?: number | readonly number[];
  /** How many slopes are not zero, counting a symmetric pair once; or several to choose from. Default: by eBIC. */
  sparsity?: number | readonly number[];
  /** The precision of a normal prior on standardised slopes, which keeps separated edges finite. Default 0.16. */
  ridge?: number;
  /** How many node communities to find. Default: the rank. */
  k?: number;
  /** How many bootstrap resamples of the subjects to refit, for `frequency`. Default 0. */
  resamples?: number;
  /** Select the effects at this false discovery rate, instead of by eBIC. */
  fdr?: number;
  /** How many permutations of the subjects to test each covariate with, for `tests`. Default 0. */
  permutations?: number;
  /** In those tests, the p-value below which an edge joins a component. Default 0.005. */
  componentThreshold?: number;
  /** The column of `covariates` that says which networks belong together, as one person's scans do. It is no covariate. */
  cluster?: string;
  /** Adjust every effect for the subject's overall strength: its mean edge, or for counts their log total. */
  adjustMean?: boolean;
  /** For categorical covariates, the level that the others are compared with. Default: the first in sorted order. */
  reference?: Readonly<Record<string, string | number>>;
  /** One row for each node, with its `id`, `name` and `group`, for `regions`. */
  nodes?: TableInput;
  /** Stop when an iteration lowers the negative log likelihood by less than this for each edge. Default 1e-4. */
  tolerance?: number;
  /** Default 100. */
  maxIterations?: number;
}

/** A selected edge, and a covariate's effect on it. */
export interface EdgeEffect {
  source: NodeId;
  target: NodeId;
  /** A column's name, or `name=level` for a category against its reference level. */
  covariate: string;
  /** On the link's scale, for one of the covariate's own units, from the edge's own regression on all covariates. */
  estimate: number;
  standardError: number;
  /** The 95% interval, which does not allow for selection. */
  lower: number;
  upper: number;
  pValue: number;
  /** The least false discovery rate, among its term's effects, at which it would be selected. */
  qValue: number;
  /** Whether the likelihood has no finite maximum in it, so that the estimate is Firth's and shows little but the sign. */
  separated: boolean;
  /** Unless selected by `fdr`: its slope in the low-rank model, which `predictNetwork` uses. */
  jointEstimate?: number;
  /** With `permutations`: the family-wise p-value of the component that holds the edge, or 1 if none does. */
  componentPValue?: number;
  /** With `resamples`: the share of them that selected it. */
  frequency?: number;
}

/** A connected set of edges that each show a covariate's effect. */
export interface EdgeComponent {
  edges: { source: NodeId; target: NodeId }[];
  /** Family-wise, over all components. It speaks for the set, and for no single edge. */
  pValue: number;
}

/** A permutation test of whether a covariate affects any edge. */
export interface CovariateTest {
  covariate: string;
  /** The mean over edges of its partial R-squared, studentised unless the edges are binary and unclustered. */
  statistic: number;
  pValue: number;
  /** A histogram of the statistic over the permutations. */
  permuted: { from: number; width: number; counts: number[] };
  /** By falling size. */
  components: EdgeComponent[];
}

/** What a node is called, and the part of the network that it lies in. */
export interface Region {
  name: string;
  group?: string;
}

/** One column of the design. */
export interface Term {
  name: string;
  column: string;
  level?: string;
  /** The level that it is compared with. */
  reference?: string;
  /** Its mean over the subjects, at which the intercept holds. */
  centre: number;
}

/** What {@link regressNetworks} returns. Its labels are node communities, from k-means on the factors. */
export interface RegressionFit extends Fit {
  family: Family;
  directed: boolean;
  rank: number;
  sparsity: number;
  /** The network of a subject with average covariates, on the link's scale. Its diagonal is not fitted. */
  intercept: number[][];
  /** intercept = left diag(signs) right', with orthogonal columns by falling size. Undirected, `right` is `left`. */
  factors: { left: number[][]; right: number[][]; signs: number[] };
  /** By covariate, then by falling magnitude. */
  effects: EdgeEffect[];
  /** With `resamples`: the effects that some resample selected and the fit did not. */
  unselected?: Pick<EdgeEffect, "source" | "target" | "covariate" | "frequency">[];
  /** The false discovery rate that selected the effects, if one did. */
  fdr?: number;
  /** With `permutations`: one for each covariate. */
  tests?: CovariateTest[];
  /** With `nodes`: one for each id. */
  regions?: Region[];
  terms: Term[];
  covariates: CovariateInfo[];
  /** The mean over edges of Pearson's statistic per degree of freedom: 1 for true Poisson counts. Not for binomial edges. */
  dispersion?: number;
  ebic: number;
  /** Every rank and sparsity that was fitted. */
  path: { rank: number; sparsity: number; ebic: number }[];
  /** The chosen fit's objective by iteration: the negative log likelihood, up to a constant, plus the ridge. */
  trace: { objective: number[] };
}
