// A large edge array or graphology graph, on its way to the thread. Listing its values is quick, and is done at the call,
// so later changes to it do not reach the fit. Copying them is slow, and is done in batches. The thread builds the Graph.
import { edgeAsList, type Fields, type GraphologyLike } from "../graph/from-objects.js";
import { isList } from "../options.js";
import { cloneable } from "./cloneable.js";

/** The nodes or edges in one message. An input with no more than this is read on the calling thread. */
const BATCH_SIZE = 2048;
/** An edge's source, target, weight and whether it is undirected. */
const EDGE_VALUES = 4;

type Nodes = [id: string, attributes: Fields][];
export type Batch = { nodes: Nodes } | { edges: unknown[] };

export class Listing {
  readonly nodes: Nodes = [];
  /** In batches, each made at its full length: growing them would double the time. */
  readonly edges: unknown[][] = [];
  private batch: unknown[] = [];
  private filled = 0;

  constructor(readonly kind: "array" | "graphology") {}

  addEdge(source: unknown, target: unknown, weight: unknown, undirected: boolean): void {
    if (this.filled === this.batch.length) {
      this.batch = new Array(EDGE_VALUES * BATCH_SIZE);
      this.edges.push(this.batch);
      this.filled = 0;
    }
    this.batch[this.filled++] = source;
    this.batch[this.filled++] = target;
    this.batch[this.filled++] = weight;
    this.batch[this.filled++] = undirected;
  }

  finish(): Listing {
    this.batch.length = this.filled;
    return this;
  }
}

/** Other values might not survive the copy. */
const isPlain = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

function listArray(edges: readonly unknown[]): Listing | undefined {
  const listing = new Listing("array");
  for (const edge of edges) {
    const fields = edgeAsList(edge);
    if (!isList(fields) || fields.length > 3 || !isPlain(fields[0]) || !isPlain(fields[1])) return;
    if (fields[2] !== undefined && !isPlain(fields[2])) return;
    listing.addEdge(fields[0], fields[1], fields[2], false);
  }
  return listing.finish();
}

function listGraphology(graph: GraphologyLike): Listing | undefined {
  const listing = new Listing("graphology");
  let plain = true;
  graph.forEachNode((id, attributes) => listing.nodes.push([id, { ...attributes }]));
  graph.forEachEdge((_key, attributes, source, target, _source, _target, undirected) => {
    const { weight } = attributes as Fields;
    plain &&= weight === undefined || isPlain(weight);
    listing.addEdge(source, target, weight, undirected);
  });
  return plain ? listing.finish() : undefined;
}

/** Undefined for an input that is small, of another kind, or faulty. */
export function listingOf(input: unknown): Listing | undefined {
  if (Array.isArray(input)) return input.length > BATCH_SIZE ? listArray(input) : undefined;
  const graph = input as (GraphologyLike & { size: number }) | undefined;
  return typeof graph?.forEachEdge === "function" && graph.size > BATCH_SIZE ? listGraphology(graph) : undefined;
}

export function* batchesOf(listing: Listing): Generator<Batch> {
  for (let from = 0; from < listing.nodes.length; from += BATCH_SIZE) {
    const nodes = listing.nodes.slice(from, from + BATCH_SIZE);
    for (const [, attributes] of nodes)
      for (const name of Object.keys(attributes)) attributes[name] = cloneable(attributes[name]);
    yield { nodes };
  }
  for (const edges of listing.edges.splice(0)) yield { edges };
}

/** An input that every fit reads as it would have read the caller's. */
export function fromBatches(kind: Listing["kind"], batches: readonly Batch[]): GraphologyLike | unknown[][] {
  const graph: GraphologyLike = {
    forEachNode(visit) {
      for (const batch of batches)
        if ("nodes" in batch) for (const [id, attributes] of batch.nodes) visit(id, attributes);
    },
    forEachEdge(visit) {
      const none = {};
      for (const batch of batches) {
        const values = "edges" in batch ? batch.edges : [];
        for (let i = 0; i < values.length; i += EDGE_VALUES)
          visit(
            "",
            { weight: values[i + 2] },
            values[i] as string,
            values[i + 1] as string,
            none,
            none,
            values[i + 3] === true,
          );
      }
    },
  };
  if (kind === "graphology") return graph;
  const edges: unknown[][] = [];
  graph.forEachEdge((_key, attributes, source, target) => edges.push([source, target, (attributes as Fields).weight]));
  return edges;
}
