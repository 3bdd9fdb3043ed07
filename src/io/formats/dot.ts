// Graphviz DOT, read in one pass. Only subgraphs recurse, so a chain of edges may be of any length.
import type { GraphParts } from "../../graph/collector.js";
import { MAX_EXPANSION, MAX_NESTING } from "../limits.js";
import type { Source } from "../source.js";
import { DotTokens, skipBlanks } from "./dot-tokens.js";
import type { FilePreview } from "./file-preview.js";
import { type EdgeRecord, type NodeRecord, Records } from "./records.js";

type Fields = Map<string, string>;

/** A graph or subgraph. Its defaults hold for what is made in it after them. */
interface Scope {
  members: Set<string>;
  node: Fields;
  edge: Fields;
}

const newScope = (): Scope => ({ members: new Set(), node: new Map(), edge: new Map() });

export function isDot({ head }: FilePreview): boolean {
  let at = 0;
  const skip = (word: RegExp): boolean => {
    at = skipBlanks(head, at);
    const found = head.slice(at).match(word);
    at += found?.[0].length ?? 0;
    return found !== null;
  };
  skip(/^strict\b/i);
  if (!skip(/^(di)?graph\b/i)) return false;
  skip(/^("(\\.|[^"\\])*"|[^\s{["]+)/);
  return skip(/^\{/);
}

class DotReader {
  readonly records: Records;
  private readonly nodes = new Map<string, NodeRecord>();
  private readonly pairs = new Map<string, EdgeRecord>();
  private readonly subgraphs = new Map<string, Scope>();
  /** The graph, and the subgraphs that are open in it. */
  private readonly open: Scope[] = [];
  private readonly strict: boolean;
  private readonly directed: boolean;
  /** Edges made so far, with a strict graph's repeats. */
  private made = 0;

  constructor(
    private readonly source: Source,
    private readonly tokens: DotTokens,
    private readonly mostEdges: number,
  ) {
    this.records = new Records(source);
    this.strict = tokens.accept("strict");
    this.directed = tokens.accept("digraph");
    if (!this.directed) tokens.expect("graph");
    if (tokens.kind === "id") tokens.id();
    this.body(newScope());
  }

  private body(scope: Scope): void {
    const { tokens, open } = this;
    if (open.push(scope) > MAX_NESTING)
      throw this.source.error(`The DOT is nested more than ${MAX_NESTING} deep.`, tokens.line, "too-large");
    tokens.expect("{");
    while (!tokens.accept("}")) if (!tokens.accept(";")) this.statement(scope);
    open.pop();
  }

  private statement(scope: Scope): void {
    const { tokens } = this;
    const { kind, line } = tokens;
    if (kind === "graph" || kind === "node" || kind === "edge") {
      tokens.expect(kind);
      this.attributes(kind === "graph" ? new Map() : scope[kind]);
      return;
    }
    const first = kind === "id" ? tokens.id() : undefined;
    if (first !== undefined && tokens.accept("=")) {
      tokens.id();
      return;
    }
    const ends = [this.end(first)];
    while (tokens.accept("--") || tokens.accept("->")) ends.push(this.end());
    const fields = this.attributes(new Map());
    if (ends.length === 1 && first !== undefined)
      for (const key of ends[0]) for (const field of fields) this.nodes.get(key)?.attributes.set(...field);
    for (let step = 1; step < ends.length; step++) this.link(ends[step - 1], ends[step], fields, line);
  }

  private attributes(fields: Fields): Fields {
    const { tokens } = this;
    while (tokens.accept("["))
      while (!tokens.accept("]"))
        if (!tokens.accept(",") && !tokens.accept(";"))
          fields.set(tokens.id(), tokens.accept("=") ? tokens.id() : "true");
    return fields;
  }

  /** A subgraph's nodes, or a list of nodes. A port only says where on its node an edge is drawn. */
  private end(first?: string): Set<string> {
    const { tokens } = this;
    if (first === undefined && (tokens.kind === "subgraph" || tokens.kind === "{")) return this.subgraph();
    const keys = new Set<string>();
    do {
      keys.add(this.node(keys.size === 0 && first !== undefined ? first : tokens.id()));
      while (tokens.accept(":")) tokens.id();
    } while (tokens.accept(","));
    return keys;
  }

  /** A name that was used before opens the same subgraph again. */
  private subgraph(): Set<string> {
    const { tokens, subgraphs } = this;
    const name = tokens.accept("subgraph") && tokens.kind === "id" ? tokens.id() : undefined;
    const scope = (name === undefined ? undefined : subgraphs.get(name)) ?? newScope();
    if (name !== undefined) subgraphs.set(name, scope);
    if (name === undefined || tokens.kind === "{") this.body(scope);
    return scope.members;
  }

  private defaults(kind: "node" | "edge"): [string, string][] {
    return this.open.flatMap((scope) => [...scope[kind]]);
  }

  private node(key: string): string {
    if (!this.nodes.has(key)) {
      const attributes = new Map(this.defaults("node"));
      for (const [name, value] of attributes) if (value === "\\N") attributes.delete(name);
      const record = { key, attributes, line: this.tokens.line };
      this.nodes.set(key, record);
      this.records.nodes.push(record);
    }
    for (const { members } of this.open.slice(1)) members.add(key);
    return key;
  }

  /** In a strict graph a repeated edge is the same edge. Graphviz writes an attribute that is not set as "". */
  private link(sources: Set<string>, targets: Set<string>, fields: Fields, line: number): void {
    const { directed, records, pairs } = this;
    this.made += sources.size * targets.size;
    if (this.made > this.mostEdges)
      throw this.source.error(
        `Its subgraphs expand to more than ${this.mostEdges} edges, the limit for a file of this size.`,
        line,
        "too-large",
      );
    const withDefaults = new Map([...this.defaults("edge"), ...fields]);
    for (const from of sources) {
      for (const to of targets) {
        const pair = this.strict ? JSON.stringify(directed || from < to ? [from, to] : [to, from]) : undefined;
        const earlier = pairs.get(pair ?? "");
        const edge = earlier ?? records.addEdge(from, to, line, directed);
        if (pair) pairs.set(pair, edge);
        for (const [name, value] of earlier ? fields : withDefaults) if (value !== "") edge.set(name, value);
      }
    }
  }
}

export function readDot(source: Source, text: string): GraphParts {
  const tokens = new DotTokens(source, text);
  const { records } = new DotReader(source, tokens, (MAX_EXPANSION * text.length) / 10 + 1e6);
  tokens.accept(";");
  if (/^(strict|graph|digraph)$/.test(tokens.kind))
    source.warn("The file holds several graphs, and only the first was read.");
  else tokens.expect("end");
  return records.finish();
}
