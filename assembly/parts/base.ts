// Graphs and Leiden: what every fit needs.
export { countRecords, placeRecords, scatterRecords, sortRecords, writeRows } from "../graph/build";
export { labelComponents } from "../graph/components";
export { deriveSeed } from "../math/random";
export { heapBase, setThreadSlot } from "../memory";
export {
  aggregateRows,
  closeGaps,
  compactLabels,
  cutParts,
  keepInnerEdges,
  labelApart,
  lookUp,
  startAggregate,
  sumCommunities,
  sumStrengths,
} from "../multilevel/aggregate";
export { countCommunities, moveNodes, proposeMoves, settleMoves, startMoves, takeBatch } from "../multilevel/moves";
export { findPieces, growParts, startParts } from "../multilevel/refine";
