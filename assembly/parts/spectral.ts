// Linear algebra, scalar functions, and the rest of what `detect` needs of the links alone.
export { denseEigen } from "../linalg/dense-eigen";
export { assignChunk, gatherChunks, lloydSteps, packPoints } from "../linalg/kmeans";
export { countTiles, fillTiles, multiply, placeTiles } from "../linalg/product";
export { relocateCentre, seedCentres } from "../linalg/seeding";
export { fillSlices } from "../linalg/slices";
export { randomVector, rotateBasis, scaleVector, updateAndMeasure } from "../linalg/vectors";
export { probitLogOdds } from "../math/gaussian";
export { below, normal, selectStream, uniform } from "../math/random";
export { exp, log, logBeta, logGamma } from "../math/scalar";
export { heapBase, setThreadSlot } from "../memory";
export { sumBlocks, updateMixture, weighComponents } from "../models/pseudo-likelihood";
export { meanOf } from "../models/regression/study";
export { exactReturns, twoStepReturns, walkScales } from "../models/slim";
export { componentMass, embedRows, regularizeRows, sumEntries, weightedDegrees } from "../models/spectral";
export { fitRates, startPosterior, sweepPosterior } from "../multilevel/posterior";
