export { type FileContents, formatGraph, type GraphContentsOptions, readFeatures, readGraph } from "./io/in-memory.js";
export { formatResult, parseResult } from "./io/json.js";
export type { GraphFileOptions, GraphFormat, TableOptions } from "./io/source.js";
export type { OutputFormat } from "./io/write-graph.js";
