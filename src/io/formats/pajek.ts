// Pajek networks (.net) and projects (.paj). A project's partitions and vectors become attributes.
// Infomap's dialect adds layers and # comments, and need not count or list its vertices.
import { counted, setting, show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { SIDES } from "../../graph/sides.js";
import { checkDeclaredNodes } from "../limits.js";
import { isMissing, parseNumber } from "../numbers.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import { warnOfMissing } from "./entries.js";
import type { FilePreview } from "./file-preview.js";
import { type EdgeRecord, type NodeRecord, Records } from "./records.js";

/** For each section of layered links, the places in a line of the two vertices. The weight follows the second. */
const LAYERED = new Map([
  ["intra", [1, 2]],
  ["multilayer", [1, 3]],
  ["multiplex", [1, 3]],
]);
const LINK_SECTION = /^((arcs|edges)(list)?|links|bipartite|intra|inter|multilayer|multiplex)$/;

export function isPajek({ head }: FilePreview): boolean {
  const first = head.match(/^[ \t]*[^\s%#].*/m)?.[0] ?? "";
  return /^\s*\*\s*((vertices|network|partition|vector|permutation|cluster|hierarchy|description)\b|(arcs|edges|links|intra|multilayer|multiplex|bipartite)[\s\d]*$)/i.test(
    first,
  );
}

/** The times at the end of a line, as in `[1-3,7,9-*]`. */
function addTimes(edge: EdgeRecord, content: string): void {
  for (const spell of content.match(/\[([\d\s,*-]+)\]$/)?.[1].split(",") ?? []) {
    const [start, end = start] = spell.split("-");
    edge.addSpell(start, end.includes("*") ? undefined : end);
  }
}

/** A project's partition or vector. */
interface Column {
  name: string;
  size: number;
  values: unknown[];
  /** How many networks came before it. */
  networks: number;
}

class PajekReader {
  readonly records: Records;
  private section = "";
  private readonly columns: Column[] = [];
  /** The number of vertices in each network. */
  private readonly sizes: number[] = [];
  private cursor = 0;
  private firstMode = 0;
  /** In Infomap's two-mode files, the first vertex number of the second mode. */
  private secondModeFrom: number | undefined;
  /** The first vertex's number. Some programs count from 0. */
  private base = 1;
  private described = false;
  private layered = false;
  private missing = 0;
  /** Links from one layer to another, which belong to neither. */
  private betweenLayers = 0;
  /** The number of the relation that the section's heading gives, and each relation's name. */
  private relation: string | undefined;
  private readonly relationNames = new Map<string, string>();
  private readonly apart: boolean;
  /** The vertices so far, where no count declares them. */
  private uncounted: Map<string, NodeRecord> | undefined;

  constructor(
    private readonly source: Source,
    private readonly size: number,
  ) {
    this.records = new Records(source);
    this.apart = (source.options.time ?? source.options.layer) !== undefined;
  }

  heading(keyword: string, rest: string, line: number): void {
    const { records, source, sizes } = this;
    this.finishSection(line);
    const [count, firstMode = 0] = splitWords(rest.replace(/[%#].*/, "")).map(Number);
    if (keyword === "partition" || keyword === "vector") {
      const name = rest.replace(/^"|"$|\.(clu|vec)\b.*/g, "") || keyword;
      this.columns.push({ name, size: 0, values: [], networks: sizes.length });
      this.section = "column";
    } else if (["permutation", "cluster", "hierarchy", "description"].includes(keyword)) {
      this.section = keyword === "description" ? "skipped" : "other";
    } else if (keyword === "network") {
      this.section = "";
    } else if (keyword === "vertices" && (this.section === "column" || this.section === "other")) {
      if (this.section === "column") this.columns[this.columns.length - 1].size = count;
      this.section = this.section === "column" ? "values" : "skipped";
    } else if (
      sizes.length === 0 &&
      ((keyword === "vertices" && /^([%#]|$)/.test(rest)) || LINK_SECTION.test(keyword))
    ) {
      this.uncounted = new Map();
      sizes.push(0);
      this.section = keyword;
    } else if (keyword === "vertices") {
      if (!Number.isInteger(count) || count < 0 || !(firstMode >= 0 && firstMode <= count))
        throw source.error("Expected the number of vertices after *Vertices.", line);
      this.section = sizes.push(count) > 1 ? "skipped" : keyword;
      if (sizes.length > 1) return;
      checkDeclaredNodes(source, count, this.size / 4, line);
      for (let node = 1; node <= count; node++) records.nodes.push({ key: String(node), attributes: new Map(), line });
      this.firstMode = firstMode;
    } else if ((keyword === "matrix" || LINK_SECTION.test(keyword)) && sizes.length > 0) {
      this.section = sizes.length > 1 ? "skipped" : keyword;
    } else {
      throw source.error(`The section *${keyword} cannot be read here. A network begins with *Vertices.`, line);
    }
    const [, relation, title] = rest.match(/^:\s*(\d+)\s*"?([^"]*)/) ?? [];
    this.relation = relation;
    if (title) this.relationNames.set(relation, title);
    if (this.section === "bipartite") this.secondModeFrom = count;
    this.layered ||= LAYERED.has(this.section);
  }

  /**
   * A partition or vector does not name its network. It belongs to the first if it has that size, unless a later
   * network before it has too.
   */
  private attachColumns(): void {
    const {
      records: { nodes },
      sizes,
      source,
    } = this;
    if (sizes.length === 0) throw source.error("The project holds no network.");
    if (sizes.length > 1) source.warn("The project holds several networks, and only the first was read.");
    for (const { name, size, values, networks } of this.columns) {
      if (size !== nodes.length || sizes.slice(1, networks).includes(size)) {
        source.notes.push(`ignored: ${show(name)}, which may be of another network`);
        continue;
      }
      if (values.length !== size) throw source.error(`${show(name)} has ${values.length} values, but needs ${size}.`);
      let free = name;
      for (let copy = 2; nodes[0]?.attributes.has(free); copy++) free = `${name} ${copy}`;
      for (const [node, value] of values.entries()) nodes[node].attributes.set(free, value);
    }
  }

  /** Checks that a matrix was complete. */
  private finishSection(line?: number): void {
    const { length } = this.records.nodes;
    const expected = (this.firstMode || length) * (length - this.firstMode);
    if (this.section === "matrix" && this.cursor !== expected)
      throw this.source.error(`The section before has ${this.cursor} values, but needs ${expected}.`, line);
    this.cursor = 0;
  }

  content(all: string[], line: number): void {
    const { records, section, base } = this;
    const comment = section === "vertices" ? -1 : all.findIndex((word) => /^[%#]/.test(word));
    const words = comment > 0 ? all.slice(0, comment) : all;
    const places = LAYERED.get(section);
    const { nodes } = records;
    if (section === "vertices") {
      if (!this.described && !this.uncounted && words[0] === "0") {
        this.base = 0;
        for (const [position, node] of nodes.entries()) node.key = String(position);
      }
      this.described = true;
      const { attributes } = this.vertex(words[0], line);
      if (words.length > 1) attributes.set("label", words[1]);
      for (let i = 0; i < 3 && parseNumber(words[2 + i] ?? "") !== undefined; i++)
        attributes.set("xyz"[i], parseNumber(words[2 + i]));
    } else if (section === "values") {
      for (const word of words) this.columns[this.columns.length - 1].values.push(parseNumber(word) ?? word);
    } else if (section === "matrix") {
      const columns = nodes.length - this.firstMode;
      for (const word of words) {
        const row = Math.floor(this.cursor / columns);
        const column = this.firstMode + (this.cursor++ % columns);
        if (isMissing(word, true)) this.missing += Number(row !== column);
        else if (parseNumber(word) !== 0) this.link(String(row + base), String(column + base), word, line);
      }
    } else if (section.endsWith("list")) {
      for (const word of words.slice(1)) this.link(words[0].replace(/^-/, ""), word.replace(/^-/, ""), undefined, line);
    } else if (places) {
      const [from = "", to = "", weight = "1"] = [...places, places[1] + 1].map((place) => words[place]);
      // A link from a node to itself in another layer is no edge once the layers are merged.
      if (this.apart && section !== "intra" && words[0] !== words[2]) this.betweenLayers++;
      else if (section === "intra" || from !== to || from === "") this.link(from, to, weight, line, words[0]);
    } else if (section === "inter") {
      this.betweenLayers++;
    } else if (/^(arcs|edges|links|bipartite)$/.test(section)) {
      // A relation's number may lead the line, and drawing options or times may follow the ends.
      const [from = "", to = "", weight] = words[0].endsWith(":") ? words.slice(1) : words;
      const value = /^(nan|-?inf|[\d+.-])/i.test(weight ?? "") ? weight : undefined;
      const edge = this.link(from, to, value, line, words[0].match(/^(\d+):$/)?.[1]);
      if (this.source.options.time === "time") addTimes(edge, words.join(" "));
    } else if (section === "") {
      throw this.source.error("Expected a *Vertices line.", line);
    }
  }

  finish(): GraphParts {
    const { records, source } = this;
    this.finishSection();
    if (this.uncounted) records.nodes.sort((a, b) => Number(a.key) - Number(b.key));
    this.attachColumns();
    warnOfMissing(source, this.missing);
    if (this.layered && !this.apart)
      source.warn(
        `The network has layers, which were merged: a pair's weights add up. To keep them, set ${setting("layer", "layer")}.`,
      );
    if (this.apart && this.betweenLayers > 0)
      source.warn(`Left out ${counted(this.betweenLayers, "link")} between layers.`);
    const from = this.secondModeFrom ?? this.firstMode + this.base;
    const sideOf = (key: string): number => Number(Number(key) >= from);
    const sides = records.nodes.map(({ key }) => sideOf(key));
    const parts = records.finish("label");
    if (!sides.includes(0) || !sides.includes(1) || source.options.twoMode === false) return parts;
    const within = records.edges.find((edge) => sideOf(edge.source) === sideOf(edge.target));
    // Each vertex has an id of its own, so the sides are written into the ids only on request.
    const ids = source.options.twoMode ? parts.ids?.map((id, node) => SIDES[sides[node]] + id) : parts.ids;
    if (!within) return { ...parts, ids, twoMode: true };
    source.warn(`The network declares two modes, but line ${within.line} links two vertices of the same one.`);
    return parts;
  }

  private link(from: string, to: string, weight: string | undefined, line: number, layer = this.relation): EdgeRecord {
    const directed = /^(arcs|edges)/.test(this.section) ? this.section.startsWith("arcs") : undefined;
    const edge = this.records.addEdge(this.vertex(from, line).key, this.vertex(to, line).key, line, directed);
    edge.set("weight", weight);
    if (layer === undefined) return edge;
    // Over time, layers are in the order of their numbers.
    edge.setStamp("layer", (this.source.options.layer && this.relationNames.get(layer)) || layer);
    return edge;
  }

  private vertex(word: string, line: number): NodeRecord {
    const { base, uncounted } = this;
    const { nodes } = this.records;
    const number = /^\d{1,15}$/.test(word) ? Number(word) : Number.NaN;
    const key = String(number);
    if (uncounted && number >= 0 && !uncounted.has(key)) {
      const record = { key, attributes: new Map(), line };
      uncounted.set(key, record);
      nodes.push(record);
    }
    const node = uncounted ? uncounted.get(key) : nodes[number - base];
    if (node) return node;
    const range = uncounted ? "" : ` from ${base} to ${nodes.length - 1 + base}`;
    throw this.source.error(`${show(word)} is not a vertex number${range}.`, line);
  }
}

export function readPajek(source: Source, text: string): GraphParts {
  const reader = new PajekReader(source, text.length);
  forEachLine(source, text, (content, line) => {
    const heading = content.match(/^\s*\*\s*([a-z]+)(.*)$/i);
    if (heading) reader.heading(heading[1].toLowerCase(), heading[2].trim(), line);
    else if (!/^\s*([%#]|$)/.test(content)) reader.content(splitWords(content), line);
  });
  return reader.finish();
}
