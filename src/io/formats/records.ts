// Formats that list nodes and edges as records, in any order, gather them here.
import { counted, setting, show, showSome } from "../../errors.js";
import { type GraphParts, orderIds } from "../../graph/collector.js";
import { stampFields } from "../../graph/edge-options.js";
import type { EdgeDetails } from "../../graph/original.js";
import { SIDES } from "../../graph/sides.js";
import { isMissing, parseNumber } from "../numbers.js";
import type { Source } from "../source.js";
import { PackedEdges } from "./packed-edges.js";

export interface NodeRecord {
  /** What edges call the node. */
  key: string;
  attributes: Map<string, unknown>;
  line?: number;
}

/** `value` is how Newman's files name the weight. */
const WEIGHT_NAMES = ["value", "weight"];

/** How well an attribute's name, in lower case, fits the weight: 0 for not at all. */
export function weightRank(key: string, wanted: string | null | undefined): number {
  return wanted ? Number(key === wanted.toLowerCase()) : WEIGHT_NAMES.indexOf(key) + 1;
}

export class EdgeRecord {
  weight: unknown;
  /** The `weightRank` of the attribute in `weight`. */
  rank = 0;
  attributes: EdgeDetails["attributes"];
  /** The values of the attributes that `time` or `layer` names. */
  stamp?: unknown[];
  /** In a format that can list several: each time or spell at which the edge exists. */
  spells?: unknown[][];

  constructor(
    private readonly file: Source,
    readonly source: string,
    readonly target: string,
    readonly line: number | undefined,
    public directed: boolean | undefined,
  ) {}

  /** True if `time` or `layer` names the field. Unlike an attribute, it is not written back. */
  setStamp(key: string, value: unknown): boolean {
    const { options } = this.file;
    if (!options.time && !options.layer) return false;
    const fields = stampFields(options);
    const place = fields.findIndex((field) => field.toLowerCase() === key);
    if (place < 0) return false;
    this.stamp ??= fields.map(() => undefined);
    this.stamp[place] = value;
    return true;
  }

  addSpell(start: unknown, end: unknown): void {
    this.spells ??= [];
    this.spells.push([start, end]);
  }

  /** Notes an attribute. With `adding`, a weight is added to the one that the same attribute already gave. */
  set(name: string, value: unknown, adding = false): void {
    if (value === undefined) return;
    const { weight: wanted, keepOriginal } = this.file.options;
    const key = name.toLowerCase();
    const stamped = this.setStamp(key, value);
    const rank = stamped ? 0 : weightRank(key, wanted);
    if (rank > 0 && rank >= this.rank) {
      this.weight = adding ? Number(this.weight) + Number(value) : value;
      this.rank = rank;
    }
    if (!keepOriginal) return;
    this.attributes ??= [];
    this.attributes.push([name, adding && rank > 0 ? this.weight : value]);
  }
}

export class Records {
  readonly nodes: NodeRecord[] = [];
  /** Those that are not yet packed. */
  readonly edges: EdgeRecord[] = [];
  readonly packed = new PackedEdges();
  /** In a format that does not list its nodes: all that it has named, with the line of each. */
  private readonly mentioned: Map<string, number | undefined> | undefined;

  constructor(
    private readonly file: Source,
    { listsNodes = true } = {},
  ) {
    this.mentioned = listsNodes ? undefined : new Map();
  }

  mention(key: string, line?: number): string {
    const sided = this.file.options.twoMode && this.mentioned ? SIDES[0] + key : key;
    if (!this.mentioned?.has(sided)) this.mentioned?.set(sided, line);
    return key;
  }

  addEdge(from: string, to: string, line?: number, directed?: boolean): EdgeRecord {
    const { mentioned } = this;
    const sided = mentioned && this.file.options.twoMode;
    const source = sided ? SIDES[0] + from : from;
    const target = sided ? SIDES[1] + to : to;
    if (mentioned && !mentioned.has(source)) mentioned.set(source, line);
    if (mentioned && !mentioned.has(target)) mentioned.set(target, line);
    const edge = new EdgeRecord(this.file, source, target, line, directed);
    this.edges.push(edge);
    return edge;
  }

  /** Marks the edges so far as final. */
  pack(): void {
    for (const edge of this.edges) this.packed.add(edge);
    // Unlike a length of 0, this keeps the array's storage for the next edge.
    while (this.edges.length > 0) this.edges.pop();
  }

  /** `nameField` is an attribute that becomes the id if every node has its own value, since keys are often just numbers. */
  finish(nameField?: string): GraphParts {
    this.pack();
    const { file, nodes, packed: edges, mentioned } = this;
    for (const key of orderIds([...(mentioned?.keys() ?? [])], 0).ids)
      nodes.push({ key, attributes: new Map(), line: mentioned?.get(key) });
    const names = nameField === undefined ? [] : nodes.map(({ attributes }) => String(attributes.get(nameField) ?? ""));
    const named = names.length > 0 && !names.includes("") && new Set(names).size === names.length;
    if (named) file.notes.push(`ids taken from ${show(nameField)}`);
    const collector = file.collector();
    const numbers = nodes.map(({ key }) => edges.numberOf(key));
    /** The node that each of the edges' keys names. */
    const placed = new Int32Array(edges.keys.length).fill(-1);
    for (let position = 0; position < nodes.length; position++) {
      const { key, attributes, line } = nodes[position];
      if (placed[numbers[position]] >= 0) throw file.error(`The node ${show(key)} is listed twice.`, line);
      placed[numbers[position]] = position;
      file.at(line, () => collector.declare(named ? names[position] : key, attributes));
    }
    const unlisted: string[] = [];
    const positionOf = (end: number): number => {
      if (placed[end] >= 0) return placed[end];
      unlisted.push(edges.keys[end]);
      placed[end] = collector.nodeCount;
      collector.declare(edges.keys[end]);
      return placed[end];
    };
    // One attribute is the weight for the whole file.
    const top = Math.max(edges.ranks.length - 1, 0);
    const weighted = top > 0 && file.options.weight !== null;
    const lacking = edges.count - (edges.ranks[top] ?? 0);
    if (weighted && edges.ranks.some((_, rank) => rank > 0 && rank < top))
      file.warn(
        `The weights are "weight", which ${counted(lacking, "edge")} lack and which is 1 there. To use "value", set ${setting("weight")}.`,
      );
    if (file.options.weight && !weighted && edges.count > 0)
      throw file.error(`No edge has the attribute ${show(file.options.weight)} for ${setting("weight")}.`);
    const { time, layer, negative } = file.options;
    const field = time ?? layer;
    if (field && edges.count > 0 && !edges.extras.some((extra) => extra?.stamp ?? extra?.spells))
      throw file.error(`No edge has the attribute ${show(field)} for ${setting(time ? "time" : "layer")}.`);
    const readsValues = weighted || negative === "drop" || negative === "signed";
    const link = (edge: number, stamp: unknown[] | undefined): void => {
      const value = readsValues && edges.rank(edge) === top ? edges.weights[edge] : undefined;
      const details = { directed: edges.directed(edge), attributes: edges.extras[edge]?.attributes, stamp };
      collector.link(positionOf(edges.source(edge)), positionOf(edges.target(edge)), value, details);
    };
    let edge = 0;
    try {
      for (; edge < edges.count; edge++) {
        const extra = edges.extras[edge];
        if (extra?.spells) for (const spell of extra.spells) link(edge, spell);
        else link(edge, extra?.stamp);
      }
    } catch (error) {
      throw file.located(error, edges.line(edge));
    }
    if (unlisted.length > 0)
      file.warn(
        `Edges name ${counted(unlisted.length, "node")} that the file does not list, which were added: ${showSome(unlisted)}.`,
      );
    file.notes.push(weighted ? "weighted" : "unweighted");
    return {
      ...file.at(undefined, () => collector.finish("list", weighted)),
      twoMode: mentioned && file.options.twoMode,
    };
  }
}

const USUAL_NUMBER_TYPES = ["double", "float", "int", "integer", "long"];
const SHORT_DECIMAL = /^-?\d{1,15}(?:\.\d+)?$/;

/** An XML attribute value by its declared type. Text stays as written; a number that is not one is missing. */
export function typedValue(text: string, type = "string"): unknown {
  if (type === "string") return text;
  if (USUAL_NUMBER_TYPES.includes(type) && SHORT_DECIMAL.test(text)) return Number(text);
  const trimmed = text.trim();
  if (type === "boolean") return /^(true|1)$/i.test(trimmed) || (/^(false|0)$/i.test(trimmed) ? false : undefined);
  if (
    !/^(int|integer|long|short|byte|float|double|bigdecimal|biginteger)$/i.test(type) ||
    /^[+-]?\d{16,}$/.test(trimmed)
  )
    return text;
  return isMissing(trimmed, true) ? undefined : (parseNumber(trimmed) ?? text);
}

/** Adds a drawing's place, size or colour under the names that Gephi uses, unless the node has attributes of those names. */
export function addVisuals({ attributes }: Pick<NodeRecord, "attributes">, visuals: Record<string, unknown>): void {
  const [, ...colour] = String(visuals.fill).match(/^#([\da-f]{2})([\da-f]{2})([\da-f]{2})/i) ?? [];
  const [r, g, b] = colour.map((part) => Number.parseInt(part, 16));
  const all: Record<string, unknown> = { r, g, b, ...visuals };
  for (const name of ["x", "y", "z", "size", "r", "g", "b"])
    if (!attributes.has(name) && Number.isFinite(Number(all[name]))) attributes.set(name, Number(all[name]));
}
