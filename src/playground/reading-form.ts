// The form that says how a file is read. Its fields have the names of the readers' options.
import { GRAPH_FORMATS } from "../io/file-options.js";
import type { GraphFileOptions } from "../io.js";
import { byId, type Field, fieldOf } from "./dom.js";

/** The kinds of edge exclude each other, so one list offers them. */
const KINDS: Record<string, GraphFileOptions> = {
  directed: { directed: true },
  twoMode: { twoMode: true },
  signed: { negative: "signed" },
};
const USUAL_COLUMNS = { time: /time|date|year|day/i, layer: /layer|kind|type|relation/i };

const form = byId<HTMLFormElement>("reading");
export const kind = byId<HTMLSelectElement>("kind");
const field = (name: string): Field => fieldOf("reading", name) as Field;

field("format").append(...GRAPH_FORMATS.map((format) => new Option(format)));

export function showKind(): void {
  field("negative").disabled = kind.value === "signed";
  for (const fields of form.querySelectorAll("fieldset")) {
    fields.hidden = fields.dataset.kind !== kind.value;
    fields.disabled = fields.dataset.kind !== kind.value;
  }
}

/** Starts afresh for a file with these columns. */
export function resetReading(columns: readonly string[]): void {
  form.reset();
  showKind();
  byId("edge-columns").replaceChildren(...columns.map((name) => new Option(name)));
  for (const [name, usual] of Object.entries(USUAL_COLUMNS))
    field(name).value = columns.find((column) => usual.test(column)) ?? "";
}

export function readingOptions(): GraphFileOptions {
  const filled = [...new FormData(form)].filter(([, value]) => value !== "") as [string, string][];
  const { unweighted, header, window, delimiter, ...texts } = Object.fromEntries(filled);
  return {
    ...texts,
    ...KINDS[kind.value],
    ...(unweighted && { weight: null }),
    ...(header && { header: header === "true" }),
    ...(window && { window: Number(window) || window }),
    ...(delimiter && { delimiter: /^(tab|\\t)$/.test(delimiter) ? "\t" : delimiter }),
  };
}
