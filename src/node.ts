export { type ReadGraphOptions, readFeatures, readGraph, writeGraph } from "./io/files.js";
export { formatResult, parseResult } from "./io/json.js";
export { type ReadNetworksOptions, readNetworks, type StudyFiles } from "./io/study-files.js";
