// The methods of the root entry, with the same options and results, run off the calling thread.
export { BlockfitError } from "./errors.js";
export { Graph } from "./graph/graph.js";
export * from "./offload/generated/offloaded.js";
