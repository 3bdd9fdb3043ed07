// After an edge of GraphML or GEXF has been read in full, the scanner takes those that differ only in their values.
import type { PackedEdges } from "./packed-edges.js";
import { type Batch, RecordScanner, type Template } from "./record-scanner.js";
import { weightRank } from "./records.js";
import type { Element, Layout, Position, XmlVisitor } from "./xml-element.js";

/** Elements that do more than describe the edge they are in, or change how later edges are read. */
const STRUCTURE = new Set(["graph", "nodes", "key", "default", "attribute", "NodeLabel"]);

/**
 * What a value inside an edge does: it decides how the others are read, or nothing, or it is a field of the edge, which
 * may add to an earlier one.
 */
export type Meaning = "fixed" | "unused" | { name: string; type?: string; adds?: boolean };

interface EdgeReader {
  edges: PackedEdges;
  weight: string | null | undefined;
  /** Whether this `<edge>` has become the last of `edges`. */
  reads(edge: Element): boolean;
  meaningOf(element: Element, attribute: string | undefined): Meaning;
}

interface Facts {
  rank: number;
  directed: boolean | undefined;
  /** Whether each edge has a weight of its own. If not, all have `weight`. */
  weighted: boolean;
  weight: unknown;
  /** The line breaks in the start tag, and in the whole. */
  tagLines: number;
  lines: number;
}

/** The template of the edge that was read last, which ended on `line`. Undefined if its weight is not a single value. */
function templateOf(reader: EdgeReader, layout: Layout, line: number): [Template, Facts] | undefined {
  const { edges } = reader;
  const { elements, slots, literals, lines } = layout;
  const last = edges.count - 1;
  const rank = edges.rank(last);
  const meanings = slots.map(({ element, attribute }) => reader.meaningOf(element, attribute));
  const ranks = meanings.map((field) =>
    typeof field === "string" ? 0 : weightRank(field.name.toLowerCase(), reader.weight),
  );
  const weightSlot = rank > 0 ? ranks.lastIndexOf(rank) : -1;
  const field = meanings[weightSlot];
  if (Math.max(...ranks) > rank || (typeof field === "object" && (field.adds || field.type === "boolean")))
    return undefined;
  const template: Template = slots.flatMap(({ element, attribute }, slot): Template => {
    if (meanings[slot] === "fixed")
      return [literals[slot], attribute ? (element.attributes[attribute] ?? "") : element.text];
    if (slot === weightSlot) return [literals[slot], { syntax: "number", role: "weight" }];
    const isEnd = element === elements[0] && (attribute === "source" || attribute === "target");
    return [literals[slot], { syntax: "xml-text", role: isEnd ? attribute : "unused" }];
  });
  const facts = {
    rank,
    directed: edges.directed(last),
    weighted: weightSlot >= 0,
    weight: edges.weights[last],
    tagLines: elements[0].line - (line - lines),
    lines,
  };
  return [[...template, literals[slots.length], "<"], facts];
}

function isPlainEdge({ elements }: Layout): boolean {
  return (
    elements[0].name === "edge" &&
    elements.every(({ name }, i) => i === 0 || !(STRUCTURE.has(name) || name === "node" || name === "edge"))
  );
}

export function withEdgeRuns(visitor: XmlVisitor, text: string, reader: EdgeReader): XmlVisitor {
  const { edges } = reader;
  const scanner = new RecordScanner<Facts>(text);
  /** The number in `edges` of each of the scanner's ids. */
  const numbers: number[] = [];
  /** The parent of the edges that the templates describe, while they hold. */
  let list: Element | undefined;

  const add = ({ ends, weights, fitted }: Batch, position: Position): void => {
    if (scanner.ids.count > numbers.length)
      for (const id of scanner.ids.newIds().split("\n")) numbers.push(edges.numberOf(id));
    for (let edge = 0; edge < fitted.length; edge++) {
      const facts = scanner.facts[fitted[edge]];
      const weight = facts.weighted ? weights[edge] : facts.weight;
      edges.addNumbered(
        numbers[ends[2 * edge]],
        numbers[ends[2 * edge + 1]],
        position.line + facts.tagLines,
        weight,
        facts,
      );
      position.line += facts.lines;
    }
  };
  return {
    open(element) {
      if (STRUCTURE.has(element.name)) list = undefined;
      visitor.open(element);
    },
    close: visitor.close,
    readOn(layout, position) {
      const [edge] = layout.elements;
      if (!isPlainEdge(layout) || !reader.reads(edge) || !scanner.isDue()) return;
      if (edge.parent !== list) scanner.forget();
      list = edge.parent;
      const template = templateOf(reader, layout, position.line);
      if (template) scanner.learn(...template);
      position.at = scanner.scan(position.at, (batch) => add(batch, position));
    },
  };
}
