// A graph's edges by slice of time, or by kind of tie.

/** The edges of each layer, by node position. A layer lists a pair once, with its repeats added up, and has no loops. */
export interface Layers {
  /** Slices of `time` are in order, and each has an edge. */
  kind: "time" | "layer";
  names: readonly string[];
  /** Layer i's edges are those from `starts[i]` up to `starts[i + 1]`. */
  starts: Int32Array;
  sources: Int32Array;
  targets: Int32Array;
  /** Absent when every edge has weight 1. */
  weights?: Float64Array;
}
