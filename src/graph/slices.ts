// From the values of a column of times to slices in order.
import { BlockfitError, counted, setting, show, showSome } from "../errors.js";
import { monthNamed, readDates } from "./dates.js";
import {
  calendarWindows,
  DAY,
  dateNames,
  evenWindows,
  millisecondsIn,
  parseWindow,
  suggestWindow,
  type WindowLength,
  type Windows,
} from "./windows.js";

const MAX_LAYERS = 10_000;
/** More distinct times than this are raw timestamps, and so are times that have only a few edges each. */
const MOST_WITHOUT_WINDOW = 1000;
const SPREADSHEET_1970 = 25_569;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const COMPACT_DATE = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?$/;

/** A time or a kind of tie. A Date is held as its ISO text. */
export type Stamp = string | number;

export interface Remarks {
  notes: string[];
  warnings: string[];
}

export interface Slicing {
  /** The slice of each value, among `count` of which some may be empty. */
  slices: ArrayLike<number>;
  count: number;
  namesOf(slices: number[]): string[];
  /** For values that have an order of their own. */
  times?: Float64Array;
  /** Called with the number of slices that have an edge. */
  check?(filled: number): void;
}

const invalid = (message: string): BlockfitError => new BlockfitError("invalid-data", message);
const isYear = (time: number): boolean => time >= 1000 && time < 3000;

function rangeOf(times: Float64Array): [first: number, last: number] {
  return [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
}

/** Unix times count seconds, or thousandths of them, and so on. Any date from 1973 to 5138 tells which. */
function millisecondsPerTick(last: number): number {
  return last < 1e11 ? 1000 : last < 1e14 ? 1 : last < 1e17 ? 1e-3 : 1e-6;
}

/** Orders wave2 before wave10, and Q4 2023 before Q1 2024. */
export function naturalOrder(a: string, b: string): number {
  const key = (text: string): string =>
    (/\b(19|20)\d\d\b/.exec(text)?.[0] ?? "") + text.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : a < b ? -1 : 1;
}

export function inOrder(texts: readonly string[], compare: (a: string, b: string) => number): Slicing {
  const names = [...new Set(texts)].sort(compare);
  const places = new Map(names.map((name, place) => [name, place]));
  return {
    slices: texts.map((text) => places.get(text) ?? 0),
    count: names.length,
    namesOf: (slices) => slices.map((slice) => names[slice]),
  };
}

/** Names such as wave2 or March. Others can only be taken as they come. */
function byName(texts: readonly string[], warnings: string[]): Slicing {
  if (texts.every(monthNamed)) return inOrder(texts, (a, b) => monthNamed(a) - monthNamed(b));
  if (new Set(texts.map((text) => text.replace(/\d+/g, "0"))).size === 1) return inOrder(texts, naturalOrder);
  warnings.push(
    `The times are neither numbers nor dates, so they were taken in the order in which they first appear: ${showSome(texts)}.`,
  );
  return inOrder(texts, () => 0);
}

function byValue(times: Float64Array, dated: boolean): Slicing {
  const distinct = times.toSorted().filter((time, at, all) => time !== all[at - 1]);
  const places = new Map(Array.from(distinct, (time, place) => [time, place]));
  return {
    slices: times.map((time) => places.get(time) ?? 0),
    count: distinct.length,
    namesOf: (slices) => (dated ? dateNames : (all: number[]) => all.map(String))(slices.map((at) => distinct[at])),
  };
}

function inWindows(times: Float64Array, windows: Windows, name: (starts: number[]) => string[]): Slicing {
  const slices = times.map(windows.indexOf);
  return { slices, count: rangeOf(slices)[1] + 1, namesOf: (filled) => name(filled.map(windows.startOf)) };
}

function byWindow(times: Float64Array, dated: boolean, length: WindowLength, { notes, warnings }: Remarks): Slicing {
  const [first, last] = rangeOf(times);
  const plain = (origin: number, width: number): Slicing =>
    inWindows(times, evenWindows(origin, width), (starts) => starts.map(String));
  if (!dated && (!length.unit || (length.unit === "year" && times.every(isYear)))) return plain(first, length.count);
  // As seconds, these would all fall in one day.
  if (!dated && first > 20_000 && last < 60_000 && millisecondsIn(length) >= DAY) {
    const days = times.map((time) => Math.round((time - SPREADSHEET_1970) * DAY));
    warnings.push(
      `The times were read as a spreadsheet's day numbers, so that ${times[0]} is ${dateNames([days[0]])}.`,
    );
    return byWindow(days, true, length, { notes, warnings });
  }
  if (!dated && Math.max(last, -first) < 1e8) {
    notes.push("times read as seconds");
    const width = millisecondsIn(length) / 1000;
    if (first < last && Math.floor(first / width) === Math.floor(last / width))
      throw new BlockfitError(
        "invalid-option",
        `The times run from ${first} to ${last}, which as seconds all fall in one window. If they count something else, give ${setting("window")} as a plain number.`,
      );
    return plain(width * Math.floor(first / width), width);
  }
  const tick = dated ? 1 : millisecondsPerTick(Math.max(last, -first));
  if (!dated) notes.push(`times read as Unix time, from ${dateNames([first * tick])}`);
  const moments = times.map((time) => time * tick);
  return inWindows(moments, calendarWindows(first * tick, length), (starts) => dateNames(starts, length.unit));
}

/** The values as numbers, or as milliseconds if they are dates. Undefined if they are names. */
function readTimes(
  values: readonly Stamp[],
  length?: WindowLength,
): { times: Float64Array; dated: boolean } | undefined {
  const isNumber = (value: Stamp): boolean => typeof value === "number" || NUMBER.test(value);
  const compact = length?.unit && values.every((value) => COMPACT_DATE.test(String(value)));
  const numbers = values.filter(isNumber).length;
  if (!compact && numbers === values.length) {
    const times = new Float64Array(values.length).map((_, index) => Number(values[index]));
    const huge = times.find((time) => !(Math.abs(time) < 8e21));
    if (huge !== undefined) throw invalid(`The time ${huge} is out of range.`);
    return { times, dated: false };
  }
  const texts = values.map((value) =>
    compact ? String(value).replace(COMPACT_DATE, "$1-$2-$3").replace(/-$/, "") : String(value),
  );
  const times = readDates(texts);
  const dates = times.filter((time) => !Number.isNaN(time)).length;
  if (dates === values.length) return { times, dated: true };
  // Seasons such as 2011-12 and 2012-13 are names, although the first could be a month.
  const seasons = texts.every(
    (text) => /^\d{4}[-/]\d\d$/.test(text) && (parseInt(text, 10) + 1) % 100 === +text.slice(5),
  );
  const likeDates = texts.some((text) => /\d[-/.]\w+[-/.]\d|\d:\d\d/.test(text));
  if (!length && (seasons || (dates + numbers === 0 && !likeDates))) return undefined;
  const odd = values.find((value, index) => (numbers > dates ? !isNumber(value) : Number.isNaN(times[index])));
  throw invalid(
    `The time ${show(odd)} cannot be read. Write every time as a number, or every one as a date such as 2024-04-30 or 2024-04-30T14:05:00Z.`,
  );
}

/** `edges` is how many edges have these times. */
export function sliceTimes(
  values: readonly Stamp[],
  window: string | number | undefined,
  edges: number,
  remarks: Remarks,
): Slicing {
  const { warnings } = remarks;
  const length = window === undefined ? undefined : parseWindow(window);
  const read = readTimes(values, length);
  if (!read) return byName(values.map(String), warnings);
  const { times, dated } = read;
  const [first, last] = rangeOf(times);
  const unix = !dated && first >= 1e8;
  const suggestion = suggestWindow((last - first) * (unix ? millisecondsPerTick(last) : 1), dated || unix);
  const refuse = (problem: string): never => {
    throw new BlockfitError("invalid-option", `${problem} Try ${setting("window", suggestion)}.`);
  };
  if (dated && length && !length.unit) refuse("The times are dates, so the window needs a unit.");
  const slicing = length ? byWindow(times, dated, length, remarks) : byValue(times, dated);
  const { count } = slicing;
  if (!length && count > Math.min(MOST_WITHOUT_WINDOW, Math.max(12, edges / 5)))
    refuse(`There are ${count} distinct times for ${counted(edges, "edge")}, too many to be a slice each.`);
  if (count > 100 * MAX_LAYERS) refuse(`A window of ${window} makes ${count} slices; the limit is ${MAX_LAYERS}.`);
  if (length && count === 1 && first < last)
    warnings.push(`All times fall in one window of ${window}. For several, try ${setting("window", suggestion)}.`);
  const check = (filled: number): void => {
    if (count >= 2000 && count > 2 * filled)
      refuse(`A window of ${window} makes ${count} slices, of which ${count - filled} are empty.`);
    if (filled > MAX_LAYERS) refuse(`A window of ${window} makes ${filled} slices; the limit is ${MAX_LAYERS}.`);
  };
  return { ...slicing, times, check };
}
