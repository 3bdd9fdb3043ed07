// Which of the differences between two partitions are only a change of scale.
import { counted } from "../errors.js";

type Label = string | number;
type Cell = { a: Label; b: Label; count: number; matched: boolean };

interface Nesting {
  splits: { from: Label; to: Label[] }[];
  merges: { from: Label[]; to: Label }[];
}

/** A comparison. One that was saved may have only `moved`. */
type Changes = Partial<Nesting> & { moved: unknown[]; crossed?: unknown[] };

/** A community lies inside another if that holds this share of it. */
const INSIDE_SHARE = 0.8;
const [MOST_LISTED, MOST_PARTS] = [10, 8];

/** The communities on one side that hold several of the other's, each with those parts. */
function wholes(cells: readonly Cell[], whole: "a" | "b", part: "a" | "b"): [Label, Label[]][] {
  const sizes = new Map<Label, number>();
  for (const cell of cells) sizes.set(cell[part], (sizes.get(cell[part]) ?? 0) + cell.count);
  const parts = new Map<Label, Label[]>();
  for (const cell of cells)
    if (cell.matched || cell.count >= INSIDE_SHARE * (sizes.get(cell[part]) ?? 0))
      if (!parts.get(cell[whole])?.push(cell[part])) parts.set(cell[whole], [cell[part]]);
  return [...parts].filter(([, own]) => own.length > 1);
}

export function nestingOf(cells: readonly Cell[]): Nesting {
  return {
    splits: wholes(cells, "a", "b").map(([from, to]) => ({ from, to })),
    merges: wholes(cells, "b", "a").map(([to, from]) => ({ from, to })),
  };
}

/** What became of the nodes that go between two communities that are not matched. */
export function changeBetween({
  splits = [],
  merges = [],
}: Partial<Nesting>): (from: Label, to: Label) => "split" | "merged" | "moved" {
  const splitInto = new Map(splits.map(({ from, to }) => [from, new Set(to)]));
  const mergedFrom = new Map(merges.map(({ from, to }) => [to, new Set(from)]));
  return (from, to) => (splitInto.get(from)?.has(to) ? "split" : mergedFrom.get(to)?.has(from) ? "merged" : "moved");
}

/** How many nodes changed community, and in which way. */
export function countChanges({ splits = [], merges = [], moved, crossed = moved }: Changes): string {
  const nested = [
    splits.length > 0 && counted(splits.length, "split"),
    merges.length > 0 && counted(merges.length, "merge"),
  ].filter(Boolean);
  if (nested.length === 0) return `${moved.length.toLocaleString("en")} moved`;
  const others = crossed.length > 0 ? `${crossed.length.toLocaleString("en")} moved otherwise` : "none moved otherwise";
  return `${counted(moved.length - crossed.length, "node")} changed community by ${nested.join(" and ")}, and ${others}`;
}

export function describeNesting({ splits = [], merges = [] }: Changes): string[] {
  const some = (labels: Label[]): string =>
    labels.slice(0, MOST_PARTS).join(", ") +
    (labels.length > MOST_PARTS ? ` and ${labels.length - MOST_PARTS} more` : "");
  const lines = [
    ...splits.map(({ from, to }) => `community ${from} splits into ${some(to)}`),
    ...merges.map(({ from, to }) => `communities ${some(from)} merge into ${to}`),
  ];
  return lines.length > MOST_LISTED
    ? [...lines.slice(0, MOST_LISTED), `and ${lines.length - MOST_LISTED} more`]
    : lines;
}
