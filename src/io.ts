export type { GraphFileOptions, GraphFormat, TableOptions } from "./io/file-options.js";
export { type FileContents, formatGraph, type GraphContentsOptions, readFeatures, readGraph } from "./io/in-memory.js";
export { formatResult, parseResult } from "./io/json.js";
export type { OutputFormat } from "./io/write-graph.js";
