// Pajek networks (.net) and projects (.paj). A project's partitions and vectors become attributes.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { checkDeclaredNodes } from "../limits.js";
import { parseNumber } from "../numbers.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import { Records } from "./records.js";

export function isPajek(head: string): boolean {
  return /^\s*\*(vertices|network)\b/i.test(head.replace(/^[ \t]*%.*$/gm, ""));
}

class PajekReader {
  readonly records: Records;
  private section = "";
  /** The attribute being read, in a project's partition or vector. */
  private column: string | undefined;
  private cursor = 0;
  private firstMode = 0;
  private networks = 0;

  constructor(
    private readonly source: Source,
    private readonly size: number,
  ) {
    this.records = new Records(source);
  }

  heading(keyword: string, rest: string, line: number): void {
    const { records, source } = this;
    this.finishSection(line);
    if (keyword === "vertices" && ["partition", "vector", "skipped"].includes(this.section)) {
      this.section = this.column !== undefined && Number(rest) === records.nodes.length ? "values" : "skipped";
    } else if (keyword === "partition" || keyword === "vector") {
      [this.section, this.column] = [keyword, rest.replace(/^"|"$|\.(clu|vec)\b.*/g, "") || keyword];
    } else if (["permutation", "cluster", "hierarchy", "description"].includes(keyword)) {
      [this.section, this.column] = ["skipped", undefined];
    } else if (keyword === "network" || this.networks > 1) {
      if (keyword === "network" && this.networks === 1)
        source.warn("The project holds several networks, and only the first was read.");
      this.networks += Number(keyword === "network" && this.networks > 0);
      [this.section, this.column] = [this.networks > 1 ? "skipped" : "", undefined];
    } else if (keyword === "vertices") {
      const [count, firstMode = 0] = splitWords(rest).map(Number);
      if (!Number.isInteger(count) || count < 0 || this.networks++ > 0)
        throw source.error("Expected one *Vertices line, with the number of vertices.", line);
      checkDeclaredNodes(source, count, this.size / 4, line);
      for (let node = 1; node <= count; node++) records.nodes.push({ key: String(node), attributes: new Map(), line });
      [this.section, this.firstMode] = [keyword, firstMode];
    } else if (/^(matrix|(arcs|edges)(list)?)$/.test(keyword) && this.networks === 1) {
      this.section = keyword;
    } else {
      throw source.error(`The section *${keyword} cannot be read here. A network begins with *Vertices.`, line);
    }
  }

  /** Checks that a matrix or a list of values was complete. */
  finishSection(line?: number): void {
    const { length } = this.records.nodes;
    const expected = this.section === "values" ? length : (this.firstMode || length) * (length - this.firstMode);
    if (["matrix", "values"].includes(this.section) && this.cursor !== expected)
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
      for (const word of words) nodes[this.cursor++]?.attributes.set(this.column ?? "", parseNumber(word) ?? word);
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
    this.records.directed ||= this.section.startsWith("arcs");
    this.records.edges.push({
      source: this.vertex(from, line),
      target: this.vertex(to, line),
      weight: this.source.options.weight === null ? undefined : weight,
      line,
    });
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
  return reader.records.finish("label");
}
