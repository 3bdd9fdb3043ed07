export { type ReadGraphOptions, readGraph } from "./io/files.js";
