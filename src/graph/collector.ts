import { BlockfitError, counted, setting, show } from "../errors.js";
import { type BuiltRows, checkSize, rowsFromEnds, type SparseRows } from "./csr.js";
import { checkCombination, type EdgeOptions } from "./edge-options.js";
import type { Layers } from "./layers.js";
import { type Arcs, type EdgeDetails, type ListedEdge, type Original, renumberExtras } from "./original.js";
import { rowsOfSign } from "./signs.js";
import type { Stamps } from "./stamps.js";

/** A node's name, as the user gave it. */
export type NodeId = string | number;

/** Columns of node data by name, each in node order. `undefined` marks a node without a value. */
export type Attributes = ReadonlyMap<string, ArrayLike<unknown>>;

export interface GraphParts {
  rows: SparseRows;
  /** Left out for nodes numbered from 0. */
  ids?: readonly NodeId[];
  attributes?: Attributes;
  warnings?: readonly string[];
  origin?: Origin;
  arcs?: Arcs;
  original?: Original;
  twoMode?: boolean;
  negatives?: SparseRows;
  layers?: Layers;
}

/** How a file's edges are taken. */
export interface EdgePolicy extends EdgeOptions {
  twoMode?: boolean;
  /** With `time` or `layer`, from `withStamps`. */
  stamps?: Stamps;
  /** Gains remarks on how the times were read. */
  notes?: string[];
  unweighted?: boolean;
  keepArcs?: boolean;
  keepOriginal?: boolean;
  /** Reads a weight that is written as text. */
  parse?(text: string): number | undefined;
}

/** How a graph's file was understood. */
export interface Origin {
  format: string;
  notes: readonly string[];
}

/** Sums of squared weights must stay finite. */
const MAX_WEIGHT = 1e100;
const WHOLE_NUMBER = /^(0|[1-9]\d{0,14})$/;

const toKeepDirections = (): string => `To model the directions, set ${setting("directed", true)}.`;
export const symmetrised = (): string => `The graph has directed edges, which were symmetrised. ${toKeepDirections()}`;
const KEEPS_DIRECTIONS = "The graph keeps its directions, but a method that has none merges them.";

/** A graph's warnings, for a fit that uses its directions. */
export function withoutMerging(warnings: readonly string[]): string[] {
  return warnings.filter((warning) => warning !== KEEPS_DIRECTIONS);
}

export function isWeight(weight: unknown): weight is number {
  return typeof weight === "number" && weight >= 0 && weight <= MAX_WEIGHT;
}

export function badWeight(source: unknown, target: unknown, weight: unknown, hasOption = true): BlockfitError {
  const edge = `The edge from ${show(source)} to ${show(target)} has weight ${show(weight)}.`;
  if (hasOption && typeof weight === "number" && isWeight(-weight))
    return new BlockfitError(
      "invalid-graph",
      `${edge} Weights cannot be negative: set ${setting("negative")} to drop or absolute, or to signed for detect and leiden, where such edges push their ends apart.`,
    );
  return new BlockfitError(
    "invalid-graph",
    `${edge} Weights must be numbers from 0 to 1e100: fix them, or leave them out.`,
  );
}

export function checkId(id: unknown): asserts id is NodeId {
  if ((typeof id === "string" && id !== "") || Number.isFinite(id)) return;
  throw new BlockfitError("invalid-graph", `A node id must be a number or non-empty text, but one is ${show(id)}.`);
}

/** What building changed. A matrix holds each edge twice by nature; a list holds it once. */
export function describeRepairs(built: BuiltRows, loops: number, layout: "list" | "matrix"): string[] {
  const warnings: string[] = [];
  const summed = built.rows.weights ? ", and their weights added" : "";
  if (loops > 0) warnings.push(`Dropped ${counted(loops, "self-loop")}.`);
  if (layout === "matrix") {
    if (!built.symmetric)
      warnings.push(
        `The matrix is not symmetric, so it was symmetrised: the two directions were merged${summed}. ${toKeepDirections()}`,
      );
  } else if (built.mutual > 0) {
    const pairs = counted(built.mutual, "pair");
    warnings.push(
      `Symmetrised ${pairs} listed in both directions: the two were merged${built.symmetric ? "." : `${summed}. ${toKeepDirections()}`}`,
    );
  }
  if (built.repeats > 0) warnings.push(`Merged ${counted(built.repeats, "repeated edge")}${summed}.`);
  return warnings;
}

/**
 * The ids in their final order, and where each node goes. After the `declared` ones, numbered nodes come out sorted,
 * as arrays indexed by node expect, whatever the order of the edges.
 */
export function orderIds<Id extends NodeId>(ids: Id[], declared: number): { ids: Id[]; positions: Int32Array } {
  const positions = new Int32Array(ids.length).map((_, node) => node);
  const rest = ids.slice(declared);
  if (!rest.every((id) => WHOLE_NUMBER.test(String(id)))) return { ids, positions };
  const keys = Float64Array.from(ids, Number);
  const order = rest.map((_, i) => declared + i).sort((a, b) => keys[a] - keys[b]);
  for (const [rank, node] of order.entries()) positions[node] = declared + rank;
  return { positions, ids: ids.slice(0, declared).concat(order.map((node) => ids[node])) };
}

/** Gathers nodes, edges and attributes from any source, and builds the graph's parts. */
export class Collector {
  readonly warnings: string[] = [];
  /** Set by a source that knows its edges have directions. */
  directed = false;
  private readonly ids: NodeId[] = [];
  private readonly numbers = new Map<NodeId, number>();
  private readonly attributes = new Map<string, unknown[]>();
  private ends = new Int32Array(1024);
  private weights: Float64Array | undefined;
  private edges = 0;
  private loops = 0;
  private zeros = 0;
  private declared = 0;
  private idTypes = 0;
  private negatives = 0;
  private readonly listed: ListedEdge[] = [];
  /** With `keepArcs`: the edges that are known to have no direction. */
  private readonly undirected: number[] = [];

  constructor(readonly policy: EdgePolicy = {}) {
    checkCombination({ ...policy, directed: policy.keepArcs });
  }

  get nodeCount(): number {
    return this.ids.length;
  }

  has(id: NodeId): boolean {
    return this.numbers.has(id) || this.twinOf(id) !== undefined;
  }

  /** The node that has exactly this id. */
  find(id: unknown): number | undefined {
    // Nodes numbered from 0 need no search.
    return typeof id === "number" && this.ids[id] === id ? id : this.numbers.get(id as NodeId);
  }

  /** Lists a node ahead of the edges, which fixes its position. */
  declare(id: unknown, attributes?: Iterable<readonly [string, unknown]>): void {
    const node = this.numberOf(id);
    if (node !== this.ids.length - 1 || node < this.declared) {
      throw new BlockfitError("invalid-graph", `The node ${show(id)} is listed twice. Give each node its own id.`);
    }
    this.declared = this.ids.length;
    for (const [name, value] of attributes ?? []) this.setAttribute(node, name, value);
  }

  setAttribute(node: number, name: string, value: unknown): void {
    const column = this.attributes.get(name) ?? [];
    this.attributes.set(name, column);
    column[node] = value;
  }

  addEdge(source: unknown, target: unknown, weight?: unknown, details?: EdgeDetails): void {
    this.link(this.numberOf(source), this.numberOf(target), weight, details);
  }

  /** An edge between nodes given by position. */
  link(source: number, target: number, given?: unknown, details?: EdgeDetails): void {
    const { policy } = this;
    const number = typeof given === "string" ? (policy.parse?.(given) ?? given) : given;
    if (policy.keepOriginal)
      this.listed.push({ source, target, weight: typeof number === "number" ? number : undefined, ...details });
    this.directed ||= details?.directed === true;
    const signed = typeof number === "number" && number < 0;
    this.negatives += Number(signed);
    if (signed && policy.negative === "drop") return;
    const size = signed && policy.negative === "absolute" ? -number : number === undefined ? 1 : number;
    const sign = signed && policy.negative === "signed" ? -1 : 1;
    const weight = policy.unweighted && size !== 0 ? sign : size;
    if (typeof weight !== "number" || !isWeight(sign * weight))
      throw badWeight(this.ids[source], this.ids[target], weight);
    if (weight === 0) this.zeros++;
    else if (source === target) this.loops++;
    if (weight === 0 || source === target) return;
    if (policy.stamps?.add(details?.stamp) === false)
      throw new BlockfitError(
        "invalid-graph",
        `The edge from ${show(this.ids[source])} to ${show(this.ids[target])} has no ${policy.time ? "time" : "layer"} in ${show(policy.time ?? policy.layer)}. Give it one, or leave it out.`,
      );
    if (2 * this.edges === this.ends.length) this.grow();
    if (policy.keepArcs && details?.directed === false) this.undirected.push(this.edges);
    if (weight !== 1) {
      this.weights ??= new Float64Array(this.ends.length / 2).fill(1);
      this.weights[this.edges] = weight;
    }
    this.ends[2 * this.edges] = source;
    this.ends[2 * this.edges++ + 1] = target;
  }

  /** `weighted` makes repeats add up even where every weight is 1. */
  finish(layout: "list" | "matrix" = "list", weighted = false): GraphParts {
    const ends = this.ends.subarray(0, 2 * this.edges);
    const { ids, positions } = this.order();
    const { keepArcs, keepOriginal, negative, unweighted } = this.policy;
    const original = keepOriginal ? { edges: this.originalEdges(layout) } : undefined;
    const extras = renumberExtras({ arcs: keepArcs ? this.arcs() : undefined, original }, positions);
    for (let i = 0; i < ends.length; i++) ends[i] = positions[ends[i]];
    if (weighted && !unweighted) this.weights ??= new Float64Array(this.edges).fill(1);
    const edges = { nodes: ids.length, ends, weights: this.weights?.subarray(0, this.edges) };
    const remarks = { notes: this.policy.notes ?? [], warnings: this.warnings };
    const layered = this.policy.stamps?.finish(edges, unweighted === true, remarks);
    const built = layered?.built ?? rowsFromEnds(edges.nodes, ends, edges.weights);
    const signs = negative === "signed" && this.negatives > 0;
    const rows = signs ? rowsOfSign(built.rows, 1, unweighted) : built.rows;
    const below = signs ? rowsOfSign(built.rows, -1, unweighted) : undefined;
    const cancelled = below ? (built.rows.indices.length - rows.indices.length - below.indices.length) / 2 : 0;
    const merged = keepArcs ? { ...built, mutual: 0, symmetric: true } : built;
    const warnings = [...this.warnings, ...describeRepairs(merged, this.loops, layout)];
    if (keepArcs) warnings.unshift(KEEPS_DIRECTIONS);
    else if (this.directed && layout === "list") warnings.unshift(symmetrised());
    if (this.negatives > 0 && (negative === "drop" || negative === "absolute"))
      warnings.push(
        `${negative === "drop" ? "Dropped" : "Took the absolute value of"} ${counted(this.negatives, "negative weight")}.`,
      );
    if (this.zeros > 0 && layout === "list") warnings.push(`Dropped ${counted(this.zeros, "edge")} of weight 0.`);
    if (cancelled > 0) warnings.push(`Dropped ${counted(cancelled, "pair")} whose weights add up to 0.`);
    for (const column of this.attributes.values()) column.length = this.ids.length;
    // Directions do not go with signs or layers, so they are not offered.
    const remarked =
      layered || signs ? warnings.map((warning) => warning.replace(` ${toKeepDirections()}`, "")) : warnings;
    const negatives = below?.indices.length ? below : undefined;
    return {
      rows,
      ids,
      attributes: this.attributes,
      warnings: remarked,
      ...extras,
      negatives,
      layers: layered?.layers,
    };
  }

  order(): { ids: NodeId[]; positions: Int32Array } {
    return orderIds(this.ids, this.declared);
  }

  numberOf(id: unknown): number {
    const known = this.numbers.get(id as NodeId);
    if (known !== undefined) return known;
    checkId(id);
    let node = this.twinOf(id);
    if (node === undefined) {
      checkSize(this.ids.length + 1, 0);
      node = this.ids.push(id) - 1;
      this.idTypes |= typeof id === "string" ? 1 : 2;
    } else if (!this.warnings.some((warning) => warning.startsWith("Ids"))) {
      this.warnings.push(`Ids that differ only in type, such as ${id} and "${id}", were merged into one node.`);
    }
    this.numbers.set(id, node);
    return node;
  }

  private arcs(): Arcs {
    const edges = Int32Array.from(
      { length: this.edges + this.undirected.length },
      (_, arc) => this.undirected[arc - this.edges] ?? arc,
    );
    const { ends, weights } = this;
    return {
      sources: edges.map((edge, arc) => ends[2 * edge + Number(arc >= this.edges)]),
      targets: edges.map((edge, arc) => ends[2 * edge + Number(arc < this.edges)]),
      weights: weights && Float64Array.from(edges, (edge) => weights[edge]),
    };
  }

  /** A symmetric matrix lists each edge twice, and any other is directed. */
  private originalEdges(layout: "list" | "matrix"): ListedEdge[] {
    const { listed } = this;
    const key = (a: number, b: number): number => a * this.ids.length + b;
    const weights = new Map(
      layout === "matrix" ? listed.map(({ source, target, weight }) => [key(source, target), weight ?? 1]) : [],
    );
    const symmetric =
      layout === "matrix" &&
      listed.every(({ source, target, weight }) => weights.get(key(target, source)) === (weight ?? 1));
    if (symmetric && !this.policy.keepArcs) return listed.filter(({ source, target }) => source <= target);
    const usually = this.policy.keepArcs || this.directed || layout === "matrix";
    return listed.map((edge) => ({ ...edge, directed: edge.directed ?? usually }));
  }

  /** Tables are joined by the text of an id, so 7 and "7" cannot be two nodes. */
  private twinOf(id: NodeId): number | undefined {
    if (typeof id === "number") return this.idTypes & 1 ? this.numbers.get(String(id)) : undefined;
    return this.idTypes & 2 && String(Number(id)) === id ? this.numbers.get(Number(id)) : undefined;
  }

  private grow(): void {
    checkSize(0, this.edges + 1);
    const ends = new Int32Array(2 * this.ends.length);
    ends.set(this.ends);
    this.ends = ends;
    if (!this.weights) return;
    const weights = new Float64Array(ends.length / 2).fill(1);
    weights.set(this.weights);
    this.weights = weights;
  }
}
