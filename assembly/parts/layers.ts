// Leiden with signs, layers and time.
export { heapBase, setThreadSlot } from "../memory";
export { aggregateMasses, countLayers, growLayeredParts, moveLayered } from "../multilevel/layered";
export { startOpenMoves, sweepOpen } from "../multilevel/open-moves";
export { followPaths, weighPaths } from "../multilevel/paths";
export { addTies, tiesInside } from "../multilevel/ties";
