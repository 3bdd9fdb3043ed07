// Which columns of a table hold an edge's ends and its weight.
import { show, showSome } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { isMissing, looksNumeric } from "../numbers.js";
import { findColumn, nameKey, type Table } from "../table.js";
import { guessEnds, looksLikeTimes } from "./edge-ends.js";

const END_NAMES = [
  ["source", "target"],
  ["from", "to"],
  ["src", "dst"],
  ["src", "dest"],
  ["src", "tgt"],
  ["src", "target"],
  ["source", "destination"],
  ["origin", "destination"],
  ["sender", "receiver"],
  ["sender", "recipient"],
  ["ego", "alter"],
  ["tail", "head"],
  ["start", "end"],
];
const WEIGHT_NAMES = ["weight", "weights", "edgeweight", "w", "value", "strength", "count"];

export interface EdgeColumns {
  source: number;
  target: number;
  weight: number | undefined;
  /** Gephi's column that says whether an edge is directed. */
  type: number | undefined;
  names: string[] | undefined;
  width: number;
  firstLine: number;
}

export function namedEnds(names: readonly string[]): [number, number] | undefined {
  const spellings = (name: string): string[] => ["", "id", "node", "nodeid", "name"].map((suffix) => name + suffix);
  for (const [from, to] of END_NAMES) {
    const ends: [number, number] = [findColumn(names, spellings(from)), findColumn(names, spellings(to))];
    if (!ends.includes(-1)) return ends;
  }
  return undefined;
}

/** Names such as node1 and node2, or gene_a and gene_b. They could also be ids. */
function pairedNames(names: readonly string[]): [number, number] | undefined {
  const keys = names.map(nameKey);
  for (const [first, key] of keys.entries()) {
    const partner = /(.1|..a)$/.test(key) ? keys.indexOf(key.slice(0, -1) + (key.endsWith("1") ? "2" : "b")) : -1;
    if (partner >= 0) return [first, partner];
  }
  return undefined;
}

function hasHeader(table: Table): boolean {
  const [{ cells, line }, ...rest] = table.sample;
  if (table.source.options.header !== undefined) return table.source.options.header;
  if (namedEnds(cells) || (cells[0] === "" && cells.length > 2)) return true;
  const { source, target } = table.source.options;
  if ([source, target].some((name) => name && !/^\d+$/.test(name))) return true;
  // pandas numbers the columns that have no name.
  if (rest.length > 0 && cells.every((cell, column) => cell === String(column))) {
    if (rest.every((row) => !looksNumeric(row.cells[0]) || !looksNumeric(row.cells[1] ?? ""))) return true;
    if (cells.length > 2 && table.delimiter === ",")
      table.source.warn(
        `Line ${line} (${cells.join()}) was read as an edge. If it only numbers the columns, set --header.`,
      );
  }
  if (rest.length === 0 || cells.slice(0, 2).some(looksNumeric)) return false;
  const numericBelow = (column: number): boolean => {
    const present = rest.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell, true));
    return 2 * present.length > rest.length && present.every(looksNumeric);
  };
  if (cells.some((cell, column) => !looksNumeric(cell) && !isMissing(cell) && numericBelow(column))) return true;
  if (cells.some(looksNumeric)) return false;
  let recurs = false;
  table.forEach(line + 1, (row) => {
    recurs = row.cells.some((id) => id !== "" && cells.includes(id));
    return !recurs;
  });
  if (recurs) return false;
  const header = pairedNames(cells) !== undefined && !pairedNames(rest[0].cells);
  const [reading, flag] = header ? ["column names", "--no-header"] : ["an edge", "--header"];
  table.source.warn(`Line ${line} (${showSome(cells)}) was read as ${reading}. If that is wrong, set ${flag}.`);
  return header;
}

/** `reserved` are the names of columns that the caller reads itself. */
export function edgeColumns(table: Table, reserved: readonly string[] = []): EdgeColumns {
  const { source: file, sample } = table;
  const header = hasHeader(table);
  const body = sample.slice(Number(header));
  let names = header ? sample[0].cells : undefined;
  // R leaves its column of row names without a heading.
  if (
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
  const free = range(width).filter((column) => !names || (names[column] !== "" && !reserved.includes(names[column])));
  const label = (column: number): string => (names ? show(names[column]) : `column ${column + 1}`);
  const columnFor = (wanted: string, flag: string): number => {
    const named = names ? Math.max(names.indexOf(wanted), -1) : -1;
    const found = named >= 0 ? named : names && nameKey(wanted) ? findColumn(names, [nameKey(wanted)]) : -1;
    const column = found >= 0 ? found : range(width).findIndex((index) => String(index + 1) === wanted);
    if (column >= 0) return column;
    throw file.error(`There is no column ${show(wanted)} for ${flag}. The columns are: ${free.map(label).join(", ")}.`);
  };
  if (free.length < 2)
    throw file.error(
      "An edge list needs two columns, a source and a target. If it has them, set --delimiter.",
      sample[0].line,
    );
  const firstLine = sample[0].line + Number(header);
  const { source: from, target: to, weight: wanted } = file.options;
  if ((from === undefined) !== (to === undefined))
    throw file.error("Give both --source and --target, or neither.", undefined, "invalid-option");
  const named =
    from && to
      ? [columnFor(from, "--source"), columnFor(to, "--target")]
      : names && (namedEnds(names) ?? pairedNames(names));
  const candidates = free.filter(
    (column, place) => place < 2 || !WEIGHT_NAMES.includes(nameKey(names?.[column] ?? "")),
  );
  const { ends, sure } = named ? { ends: named, sure: true } : guessEnds(table, candidates, firstLine, names);
  const [source, target] = ends;
  if (source === target) throw file.error("--source and --target name the same column.", undefined, "invalid-option");
  if (!sure)
    file.warn(
      `Edges were read from ${label(source)} to ${label(target)}. If the ends are other columns, set --source and --target.`,
    );
  const others = free.filter((column) => column !== source && column !== target);

  let weight = names
    ? findColumn(names, WEIGHT_NAMES)
    : (others.find((column) => column > Math.max(source, target)) ?? -1);
  if (wanted === null || weight === source || weight === target || (!names && !isNumeric(weight))) weight = -1;
  const times = !names && !wanted && weight >= 0 && looksLikeTimes(body.map(({ cells }) => cells[weight] ?? ""));
  if (times)
    file.warn(
      `The numbers in ${label(weight)} look like times, and were ignored. If they are weights, set --weight ${weight + 1}.`,
    );
  if (wanted || times) weight = wanted ? columnFor(wanted, "--weight") : -1;
  const unused = others.filter((column) => column !== weight);
  const couldWeigh = unused.find((column) => isNumeric(column) && nameKey(names?.[column] ?? "") !== "id");
  if (weight < 0 && wanted !== null && !times && couldWeigh !== undefined)
    file.warn(`The numbers in ${label(couldWeigh)} were ignored. If they are weights, name the column with --weight.`);
  file.notes.push(header ? `header on line ${sample[0].line}` : "no header");
  file.notes.push(
    `edges from ${label(source)} to ${label(target)}, ${weight < 0 ? "unweighted" : `weights in ${label(weight)}`}`,
  );
  if (unused.length > 0) file.notes.push(`ignored: ${unused.map(label).join(", ")}`);
  const type = names ? findColumn(names, ["type"]) : -1;
  return {
    source,
    target,
    weight: weight < 0 ? undefined : weight,
    type: type < 0 ? undefined : type,
    names,
    width,
    firstLine,
  };
}
