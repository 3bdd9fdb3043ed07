// Formats that list nodes and edges as records, in any order, gather them here.
import { counted, setting, show, showSome } from "../../errors.js";
import { type GraphParts, orderIds } from "../../graph/collector.js";
import { stampFields } from "../../graph/edge-options.js";
import type { EdgeDetails } from "../../graph/original.js";
import { SIDES } from "../../graph/sides.js";
import { isMissing, parseNumber } from "../numbers.js";
import type { Source } from "../source.js";

export interface NodeRecord {
  /** What edges call the node. */
  key: string;
  attributes: Map<string, unknown>;
  line?: number;
}

/** `value` is how Newman's files name the weight. */
const WEIGHT_NAMES = ["value", "weight"];

export class EdgeRecord {
  weight: unknown;
  /** How well the name of the attribute in `weight` fits one: 0 for not at all. */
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
    const fields = stampFields(this.file.options);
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
    const rank = stamped ? 0 : wanted ? Number(key === wanted.toLowerCase()) : WEIGHT_NAMES.indexOf(key) + 1;
    if (rank > 0 && rank >= this.rank)
      [this.weight, this.rank] = [adding ? Number(this.weight) + Number(value) : value, rank];
    if (!keepOriginal) return;
    this.attributes ??= [];
    this.attributes.push([name, adding && rank > 0 ? this.weight : value]);
  }
}

export class Records {
  readonly nodes: NodeRecord[] = [];
  readonly edges: EdgeRecord[] = [];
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
    const [source, target] =
      this.file.options.twoMode && this.mentioned ? [SIDES[0] + from, SIDES[1] + to] : [from, to];
    for (const key of this.mentioned ? [source, target] : [])
      if (!this.mentioned?.has(key)) this.mentioned?.set(key, line);
    const edge = new EdgeRecord(this.file, source, target, line, directed);
    this.edges.push(edge);
    return edge;
  }

  /** `nameField` is an attribute that becomes the id if every node has its own value, since keys are often just numbers. */
  finish(nameField?: string): GraphParts {
    const { file, nodes, edges, mentioned } = this;
    for (const key of orderIds([...(mentioned?.keys() ?? [])], 0).ids)
      nodes.push({ key, attributes: new Map(), line: mentioned?.get(key) });
    const names = nodes.map(({ attributes }) => String(attributes.get(nameField ?? "") ?? ""));
    const named = nameField !== undefined && nodes.length > 0 && new Set(["", ...names]).size === nodes.length + 1;
    if (named) file.notes.push(`ids taken from ${show(nameField)}`);
    const collector = file.collector();
    const positions = new Map<string, number>();
    for (const [position, { key, attributes, line }] of nodes.entries()) {
      if (positions.has(key)) throw file.error(`The node ${show(key)} is listed twice.`, line);
      positions.set(key, position);
      file.at(line, () => collector.declare(named ? names[position] : key, attributes));
    }
    const unlisted: string[] = [];
    const positionOf = (key: string): number => {
      if (!positions.has(key)) {
        unlisted.push(key);
        positions.set(key, collector.nodeCount);
        collector.declare(key);
      }
      return positions.get(key) ?? 0;
    };
    // One attribute is the weight for the whole file.
    const top = edges.reduce((best, { rank }) => Math.max(best, rank), 0);
    const weighted = top > 0 && file.options.weight !== null;
    const lacking = edges.filter(({ rank }) => rank < top).length;
    if (weighted && edges.some(({ rank }) => rank > 0 && rank < top))
      file.warn(
        `The weights are "weight", which ${counted(lacking, "edge")} lack and which is 1 there. To use "value", set ${setting("weight")}.`,
      );
    if (file.options.weight && !weighted && edges.length > 0)
      throw file.error(`No edge has the attribute ${show(file.options.weight)} for ${setting("weight")}.`);
    const { time, layer, negative } = file.options;
    const field = time ?? layer;
    if (field && edges.length > 0 && !edges.some(({ stamp, spells }) => stamp ?? spells))
      throw file.error(`No edge has the attribute ${show(field)} for ${setting(time ? "time" : "layer")}.`);
    for (const { source, target, weight, rank, line, directed, attributes, stamp: own, spells } of edges) {
      const value = rank === top && (weighted || negative === "drop" || negative === "signed") ? weight : undefined;
      for (const stamp of spells ?? [own])
        file.at(line, () =>
          collector.link(positionOf(source), positionOf(target), value, { directed, attributes, stamp }),
        );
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

/** An XML attribute value by its declared type. Text stays as written; a number that is not one is missing. */
export function typedValue(text: string, type = "string"): unknown {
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
