// Graphviz DOT. The parser is loaded only for it.
import type { Attr, Graph as DotGraph, NodeId as DotNode, Stmt, Subgraph } from "dotparser";
import { BlockfitError, messageOf } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { MAX_DOT_NESTING, MAX_EXPANSION } from "../limits.js";
import type { Source } from "../source.js";
import type { Glimpse } from "./glimpse.js";
import { type NodeRecord, Records } from "./records.js";

type Fields = [name: string, value: string][];

const COMMENT = /\/\/.*|^#.*|\/\*[\s\S]*?(?:\*\/|$(?!\n))/gm;
const TOKEN = new RegExp(
  `${COMMENT.source}|"[^"\\\\]*(?:\\\\[\\s\\S][^"\\\\]*)*"?|--|->|[{}<>]|[\\w\\u0080-\\uffff.]+|-[\\d.]+`,
  "gm",
);

export function isDot({ head }: Glimpse): boolean {
  return /^\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{["]+)?\s*\{/i.test(head.replace(COMMENT, ""));
}

/** Quotes the numerals, which the parser would turn into numbers, making 1.10 into 1.1. Also checks the nesting. */
function prepared(source: Source, text: string): string {
  let [braces, angles] = [0, 0];
  return text.replace(TOKEN, (token) => {
    angles += Number(token === "<") - Number(token === ">" || (token === "->" && angles > 0));
    braces += angles > 0 ? 0 : Number(token === "{") - Number(token === "}");
    if (Math.max(braces, angles) > MAX_DOT_NESTING)
      throw source.error(`The DOT is nested more than ${MAX_DOT_NESTING} deep.`, undefined, "too-large");
    return angles <= 0 && /^-?(\d+\.?\d*|\.\d+)$/.test(token) ? `"${token}"` : token;
  });
}

function textOf(value: Attr["eq"] | number | boolean): string {
  return typeof value === "object" && value !== null ? value.value : String(value);
}

function fieldsOf(attributes: readonly Attr[]): Fields {
  return attributes.map(({ id, eq }) => [textOf(id), textOf(eq)]);
}

class DotWalk {
  readonly records: Records;
  private readonly nodes = new Map<string, NodeRecord>();
  private readonly pairs = new Map<string, ReturnType<Records["addEdge"]>>();

  constructor(
    private readonly source: Source,
    private readonly graph: DotGraph,
    private readonly mostEdges: number,
  ) {
    this.records = new Records(source);
  }

  /** Returns the nodes named. Defaults hold for what is made after them, and end with their subgraph. */
  walk(statements: readonly Stmt[], outer: Record<"node" | "edge", Fields>): string[] {
    const defaults = { ...outer };
    const named = new Set<string>();
    const endOf = (end: DotNode | Subgraph): string[] => {
      const keys =
        end.type === "subgraph" ? this.walk(end.children ?? [], defaults) : [this.node(end, defaults.node).key];
      for (const key of keys) named.add(key);
      return keys;
    };
    for (const statement of statements) {
      if (statement.type === "subgraph") endOf(statement);
      if (statement.type === "attr_stmt") {
        const target = statement.target.toLowerCase();
        if (target === "node" || target === "edge")
          defaults[target] = [...new Map([...defaults[target], ...fieldsOf(statement.attr_list)])];
      }
      if (statement.type === "node_stmt") {
        const [key] = endOf(statement.node_id);
        for (const [name, value] of fieldsOf(statement.attr_list)) this.nodes.get(key)?.attributes.set(name, value);
      }
      if (statement.type !== "edge_stmt") continue;
      const ends = statement.edge_list.map(endOf);
      for (let step = 1; step < ends.length; step++)
        this.link(ends[step - 1], ends[step], [...defaults.edge, ...fieldsOf(statement.attr_list)]);
    }
    return [...named];
  }

  private node({ id }: DotNode, defaults: Fields): NodeRecord {
    const key = textOf(id);
    const record = this.nodes.get(key) ?? { key, attributes: new Map(defaults.filter(([, value]) => value !== "\\N")) };
    if (!this.nodes.has(key)) this.records.nodes.push(record);
    this.nodes.set(key, record);
    return record;
  }

  /** In a strict graph a repeated edge is the same edge. */
  private link(sources: string[], targets: string[], fields: Fields): void {
    if (this.records.edges.length + sources.length * targets.length > this.mostEdges)
      throw this.source.error(
        `Its subgraphs expand to more than ${this.mostEdges} edges, the limit for a file of this size.`,
        undefined,
        "too-large",
      );
    const directed = this.graph.type.toLowerCase() === "digraph";
    for (const from of sources) {
      for (const to of targets) {
        const pair = this.graph.strict ? JSON.stringify(directed || from < to ? [from, to] : [to, from]) : undefined;
        const edge = this.pairs.get(pair ?? "") ?? this.records.addEdge(from, to, undefined, directed);
        if (pair) this.pairs.set(pair, edge);
        for (const field of fields) edge.set(...field);
      }
    }
  }
}

export async function readDot(source: Source, text: string): Promise<GraphParts> {
  const { default: parse } = await import("dotparser");
  let graphs: DotGraph[];
  try {
    graphs = parse(prepared(source, text));
  } catch (error) {
    if (error instanceof BlockfitError) throw error;
    const { location, found } = error as { location?: { start: { line: number } }; found?: string };
    throw source.error(
      `The DOT is not valid: ${location ? `${found ? JSON.stringify(found) : "the end"} is unexpected` : messageOf(error)}.`,
      location?.start.line,
    );
  }
  if (graphs.length > 1) source.warn(`The file holds ${graphs.length} graphs, and only the first was read.`);
  const walk = new DotWalk(source, graphs[0], (MAX_EXPANSION * text.length) / 10 + 1e6);
  walk.walk(graphs[0].children ?? [], { node: [], edge: [] });
  return walk.records.finish();
}
