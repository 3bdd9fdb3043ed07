// Which two columns hold an edge's ends. Every kind of table is judged here, from its names and its first rows.
//
// The ends draw on one set of ids, so their values overlap. Other columns overlap too: the classes of two pupils, or
// two small counts. But those agree within a row as often as chance has it, and the ends hardly ever do, because few
// nodes are linked to themselves. Times and measurements are no ids, however they overlap.
import { setting } from "../../errors.js";
import { isMissing, looksNumeric } from "../numbers.js";
import type { Source } from "../source.js";
import { nameKey } from "../table.js";
import { type ColumnPair, namedEnds, namesMeasure, namesTime, pairedNames } from "./end-names.js";

/** How many rows to judge by. In a sorted file the first few share few nodes. */
export const JUDGED_ROWS = 5000;
const MOST_COLUMNS = 40;
/** With fewer rows, numbers overlap or fail to by accident. */
const ENOUGH_ROWS = 20;
/** Overlaps are shares of the larger column's distinct values. */
const SOME_OVERLAP = 0.1;
const CLEAR_OVERLAP = 0.4;
const WHOLE = /^-?(\d+(\.0+)?|[1-9]\d{0,2}([,'\s]\d{3})+)$/;
const DATE_OR_CLOCK =
  /^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?\/\d\d?\/\d\d|\d\d?:\d\d(:\d\d)?)($|[T .]\d)/;
export const ROW_NUMBER_NAME = /^(|no?|id|index|row|unnamed0|edge(id)?)$/;

interface Column {
  index: number;
  cells: string[];
  /** How often each value occurs. */
  tally: Map<string, number>;
  numeric: boolean;
  rising: boolean;
  /** The least and greatest number. */
  span: [number, number];
  /** Whether it holds times, measurements or row numbers, which cannot be ids. */
  notIds: boolean;
}

interface Pair {
  a: Column;
  b: Column;
  /** How many distinct values the two hold. */
  ids: number;
  share: number;
  /** Whether the two agree within a row far less often than chance has it, or about as often. */
  rarelyEqual: boolean;
  oftenEqual: boolean;
}

export interface Ends {
  ends: ColumnPair;
  /** Why these, in words for the user. */
  reason: string;
  /** False if another pair could be meant. */
  sure: boolean;
  /** False if they were chosen by position alone, with no support from their names or from shared ids. */
  evident: boolean;
  /** A pair that fits as well, or "none" if not even this one fits. The table must then be refused. */
  rival?: ColumnPair | "none";
}

/** Whether whole numbers all look like years, dates such as 20240131, or Unix times in seconds or milliseconds. */
export function looksLikeTimes(cells: readonly string[]): boolean {
  const kinds = [/^(19|20)\d\d$/, /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/, /^([6-9]\d{8}|[12]\d{9})(\d{3}|\.\d+)?$/];
  return kinds.some((kind, index) => cells.length > (index === 0 ? 4 : 1) && cells.every((cell) => kind.test(cell)));
}

function describe(index: number, rows: readonly (readonly string[])[], name?: string): Column {
  const cells = rows.map((row) => row[index] ?? "");
  const tally = new Map<string, number>();
  for (const cell of cells) if (cell !== "-" && !isMissing(cell)) tally.set(cell, (tally.get(cell) ?? 0) + 1);
  const values = [...tally.keys()];
  const numeric = values.every(looksNumeric);
  const numbers = numeric ? values.map(Number) : [];
  const counts = cells.length > 3 && cells.every((cell, row) => cell === String(Number(cells[0]) + row));
  const byName =
    name !== undefined &&
    (namesTime(name) || (numeric && namesMeasure(name)) || (counts && ROW_NUMBER_NAME.test(nameKey(name))));
  const byValue = numeric
    ? !values.every((cell) => WHOLE.test(cell))
    : values.every((cell) => DATE_OR_CLOCK.test(cell));
  return {
    index,
    cells,
    tally,
    numeric,
    rising: numeric && cells.every((cell, row) => row === 0 || Number(cell) >= Number(cells[row - 1])),
    span: [Math.min(...numbers), Math.max(...numbers)],
    notIds: byName || byValue || (values.length === 0 && rows.length > 0),
  };
}

/** The first rows of a large graph repeat few ids, but numbers from one set still cover one range. */
function sameRange(a: Column, b: Column): boolean {
  const common = Math.min(a.span[1], b.span[1]) - Math.max(a.span[0], b.span[0]);
  const whole = Math.max(a.span[1], b.span[1]) - Math.min(a.span[0], b.span[0]);
  return a.numeric && b.numeric && Math.min(a.tally.size, b.tally.size) > 500 && common > 0.95 * whole;
}

function compare(a: Column, b: Column): Pair {
  let [shared, byChance] = [0, 0];
  for (const [value, count] of a.tally) {
    shared += Number(b.tally.has(value));
    byChance += (count * (b.tally.get(value) ?? 0)) / a.cells.length;
  }
  const equal = shared === 0 ? 0 : a.cells.filter((cell, row) => cell === b.cells[row] && a.tally.has(cell)).length;
  const overlap = shared < 2 ? 0 : shared / Math.max(a.tally.size, b.tally.size);
  const share = sameRange(a, b) ? Math.max(overlap, CLEAR_OVERLAP) : overlap;
  return {
    a,
    b,
    ids: a.tally.size + b.tally.size - shared,
    share,
    rarelyEqual: share >= CLEAR_OVERLAP && byChance >= 4 && equal <= byChance / 8,
    oftenEqual: equal >= Math.max(3, byChance / 2),
  };
}

const couldBeIds = ({ a, b }: Pair): boolean => !a.notIds && !b.notIds;
const isText = ({ a, b }: Pair): boolean => !a.numeric && !b.numeric;
const endsOf = ({ a, b }: Pair): ColumnPair => [a.index, b.index];
const isDisjoint = (x: Pair, y: Pair): boolean => !endsOf(x).some((column) => endsOf(y).includes(column));
/** Two pairs with as many ids are the same nodes, once by number and once by name. */
const hasMoreIds = (x: Pair, y: Pair): boolean => x.ids > 1.25 * y.ids;
/** A spell never ends before it starts. */
const couldBeSpells = ({ a, b }: Pair): boolean =>
  a.numeric && b.numeric && a.cells.every((cell, row) => !(Number(cell) > Number(b.cells[row] || cell)));
const choose = (pair: Pair, reason: string, sure = true): Ends => ({
  ends: endsOf(pair),
  reason,
  sure,
  evident: pair.share >= SOME_OVERLAP,
});

/**
 * Returns the pairs of columns that share values, likeliest first. Shared text counts for more, since numbers often
 * overlap by chance.
 */
function overlapping(columns: readonly Column[]): Pair[] {
  const rank = (pair: Pair): number =>
    4 * Number(pair.rarelyEqual) + 2 * Number(!pair.oftenEqual) + Number(isText(pair));
  return columns
    .filter(({ notIds }) => !notIds)
    .flatMap((a, at, idColumns) => idColumns.slice(at + 1).map((b) => compare(a, b)))
    .filter(({ share }) => share >= SOME_OVERLAP)
    .sort((x, y) => rank(y) - rank(x) || (x.rarelyEqual ? 0 : y.share - x.share));
}

/** The pair that the names point to, unless its values are times or only describe the nodes of `best`. */
function byNames(names: readonly string[], pairAt: (ends: ColumnPair) => Pair, found: () => Pair[]): Pair | undefined {
  const usual = namedEnds(names);
  const exact = usual && pairAt(usual);
  const paired = pairedNames(names)
    .map(pairAt)
    .filter((pair) => couldBeIds(pair) && (!exact || isDisjoint(pair, exact)));
  if (exact) {
    // Only these names are also those of a spell's two times.
    const word = names[exact.a.index].toLowerCase();
    const timed = !couldBeIds(exact) || looksLikeTimes(exact.a.cells);
    if (!(word === "start" ? timed || couldBeSpells(exact) : word === "from" && timed)) return exact;
    const others = found().filter((pair) => isDisjoint(pair, exact) && !pair.oftenEqual);
    if (paired.length === 0)
      return others.some((pair) => timed || pair.rarelyEqual || isText(pair)) ? undefined : exact;
  }
  const fullest = paired.find(
    (pair) => !paired.some((other) => hasMoreIds(other, pair) && isText(other) >= isText(pair)),
  );
  const outdone = (pair: Pair): boolean =>
    !pair.rarelyEqual &&
    found().some(
      (other) =>
        other.rarelyEqual &&
        isDisjoint(other, pair) &&
        (hasMoreIds(other, pair) || pair.share === 0 || isText(other) > isText(pair)),
    );
  // Numbers such as wave1 and wave2 describe the two names before them.
  const describes = (pair: Pair): boolean =>
    pair.a.numeric &&
    !pair.rarelyEqual &&
    found().some((other) => other.b.index === 1 && isText(other) && !other.oftenEqual && other.share > pair.share);
  return fullest && !outdone(fullest) && !describes(fullest) ? fullest : undefined;
}

/** Chooses the ends by the columns' values. The first two columns are taken unless the values favour another pair. */
function byValues(columns: readonly Column[], found: readonly Pair[], hasNames: boolean): Ends {
  const idColumns = columns.filter(({ notIds }) => !notIds);
  const leading = compare(columns[0], columns[1]);
  const enough = columns[0].cells.length >= ENOUGH_ROWS;
  const first = couldBeIds(leading) || idColumns.length < 2 ? leading : compare(idColumns[0], idColumns[1]);
  const place = first === leading ? "they come first" : "they come first after times, measurements and row numbers";
  // Unnamed numbers are ends only side by side: in a sorted list the first sources overlap with small weights.
  const [best, ...others] = found.filter(
    (pair) => isText(pair) || pair.b.index === pair.a.index + 1 || (hasNames && pair.rarelyEqual),
  );
  if (
    idColumns.length < 2 &&
    enough &&
    leading.share < SOME_OVERLAP &&
    [leading.a, leading.b].some((each) => each.notIds && each.numeric)
  )
    return { ...choose(leading, place), rival: "none" };

  // No pair shares values, so position decides.
  if (!best) {
    const timed = first.a.rising && looksLikeTimes(first.a.cells);
    const choices =
      idColumns.filter(({ numeric }) => !numeric).length > 2 || (hasNames && enough && idColumns.length > 2);
    if (!couldBeIds(first) && enough) return choose(first, place, first.share >= SOME_OVERLAP);
    return choose(
      first,
      place,
      first.share >= SOME_OVERLAP / 10 || !(choices || timed || (first !== leading && enough)),
    );
  }
  const oneSet = "they draw on one set of ids";

  // The first pair also overlaps best. Only a second pair that looks like ends can put it in doubt.
  if (best.a === first.a && best.b === first.b) {
    const rival = others.find(
      (pair) => pair.rarelyEqual && isDisjoint(pair, best) && (hasMoreIds(pair, best) || hasMoreIds(best, pair)),
    );
    if (rival && ((first !== leading && isText(rival) >= isText(best)) || (best.a.rising && couldBeSpells(best))))
      return { ...choose(best, oneSet), rival: endsOf(rival) };
    return choose(best, oneSet, !rival);
  }

  // A later pair looks like ends. It wins unless the first pair overlaps nearly as well, or lists the same nodes.
  if (best.rarelyEqual) {
    const sameNodes = isDisjoint(best, first) && !hasMoreIds(best, first) && !hasMoreIds(first, best);
    const stands = first.share >= best.share / 2 && !first.oftenEqual;
    if (stands && isDisjoint(best, first) && !sameNodes && first.a.rising && couldBeSpells(first))
      return { ...choose(best, oneSet), rival: endsOf(first) };
    if (stands || (sameNodes && first.share >= CLEAR_OVERLAP)) return choose(first, oneSet, sameNodes || !isText(best));
    const rival = others.find(
      (pair) =>
        pair.rarelyEqual &&
        isDisjoint(pair, best) &&
        isText(pair) === isText(best) &&
        (hasMoreIds(pair, best) || hasMoreIds(best, pair)),
    );
    return { ...choose(best, oneSet, hasNames || isText(best)), rival: rival && endsOf(rival) };
  }

  // The evidence is weak either way, so the later pair must be clearly better.
  const clear = best.share >= CLEAR_OVERLAP;
  if (first.share > 0 && !(clear && !best.oftenEqual && (first.oftenEqual || best.share > 4 * first.share)))
    return choose(first, oneSet, !isText(best) || best.oftenEqual || best.share < 2 * first.share);
  if (isText(best) && !best.oftenEqual) return choose(best, oneSet, clear);
  // Numbers overlap by chance, as ratings do with the ids of a few items.
  if (best.oftenEqual) return choose(first, place, !clear);
  const timed = first.a.rising && looksLikeTimes(first.a.cells);
  if (timed || first.a.numeric !== first.b.numeric || (clear && hasNames)) return choose(best, oneSet, false);
  return { ...choose(first, place, !clear), rival: clear && enough ? endsOf(best) : undefined };
}

/** `free` lists the columns that may be taken, at least two. The two sides of a two-mode graph share no ids. */
export function chooseEnds(
  rows: readonly (readonly string[])[],
  free: readonly number[],
  names?: readonly string[],
  twoMode = false,
): Ends {
  const described = new Map<number, Column>();
  const columnAt = (index: number): Column => {
    const column = described.get(index) ?? describe(index, rows, names?.[index]);
    described.set(index, column);
    return column;
  };
  const columns = (): Column[] => free.slice(0, MOST_COLUMNS).map(columnAt);
  let pairs: Pair[] | undefined;
  const found = (): Pair[] => (pairs ??= twoMode ? [] : overlapping(columns()));
  const named = names && byNames(names, ([a, b]) => compare(columnAt(a), columnAt(b)), found);
  if (named) return { ...choose(named, "their names say so"), evident: true };
  const [first, second] = free.slice(0, 2).map(columnAt);
  const long = rows.length >= ENOUGH_ROWS;
  if (free.length === 2) {
    const pair = compare(first, second);
    return choose(pair, "there are no others", !long || twoMode || couldBeIds(pair) || pair.share >= SOME_OVERLAP);
  }
  // The second side may well be dates, as when people attend meetings.
  if (twoMode && !first.notIds && !second.numeric) return choose(compare(first, second), "they come first");
  // Usual names that were passed over are those of a spell's times.
  const spell: readonly number[] = (names && namedEnds(names)) ?? [];
  const rest = columns().filter(({ index }) => !spell.includes(index));
  const among = found().filter(({ a, b }) => rest.includes(a) && rest.includes(b));
  return byValues(rest, among, names !== undefined);
}

/** Refuses a choice that has a rival, and warns of one that is unsure. Without options to name the ends, only a header can. */
export function acceptEnds(
  file: Source,
  { ends, reason, sure, rival }: Ends,
  free: readonly number[],
  label: (column: number) => string,
  byOption = true,
): ColumnPair {
  const options = `${setting("source")} and ${setting("target")}`;
  const how = byOption ? `with ${options}` : '"source" and "target" in a header';
  if (rival) {
    const problem =
      rival === "none"
        ? `No two of the columns look like an edge's ends: ${free.slice(0, 12).map(label).join(", ")}`
        : `The ends of an edge could be ${ends.map(label).join(" and ")}, or ${rival.map(label).join(" and ")}`;
    throw file.error(`${problem}. Name them ${how}.`);
  }
  if (!sure)
    file.warn(
      `Edges were read from ${label(ends[0])} to ${label(ends[1])}, since ${reason}. If the ends are other columns, ${byOption ? `set ${options}` : `name them ${how}`}.`,
    );
  return ends;
}
