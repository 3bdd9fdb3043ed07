import type { Classifier } from "../../algorithms/features/classes.js";
import type { CovariateInfo, CovariateOptions } from "../../covariates/infer.js";
import type { RunOptions } from "../../engine/run.js";
import type { NodeId } from "../../graph/collector.js";
import type { EdgeOptions } from "../../graph/edge-options.js";
import type { EndOptions } from "../../graph/from-objects.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Features } from "../feature-input.js";
import type { Fit, Level } from "../fit.js";
import type { KnownLabels } from "../known-labels.js";
import type { Previous } from "../previous.js";
import type { AmpBpFit } from "../propagation/methods.js";
import type { RicherFields } from "../richer.js";
import type { Verdict } from "../verdict.js";

/** The options of {@link estimateK}. */
export interface EstimateKOptions extends RunOptions {
  /** The most communities to return. Default: no limit. */
  maxK?: number;
}

/** The number of communities, and the evidence for it. */
export interface KEstimate {
  /** Without the islands. */
  k: number;
  /** Beside a component that holds most of the nodes: the other components that are not divided. */
  islands: number;
  /** What decided. Only results saved by version 0.1.0 have `cliques`. */
  rule: "compression" | "spectrum" | "modularity" | "components" | "noise" | "cliques";
  explanation: string;
  /** The first few of the largest component's regularised Laplacian, by falling magnitude. */
  eigenvalues: number[];
  /** Eigenvalues of smaller magnitude are noise. */
  threshold: number;
  /** The partitions of the largest component that were compared, by rising k. */
  candidates: { k: number; modularity: number; descriptionLength: number }[];
  /** How many of its edges were taken to tell as much as one independent edge. */
  redundancy: number;
  warnings: string[];
}

/** The options of {@link detect}. */
export interface DetectOptions extends EstimateKOptions, CovariateOptions, EndOptions, EdgeOptions {
  /** The number of communities. Default: estimated. */
  k?: number;
  /** Which of the result's `levels` to return, from 0 for the coarsest. */
  level?: number;
  /** Divide at this resolution of modularity. Higher gives more communities. */
  resolution?: number;
  /** Smaller communities join a neighbour, and smaller components get the label -1. */
  minSize?: number;
  /** Larger communities are divided until none is left. Each round of dividing is one of the `levels`. */
  maxSize?: number;
  /** An earlier result to start from, or an object or a Map from id to community. Its community numbers are kept. */
  previous?: Previous;
  /** Labels that some nodes are known to have. */
  known?: KnownLabels;
  /** Many numeric features for each node. Not with `covariates`. */
  features?: Features;
  /** Lets a node be in several communities. */
  overlap?: boolean;
}

/** What {@link detect} returns. */
export interface DetectFit<Id extends NodeId = NodeId>
  extends Fit<Id>,
    Verdict,
    RicherFields,
    Partial<Pick<AmpBpFit, "weights" | "scaling" | "intercept" | "noise" | "degreeCorrected">> {
  /** The methods that made the labels, in order. */
  steps: string[];
  /** What was chosen, and why. */
  explanation: string;
  /** Each node's probability of being in its community, under the block model. It assumes this k and independent links, and is a little too high on real networks. */
  confidence: Float32Array;
  modularity: number;
  /** Up to 8 nested scales, coarse to fine. Their lengths are less that of the undivided components: below 0, they compress the graph. */
  levels: Level[];
  /** Which of `levels` holds `labels`. */
  level: number;
  /**
   * Only for a directed or two-mode graph that has edges, fitted without node data: the block model's length, in nats.
   * For any other graph, see the lengths in `levels`.
   */
  descriptionLength?: number;
  /** Only with `descriptionLength`: the same with a single block, or one for each side. */
  oneBlockLength?: number;
  /** Only with `descriptionLength`, and up to 2,000 communities: the edges from each to each other. */
  blockCounts?: number[][];
  /** Only with `descriptionLength`: whether its model has directions. */
  directed?: boolean;
  /** Only with `descriptionLength`: whether its model has two sides. */
  twoMode?: boolean;
  /** Only with `descriptionLength`: whether its model is a hierarchy. */
  nested?: boolean;
  /** Present if k was estimated from the graph. */
  evidence?: KEstimate;
  /** The largest component's spectral coordinates. Other nodes are at the origin. */
  embedding?: Matrix;
  covariates?: CovariateInfo[];
  /** With features: each node's probability of each community. */
  memberships?: Matrix;
  /** With features, for `classify`. Where AMP-BP found the labels, its weights serve instead. */
  classifier?: Classifier;
  /** With known labels: the label that each community stands for, or null. */
  classes?: (string | null)[];
}
