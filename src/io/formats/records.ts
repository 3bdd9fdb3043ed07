// Formats that list nodes and edges as records, in any order, gather them here.
import { counted, show, showSome } from "../../errors.js";
import { Collector, type GraphParts } from "../../graph/collector.js";
import { isMissing, parseNumber } from "../numbers.js";
import type { Source } from "../source.js";

export interface NodeRecord {
  /** What edges call the node. */
  key: string;
  attributes: Map<string, unknown>;
  line: number;
}

export interface EdgeRecord {
  source: string;
  target: string;
  weight?: unknown;
  line: number;
}

export class Records {
  readonly nodes: NodeRecord[] = [];
  readonly edges: EdgeRecord[] = [];
  directed = false;

  constructor(private readonly file: Source) {}

  /** How well an edge attribute's name fits the weight: 0 for not at all. `value` is how Newman's files name it. */
  weightRank(name: string): number {
    const { weight } = this.file.options;
    if (weight !== undefined) return Number(name.toLowerCase() === weight?.toLowerCase());
    return ["value", "weight"].indexOf(name.toLowerCase()) + 1;
  }

  /** `nameField` is an attribute that becomes the id if every node has its own value, since keys are often just numbers. */
  finish(nameField?: string): GraphParts {
    const { file, nodes, edges } = this;
    const names = nodes.map(({ attributes }) => String(attributes.get(nameField ?? "") ?? ""));
    const named = nameField !== undefined && nodes.length > 0 && new Set(["", ...names]).size === nodes.length + 1;
    if (named) file.notes.push(`ids taken from ${show(nameField)}`);
    const collector = new Collector();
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
    const weighted = edges.some(({ weight }) => weight !== undefined);
    if (file.options.weight && !weighted && edges.length > 0)
      throw file.error(`No edge has the attribute ${show(file.options.weight)} for --weight.`);
    for (const { source, target, weight, line } of edges) {
      const value = typeof weight === "string" ? (parseNumber(weight.trim()) ?? weight) : weight;
      file.at(line, () => collector.link(positionOf(source), positionOf(target), value));
    }
    if (unlisted.length > 0)
      file.warn(
        `Edges name ${counted(unlisted.length, "node")} that the file does not list, which were added: ${showSome(unlisted)}.`,
      );
    file.notes.push(weighted ? "weighted" : "unweighted");
    collector.directed = this.directed;
    return collector.finish("list", weighted);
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
