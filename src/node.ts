export { type ReadGraphOptions, readFeatures, readGraph } from "./io/files.js";
