// UCINET's DL: full and half matrices, edge lists and node lists, of one mode or two.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { range } from "../../linalg/matrix.js";
import { checkDeclaredNodes } from "../limits.js";
import { isMissing, parseNumber } from "../numbers.js";
import { forEachLine } from "../rows.js";
import type { Source } from "../source.js";
import { warnOfMissing } from "./entries.js";
import type { FilePreview } from "./file-preview.js";

const FORMATS = {
  fullmatrix: "fm",
  upperhalf: "uh",
  lowerhalf: "lh",
  edgelist1: "el1",
  edgelist2: "el2",
  nodelist1: "nl1",
  nodelist2: "nl2",
};
const LABEL_HEADING = /\b(?:(row|col|column|matrix|level)\s+)?labels\s*:/gi;

export function isDl({ head }: FilePreview): boolean {
  return /^\s*dl[\s,]+((n|nr|nc|nm)\s*[=\s]\s*\d|format\b)/i.test(head) && /\b(data|labels)\s*:/i.test(head);
}

function wordsOf(text: string): string[] {
  return Array.from(text.matchAll(/"([^"]*)"|[^\s,"]+/g), ([word, quoted]) => quoted ?? word);
}

/** The rows or the columns. Embedded labels are numbered as they appear. */
class Side {
  private readonly numbers: Map<string, number>;

  constructor(
    private readonly source: Source,
    readonly size: number,
    private readonly labels: string[],
  ) {
    if (labels.length > 0 && labels.length !== size)
      throw source.error(`There are ${labels.length} labels for ${size} nodes.`);
    this.numbers = new Map(labels.map((label, index) => [label.toLowerCase(), index]));
  }

  get ids(): string[] {
    const taken = new Set(this.labels);
    return range(this.size).map(
      (index) => this.labels[index] ?? (taken.has(`${index + 1}`) ? `unlabelled ${index + 1}` : `${index + 1}`),
    );
  }

  find(label: string): number {
    return this.numbers.get(label.toLowerCase()) ?? -1;
  }

  indexOf(word: string, line: number, embedded: boolean): number {
    const key = word.toLowerCase();
    if (embedded && !this.numbers.has(key)) this.numbers.set(key, this.labels.push(word) - 1);
    const index = embedded || !/^\d+$/.test(word) ? this.find(word) : Number(word) - 1;
    if (index >= 0 && index < this.size) return index;
    throw this.source.error(`${show(word)} is not one of the ${this.size} nodes that the header declares.`, line);
  }
}

interface Header {
  rows: Side;
  /** The same as `rows` in a graph of one mode. */
  columns: Side;
  embedded: { rows: boolean; columns: boolean };
  /** The node of each column, where the header lists them in another order than the rows. */
  columnOrder?: number[];
  format: string;
  diagonal: boolean;
  matrices: number;
}

function readHeader(source: Source, header: string, size: number): Header {
  const pieces = header.split(LABEL_HEADING);
  const embedding = /\b(?:(row|col|column)\s+)?labels\s*[:=]?\s*embedded\b/gi;
  const embeddedSides = Array.from(header.matchAll(embedding), ([, side = ""]) => side.toLowerCase().slice(0, 3));
  const setting = (name: string): string | undefined =>
    header.match(new RegExp(`(?:^|[\\s,])${name}\\s*[=\\s]\\s*(\\w+)`, "i"))?.[1].toLowerCase();
  const labelsOf = (name: string): string[] => {
    const at = pieces.findIndex(
      (kind, i) => i % 2 === 1 && [name, ""].includes((kind ?? "").toLowerCase().slice(0, 3)),
    );
    const listed =
      at < 0 ? "" : pieces[at + 1].replace(embedding, "").replace(/^\s*embedded\b|\b(format|diagonal)\s*=\s*\w+/gi, "");
    return wordsOf(listed);
  };
  const sideOf = (labels: string[], count: number): Side => {
    checkDeclaredNodes(source, count, size, 1);
    return new Side(source, count, labels);
  };
  const [count, rowCount, columnCount] = ["n", "nr", "nc"].map((name) =>
    Number(pieces[0].match(new RegExp(`\\b${name}\\s*[=\\s]\\s*(\\d+)`, "i"))?.[1]),
  );
  const given = setting("format") ?? "fullmatrix";
  const [format] = Object.entries(FORMATS).find((names) => names.includes(given)) ?? [];
  if (!format)
    throw source.error(`The DL format ${show(given)} cannot be read. These can: ${Object.keys(FORMATS).join(", ")}.`);
  const twoMode = rowCount >= 0 && columnCount >= 0;
  if (!twoMode && !(count >= 0)) throw source.error("A DL header gives n, or nr and nc.", 1);
  const isEmbedded = (name: string): boolean => embeddedSides.includes("") || embeddedSides.includes(name);
  const embedded = { rows: isEmbedded("row"), columns: isEmbedded("col") };
  const common = { embedded, format, diagonal: setting("diagonal") !== "absent", matrices: Number(setting("nm") ?? 1) };
  const [rowLabels, columnLabels] = [labelsOf("row"), labelsOf("col")];
  if (twoMode) return { ...common, rows: sideOf(rowLabels, rowCount), columns: sideOf(columnLabels, columnCount) };
  const nodes = sideOf(rowLabels.length > 0 ? rowLabels : columnLabels, count);
  // Columns that are named otherwise than the rows, as by abbreviations, stand in the rows' order.
  const order = columnLabels.map((label) => nodes.find(label));
  const reordered = order.length === count && new Set([-1, ...order]).size === count + 1;
  return { ...common, rows: nodes, columns: nodes, columnOrder: reordered ? order : undefined };
}

export function readDl(source: Source, text: string): GraphParts {
  const start = text.match(/\bdata\s*:/i);
  if (start?.index === undefined) throw source.error('The DL file has no "data:" line.');
  const header = text.slice(0, start.index);
  const { rows, columns, embedded, columnOrder, format, diagonal, matrices } = readHeader(source, header, text.length);
  const lines: { words: string[]; line: number }[] = [];
  forEachLine(source, header.replace(/[^\n]/g, "") + text.slice(start.index + start[0].length), (content, line) => {
    if (content.trim() && content.trim() !== "!") lines.push({ words: wordsOf(content), line });
    return content.trim() !== "!";
  });
  if (matrices > 1) source.warn(`The file holds ${matrices} matrices, and only the first was read.`);

  const entries: [row: number, column: number, weight: string | undefined, line: number][] = [];
  if (format.includes("list")) {
    for (const { words, line } of lines.filter(({ words }) => words.length > 0)) {
      const row = rows.indexOf(words[0], line, embedded.rows);
      if (format.startsWith("edge") && words.length > 3)
        throw source.error("An edge is two nodes and perhaps a weight.", line);
      for (const word of format.startsWith("edge") ? words.slice(1, 2) : words.slice(1))
        entries.push([
          row,
          columns.indexOf(word, line, embedded.columns),
          format.startsWith("edge") ? words[2] : undefined,
          line,
        ]);
    }
  } else {
    const words = lines.flatMap(({ words: own, line }) => own.map((word) => ({ word, line })));
    let cursor = 0;
    const next = (): { word: string; line: number } => {
      if (cursor === words.length) throw source.error("The matrix has too few values. It may be cut short.");
      return words[cursor++];
    };
    const named = (side: Side): number => side.indexOf(next().word, words[cursor - 1].line, true);
    const order = range(columns.size).map((column) =>
      embedded.columns ? named(columns) : (columnOrder?.[column] ?? column),
    );
    // Where only the rows are named, each column is the node of the row in its place.
    const rowOrder: number[] = [];
    let missing = 0;
    for (let place = 0; place < rows.size; place++) {
      const row = embedded.rows ? named(rows) : rows === columns && embedded.columns ? order[place] : place;
      rowOrder.push(row);
      for (
        let at = format === "upperhalf" ? place : 0;
        at < (format === "lowerhalf" ? Math.min(place + 1, columns.size) : columns.size);
        at++
      ) {
        if (!diagonal && at === place && rows === columns) continue;
        const { word, line } = next();
        if (isMissing(word, true)) missing += Number(at !== place || rows !== columns);
        else if (parseNumber(word) !== 0) entries.push([row, at, word, line]);
      }
    }
    const followsRows = rows === columns && embedded.rows && !embedded.columns && !columnOrder;
    for (const entry of entries) entry[1] = (followsRows ? rowOrder : order)[entry[1]];
    warnOfMissing(source, missing);
    if (cursor < words.length && matrices === 1)
      throw source.error("The matrix has more values than its header declares.", words[cursor].line);
  }

  const collector = source.collector();
  const offset = rows === columns ? 0 : rows.size;
  const ids =
    rows === columns ? rows.ids : [...rows.ids.map((id) => `left:${id}`), ...columns.ids.map((id) => `right:${id}`)];
  for (const id of ids) source.at(1, () => collector.declare(id));
  const direction = format.endsWith("half") ? false : undefined;
  for (const [row, column, weight, line] of entries)
    source.at(line, () => collector.link(row, offset + column, weight, { directed: direction }));
  source.refuseNamedWeight();
  return {
    ...collector.finish(format === "fullmatrix" && rows === columns ? "matrix" : "list"),
    twoMode: rows !== columns,
  };
}
