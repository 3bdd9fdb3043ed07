export { type ReadGraphOptions, readFeatures, readGraph, writeGraph } from "./io/files.js";
export { type ReadNetworksOptions, readNetworks, type StudyFiles } from "./io/study-files.js";
