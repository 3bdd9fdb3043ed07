import { show } from "../errors.js";

const UNUSUAL = /[^ -~]|^ | $/;

function appearance(text: string): string {
  return text
    .normalize("NFKC")
    .replace(/[\u00ad\u200b\u2060\ufeff]/g, "")
    .replace(/\s/g, " ")
    .trim();
}

function spelledOut(text: string): string {
  return show(text).replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A warning, if two of these distinct names differ only by Unicode form or by space that cannot be seen. */
export function lookAlikeWarning(names: readonly unknown[], what: string): string | undefined {
  const unusual = names.filter(
    (name): name is string => typeof name === "string" && UNUSUAL.test(name) && appearance(name) !== name,
  );
  if (unusual.length === 0) return undefined;
  const seen = new Map(names.map((name) => [String(name), String(name)]));
  for (const name of unusual) {
    const twin = seen.get(appearance(name));
    if (twin !== undefined)
      return `Two ${what} look alike but differ, so they were kept apart: ${spelledOut(twin)} and ${spelledOut(name)}. If they are one, write them alike.`;
    seen.set(appearance(name), name);
  }
  return undefined;
}
