// Node-link JSON as d3, NetworkX and graphology write it, or a plain array of edges.
import { messageOf } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { type EdgeInput, type NodeLinkInput, partsFromEdges, partsFromNodeLink } from "../../graph/from-objects.js";
import { MAX_NESTING } from "../limits.js";
import type { Source } from "../source.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{}]|NaN|-?Infinity|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

export function isJson(head: string): boolean {
  // JSON has no comments, but a file that begins with one should be told so, and not be read as a table.
  return /^\s*(?:(?:\/\/|#|\/\*).*\n\s*){0,20}(\{\s*["}]|\[\s*[[{\]])/.test(head);
}

/** When `lenient`, it takes Python's NaN and Infinity as null, and whole numbers too long for a double as text. */
export function parseJson(source: Source, text: string, lenient = true): unknown {
  let depth = 0;
  const edits: string[] = [];
  let copied = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    else if (lenient && !token.startsWith('"') && !Number.isSafeInteger(Number(token))) {
      edits.push(text.slice(copied, index), /\d/.test(token) ? `"${token}"` : "null");
      copied = index + token.length;
    }
    if (depth > MAX_NESTING)
      throw source.error(`The JSON is nested more than ${MAX_NESTING} deep.`, undefined, "too-large");
  }
  const strict = edits.join("") + text.slice(copied);
  try {
    return JSON.parse(strict);
  } catch (error) {
    const position = messageOf(error).match(/position (\d+)/)?.[1];
    throw source.error(
      `The JSON is not valid: ${messageOf(error).slice(0, 120)}`,
      position ? strict.slice(0, Number(position)).split("\n").length : undefined,
    );
  }
}

export function readJsonGraph(source: Source, text: string): GraphParts {
  const data = parseJson(source, text) as NodeLinkInput & { graph?: NodeLinkInput };
  const parts = source.at(undefined, () =>
    Array.isArray(data)
      ? partsFromEdges(data as EdgeInput[])
      : partsFromNodeLink((data?.links ?? data?.edges) ? data : (data?.graph ?? data), {
          weight: source.options.weight,
        }),
  );
  const rows = source.options.weight === null ? { ...parts.rows, weights: undefined } : parts.rows;
  return { ...parts, rows, ids: parts.ids?.map(String) };
}
