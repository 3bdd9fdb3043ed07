// GDF, from GUESS and Gephi: a table of nodes and a table of edges, each under a line that declares its columns.
import type { GraphParts } from "../../graph/collector.js";
import { forEachLine } from "../rows.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";
import { Records, typedValue } from "./records.js";

interface Column {
  name: string;
  type: string;
  fallback?: string;
}

const CELL = /\s*(?:'((?:[^'\\]|\\.|'')*)'|"((?:[^"\\]|\\.|"")*)")\s*(,|$)|([^,]*)(,|$)/y;

export function isGdf({ head }: FilePreview): boolean {
  return /^(\s*#.*\n)*\s*(node|edge)def\s*>/i.test(head);
}

/** Cells may be quoted either way. */
function splitCells(content: string): string[] {
  const cells: string[] = [];
  CELL.lastIndex = 0;
  for (let match = CELL.exec(content); match; match = CELL.exec(content)) {
    const [, single, double, afterQuoted, plain, afterPlain] = match;
    cells.push(single?.replace(/['\\]'/g, "'") ?? double?.replace(/["\\]"/g, '"') ?? plain.trim());
    if (!(afterQuoted || afterPlain)) break;
  }
  return cells;
}

function columnOf(declaration: string): Column {
  const [, head = declaration, fallback] = declaration.match(/^(.*?)\sdefault\s+['"]?(.*?)['"]?$/i) ?? [];
  const [, name = head, type = "string"] =
    head.trim().match(/^(.*)\s(varchar|boolean|double|float|integer|int|tinyint|bigint)\b/i) ?? [];
  return {
    name: name.trim().replace(/^['"]|['"]$/g, ""),
    type: type.toLowerCase().replace(/^(tiny|big)/, ""),
    fallback,
  };
}

export function readGdf(source: Source, text: string): GraphParts {
  const records = new Records(source, { listsNodes: /^[ \t]*nodedef/im.test(text) });
  let section = "";
  let columns = [] as Column[];
  forEachLine(source, text, (content, line) => {
    const heading = content.match(/^\s*(node|edge)def\s*>(.*)/i);
    if (heading)
      [section, columns] = [heading[1].toLowerCase(), heading[2].split(",").map((each) => columnOf(each.trim()))];
    if (heading || !content.trim() || (!section && /^\s*#/.test(content))) return;
    if (!section) throw source.error("GDF begins with a nodedef> line.", line);
    const cells = splitCells(content);
    if (cells.slice(columns.length).some(Boolean))
      throw source.error(
        `The line has ${cells.length} cells for ${columns.length} columns. Quote any that holds a comma.`,
        line,
      );
    const keys = section === "node" ? 1 : 2;
    if (cells.slice(0, keys).filter(Boolean).length < keys) throw source.error(`The ${section} lacks an id.`, line);
    const fields = columns.flatMap(({ name, type, fallback }, column): [string, unknown][] => {
      const cell = cells[column] || fallback;
      return column < keys || cell === undefined ? [] : [[name, typedValue(cell, type)]];
    });
    if (section === "node") return void records.nodes.push({ key: cells[0], attributes: new Map(fields), line });
    const direction = fields.find(([name]) => name.toLowerCase() === "directed");
    const edge = records.addEdge(cells[0], cells[1], line, direction && /^(true|1)$/i.test(String(direction[1])));
    for (const field of fields) if (field !== direction) edge.set(...field);
  });
  return records.finish();
}
