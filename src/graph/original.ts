// What a file said beyond the undirected simple graph.

/** Directed edges by node position, as listed. An undirected edge among them is there both ways. */
export interface Arcs {
  sources: Int32Array;
  targets: Int32Array;
  weights?: Float64Array;
}

/** What a reader knows of an edge besides its ends and weight. `directed` is undefined where the format does not say. */
export interface EdgeDetails {
  directed?: boolean;
  attributes?: [name: string, value: unknown][];
  /** With `time` or `layer`: the values of the fields that they name. */
  stamp?: readonly unknown[];
}

export interface ListedEdge extends EdgeDetails {
  source: number;
  target: number;
  weight?: number;
}

/** The text of a GraphML or GEXF file, with the offsets at which node columns can be added. */
export interface Markup {
  format: "graphml" | "gexf";
  text: string;
  /** Of its elements' names, with the colon. */
  prefix: string;
  declarationsAt: number;
  declarations: { name: string; from: number; to: number }[];
  /** Just after the start tag of the element that `wraps` a node's values, which may close itself. */
  nodes: { node: number; at: number; empty: boolean; wraps: "node" | "attvalues" }[];
  /** The node attributes that it holds. */
  columns: ReadonlySet<string>;
}

/** Kept only to be written back: every edge, loops and repeats too, and an XML file's own text. */
export interface Original {
  edges: readonly ListedEdge[];
  markup?: Markup;
}

interface Extras {
  arcs?: Arcs;
  original?: Original;
  twoMode?: boolean;
}

/** The same after node i has become `positions[i]`. */
export function renumberExtras({ arcs, original, twoMode }: Extras, positions: Int32Array): Extras {
  const moved = (node: number): number => positions[node];
  const markup = original?.markup;
  return {
    twoMode,
    arcs: arcs && { ...arcs, sources: arcs.sources.map(moved), targets: arcs.targets.map(moved) },
    original: original && {
      edges: original.edges.map((edge) => ({ ...edge, source: moved(edge.source), target: moved(edge.target) })),
      markup: markup && { ...markup, nodes: markup.nodes.map((place) => ({ ...place, node: moved(place.node) })) },
    },
  };
}
