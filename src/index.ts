export type { Classifier } from "./algorithms/features/classes.js";
export type { CommunityEvent } from "./algorithms/slices/events.js";
export type { CovariateInfo, CovariateOptions, CovariateType } from "./covariates/infer.js";
export type { TableInput } from "./covariates/table.js";
export type { Progress, RunOptions } from "./engine/run.js";
export { useCore } from "./engine/use-core.js";
export { BlockfitError, type ErrorCode } from "./errors.js";
export type { Executor, JobOptions } from "./executors/executor.js";
export type { NodeId } from "./graph/collector.js";
export { Graph } from "./graph/constructors.js";
export type { CsrInput } from "./graph/from-matrix.js";
export type { EdgeInput, EndOptions } from "./graph/from-objects.js";
export type { GraphInput } from "./graph/input.js";
export type { Layers } from "./graph/layers.js";
export type { Arcs } from "./graph/original.js";
export type { Matrix } from "./linalg/matrix.js";
export { type Comparison, compare, type Label, type Partition } from "./meaning/compare.js";
export type { SliceComparison, TimeComparison } from "./meaning/compare-slices.js";
export { type Bridge, type CommunityProfile, type ProfileOptions, type Profiles, profile } from "./meaning/profile.js";
export type { Trait } from "./meaning/traits.js";
export { type AssignTarget, assign, communityOf } from "./methods/assign.js";
export { bcdc, bsbm } from "./methods/bayesian/methods.js";
export type { BayesianFit, BcdcOptions, BsbmOptions, CovariateProfile } from "./methods/bayesian/types.js";
export { classify } from "./methods/detect/classify.js";
export { detect, estimateK } from "./methods/detect/methods.js";
export type { DetectFit, DetectOptions, EstimateKOptions, KEstimate } from "./methods/detect/types.js";
export type { EigsOptions, EigsResult, SymmetricOperator } from "./methods/eigs/eigs.js";
export { eigs } from "./methods/eigs/methods.js";
export type { Features } from "./methods/feature-input.js";
export type { Fit, Level, Stability } from "./methods/fit.js";
export { communities, type HierarchyEntry, hierarchy } from "./methods/hierarchy.js";
export type { KnownLabels } from "./methods/known-labels.js";
export { leiden } from "./methods/leiden/methods.js";
export type { LeidenFit, LeidenOptions } from "./methods/leiden/types.js";
export { mcem } from "./methods/mcem/methods.js";
export type { Effect, McemFit, McemOptions, PairRule, PairValues } from "./methods/mcem/types.js";
export type { Described, MethodDescription } from "./methods/method.js";
export { predictLinks } from "./methods/prediction/methods.js";
export type { LinkPrediction, PredictedLink, PredictLinksOptions } from "./methods/prediction/types.js";
export type { PreviousFit } from "./methods/previous.js";
export { type AmpBpFit, type AmpBpOptions, ampBpThreshold } from "./methods/propagation/amp-bp.js";
export type { BpFit, BpOptions } from "./methods/propagation/bp.js";
export type { PropagationFit, PropagationOptions } from "./methods/propagation/common.js";
export { ampBp, bp } from "./methods/propagation/methods.js";
export { pseudoLikelihood } from "./methods/pseudo-likelihood/methods.js";
export type { PseudoLikelihoodFit, PseudoLikelihoodOptions } from "./methods/pseudo-likelihood/pseudo-likelihood.js";
export { regressNetworks } from "./methods/regression/methods.js";
export { predictNetwork } from "./methods/regression/regress.js";
export type {
  CovariateTest,
  EdgeComponent,
  EdgeEffect,
  NetworkStack,
  Networks,
  Region,
  RegressionFit,
  RegressionOptions,
} from "./methods/regression/types.js";
export type { LayerFit, RicherFields } from "./methods/richer.js";
export { type DescriptionLengthOptions, descriptionLength } from "./methods/sbm/description-length.js";
export { sbm } from "./methods/sbm/methods.js";
export type { BlockModelOptions, SbmFit, SbmFitOptions } from "./methods/sbm/types.js";
export type { CascFit, CascOptions } from "./methods/spectral/casc.js";
export { casc, drsc, drscore, drslim, occam, rsc, score, scorePlus, slim } from "./methods/spectral/methods.js";
export type {
  Clusterer,
  DualOptions,
  OccamFit,
  RegularizedOptions,
  SpectralFit,
  SpectralOptions,
  WalkOptions,
} from "./methods/spectral/types.js";
export { variationalEm } from "./methods/variational/methods.js";
export type { VariationalFit, VariationalOptions } from "./methods/variational/variational-em.js";
export type { Verdict } from "./methods/verdict.js";
export { ami, ari, misclassified, nmi } from "./metrics/agreement.js";
export { bic } from "./metrics/bic.js";
export { modularity } from "./metrics/modularity.js";
export { labelOverlap, weightOverlap } from "./metrics/overlap.js";
export {
  type DcsbmOptions,
  type SbmOptions,
  type Simulation,
  simulateDcsbm,
  simulateSbm,
} from "./simulate/block-model.js";
export { type BcdcDesignOptions, simulateBcdc } from "./simulate/covariate-designs.js";
export { type GlmSbmOptions, type GlmSbmSimulation, simulateGlmSbm } from "./simulate/glm-sbm.js";
export { type NetworksDesignOptions, type NetworksSimulation, simulateNetworks } from "./simulate/networks.js";
export { type McemDesignOptions, type McemSimulation, simulateMcem } from "./simulate/pair-design.js";
export { type StabilityOptions, stability } from "./stability/stability.js";
export { detectSync, leidenSync } from "./sync.js";
