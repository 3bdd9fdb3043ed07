// Tables with one row for each node or subject.
import { show } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { unguarded } from "./csv.js";
import { withoutNeo4jType } from "./formats/end-names.js";
import { type DecimalMark, isMissing, looksNumeric, plainNumber } from "./numbers.js";
import { holdsRecords, readRecords } from "./records.js";
import type { Source } from "./source.js";
import { findColumn, nameKey, Table } from "./table.js";

export interface KeyedTable {
  ids: string[];
  /** Cells as text, with numbers in JavaScript's spelling, and undefined where a value is missing. */
  columns: Map<string, (string | undefined)[]>;
}

export const NODE_ID_NAMES = ["id", "nodeid", "node", "key", "vertex", "vertexid", "name"];

function hasHeader(table: Table, idNames: readonly string[], isId: (id: string) => boolean): boolean {
  const [{ cells }, ...rest] = table.sample;
  if (table.source.options.header !== undefined) return table.source.options.header;
  if (findColumn(cells, idNames) >= 0 || cells[0] === "" || rest[0]?.cells.length === cells.length + 1) return true;
  return !isId(cells[0]) && !looksNumeric(cells[0]);
}

function columnNames(table: Table, header: boolean): string[] {
  const [first, ...rest] = table.sample;
  if (!header) return table.heading ?? range(table.width).map((column) => `column${column + 1}`);
  const cells = first.cells.map(withoutNeo4jType);
  const shifted =
    rest.length > 0 &&
    rest.every(({ cells }) => cells.length === first.cells.length + 1) &&
    rest.some(({ cells }) => cells.at(-1));
  const names = shifted ? ["", ...cells] : cells;
  const repeated = names.find((name, column) => name !== "" && names.indexOf(name) !== column);
  if (repeated) throw table.source.error(`Two columns are named ${show(repeated)}. Rename one.`, first.line);
  return names;
}

/** Blanks the missing values, and respells a column that is all numbers. */
function cleanColumn(cells: string[], mark: "." | ","): (string | undefined)[] {
  const numbers = cells.map((cell) => plainNumber(cell, mark));
  const numeric =
    numbers.some(Boolean) && cells.every((cell, row) => numbers[row] !== undefined || isMissing(cell, true));
  return numeric ? numbers : cells.map((cell) => (isMissing(cell) ? undefined : cell));
}

interface Grid {
  names: string[];
  header: boolean;
  rows: { cells: string[]; line: number }[];
  /** The id column, where the layout fixes it. */
  key?: number;
  /** What a row's `line` counts. */
  unit: "line" | "record";
  decimalMark: (idColumn: number) => DecimalMark;
}

function delimitedGrid(source: Source, text: string, idNames: readonly string[], isId: (id: string) => boolean): Grid {
  const isHeader = (cells: string[]): boolean => findColumn(cells, [...idNames, "index"]) >= 0 && !cells.some(isId);
  const table = new Table(source, text, isHeader);
  const header = hasHeader(table, idNames, isId);
  const names = columnNames(table, header);
  const firstLine = table.sample[0].line + Number(header);
  const rows = table.rowsFrom(firstLine);
  for (const row of rows) table.checkWidth(row, names.length);
  const decimalMark = (idColumn: number): DecimalMark => table.decimalMark(firstLine, (column) => column !== idColumn);
  // Netzschleuder's edges name rows by `# index`, and Neo4j's by `:ID`, whatever the other columns hold.
  const key = table.markedHeader && names[0] === "index" ? 0 : names.indexOf(":ID");
  return { names, header, rows, key: key < 0 ? undefined : key, unit: "line", decimalMark };
}

function jsonGrid(source: Source, text: string): Grid {
  const { names, rows } = readRecords(source, text);
  const numbered = rows.map((cells, index) => ({ cells, line: index + 1 }));
  return { names, header: true, rows: numbered, unit: "record", decimalMark: () => "." };
}

/** `isId` knows the ids that the table should hold, which settles the header and the id column where names do not. */
export function readKeyedTable(
  source: Source,
  text: string,
  idNames: readonly string[],
  isId: (id: string) => boolean,
  idsOptional = false,
): KeyedTable {
  const { names, header, rows, key, unit, decimalMark } = holdsRecords(text)
    ? jsonGrid(source, text)
    : delimitedGrid(source, text, idNames, isId);
  const idOf = (cell = ""): string => {
    const plain = unit === "line" ? unguarded(cell) : cell;
    return plain !== cell && isId(cell) && !isId(plain) ? cell : plain;
  };

  // Choose the id column. Its name decides, unless another candidate matches far more of the expected ids.
  const named = idNames.map((name) => names.map(nameKey).indexOf(name)).filter((column) => column >= 0);
  const candidates = [...named, ...(names[0] === "" ? [1, 0] : [0])].filter((column) => column < names.length);
  const matches = (column: number): number => new Set(rows.map(({ cells }) => idOf(cells[column])).filter(isId)).size;
  const unkeyed = idsOptional && header && named.length === 0 && key === undefined;
  const idColumn = unkeyed
    ? -1
    : (key ??
      candidates.reduce((best, column) =>
        matches(column) > (named.includes(best) ? 2 : 1) * matches(best) ? column : best,
      ));
  source.notes.push(header || names[0] !== "column1" ? `ids in ${show(names[idColumn])}` : "no header: ids in column1");

  const errorAt = (line: number, message: string): Error =>
    unit === "line" ? source.error(message, line) : source.error(`Record ${line}: ${message}`);
  const lines = new Map<string, number>();
  for (const { cells, line } of rows) {
    const id = unkeyed ? String(lines.size) : idOf(cells[idColumn]);
    if (!id) throw errorAt(line, "The id is empty.");
    if (lines.has(id))
      throw errorAt(line, `The id ${show(id)} is already on ${unit} ${lines.get(id)}. Give each one row.`);
    lines.set(id, line);
  }
  const mark = decimalMark(idColumn);
  const kept = range(names.length).filter((column) => column !== idColumn && names[column] !== "");
  return {
    ids: [...lines.keys()],
    columns: new Map(
      kept.map((column) => [
        names[column],
        cleanColumn(
          rows.map(({ cells }) => cells[column] ?? ""),
          mark,
        ),
      ]),
    ),
  };
}
