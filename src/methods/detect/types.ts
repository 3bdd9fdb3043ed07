import type { CovariateInfo, CovariateOptions } from "../../covariates/infer.js";
import type { RunOptions } from "../../engine/run.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Fit } from "../fit.js";
import type { KnownLabels } from "../propagation/common.js";
import type { Features } from "../propagation/features.js";

/** The options of {@link estimateK}. */
export interface EstimateKOptions extends RunOptions {
  /** The most communities to consider. Default 256, falling to 64 at 40,000 nodes and further above a million. */
  maxK?: number;
}

/** The number of communities, and the evidence for it. */
export interface KEstimate {
  k: number;
  /** What decided: nothing but noise, separate components, evident cliques, the eigenvalues alone, or modularity among their counts. */
  rule: "noise" | "components" | "cliques" | "spectrum" | "modularity";
  explanation: string;
  /** Of the regularised Laplacian, by falling magnitude. */
  eigenvalues: number[];
  /** Eigenvalues of smaller magnitude are noise. */
  threshold: number;
  /** The partitions compared under the rule `modularity`, by rising k. */
  candidates: { k: number; modularity: number }[];
  warnings: string[];
}

/** The options of {@link detect}. */
export interface DetectOptions extends EstimateKOptions, CovariateOptions {
  /** The number of communities. Default: estimated. */
  k?: number;
  /** Labels that some nodes are known to have. */
  known?: KnownLabels;
  /** Many numeric features for each node, for two communities. Not with `covariates`. */
  features?: Features;
}

/** What {@link detect} returns. */
export interface DetectFit extends Fit {
  /** The methods that made the labels, in order. */
  steps: string[];
  /** What was chosen, and why. */
  explanation: string;
  /** Each node's probability of being in its community, under the last step's model. */
  confidence: Float32Array;
  modularity: number;
  /** Present if k was estimated from the graph. */
  evidence?: KEstimate;
  /** The points that the spectral step clustered, if there was one. */
  embedding?: Matrix;
  covariates?: CovariateInfo[];
  /** With known labels: the label that each community stands for, or null. */
  classes?: (string | null)[];
}
