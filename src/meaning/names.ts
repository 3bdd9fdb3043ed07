// A short name for each community.
import { sum } from "../linalg/matrix.js";
import type { Trait } from "./traits.js";

interface Unnamed {
  size: number;
  members: string[];
  traits: Trait[];
}

type Category = Trait & { type: "categorical" };

const LONGEST_LIST = 30;
/** A value names a community if this share of the members have it, and this share of those who have it are members. */
const TELLING_SHARE = 2 / 3;
/** Where the members have only numbers for names, values that cover this share say more than they do. */
const LOOSE_SHARE = 0.3;

/** `n17` is as much a number as `17`. */
const isWord = (name: string): boolean => /\p{L}{2}|[^\P{L}\p{sc=Latin}]/u.test(name) || /^\p{L}$/u.test(name);

/** As many of the first three as fit. */
function shortList(items: readonly string[]): string[] {
  return items.slice(0, 3).filter((_, place) => !place || items.slice(0, place + 1).join(", ").length <= LONGEST_LIST);
}

/** A proper name, such as Western Africa, needs no column to explain it. */
function valuesName(column: string, values: string[]): string {
  const proper = values.every(
    (value) => /^\p{Lu}.*\p{Ll}{2}/u.test(value) && !/^(yes|true|false|none|other)$/i.test(value),
  );
  return `${proper ? "" : `${column}: `}${values.join(", ")}`;
}

export function hubsName({ members, size }: Pick<Unnamed, "members" | "size">): string {
  const names = shortList(members);
  return `${size > names.length && !names.some(isWord) ? "around " : ""}${names.join(", ")}`;
}

function looseName(categories: Category[]): string | undefined {
  const [first] = categories;
  const own = categories.filter((trait) => trait === first || (trait.column === first.column && trait.share >= 0.15));
  const values = shortList(own.map(({ value }) => value));
  const covered = sum(own.slice(0, values.length).map(({ share }) => share));
  return covered >= LOOSE_SHARE ? `${covered < 0.5 ? "partly " : ""}${valuesName(first.column, values)}` : undefined;
}

function nameOf(profile: Unnamed, others: number): string {
  const categories = profile.traits.filter((trait) => trait.type === "categorical");
  const telling = categories.find(
    ({ count, share, shareElsewhere }) => Math.min(share, count / (count + shareElsewhere * others)) >= TELLING_SHARE,
  );
  if (telling) return valuesName(telling.column, [telling.value]);
  return (!profile.members.some(isWord) && looseName(categories)) || hubsName(profile);
}

/** Names each community by a value that marks it out, or else by its hubs. A hub tells apart those that would share a name. */
export function withNames<Profile extends Unnamed>(profiles: Profile[]): (Profile & { name: string })[] {
  const placed = sum(profiles.map(({ size }) => size));
  const names = profiles.map((profile) => nameOf(profile, placed - profile.size));
  const uses = new Map<string, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return profiles.map((profile, community) => {
    const name = names[community];
    const shared = uses.get(name) !== 1 && name !== hubsName(profile);
    return { name: shared ? `${name} (around ${profile.members[0]})` : name, ...profile };
  });
}
