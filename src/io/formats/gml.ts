// GML: nested lists of keys and values (Himsolt, "GML: a portable graph file format").
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { MAX_NESTING } from "../limits.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";
import { addVisuals, Records } from "./records.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function isGml({ head }: FilePreview): boolean {
  return /(^|[\s\]])graph\s*\[(\s|$|\]|\w+[\s[])/i.test(head.replace(/^[ \t]*#.*$/gm, "").replace(/"[^"]*"/g, " "));
}

function scalar(token: string, unescaped: (text: string) => string): unknown {
  if (token.startsWith('"')) return unescaped(token.slice(1, -1));
  if (/^[+-]?(nan|inf)$/i.test(token)) return /nan/i.test(token) ? NaN : token.startsWith("-") ? -Infinity : Infinity;
  return NUMBER.test(token) && !/^[+-]?\d{16,}$/.test(token) ? Number(token) : token;
}

function* tokens(source: Source, text: string): Generator<[token: string, line: number]> {
  let line = 1;
  // GML has no backslash escapes, but graph-tool writes them. They show where no string could have ended.
  const escapes = /\\"[^\s\]]/.test(text);
  const string = escapes ? /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?/ : /"[^"]*"?/;
  for (const [token] of text.matchAll(new RegExp(`\\n|#[^\\n]*|${string.source}|[[\\]]|[^\\s[\\]"]+`, "g"))) {
    if (token.startsWith('"') && (token.length < 2 || !token.endsWith('"')))
      throw source.error("A quotation mark opens here and is never closed.", line);
    if (token !== "\n" && !token.startsWith("#")) yield [escapes ? token.replace(/\\(["\\])/g, "$1") : token, line];
    if (token.includes("\n")) line += token.split("\n").length - 1;
  }
}

export async function readGml(source: Source, text: string): Promise<GraphParts> {
  const unescaped = /&#?\w+;/.test(text) ? (await import("entities/decode")).decodeHTMLStrict : String;
  let directed = undefined as boolean | undefined;
  let graphics = {} as Record<string, unknown>;
  const records = new Records(source);
  const path: string[] = [];
  let fields = new Map<string, unknown>();
  let opened = 0;
  let graphs = 0;
  const required = (name: string): string => {
    if (!fields.has(name)) throw source.error(`The ${path[1]} has no ${name}.`, opened);
    return String(fields.get(name));
  };
  const close = (): void => {
    if (path.length !== 2 || path[0] !== "graph" || graphs > 1) return;
    if (path[1] === "node") {
      const key = required("id");
      fields.delete("id");
      if (source.options.keepOriginal) addVisuals({ attributes: fields }, graphics);
      records.nodes.push({ key, attributes: fields, line: opened });
    } else if (path[1] === "edge") {
      const edge = records.addEdge(required("source"), required("target"), opened);
      for (const [name, value] of fields) if (name !== "source" && name !== "target") edge.set(name, value);
    }
  };

  let key: string | undefined;
  for (const [token, line] of tokens(source, text)) {
    if (key === undefined && token === "]" && path.length > 0) {
      close();
      path.pop();
    } else if (key === undefined) {
      if (!/^[\p{L}_]/u.test(token)) throw source.error(`Expected a key, but found ${show(token)}.`, line);
      key = /^(graph|node|edge|id|source|target|directed|label)$/i.test(token) ? token.toLowerCase() : token;
    } else {
      if (token === "]") throw source.error(`The key ${show(key)} has no value.`, line);
      if (token === "[") {
        if (path.push(key) > MAX_NESTING)
          throw source.error(`Lists are nested more than ${MAX_NESTING} deep.`, line, "too-large");
        if (path.length === 1 && key === "graph") graphs++;
        if (path.length === 2) [fields, opened, graphics] = [new Map(), line, Object.create(null)];
      } else if (path.length === 2) fields.set(key, scalar(token, unescaped));
      else if (path.length === 3 && path[2] === "graphics") graphics[key] = scalar(token, unescaped);
      else if (path.length === 1 && key === "directed" && graphs === 1) directed = token === "1";
      key = undefined;
    }
  }
  if (path.length > 0 || key !== undefined) throw source.error("The file ends inside a list. It may be cut short.");
  if (graphs === 0) throw source.error("The file has no graph list.");
  if (graphs > 1) source.warn(`The file holds ${graphs} graphs, and only the first was read.`);
  // Whether the edges are directed may be said after them.
  for (const edge of records.edges) edge.directed = directed;
  return records.finish(records.nodes.some(({ attributes }) => attributes.has("label")) ? "label" : "name");
}
