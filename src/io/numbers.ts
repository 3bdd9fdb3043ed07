// Numbers and missing values as people and spreadsheets write them.

export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’ \u00a0\u202f]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f]\d{3})+(,\d*)?$/,
};
const MISSING = /^(|na|n\/a|#n\/a|-?nan|null|<na>|\\n|\?|\.)$/i;
/** These can be real categories, so they count as missing only among numbers. */
const MISSING_NUMBER = /^(none|nil|missing|unknown|n\.a\.?|-+|[–—]|#[a-z/0]+[!?]?)$/i;

/** The cell as JavaScript would write a number, or undefined if it is not one. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (mark === "." && PLAIN.test(cell)) return cell;
  const text = cell.trim().replace("−", "-");
  if (GROUPED[mark].test(text)) return text.replace(mark === "." ? /[^\d.+-]/g : /[^\d,+-]/g, "").replace(",", ".");
  if (mark === "," && DECIMAL_COMMA.test(text)) return text.replace(",", ".");
  return PLAIN.test(text) ? text : undefined;
}

export function parseNumber(cell: string, mark: DecimalMark = "."): number | undefined {
  const text = plainNumber(cell, mark);
  return text === undefined ? undefined : Number(text);
}

export function looksNumeric(cell: string): boolean {
  return plainNumber(cell, ".") !== undefined || plainNumber(cell, ",") !== undefined;
}

/** The decimal mark that a cell proves; "either" for a comma that could also group thousands. */
export function markEvidence(cell: string): DecimalMark | "either" | undefined {
  if (!cell.includes(",")) return /^[+-]?\d*\.(\d\d?|\d{4,})$/.test(cell) ? "." : undefined;
  const asPoint = plainNumber(cell, ".");
  const asComma = plainNumber(cell, ",");
  return asPoint && asComma ? "either" : asComma ? "," : asPoint ? "." : undefined;
}

export function isMissing(cell: string, amongNumbers = false): boolean {
  return MISSING.test(cell.trim()) || (amongNumbers && MISSING_NUMBER.test(cell.trim()));
}

export function parseFlag(cell: string): number | undefined {
  return /^(true|false)$/i.test(cell) ? Number(cell.length === 4) : undefined;
}
