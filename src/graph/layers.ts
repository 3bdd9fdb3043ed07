// A graph's edges by slice of time, or by kind of tie.

/** The edges of each layer, by node position. A layer lists a pair once, with its repeats added up, and has no loops. */
export interface Layers {
  /** Slices of `time` are in order, and each has an edge. */
  kind: "time" | "layer";
  names: readonly string[];
  /** The length of the slices, as it was given. */
  window?: string | number;
  /** Layer i's edges are those from `starts[i]` up to `starts[i + 1]`. */
  starts: Int32Array;
  sources: Int32Array;
  targets: Int32Array;
  /** Absent when every edge has weight 1. */
  weights?: Float64Array;
}

/** The same after node i has become `positions[i]`. */
export function renumberLayers(layers: Layers, positions: Int32Array): Layers {
  const { sources, targets } = layers;
  return {
    ...layers,
    sources: sources.map((node, edge) => Math.min(positions[node], positions[targets[edge]])),
    targets: targets.map((node, edge) => Math.max(positions[node], positions[sources[edge]])),
  };
}

export function layersWithout(layers: Layers, hidden: (source: number, target: number) => boolean): Layers {
  const { sources, targets, weights } = layers;
  const before = new Int32Array(sources.length + 1);
  for (let edge = 0; edge < sources.length; edge++) {
    const [a, b] = [sources[edge], targets[edge]];
    before[edge + 1] = before[edge] + Number(!hidden(Math.min(a, b), Math.max(a, b)));
  }
  const isLeft = (_: number, edge: number): boolean => before[edge + 1] > before[edge];
  const starts = layers.starts.map((start) => before[start]);
  const isFilled = (_: unknown, layer: number): boolean => starts[layer + 1] !== starts[layer];
  return {
    ...layers,
    names: layers.names.filter(isFilled),
    starts: starts.filter(isFilled),
    sources: sources.filter(isLeft),
    targets: targets.filter(isLeft),
    weights: weights?.filter(isLeft),
  };
}
