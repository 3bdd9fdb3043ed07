// Dates and times of day, as people and programs write them. Date.parse guesses, and differs between runtimes.
import { BlockfitError, show } from "../errors.js";

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec";
const CLOCK = /(?:^|[t ,]+)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?$/;
const STANDARD = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?Z$/;
const YEAR_FIRST = /^(\d{4})[-/](\d\d?)(?:[-/](\d\d?))?$|^(\d{4})\.(\d\d?)\.(\d\d?)$/;
const YEAR_LAST = /^(?:(\d\d?)([-/.]))?(\d\d?)[-/.](\d{4}|\d\d)$/;
const WORDED = /^(?:[a-z]{3,9},? )??(?:(\d\d?)[- ])?([a-z]{3,9})\.?[- ](?:(\d\d?),? )?(\d{4})$/;

/** From 1, for an English name or its first three letters. Otherwise 0. */
export function monthNamed(name: string): number {
  const known = /^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?|oct|nov|dec|\w+[mo]ber)$/i;
  return known.test(name) ? MONTHS.split(" ").indexOf(name.slice(0, 3).toLowerCase()) + 1 : 0;
}

/** NaN for a day that the calendar does not have. */
function midnight(year: number, month: number, day: number): number {
  const time = new Date(0).setUTCFullYear(year, month - 1, day);
  return new Date(time).getUTCMonth() === month - 1 ? time : NaN;
}

function dayOf(text: string, monthFirst: boolean): number {
  const iso = YEAR_FIRST.exec(text)?.filter(Boolean);
  if (iso) return midnight(+iso[1], +iso[2], +(iso[3] ?? 1));
  const [, first, mark, second, year] = YEAR_LAST.exec(text) ?? [];
  if (year && (first || year.length === 4)) {
    // Two digits are a year from 1969 to 2068, as in POSIX. Dots are only written with the day first.
    const full = year.length === 4 ? +year : 1969 + ((+year + 31) % 100);
    return first && monthFirst && mark !== "."
      ? midnight(full, +first, +second)
      : midnight(full, +second, +(first ?? 1));
  }
  const worded = WORDED.exec(text);
  return worded ? midnight(+worded[4], monthNamed(worded[2]), +(worded[1] ?? worded[3] ?? 1)) : NaN;
}

/** Milliseconds since 1970 in UTC for each text, or NaN. A time of day alone is on the first day. */
function readAll(texts: readonly string[], monthFirst: boolean): Float64Array {
  const days = new Map([["", 0]]);
  return new Float64Array(texts.length).map((_, index) => {
    // Every runtime reads this one form alike, and quickly. A day that was seen before is known to exist.
    const isStandard = STANDARD.test(texts[index]) && !Number.isNaN(days.get(texts[index].slice(0, 10)) ?? NaN);
    if (isStandard) return Date.parse(texts[index]);
    const text = texts[index].toLowerCase();
    const clock = CLOCK.exec(text);
    const date = text.slice(0, clock?.index);
    const day = days.get(date) ?? dayOf(date, monthFirst);
    days.set(date, day);
    if (!clock) return day;
    const [, hour, minute, second = 0, half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
    if (+hour > (half ? 12 : 24) || +minute > 59 || +second >= 61) return NaN;
    const hours = half ? (+hour % 12) + (half === "pm" ? 12 : 0) : +hour;
    const zone = (sign === "-" ? -1 : 1) * (60 * +zoneHours + +zoneMinutes);
    return day + 60_000 * (60 * hours + +minute - zone) + Math.round(1000 * +second);
  });
}

/** Whether the day or the month comes first is settled by all the dates together. NaN marks what is no date. */
export function readDates(texts: readonly string[]): Float64Array {
  const dayFirst = readAll(texts, false);
  if (!texts.some((text) => /^\d\d?[-/]\d\d?[-/]/.test(text))) return dayFirst;
  const monthFirst = readAll(texts, true);
  const [dayFaults, monthFaults] = [dayFirst, monthFirst].map((times) => times.filter(Number.isNaN).length);
  const unsure = texts.find((_, index) => Math.abs(dayFirst[index] - monthFirst[index]) > 0);
  if (dayFaults + monthFaults === 0 && unsure)
    throw new BlockfitError(
      "invalid-data",
      `The date ${show(unsure)} could have the day or the month first, and no other date settles it. Write dates as 2024-04-30.`,
    );
  return monthFaults < dayFaults ? monthFirst : dayFirst;
}
