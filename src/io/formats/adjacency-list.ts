// A node and its neighbours on each line, as NetworkX writes them, or as a survey's columns of nominations.
import { setting, show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { range } from "../../linalg/matrix.js";
import { isMissing, looksNumeric } from "../numbers.js";
import { forEachLine, forEachRow, type Row, SPACES, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import { nameKey } from "../table.js";
import type { FilePreview } from "./file-preview.js";
import { linesOf } from "./line-formats.js";
import { Records } from "./records.js";

const MULTILINE = /^[^#{\n][^{\n]* \d+\n[^{\n]+ \{['}]/m;
const NOMINEE = /friend|nomin|alter|choice|contact|neighbo|advi[sc]|peer|partner/;

function delimiterOf(text: string): string {
  const lines = linesOf(text.slice(0, 1 << 16)).filter((line) => /^[^#%].*[\s;,]/.test(line));
  const isUsual = (delimiter: string): boolean =>
    2 * lines.filter((line) => line.includes(delimiter)).length > lines.length;
  return [..."\t;,"].find(isUsual) ?? SPACES;
}

/** The columns of a header such as id, friend1, friend2 that differ only in their number. */
function numberedColumns(names: readonly string[]): number[] {
  const stems = names.map((name) => nameKey(name).match(/^(\D+)\d+$/)?.[1]);
  const stem = stems.find((each, column) => each && column > 0 && stems.lastIndexOf(each) > column);
  return stem && stem !== stems[0] ? range(names.length).filter((column) => stems[column] === stem) : [];
}

/** Rows above such a header that hold one cell at most. */
function titleCount(rows: readonly string[][]): number {
  const first = rows.findIndex((cells) => cells.filter(Boolean).length > 2);
  const titles = rows.slice(0, Math.max(0, first));
  return titles.every((cells) => cells.filter(Boolean).length < 2) &&
    numberedColumns(rows[first] ?? []).length > 0 &&
    NOMINEE.test(nameKey(rows[first].join()))
    ? first
    : 0;
}

/** An edge list may also have an id and two numbered columns, but its ids are not the nodes. */
function isNominations([names, ...rows]: string[][]): boolean {
  const columns = numberedColumns(names ?? []);
  const egos = new Set(rows.map(([ego]) => ego));
  const named = rows.flatMap((cells) => columns.map((column) => cells[column] ?? ""));
  const filled = named.filter((cell) => !isMissing(cell));
  if (filled.length === 0 || egos.size < rows.length || filled.every((cell) => /^[01]$/.test(cell))) return false;
  if (NOMINEE.test(nameKey(names[columns[0]]))) return true;
  const known = filled.filter((cell) => egos.has(cell)).length >= filled.length / 2;
  return known && (filled.length < named.length || !filled.every(looksNumeric));
}

export function isAdjacencyList({ head, extension }: FilePreview): boolean {
  if (extension === "adjlist" || /^#.*\n# GMT .*\n#/.test(head)) return true;
  const delimiter = delimiterOf(head);
  const rows = linesOf(head)
    .filter((line) => !/^[#%]|^[,;\s]*$/.test(line))
    .map((line) =>
      delimiter === SPACES ? splitWords(line) : line.split(delimiter).map((cell) => cell.trim().replace(/^"|"$/g, "")),
    );
  if (isNominations(rows.slice(titleCount(rows)))) return true;
  const firsts = new Set(rows.map(([first]) => first));
  const others = rows.flatMap((words) => words.slice(1)).filter(Boolean);
  return (
    new Set(rows.slice(1).map(({ length }) => length)).size > 2 &&
    firsts.size === rows.length &&
    others.filter((word) => firsts.has(word) || firsts.has(`${word}:`)).length >= 0.8 * others.length
  );
}

/** NetworkX's multiline form: a node and its count, then a line for each neighbour with the edge's attributes. */
function readMultiline(source: Source, text: string): GraphParts {
  const records = new Records(source, { listsNodes: false });
  let ego = "";
  let left = 0;
  forEachLine(source, text, (content, line) => {
    if (/^\s*(#|$)/.test(content)) return;
    const [, name, rest] = content.trim().match(left > 0 ? /^([^{]+) (\{.*)$/ : /^(.+) (\d+)$/) ?? [];
    if (!name)
      throw source.error(`Expected ${left > 0 ? "a neighbour and its attributes" : "a node and its count"}.`, line);
    if (left-- === 0) {
      [ego, left] = [records.mention(name, line), Number(rest)];
      return;
    }
    const edge = records.addEdge(ego, name, line);
    for (const [, key, quoted, plain] of rest.matchAll(/'([^']*)': (?:'([^']*)'|(?:np\.\w+\()?([^,})]*))/g))
      edge.set(key, quoted ?? plain);
  });
  if (left > 0) throw source.error(`The neighbours of ${show(ego)} are cut short.`);
  return records.finish();
}

export function readAdjacencyList(source: Source, text: string): GraphParts {
  if (MULTILINE.test(text.slice(0, 4096))) return readMultiline(source, text);
  const { delimiter = delimiterOf(text), format } = source.options;
  const rows: Row[] = [];
  forEachRow(source, text, delimiter, (row) => /^[#%]/.test(row.lead) || rows.push(row));
  if (rows.length === 0) throw source.error("The file has no data.");
  for (const { line, cells } of rows.splice(0, titleCount(rows.slice(0, 9).map(({ cells }) => cells))))
    source.notes.push(`line ${line} skipped as a title: ${show(cells.join(" ").trim())}`);
  const [{ cells: names }] = rows;
  const recurs = rows.slice(1).some(({ cells }) => cells.includes(names[0]) || cells.includes(names[1]));
  const header =
    source.options.header ??
    (!recurs && (numberedColumns(names).length > 0 || /^(id|node|name|ego|source)$/.test(nameKey(names[0]))));
  const numbered = header ? numberedColumns(names) : [];
  const records = new Records(source, { listsNodes: false });
  for (const { cells, line } of rows.slice(Number(header))) {
    const ego = records.mention(delimiter === SPACES ? cells[0].replace(/:$/, "") : cells[0], line);
    if (!ego) throw source.error("The line has neighbours but no node.", line);
    const alters =
      numbered.length > 0
        ? numbered.map((column) => cells[column] ?? "").filter((cell) => !isMissing(cell))
        : cells.slice(1);
    for (const alter of alters) if (alter) records.addEdge(ego, alter, line);
  }
  source.notes.push(header ? `header on line ${rows[0].line}` : "no header");
  const ignored = names.filter((_, column) => numbered.length > 0 && column > 0 && !numbered.includes(column));
  if (ignored.length > 0) source.notes.push(`ignored: ${ignored.map(show).join(", ")}`);
  if (!format && header)
    source.warn(
      `Each row was read as ${show(names[0])} and its neighbours, as with ${setting("format", "adjacency-list")}. If each is one edge, set ${setting("source")} and ${setting("target")}.`,
    );
  return records.finish();
}
