// What the nodes' colours stand for.
import { interpolateViridis } from "d3-scale-chromatic";
import type { Column, ExplorerData } from "../report/explorer-data.js";
import { shortNumber } from "../report/markup.js";
import { communityColor, DISTINCT_COLOURS, onDark } from "../report/palette.js";
import type { Theme } from "./theme.js";

/** Nodes in classes, each of which can be selected, so that nothing rests on telling colours apart. */
export interface Colouring {
  name: string;
  classes: { name: string; color: string; members: number[] }[];
  classOf: Int32Array;
  valueOf(node: number): string;
}

const STEPS = 6;

export function colourOf(community: number, theme: Theme): string {
  if (community < 0) return theme.blank;
  return theme.dark ? onDark(communityColor(community)) : communityColor(community);
}

function chances(name: string, chance: Float32Array | undefined): Column[] {
  const values = Array.from({ length: 101 }, (_, percent) => String(percent / 100));
  if (!chance) return [];
  return [{ name, continuous: true, values, codes: Int32Array.from(chance, (value) => Math.round(100 * value)) }];
}

export function colourable({ columns, confidence, stability }: ExplorerData): Column[] {
  return [...chances("Confidence", confidence), ...chances("Stability", stability?.nodes), ...columns];
}

/** Ranges of about equal numbers of nodes, so that a long tail does not leave the rest one colour. */
function ranges({ values, codes }: Column, theme: Theme): { names: string[]; colors: string[]; classOf: Int32Array } {
  const sorted = codes.filter((code) => code >= 0).sort();
  const spans: [low: number, high: number][] = [];
  for (let start = 0; start < sorted.length; ) {
    let end = start + Math.ceil((sorted.length - start) / (STEPS - spans.length));
    // A run of equal values stays whole, and gets a range of its own if it would swamp this one.
    const runStart = sorted.indexOf(sorted[end - 1], start);
    const runEnd = sorted.lastIndexOf(sorted[end - 1]) + 1;
    end = runStart > start && runEnd - end > end - start && spans.length < STEPS - 1 ? runStart : runEnd;
    spans.push([sorted[start], sorted[end - 1]]);
    start = end;
  }
  const shade = (step: number): number => (spans.length > 1 ? step / (spans.length - 1) : 0.5);
  return {
    names: spans.map((span) => [...new Set(span.map((code) => shortNumber(Number(values[code]))))].join(" to ")),
    colors: spans.map((_, step) =>
      interpolateViridis(theme.dark ? 0.25 + 0.75 * shade(step) : 0.8 * (1 - shade(step))),
    ),
    classOf: codes.map((code) => (code < 0 ? -1 : spans.findIndex(([, high]) => code <= high))),
  };
}

export function colouringBy(column: Column, theme: Theme): Colouring {
  const { name, values, codes } = column;
  const { names, colors, classOf } = column.continuous
    ? ranges(column, theme)
    : {
        names: values,
        colors: values.map((_, code) => (code < DISTINCT_COLOURS ? colourOf(code, theme) : theme.muted)),
        classOf: codes,
      };
  const classes = names.map((own, place) => ({ name: own, color: colors[place], members: [] as number[] }));
  if (classOf.includes(-1)) classes.push({ name: "no value", color: theme.blank, members: [] });
  const filled = classOf.map((place) => (place < 0 ? names.length : place));
  for (const [node, place] of filled.entries()) classes[place].members.push(node);
  return { name, classes, classOf: filled, valueOf: (node) => values[codes[node]] ?? "no value" };
}
