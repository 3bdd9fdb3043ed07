// The likelihood models and the simulators.

export { betaCdf, betaQuantile } from "../math/scalar";
export { heapBase, setThreadSlot } from "../memory";
export {
  chooseSteps,
  drawFeatureRow,
  featureEvidence,
  measureRows,
  outputResponse,
  packFeatures,
  passFeatures,
  publishWeights,
  rescaleRows,
  sumColumns,
  updateWeights,
  weightMean,
  weightVariance,
} from "../models/amp";
export { prepareBayesModel } from "../models/bcdc/marginal";
export { advanceChain, drawPriorLabels, startChain } from "../models/bcdc/schedule";
export { deliverMessages, reverseEntries, selfAgreement, settleBatch, startBeliefs, updateBeliefs } from "../models/bp";
export { expectLinks, maximiseLinks, proposeMemberships, pruneMemberships } from "../models/link-communities";
export { countPaths, shortlistPairs } from "../models/links";
export { offsetNodeEffects, startNodeEffects, stepNodeEffects, tabulateMoments } from "../models/mcem/activity";
export { gatherTypeHalves } from "../models/mcem/by-type";
export { startCuts, stepCuts } from "../models/mcem/cuts";
export { expectDegreeHalves } from "../models/mcem/degrees";
export { sweepLabels } from "../models/mcem/gibbs";
export { pullHalves } from "../models/mcem/influence";
export { indexLabels, tabulate } from "../models/mcem/labelling";
export { applyStep, newtonStep } from "../models/mcem/newton";
export { discountEdges, findPatterns, measurePairs, sumOverEdges } from "../models/mcem/pairs";
export { addCountedPairs, gatherHalves, gatherTallies } from "../models/mcem/statistics";
export { costHalves } from "../models/mcem/windows";
export { estimateEdges, testEdges } from "../models/regression/alone";
export { aimAtMeans, aimAtNewton, fillColumn, writeIntercepts } from "../models/regression/factors";
export { permuteSixteen } from "../models/regression/permutations";
export { residualise } from "../models/regression/residuals";
export { copyColumns, rowGradient, sweepRows } from "../models/regression/rows";
export { sandwichEdges } from "../models/regression/sandwich";
export { screenEdges, selectLargest, updateSlopes } from "../models/regression/slopes";
export { sumResponses } from "../models/regression/study";
export { fillTables, partitionTableBytes } from "../models/sbm/counting";
export { constantLength, loadLevel, slotsNeeded } from "../models/sbm/level";
export { findPartners, mergeBlocks } from "../models/sbm/merges";
export { gatherBlocks, sortMembers } from "../models/sbm/multigraph";
export { hasOverflowed, lengthFrom } from "../models/sbm/search";
export { splitBlocks } from "../models/sbm/splits";
export { updateResiduals, updateStrengths } from "../models/sbm/strengths";
export { sampleNodes, sweepNodes } from "../models/sbm/sweeps";
export { loadScores } from "../models/sbm/weights";
export { simulateEdges } from "../models/simulate-edges";
export { addTransposed, centreColumns, multiplyBlock, stepResiduals } from "../models/smoothing";
export { maximiseBound, sumMemberships, updateMemberships } from "../models/variational";
