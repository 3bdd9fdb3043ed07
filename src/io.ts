export type { GraphFileOptions, TableOptions } from "./io/file-options.js";
export type { GraphFormat } from "./io/formats/index.js";
export { type FileContents, formatGraph, type GraphContentsOptions, readFeatures, readGraph } from "./io/in-memory.js";
export { formatResult, parseResult } from "./io/json.js";
export type { OutputFormat } from "./io/write-graph.js";
