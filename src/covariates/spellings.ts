// One category that was typed in several ways, such as female, FEMALE and " Female".
import { show, showSome } from "../errors.js";

/** Letters in pairs, as in Aa, AaBb or A/a, whose case tells the alleles apart. */
const GENOTYPE = /^((\p{L})[/|]?\2 ?)+$/u;
const SHORT_ANSWER = /^([mfwynt]|no|ja|si|ok)$/;

const tidied = (text: string): string => text.trim().replace(/\s+/g, " ");
const folded = (text: string): string => tidied(text).toLowerCase();
const isWord = (key: string): boolean => (key.match(/\p{L}/gu)?.length ?? 0) > 2;

/**
 * Each spelling's category, under its commonest spelling. Spaces never make a category. Case does in genotypes, and may
 * in codes of a letter or two (Co and CO), unless they are answers such as m and f.
 */
export function mergeSpellings(
  name: string,
  values: readonly string[],
  warn: (message: string) => void,
): Map<string, string> {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const keys = new Set([...counts.keys()].map(folded));
  const answers = keys.size > 1 && [...keys].every((key) => SHORT_ANSWER.test(key) || isWord(key));
  const groups = new Map<string, string[]>();
  for (const [value] of [...counts].sort(([a, x], [b, y]) => y - x || (a < b ? 1 : -1))) {
    const key = folded(value);
    const category = !GENOTYPE.test(key) && (answers || isWord(key)) ? key : tidied(value);
    groups.set(category, [...(groups.get(category) ?? []), value]);
  }
  const merged = [...groups.values()].filter((group) => group.length > 1);
  if (merged.length > 0) {
    const some = merged.slice(0, 3).map((group) => `${showSome(group)} as ${show(tidied(group[0]))}`);
    const more = merged.length > 3 ? `; and ${merged.length - 3} more` : "";
    warn(`In ${show(name)}, spellings that differ only in case or spaces were merged: ${some.join("; ")}${more}.`);
  }
  const code = [...groups.keys()].find(
    (key) => key !== folded(key) && groups.has(folded(key)) && !GENOTYPE.test(folded(key)),
  );
  if (code !== undefined)
    warn(
      `In ${show(name)}, ${show(code)} and ${show(folded(code))} were kept apart. If they are one, write them alike.`,
    );
  return new Map(
    [...groups.values()].flatMap((group) => group.map((value) => [value, group.length > 1 ? tidied(group[0]) : value])),
  );
}
