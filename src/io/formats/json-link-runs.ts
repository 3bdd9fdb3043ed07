// Most links of a large JSON graph repeat an earlier link's layout, between nodes that earlier links have named. They
// cannot change how the file is understood, so they are cut from the text, and join the graph from the scanner's columns.
import { Collector } from "../../graph/collector.js";
import { isFields } from "../../graph/from-objects.js";
import type { EdgeDetails } from "../../graph/original.js";
import { parseJson } from "../parse-json.js";
import type { Source } from "../source.js";
import { type Batch, LONGEST_RECORD, RecordScanner, suitsScanner, type Template } from "./record-scanner.js";

const LINKS_START = /(?:^|"(?:links|edges)"\s*:)\s*\[\s*(?=\{)/;
/** Stands first in the list that was abridged, to show where that is once the text is parsed. */
const MARK = "\0abridged";
const STRING_OR_BRACE = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}]/g;
const SEPARATOR = /\s*(?:,\s*(?=\{)|(?=\]))/y;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[\w.+-]+|[^"]/gy;
const NUMBER = /^"?-?\d/;
/** When the links that fit no template outnumber the others by this many, the rest of the text stays as it is. */
const MOST_UNFITTED = 1000;

interface Facts {
  /** Whether each link has a weight of its own. */
  weighted: boolean;
  /** What the general reader made of a link of this template. */
  read?: { weight: unknown; details: EdgeDetails | undefined };
}

/** Where the object at `from` ends, with the comma and space after it. Undefined unless an object or `]` follows. */
function recordEnd(text: string, from: number): number | undefined {
  let depth = 0;
  STRING_OR_BRACE.lastIndex = from;
  do {
    const token = STRING_OR_BRACE.exec(text)?.[0];
    if (!token) return undefined;
    depth += Number(token === "{") - Number(token === "}");
  } while (depth > 0);
  SEPARATOR.lastIndex = STRING_OR_BRACE.lastIndex;
  return SEPARATOR.test(text) ? SEPARATOR.lastIndex : undefined;
}

/** Undefined unless the record has a plain source and target, and keys that are distinct and have no escapes. */
function templateOf(record: string, weightNames: string[]): [Template, Facts] | undefined {
  const template: Template = [];
  /** For each path of keys, the hole that holds its value, or -1. */
  const holes = new Map<string, number>();
  const samples = new Map<number, string>();
  const keys: string[] = [];
  for (const [token, colon] of record.matchAll(TOKEN)) {
    if (token === "{" || token === "[") keys.push("");
    if (token === "}" || token === "]") keys.pop();
    if (colon) keys[keys.length - 1] = token.slice(1, -colon.length - 1);
    const path = keys.join("\n");
    if (colon && (token.includes("\\") || holes.has(path))) return undefined;
    if (colon) holes.set(path, -1);
    // A nested type could make a record of Neo4j's.
    if (colon || !/^["\w.+-]/.test(token) || /(^|\n)undirected$|\ntype$/.test(path)) {
      template.push(token);
      continue;
    }
    const quote = token.startsWith('"') ? '"' : "";
    template.push(quote, { syntax: quote ? "json-string" : "json-bare", role: "unused" }, quote);
    holes.set(path, template.length - 2);
    samples.set(template.length - 2, token);
  }
  for (const role of ["source", "target"] as const) {
    const hole = holes.get(role) ?? -1;
    if (hole < 0) return undefined;
    template[hole] = { syntax: template[hole - 1] ? "json-string" : "number", role };
  }
  const weightPath = weightNames.flatMap((name) => [name, `attributes\n${name}`]).find((path) => holes.has(path));
  if (holes.has("data") || weightPath === "source" || weightPath === "target") return undefined;
  const hole = weightPath === undefined ? -1 : (holes.get(weightPath) ?? -1);
  const sample = samples.get(hole) ?? "";
  const weighted = NUMBER.test(sample);
  if (hole >= 0) template[hole] = weighted ? { syntax: "number", role: "weight" } : sample.replace(/^"|"$/g, "");
  return [[...template, "{"], { weighted }];
}

/** Links in a row that fitted templates. */
interface Run extends Omit<Batch, "positions"> {
  /** 1 for those that stay in the text. */
  kept: Uint8Array;
}

/** Takes the links that stayed in the text, and puts those that were cut back in their places among them. */
class RestoringCollector extends Collector {
  /** For each link that stayed: its run and its place there, if it has one. */
  readonly places: ([Run, number] | undefined)[] = [];
  facts: readonly Facts[] = [];
  /** The node that each of the scanner's ids turned out to mean. */
  private readonly nodes: number[] = [];
  private taken = 0;

  override link(source: number, target: number, weight?: unknown, details?: EdgeDetails): void {
    super.link(source, target, weight, details);
    const place = this.places[this.taken++];
    if (!place) return;
    const [{ ends, weights, fitted, kept }, first] = place;
    const { nodes, facts } = this;
    nodes[ends[2 * first]] = source;
    nodes[ends[2 * first + 1]] = target;
    facts[fitted[first]].read ??= { weight, details };
    for (let link = first + 1; link < kept.length && !kept[link]; link++) {
      const { weighted, read } = facts[fitted[link]];
      const given = weighted && read?.weight !== undefined ? weights[link] : read?.weight;
      super.link(nodes[ends[2 * link]], nodes[ends[2 * link + 1]], given, read?.details);
    }
  }
}

/** The pieces of the text that stay, with the list of links at `start`. Undefined if none fitted, or one is no object. */
function abridge(source: Source, text: string, start: number, collector: RestoringCollector): string[] | undefined {
  const { weight } = source.options;
  const scanner = new RecordScanner<Facts>(text);
  const pieces = [text.slice(0, start), `{${JSON.stringify(MARK)}:0},`];
  const used: boolean[] = [];
  let named = 0;
  let surplus = 0;
  let at = start;
  const take = ({ ends, weights, fitted, positions }: Batch): void => {
    const run = {
      ends: ends.slice(),
      weights: weights.slice(),
      fitted: fitted.slice(),
      kept: new Uint8Array(fitted.length),
    };
    surplus -= fitted.length;
    for (let link = 0; link < fitted.length; at = positions[link++]) {
      const newest = Math.max(ends[2 * link], ends[2 * link + 1]);
      if (link > 0 && newest < named && used[fitted[link]]) continue;
      named = Math.max(named, newest + 1);
      used[fitted[link]] = true;
      run.kept[link] = 1;
      pieces.push(text.slice(at, positions[link]));
      collector.places.push([run, link]);
    }
  };
  collector.facts = scanner.facts;
  for (; text[at] === "{" && surplus < MOST_UNFITTED; surplus++) {
    const end = recordEnd(text, at);
    if (end === undefined) return undefined;
    const record = text.slice(at, end);
    pieces.push(record);
    collector.places.push(undefined);
    at = end;
    if (text[at] !== "{" || !scanner.isDue()) continue;
    const template = record.length < LONGEST_RECORD && templateOf(record, weight ? [weight] : ["weight", "value"]);
    if (template) scanner.learn(...template);
    scanner.scan(at, take);
  }
  return used.length > 0 ? [...pieces, text.slice(at)] : undefined;
}

/**
 * The file's data without the links that were cut from the list `links`, and a collector that restores them if it is
 * given that list in order. Undefined if the file has no such list.
 */
export function abridgeLinks(
  source: Source,
  text: string,
): { data: unknown; links: unknown[]; collector: Collector } | undefined {
  const { twoMode, source: from, target: to } = source.options;
  const found = suitsScanner(source, text) && !twoMode && (from ?? to) === undefined && LINKS_START.exec(text);
  if (!found) return undefined;
  const collector = new RestoringCollector(source.collector().policy);
  const pieces = abridge(source, text, found.index + found[0].length, collector);
  if (!pieces) return undefined;
  const data = parseJson(source, pieces.join(""));
  const links = [data, isFields(data) && data.graph]
    .flatMap((holder) => (isFields(holder) ? [holder.links, holder.edges] : [holder]))
    .find((list): list is unknown[] => Array.isArray(list) && isFields(list[0]) && MARK in list[0]);
  links?.shift();
  // The first link decides which fields are the ends.
  const first = links?.[0];
  const isUsual = isFields(first) && "source" in first && "target" in first && !("data" in first);
  return links && isUsual ? { data, links, collector } : undefined;
}
