// Nested levels, and a fit's communities as a tree.
import { BlockfitError, counted } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { range } from "../linalg/matrix.js";
import { checkOptions, integer } from "../options.js";
import { checkFit, type Fit, type Level } from "./fit.js";

/** One community of one level, as {@link hierarchy} lists it. */
export interface HierarchyEntry<Id extends NodeId = NodeId> {
  /** Its place in the list. */
  id: number;
  /** From 0 for the coarsest. */
  level: number;
  /** Its number in that level's `labels`. */
  community: number;
  /** The `id` of the community that holds it, or null in the coarsest level. */
  parent: number | null;
  /** The `id`s of the communities that it holds, in the next level. */
  children: number[];
  members: Id[];
}

type Leveled<Id extends NodeId> = Fit<Id> & { levels?: readonly Pick<Level, "k" | "labels">[] };

/** Each community's number in the level above, or -1 if it has no members. Undefined if one lies in several. */
function parentsOf({ k, labels }: Pick<Level, "k" | "labels">, above: ArrayLike<number>): number[] | undefined {
  const parents = new Array<number>(k).fill(-1);
  for (let node = 0; node < labels.length; node++) if (labels[node] >= 0) parents[labels[node]] = above[node];
  return labels.every((label, node) => label < 0 || parents[label] === above[node]) ? parents : undefined;
}

/** Adds `parents` to each of some nested levels but the first. */
export function withParents(levels: readonly Level[]): Level[] {
  return levels.map((level, index) =>
    index === 0 ? level : { ...level, parents: parentsOf(level, levels[index - 1].labels) },
  );
}

function membersOf<Id>(ids: readonly Id[], { k, labels }: Pick<Level, "k" | "labels">): Id[][] {
  const groups = range(k).map((): Id[] => []);
  for (const [node, id] of ids.entries()) groups[labels[node]]?.push(id);
  return groups;
}

/**
 * Each community's ids, in the order of its number. Nodes without a community are left out. `level` takes another of
 * the fit's `levels`, from 0 for the coarsest.
 */
export function communities<Id extends NodeId = NodeId>(fit: Leveled<Id>, options: { level?: number } = {}): Id[][] {
  checkFit(fit, "communities", "ids");
  // As a callback of `map`, this is given an index.
  const { level } = typeof options === "number" ? { level: undefined } : options;
  if (typeof options !== "number") checkOptions("communities", options, { level: integer(0) });
  const levels = fit.levels ?? [fit];
  if (level !== undefined && level >= levels.length)
    throw new BlockfitError(
      "invalid-option",
      `level is ${level}, but the fit has ${counted(levels.length, "level")}, from 0.`,
    );
  return membersOf(fit.ids, level === undefined ? fit : levels[level]);
}

/** Every community of every level, coarse to fine, with the one that holds it. A fit without `levels` has one level. */
export function hierarchy<Id extends NodeId = NodeId>(fit: Leveled<Id>): HierarchyEntry<Id>[] {
  checkFit(fit, "hierarchy", "ids");
  const levels = fit.levels ?? [fit];
  const entries: HierarchyEntry<Id>[] = [];
  let above: (HierarchyEntry<Id> | undefined)[] = [];
  for (const [level, scale] of levels.entries()) {
    const parents = level === 0 ? [] : parentsOf(scale, levels[level - 1].labels);
    if (!parents)
      throw new BlockfitError(
        "invalid-data",
        `Level ${level} does not lie inside level ${level - 1}, as in results that detect saved before its levels nested. Fit again.`,
      );
    above = membersOf(fit.ids, scale).map((members, community) => {
      if (members.length === 0) return undefined;
      const parent = above[parents[community]];
      const entry = { id: entries.length, level, community, parent: parent?.id ?? null, children: [], members };
      parent?.children.push(entry.id);
      entries.push(entry);
      return entry;
    });
  }
  return entries;
}
