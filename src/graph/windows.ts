// Cuts a line of time into windows of one length.
import { BlockfitError, setting, show } from "../errors.js";

export const DAY = 86_400_000;
/** In milliseconds. Months and years are their mean lengths, and are cut by the calendar. */
const UNITS = {
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: DAY,
  week: 7 * DAY,
  month: 30.5 * DAY,
  year: 366 * DAY,
};
type Unit = keyof typeof UNITS;

/** Without a unit, it is in the times' own. */
export interface WindowLength {
  count: number;
  unit?: Unit;
}

/** Windows are numbered from 0, for the one that holds the first time. */
export interface Windows {
  indexOf(time: number): number;
  startOf(index: number): number;
}

export function parseWindow(window: string | number): WindowLength {
  const [, digits, word] = /^(\d*\.?\d+(?:e[+-]?\d+)?)? ?([a-z]*?)$/.exec(String(window).trim().toLowerCase()) ?? [];
  const count = Number(digits ?? (word ? 1 : 0));
  const stem = word?.replace(/(..)s$/, "$1").replace(/^([hwy])[rk]$/, "$1");
  // An m alone could be minutes or months.
  const units = (Object.keys(UNITS) as Unit[]).filter((unit) => unit.startsWith(stem));
  if (count > 0 && count < Infinity && !word) return { count };
  if (count > 0 && Number.isInteger(count) && stem === "quarter") return { count: 3 * count, unit: "month" };
  if (count > 0 && units.length === 1 && (Number.isInteger(count) || UNITS[units[0]] < UNITS.month))
    return { count, unit: units[0] };
  throw new BlockfitError(
    "invalid-option",
    `${setting("window")} must be a number above 0, or a length such as 30s, 20min, 6hours, 1day, 2weeks, 1month or 1year, but is ${show(window)}.`,
  );
}

/** Takes away the error of binary fractions, so that 0.3 is in the window that starts at 3 times 0.1. */
const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(14)));

export function evenWindows(origin: number, width: number): Windows {
  return {
    indexOf: (time) => Math.floor((time - origin) / width + 1e-10),
    startOf: (index) => rounded(origin + index * width),
  };
}

export function millisecondsIn({ count, unit = "second" }: WindowLength): number {
  return count * UNITS[unit];
}

/** Windows that divide a day or a year are in step with it. Others start with the first time's own unit, and weeks on Monday. */
export function calendarWindows(first: number, length: WindowLength): Windows {
  const { count, unit = "second" } = length;
  if (UNITS[unit] < UNITS.month) {
    const width = millisecondsIn(length);
    const step = DAY % width === 0 ? width : UNITS[unit];
    const monday = unit === "week" ? 4 * DAY : 0;
    return evenWindows(monday + step * Math.floor((first - monday) / step), width);
  }
  const monthOf = (time: number): number => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  const months = unit === "year" ? 12 * count : count;
  const origin = monthOf(first) - (monthOf(first) % (12 % months === 0 ? months : unit === "year" ? 12 : 1));
  return {
    indexOf: (time) => Math.floor((monthOf(time) - origin) / months),
    startOf: (index) => new Date(0).setUTCFullYear(0, origin + index * months, 1),
  };
}

/** ISO dates without the fields that say nothing in any of them, such as 2024-04 for the starts of months. */
export function dateNames(times: readonly number[], unit?: Unit): string[] {
  const texts = times.map((time) => new Date(time).toISOString().slice(0, 23));
  const blank = "0000-01-01T00:00:00.000";
  const monthly = unit ? unit === "month" : texts.length > 1 && texts.every((text) => text.endsWith(blank.slice(7)));
  const least = unit === "year" ? 4 : monthly ? 7 : 10;
  const end = [least, 16, 19].find((at) => texts.every((text) => text.endsWith(blank.slice(at))));
  const clocks = end !== least && times.every((time) => time >= 0 && time < DAY);
  return texts.map((text) => text.slice(clocks ? 11 : 0, end).replace("T", " "));
}

/** A round window that cuts a span into a few dozen slices at most. The span is in milliseconds if `dated`. */
export function suggestWindow(span: number, dated: boolean): string {
  if (!dated) return String(Number((span / 20).toPrecision(1)) || 1);
  const usual = ["1s", "1min", "10min", "1hour", "6hours", "1day", "1week", "1month", "1year"];
  return usual.find((window) => span < 40 * millisecondsIn(parseWindow(window))) ?? "10years";
}
