// Which columns of a table hold an edge's ends and its weight.
import { setting, show, showSome } from "../../errors.js";
import { stampFields } from "../../graph/edge-options.js";
import { range } from "../../linalg/matrix.js";
import { isMissing, looksNumeric } from "../numbers.js";
import type { Row } from "../rows.js";
import { findColumn, nameKey, type Table } from "../table.js";
import { acceptEnds, chooseEnds, JUDGED_ROWS, looksLikeTimes, ROW_NUMBER_NAME } from "./edge-ends.js";
import { namedEnds, namesTime, pairedNames, withoutNeo4jType } from "./end-names.js";

export { namedEnds };

/** Words that head columns of nodes, and are seldom the name of one. */
const KIND_OF_NODE =
  /^(person|people|wom[ae]n|actor|author|user|member|student|name|event|group|club|paper|movie|film|item|product|company|director|gene|protein|drug|disease|plant|pollinator|species|site|speaker|listener|friend|partner|subject|object|node|vertex)s?(id|name)?$/;
export const WEIGHT_NAMES = ["weight", "weights", "edgeweight", "w", "value", "strength", "count"];

export interface EdgeColumns {
  source: number;
  target: number;
  weight: number | undefined;
  /** The columns that `time` or `layer` names. */
  stamp: number[];
  /** Gephi's column that says whether an edge is directed. */
  type: number | undefined;
  names: string[] | undefined;
  width: number;
  firstLine: number;
}

export function firstRows(table: Table, firstLine: number): string[][] {
  const rows: string[][] = [];
  table.forEach(firstLine, ({ cells }) => rows.push(cells) < JUDGED_ROWS);
  return rows;
}

/** Whether a first row whose words never recur looks unlike the rows below it, as `woman,event` does. */
function standsApart(cells: readonly string[], rows: readonly string[][]): boolean {
  const [left, right] = [0, 1].map((column) => rows.map((row) => row[column] ?? ""));
  const [lefts, rights] = [new Set(left), new Set(right)];
  const patterns = [/\d/, /^\p{Lu}/u, / /];
  const unlike = [left, right].some((below, column) =>
    patterns.some((pattern) => !pattern.test(cells[column]) && below.every((cell) => pattern.test(cell))),
  );
  // Where both sides' ids repeat, an edge between two that appear nowhere else is less likely than a header.
  const twoSided = !left.some((id) => rights.has(id)) && 1.5 * Math.max(lefts.size, rights.size) <= rows.length;
  return rows.length >= 5 && (unlike || twoSided);
}

/** Returns the second row if it only underlines the header or gives the columns' units, so that it can be skipped. */
function subheading(table: Table): Row | undefined {
  const [first, second, ...rest] = table.sample;
  if (!second || table.source.options.header === false || [...first.cells, ...second.cells].some(looksNumeric))
    return undefined;
  const { cells, line } = second;
  if (/^[-=_+:\s]{3,}$/.test(cells.join(""))) {
    table.source.notes.push(`line ${line} skipped as a rule under the header`);
    return second;
  }
  const aboveNumbers = (cell: string, column: number): boolean =>
    !isMissing(cell) && rest.every((row) => looksNumeric(row.cells[column] ?? ""));
  if (rest.length < 5 || !cells.some(aboveNumbers)) return undefined;
  if (firstRows(table, line + 1).some((row) => row.some((cell) => !isMissing(cell, true) && cells.includes(cell))))
    return undefined;
  table.source.warn(
    `Line ${line} (${showSome(cells)}) was skipped as the columns' units. If it is an edge, move it further down.`,
  );
  return second;
}

function hasHeader(table: Table): boolean {
  const [{ cells, line }, ...rest] = table.sample;

  // The options decide if they can, and so do well-known column names.
  if (table.source.options.header !== undefined) return table.source.options.header;
  if (namedEnds(cells) || (cells[0] === "" && cells.length > 2)) return true;
  const { source, target } = table.source.options;
  if ([source, target].some((name) => name && !/^\d+$/.test(name))) return true;
  if (stampFields(table.source.options, cells).some((name) => !/^\d+$/.test(name) && cells.includes(name))) return true;
  // pandas numbers the columns that have no name.
  if (rest.length > 0 && cells.every((cell, column) => cell === String(column))) {
    if (rest.every((row) => !looksNumeric(row.cells[0]) || !looksNumeric(row.cells[1] ?? ""))) return true;
    if (cells.length > 2 && table.delimiter === ",")
      table.source.warn(
        `Line ${line} (${cells.join()}) was read as an edge. If it only numbers the columns, set ${setting("header", true)}.`,
      );
  }

  // Otherwise a word above a column of numbers shows a header.
  if (cells.slice(0, 2).some(looksNumeric)) return false;
  const numericBelow = (column: number): boolean => {
    const present = rest.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell, true));
    return 2 * present.length > rest.length && present.every(looksNumeric);
  };
  if (cells.some((cell, column) => !looksNumeric(cell) && !isMissing(cell) && numericBelow(column))) return true;
  if (cells.some(looksNumeric)) return false;

  // In a table of text, a word that recurs below is a node's id. If none does, the answer is a guess, with a warning.
  let recurs = false;
  table.forEach(line + 1, (row) => {
    recurs = row.cells.some((id) => id !== "" && cells.includes(id));
    return !recurs;
  });
  if (recurs) return false;
  const header =
    (rest.length > 0 && pairedNames(cells).length > 0 && pairedNames(rest[0].cells).length === 0) ||
    cells.slice(0, 2).every((cell) => KIND_OF_NODE.test(nameKey(cell))) ||
    standsApart(cells, firstRows(table, line + 1));
  const reading = header ? "column names" : "an edge";
  table.source.warn(
    `Line ${line} (${showSome(cells)}) was read as ${reading}. If that is wrong, set ${setting("header", !header)}.`,
  );
  return header;
}

/** `reserved` are the names of columns that the caller reads itself. */
export function edgeColumns(table: Table, reserved: readonly string[] = []): EdgeColumns {
  const { source: file, sample } = table;

  // Find the columns' names, if there are any.
  const under = subheading(table);
  const header = under !== undefined || hasHeader(table);
  const body = sample.slice(under ? 2 : Number(header));
  // A comment above the rows may be prose, so it names the columns only if it reads like their names.
  const { heading } = table;
  const commented = !header && heading !== undefined && (pairedNames(heading).length > 0 || heading.some(namesTime));
  let names = header ? sample[0].cells : commented ? heading : undefined;
  // R leaves its column of row names without a heading.
  if (
    header &&
    names &&
    body.length > 0 &&
    body.every(
      ({ cells }, i) =>
        cells.length === sample[0].cells.length + 1 &&
        (cells[0] === String(i + 1) || !looksNumeric(cells.at(-1) ?? "") || namedEnds(sample[0].cells)) &&
        cells.at(-1) !== "",
    )
  ) {
    names = ["", ...names];
  }
  const width = names?.length ?? table.width;
  const isNumeric = (column: number): boolean =>
    body.filter(({ cells }) => looksNumeric(cells[column] ?? "")).length >= Math.max(1, body.length / 2);
  const named = range(width).filter((column) => !names || (names[column] !== "" && !reserved.includes(names[column])));
  const label = (column: number): string => (names ? show(names[column]) : `column ${column + 1}`);
  const columnFor = (wanted: string, flag: string): number => {
    const exact = names?.indexOf(wanted) ?? -1;
    const found = exact >= 0 ? exact : names && nameKey(wanted) ? findColumn(names, [nameKey(wanted)]) : -1;
    const column = found >= 0 ? found : range(width).findIndex((index) => String(index + 1) === wanted);
    if (column >= 0) return column;
    throw file.error(
      `There is no column ${show(wanted)} for ${flag}. The columns are: ${named.map(label).join(", ")}.`,
    );
  };

  // Set aside the columns of times or layers.
  const stampFlag = setting(file.options.time ? "time" : "layer");
  const stamp = stampFields(file.options, names).map((name) => columnFor(name, stampFlag));
  const free = named.filter((column) => !stamp.includes(column));
  if (free.length < 2)
    throw file.error(
      `An edge list needs two columns, a source and a target. If it has them, set ${setting("delimiter")}.`,
      sample[0].line,
    );
  const firstLine = (under ?? sample[0]).line + Number(header);
  const { source: from, target: to, weight: wanted } = file.options;
  if ((from === undefined) !== (to === undefined))
    throw file.error(
      `Give both ${setting("source")} and ${setting("target")}, or neither.`,
      undefined,
      "invalid-option",
    );

  // Choose the two ends, unless the options name them.
  const unstamped = names?.map((name, column) => (stamp.includes(column) ? "" : name));
  const plainNames = unstamped?.map(withoutNeo4jType);
  const candidates = free.filter(
    (column, place) => place < 2 || !WEIGHT_NAMES.includes(nameKey(plainNames?.[column] ?? "")),
  );
  const chosen =
    from && to ? undefined : chooseEnds(firstRows(table, firstLine), candidates, unstamped, file.options.twoMode);
  const [source, target] = chosen
    ? acceptEnds(file, chosen, free, label)
    : [columnFor(from ?? "", setting("source")), columnFor(to ?? "", setting("target"))];
  if (source === target)
    throw file.error(
      `${setting("source")} and ${setting("target")} name the same column.`,
      undefined,
      "invalid-option",
    );
  const others = free.filter((column) => column !== source && column !== target);

  // Choose the weight by its name or else its place. Signs are read even if weights are turned off.
  const signed = file.options.negative === "signed";
  let weight = plainNames ? findColumn(plainNames, signed ? [...WEIGHT_NAMES, "sign"] : WEIGHT_NAMES) : -1;
  // Without a header a weight follows the ends. Two columns after later ends describe those, as classes do.
  const after = others.filter((column) => column > Math.max(source, target));
  const byPlace = !header && weight < 0 && (source + target === 1 || (!names && after.length === 1));
  if (byPlace && !namesTime(names?.[after[0]] ?? "")) weight = after[0] ?? -1;
  if ((wanted === null && !signed) || weight === source || weight === target || (byPlace && !isNumeric(weight)))
    weight = -1;
  const times = byPlace && !wanted && weight >= 0 && looksLikeTimes(body.map(({ cells }) => cells[weight] ?? ""));
  if (times)
    file.warn(
      `The numbers in ${label(weight)} look like times, and were ignored. If they are weights, set ${setting("weight", String(weight + 1))}.`,
    );
  const numbers = body.map(({ cells }) => Number(cells[weight]));
  const rises = new Set(numbers).size > 10 && numbers.every((number, row) => row === 0 || number >= numbers[row - 1]);
  if (byPlace && !wanted && !times && rises && numbers.every(Number.isInteger))
    file.warn(
      `The numbers in ${label(weight)} were read as weights, but rise as times do. If they are times, set ${setting("weight", null)}.`,
    );
  if (wanted || times) weight = wanted ? columnFor(wanted, setting("weight")) : -1;
  if ([source, target, weight].some((column) => stamp.includes(column)))
    throw file.error(`${stampFlag} names a column that is also an end or the weight.`, undefined, "invalid-option");

  // Warn of numbers that were left out, and record how the table was read.
  const unused = others.filter((column) => column !== weight);
  const couldWeigh = unused.find(
    (column) =>
      isNumeric(column) &&
      !(plainNames && ROW_NUMBER_NAME.test(nameKey(plainNames[column] ?? ""))) &&
      (names ? !namesTime(names[column]) : column > source),
  );
  if (weight < 0 && wanted !== null && !times && couldWeigh !== undefined)
    file.warn(
      `The numbers in ${label(couldWeigh)} were ignored. If they are weights, name the column with ${setting("weight")}.`,
    );
  file.notes.push(header ? `header on line ${sample[0].line}` : commented ? "column names in a comment" : "no header");
  file.notes.push(
    `edges from ${label(source)} to ${label(target)}, ${weight < 0 ? "unweighted" : `weights in ${label(weight)}`}`,
  );
  if (source + target > 1 && chosen) file.notes.push(`those columns were taken since ${chosen.reason}`);
  if (stamp.length > 0)
    file.notes.push(`${file.options.time ? "times" : "layers"} in ${stamp.map(label).join(" to ")}`);
  if (unused.length > 0) file.notes.push(`ignored: ${unused.map(label).join(", ")}`);
  const type = names ? findColumn(names, ["type"]) : -1;
  return {
    source,
    target,
    weight: weight < 0 ? undefined : weight,
    stamp,
    type: type < 0 ? undefined : type,
    names,
    width,
    firstLine,
  };
}
