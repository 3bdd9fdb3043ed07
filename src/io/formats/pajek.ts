// Pajek networks (.net) and projects (.paj). A project's partitions and vectors become attributes.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { checkDeclaredNodes } from "../limits.js";
import { parseNumber } from "../numbers.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import type { Glimpse } from "./glimpse.js";
import { Records } from "./records.js";

export function isPajek({ head }: Glimpse): boolean {
  return /^\s*\*\s*(vertices|network|partition|vector|permutation|cluster|hierarchy|description)\b/i.test(
    head.replace(/^[ \t]*%.*$/gm, ""),
  );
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
  firstMode = 0;

  constructor(
    private readonly source: Source,
    private readonly size: number,
  ) {
    this.records = new Records(source);
  }

  heading(keyword: string, rest: string, line: number): void {
    const { records, source, sizes } = this;
    this.finishSection(line);
    const [count, firstMode = 0] = splitWords(rest).map(Number);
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
    } else if (keyword === "vertices") {
      if (!Number.isInteger(count) || count < 0 || !(firstMode >= 0 && firstMode <= count))
        throw source.error("Expected the number of vertices after *Vertices.", line);
      this.section = sizes.push(count) > 1 ? "skipped" : keyword;
      if (sizes.length > 1) return;
      checkDeclaredNodes(source, count, this.size / 4, line);
      for (let node = 1; node <= count; node++) records.nodes.push({ key: String(node), attributes: new Map(), line });
      this.firstMode = firstMode;
    } else if (/^(matrix|(arcs|edges)(list)?)$/.test(keyword) && sizes.length > 0) {
      this.section = sizes.length > 1 ? "skipped" : keyword;
    } else {
      throw source.error(`The section *${keyword} cannot be read here. A network begins with *Vertices.`, line);
    }
  }

  /** A column does not say whose it is. It is the first network's if it has that size, unless a network since has too. */
  attachColumns(): void {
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
  finishSection(line?: number): void {
    const { length } = this.records.nodes;
    const expected = (this.firstMode || length) * (length - this.firstMode);
    if (this.section === "matrix" && this.cursor !== expected)
      throw this.source.error(`The section before has ${this.cursor} values, but needs ${expected}.`, line);
    this.cursor = 0;
  }

  content(words: string[], line: number): void {
    const { records, section } = this;
    const { nodes } = records;
    if (section === "vertices") {
      const { attributes } = nodes[Number(this.vertex(words[0], line)) - 1];
      if (words.length > 1) attributes.set("label", words[1]);
      for (let i = 0; i < 3 && parseNumber(words[2 + i] ?? "") !== undefined; i++)
        attributes.set("xyz"[i], parseNumber(words[2 + i]));
    } else if (section === "values") {
      for (const word of words) this.columns[this.columns.length - 1].values.push(parseNumber(word) ?? word);
    } else if (section === "matrix") {
      const columns = nodes.length - this.firstMode;
      for (const word of words) {
        const [row, column] = [Math.floor(this.cursor / columns), this.firstMode + (this.cursor++ % columns)];
        if (parseNumber(word) !== 0) this.link(String(row + 1), String(column + 1), word, line);
      }
    } else if (section.endsWith("list")) {
      for (const word of words.slice(1)) this.link(words[0].replace(/^-/, ""), word.replace(/^-/, ""), undefined, line);
    } else if (section === "arcs" || section === "edges") {
      // A relation's number may lead the line, and drawing options or times may follow the ends.
      const [from, to = "", weight] = words[0].endsWith(":") ? words.slice(1) : words;
      this.link(from, to, /^(nan|-?inf|[\d+.-])/i.test(weight ?? "") ? weight : undefined, line);
    } else if (section === "") {
      throw this.source.error("Expected a *Vertices line.", line);
    }
  }

  private link(from: string, to: string, weight: string | undefined, line: number): void {
    const directed = this.section === "matrix" ? undefined : this.section.startsWith("arcs");
    this.records.addEdge(this.vertex(from, line), this.vertex(to, line), line, directed).set("weight", weight);
  }

  private vertex(word: string, line: number): string {
    const { length } = this.records.nodes;
    if (/^\d+$/.test(word) && Number(word) >= 1 && Number(word) <= length) return String(Number(word));
    throw this.source.error(`${show(word)} is not a vertex number from 1 to ${length}.`, line);
  }
}

export function readPajek(source: Source, text: string): GraphParts {
  const reader = new PajekReader(source, text.length);
  forEachLine(source, text, (content, line) => {
    const heading = content.match(/^\s*\*\s*([a-z]+)(.*)$/i);
    if (heading) reader.heading(heading[1].toLowerCase(), heading[2].trim(), line);
    else if (!/^\s*(%|$)/.test(content)) reader.content(splitWords(content), line);
  });
  reader.finishSection();
  reader.attachColumns();
  if (source.options.twoMode && reader.firstMode > 0)
    for (const [node, { attributes }] of reader.records.nodes.entries())
      attributes.set("bipartite", Number(node >= reader.firstMode));
  return reader.records.finish("label");
}
