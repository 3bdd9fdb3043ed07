// Which two columns hold an edge's ends, when their names do not say. Both name nodes, so their values overlap.
import { looksNumeric } from "../numbers.js";
import type { Table } from "../table.js";

/** More than the table's sample, since in a sorted file the first rows share few nodes. */
const ROWS = 5000;
const MOST_COLUMNS = 30;
/** Of the larger column's distinct values. */
const SOME_OVERLAP = 0.1;
const CLEAR_OVERLAP = 0.4;

interface Column {
  index: number;
  values: Set<string>;
  numeric: boolean;
  /** Whether it only numbers the rows. */
  counts: boolean;
}

export interface Ends {
  ends: [source: number, target: number];
  /** False if another pair could be meant. */
  sure: boolean;
}

function overlap(a: Column, b: Column): number {
  const shared = [...a.values].filter((value) => b.values.has(value)).length;
  return shared < 2 ? 0 : shared / Math.max(a.values.size, b.values.size);
}

/** `free` has at least two columns. The first two stand unless they are plainly not both nodes. */
export function guessEnds(table: Table, free: readonly number[], firstLine: number, names?: readonly string[]): Ends {
  if (free.length === 2) return { ends: [free[0], free[1]], sure: true };
  const rows: string[][] = [];
  table.forEach(firstLine, ({ cells }) => rows.push(cells) < ROWS);
  const columns = free.slice(0, MOST_COLUMNS).map((index): Column => {
    const cells = rows.map((row) => row[index] ?? "");
    const values = new Set(cells.filter(Boolean));
    const counts = cells.length > 3 && cells.every((cell, row) => cell === String(Number(cells[0]) + row));
    return { index, values, counts, numeric: [...values].every(looksNumeric) };
  });
  const [first, second] = columns;
  const couldName = ({ values, numeric }: Column): boolean =>
    !numeric || [...values].every((value) => /^\d+$/.test(value));
  const pairs = columns
    .filter(couldName)
    .flatMap((a, at, all) => all.slice(at + 1).map((b) => ({ a, b, share: overlap(a, b) })));
  const [best] = pairs.filter(({ a, b }) => !a.counts && !b.counts).sort((x, y) => y.share - x.share);
  const usual: Ends["ends"] = [first.index, second.index];
  const numbersRows = first.counts && /^(|#|no?\.?|id|index|row|edge.?(id)?)$/i.test(names?.[first.index] ?? "?");
  if (numbersRows) return guessEnds(table, free.slice(1), firstLine, names);
  if (!best || best.share < SOME_OVERLAP)
    return { ends: usual, sure: overlap(first, second) > 0 || columns.filter(({ numeric }) => !numeric).length < 3 };
  if (best.a === first && best.b === second) return { ends: usual, sure: true };
  if (overlap(first, second) > 0)
    return {
      ends: usual,
      sure:
        !(first.counts && best.share >= CLEAR_OVERLAP && rows.length > 20) &&
        (best.a.numeric || best.share < 2 * overlap(first, second)),
    };
  // Numbers overlap by chance, as ratings do with the ids of the first few users.
  const telling =
    !best.a.numeric ||
    first.numeric !== second.numeric ||
    (best.a !== first && best.share >= CLEAR_OVERLAP && names !== undefined);
  if (!telling) return { ends: usual, sure: best.share < CLEAR_OVERLAP };
  return { ends: [best.a.index, best.b.index], sure: !best.a.numeric && best.share >= CLEAR_OVERLAP };
}

/** Whether whole numbers all look like years, dates such as 20240131, or Unix times in seconds or milliseconds. */
export function looksLikeTimes(cells: readonly string[]): boolean {
  const kinds = [/^(19|20)\d\d$/, /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/, /^([6-9]\d{8}|[12]\d{9})(\d{3}|\.\d+)?$/];
  return kinds.some((kind, index) => cells.length > (index === 0 ? 4 : 1) && cells.every((cell) => kind.test(cell)));
}
