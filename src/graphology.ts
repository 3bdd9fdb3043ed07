// A replacement for graphology-communities-louvain.
export { type DetailedLouvainOutput, type LouvainOptions, louvain as default } from "./graphology/louvain.js";
