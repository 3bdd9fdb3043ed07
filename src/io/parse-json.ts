import { messageOf } from "../errors.js";
import { MAX_NESTING } from "./limits.js";
import { forEachLine } from "./rows.js";
import type { Source } from "./source.js";

const SINGLE_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{}]|NaN|-?Infinity|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

const SCALAR = String.raw`"[^"\\]*"|-?\d{1,15}(?:\.\d+)?(?:e[+-]?\d+)?|true|false|null`;
const FIELD = String.raw`"[^"\\]*": ?(?:${SCALAR})`;
/** Records of plain values, which hold nothing to mend, make one token. The bounds keep the matcher's stack short. */
const FLAT_RECORDS = String.raw`(?:\{\s*(?:${FIELD},\s*){0,64}${FIELD}\s*\},\s*){1,64}`;
const TOKEN = new RegExp(`${FLAT_RECORDS}|${SINGLE_TOKEN.source}`, "g");

/** When `lenient`, it takes Python's NaN and Infinity as null, and whole numbers too long for a double as text. */
export function parseJson(source: Source, text: string, lenient = true, line?: number): unknown {
  let depth = 0;
  const edits: string[] = [];
  let copied = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const flat = token.length > 1 && token.startsWith("{");
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    else if (lenient && !flat && !token.startsWith('"') && !Number.isSafeInteger(Number(token))) {
      edits.push(text.slice(copied, index), /\d/.test(token) ? `"${token}"` : "null");
      copied = index + token.length;
    }
    if (depth + Number(flat) > MAX_NESTING)
      throw source.error(`The JSON is nested more than ${MAX_NESTING} deep.`, undefined, "too-large");
  }
  const strict = edits.join("") + text.slice(copied);
  try {
    return JSON.parse(strict);
  } catch (error) {
    const position = messageOf(error).match(/position (\d+)/)?.[1];
    throw source.error(
      `The JSON is not valid: ${messageOf(error).slice(0, 120)}`,
      line ?? (position ? strict.slice(0, Number(position)).split("\n").length : undefined),
    );
  }
}

export function parseJsonLines(source: Source, text: string): unknown[] {
  const values: unknown[] = [];
  forEachLine(source, text, (content, line) => {
    if (content.trim()) values.push(parseJson(source, content, true, line));
  });
  return values;
}
