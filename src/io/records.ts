// A table saved as JSON: one object for each row.
import { type Fields, isFields } from "../graph/from-objects.js";
import { parseJson, parseJsonLines } from "./parse-json.js";
import type { Source } from "./source.js";

export function holdsRecords(text: string): boolean {
  return /^\s*(\[\s*)?\{\s*"/.test(text);
}

function recordsOf(source: Source, text: string): unknown {
  const oneToALine = /^\s*\{.*\}\s*\n\s*\{/.test(text);
  if (oneToALine) return parseJsonLines(source, text);
  const data = parseJson(source, text);
  return isFields(data) ? (data.nodes ?? [data]) : data;
}

export function cellOf(value: unknown): string {
  return typeof value === "object" && value !== null ? JSON.stringify(value) : String(value ?? "");
}

/** From an array of objects, one under `nodes`, or JSON Lines. A field that a record lacks is an empty cell. */
export function readRecords(source: Source, text: string): { names: string[]; rows: string[][] } {
  const records = recordsOf(source, text);
  const isRecord = (record: unknown): record is Fields =>
    isFields(record) && Object.values(record).some((value) => typeof value !== "object");
  if (!Array.isArray(records) || records.length === 0 || !records.every(isRecord))
    throw source.error('A table in JSON needs one object for each row, as in [{"id": "a", "age": 30}].');
  const names = [...new Set(records.flatMap(Object.keys))];
  const rows = records.map((record) => names.map((name) => (Object.hasOwn(record, name) ? cellOf(record[name]) : "")));
  return { names, rows };
}
