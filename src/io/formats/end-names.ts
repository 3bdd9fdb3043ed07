// What the names of columns suggest about an edge's ends. edge-ends.ts weighs this against the values.
import { findColumn, nameKey } from "../table.js";

export type ColumnPair = [source: number, target: number];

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
/** Words that tell two columns apart, but that could also be part of an id. */
const PARTNER_WORDS = [
  ...END_NAMES,
  ["1", "2"],
  ["a", "b"],
  ["i", "j"],
  ["u", "v"],
  ["0", "1"],
  ["one", "two"],
  ["first", "second"],
  ["origin", "dest"],
  ["home", "away"],
  ["winner", "loser"],
  ["caller", "callee"],
  ["follower", "followee"],
  ["citing", "cited"],
  ["parent", "child"],
  ["pre", "post"],
];
const TIME_WORD =
  /^(t|ts|time|timestamp|datetime|date|day|week|month|year|season|hour|onset|terminus|duration|seconds|minutes)$/;
const MEASURE_WORD = /^(weight|count|score|goals|points|rating|amount|age|lat|latitude|lon|lng|longitude|distance)$/;

/** Neo4j writes `:START_ID(Person)`, `personId:ID` and `weight:float`. This leaves the role, or else the name. */
export function withoutNeo4jType(name: string): string {
  const role = name.match(/:((?:START_|END_)?ID)(\(.*\))?(\{.*\})?$/)?.[1];
  return role ? `:${role}` : name.replace(/(?<=.):(int|long|float|double|boolean|byte|short|string)(\[\])?$/, "");
}

function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").toLowerCase();
  return spaced.match(/\p{L}+|\p{N}+/gu) ?? [];
}

/** The last word says what a name means: `start_time` is a time, and `time_keeper` is not. */
export function namesTime(name: string): boolean {
  return TIME_WORD.test(wordsOf(name).findLast((word) => !/^(\d+|start|end|from|to)$/.test(word)) ?? "");
}

export function namesMeasure(name: string): boolean {
  return MEASURE_WORD.test(wordsOf(name).findLast((word) => !/^(\d+|.)$/.test(word)) ?? "");
}

/** Columns named like source and target, which also mark a row as a header. */
export function namedEnds(names: readonly string[]): ColumnPair | undefined {
  const plain = names.map(withoutNeo4jType);
  const spellings = (name: string): string[] => ["", "id", "node", "nodeid", "name"].map((suffix) => name + suffix);
  for (const [from, to] of END_NAMES) {
    const ends: ColumnPair = [findColumn(plain, spellings(from)), findColumn(plain, spellings(to))];
    if (!ends.includes(-1)) return ends;
  }
  return undefined;
}

/** All pairs of names that differ in one telling word, such as from_uid and to_uid, or Gene A and Gene B. */
export function pairedNames(names: readonly string[]): ColumnPair[] {
  const keys = names.map(nameKey);
  return names.flatMap((name, first) => {
    const words = wordsOf(name);
    const partners = words.flatMap((word, at) =>
      PARTNER_WORDS.filter(([own]) => own === word && (words.length > 1 || !/^[\da]$/.test(own))).map(([, other]) =>
        words.with(at, other).join(""),
      ),
    );
    if (/..a$/.test(keys[first])) partners.push(`${keys[first].slice(0, -1)}b`);
    const second = partners.map((key) => keys.indexOf(key)).find((column) => column >= 0);
    return second === undefined ? [] : [[first, second] satisfies ColumnPair];
  });
}
