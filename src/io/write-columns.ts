// Node and edge data, typed and escaped for writing.
import { BlockfitError, show } from "../errors.js";
import { isMissingValue } from "../graph/columns.js";
import type { Graph } from "../graph/graph.js";
import type { Fit, Stability } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { slicesOf } from "../methods/slices.js";

export interface Column {
  name: string;
  type: "string" | "boolean" | "long" | "double";
  values: unknown[];
}

/** Text that a table held is typed as a number only where that hides nothing in it: not in 007, nor in 1.10. */
export function typedColumn(name: string, cells: ArrayLike<unknown>): Column {
  const values = Array.from(cells, (value) => (isMissingValue(value) ? undefined : value));
  const present = values.filter((value) => value !== undefined);
  const isNumber = (value: unknown): boolean =>
    Number.isFinite(value) ||
    (typeof value === "string" && /^-?(0|[1-9]\d{0,14})(\.(0|\d*[1-9]))?(e[+-]?\d\d?)?$/i.test(value));
  if (present.length > 0 && present.every(isNumber))
    return { name, type: present.every((value) => /^-?\d{1,15}$/.test(String(value))) ? "long" : "double", values };
  if (present.length > 0 && present.every((value) => typeof value === "boolean"))
    return { name, type: "boolean", values };
  return {
    name,
    type: "string",
    values: values.map((value) =>
      value === undefined ? value : typeof value === "object" ? JSON.stringify(value) : String(value),
    ),
  };
}

export const shortShare = (share: number): number => Number(share.toFixed(4));

/** The confidence and the stability of each node, if the fit has them. */
export function nodeScores({
  confidence,
  stability,
}: Fit & { confidence?: Float32Array; stability?: Stability }): Map<string, number[]> {
  const scores = Object.entries({ confidence, stability: stability?.nodes });
  return new Map(scores.flatMap(([name, values]) => (values ? [[name, Array.from(values, shortShare)]] : [])));
}

/** A column for each slice of time, which is empty for an absent node, and each node's overlaps as text. */
export function richerColumns(fit: Fit & RicherFields): Column[] {
  const slices = (slicesOf(fit) ?? []).map(
    ({ name, labels }): Column => ({
      name: `community_${name}`,
      type: "long",
      values: Array.from(labels, (label) => (label < 0 ? undefined : label)),
    }),
  );
  const lists = Object.entries({ communities: fit.overlaps, strengths: fit.overlapStrengths }).flatMap(
    ([name, values]): Column[] =>
      values ? [{ name, type: "string", values: values.map((own) => own.map(shortShare).join(";") || undefined) }] : [],
  );
  return [...slices, ...lists];
}

/** The graph's attributes and then the fit's, which end in `more`. One whose name is needed keeps its values under another, which `renamed` gives. */
export function nodeColumns(
  graph: Graph,
  fit: Fit,
  reserved: string[],
  more: readonly Column[] = [],
): { columns: Column[]; renamed: Map<string, string> } {
  const added = new Map<string, ArrayLike<unknown>>([["community", fit.labels], ...nodeScores(fit)]);
  const freeName = (name: string): string =>
    graph.attributes.has(`original_${name}`) ? freeName(`original_${name}`) : `original_${name}`;
  const renamed = new Map(
    [...added.keys(), ...more.map(({ name }) => name), ...reserved]
      .filter((name) => graph.attributes.has(name))
      .map((name) => [name, freeName(name)]),
  );
  const kept = [...graph.attributes].map(([name, values]) => [renamed.get(name) ?? name, values] as const);
  return { columns: [...kept, ...added].map(([name, values]) => typedColumn(name, values)).concat(more), renamed };
}

export function escapeXml(value: unknown): string {
  const text = String(value);
  if (/[^\t\n\r\x7f-\x9f\P{Cc}]|[\ufffe\uffff]|\p{Cs}/u.test(text))
    throw new BlockfitError(
      "invalid-data",
      `XML cannot hold the control character in ${show(text)}. Write JSON instead.`,
    );
  return text.replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
