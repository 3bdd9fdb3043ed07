// Nested levels, and a fit's communities as a tree.
import { BlockfitError, counted, show, showSome } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { range } from "../linalg/matrix.js";
import { checkOptions, integer, satisfying } from "../options.js";
import { checkFit, type Fit, type Level } from "./fit.js";
import type { LayerFit, RicherFields } from "./richer.js";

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
  const seen = new Uint8Array(k);
  for (let node = 0; node < labels.length; node++) {
    const label = labels[node];
    if (label < 0) continue;
    if (seen[label] && parents[label] !== above[node]) return undefined;
    seen[label] = 1;
    parents[label] = above[node];
  }
  return parents;
}

/** Adds `parents` to each of some nested levels but the first. */
export function withParents(levels: readonly Level[]): Level[] {
  return levels.map((level, index) =>
    index === 0 ? level : { ...level, parents: parentsOf(level, levels[index - 1].labels) },
  );
}

function membersOf<Id>(ids: readonly Id[], { k, labels }: Pick<Level, "k" | "labels">, overlaps?: number[][]): Id[][] {
  const groups = range(k).map((): Id[] => []);
  for (const [node, id] of ids.entries())
    for (const community of overlaps?.[node] ?? [labels[node]]) groups[community]?.push(id);
  return groups;
}

function layerOf({ layers = [] }: RicherFields, layer: number | string): LayerFit {
  const found = typeof layer === "number" ? layers[layer] : layers.find(({ name }) => name === layer);
  if (found) return found;
  const names = layers.length > 0 ? `, from 0: ${showSome(layers.map(({ name }) => name))}` : "";
  throw new BlockfitError(
    "invalid-option",
    `layer is ${show(layer)}, but the fit has ${counted(layers.length, "layer")}${names}.`,
  );
}

/**
 * Each community's ids, in the order of its number. Nodes without a community are left out, and a node with `overlaps`
 * is in each. `level` takes another of the fit's `levels`, from 0 for the coarsest. `layer` takes one of its `layers`,
 * by index or by name.
 *
 * @example
 * import { communities, detect, Graph } from "blockfit";
 * const graph = Graph.fromEdges([["a", "b"], ["b", "c"], ["c", "a"], ["x", "y"], ["y", "z"], ["z", "x"]]);
 * communities(await detect(graph)); // => [["a", "b", "c"], ["x", "y", "z"]]
 */
export function communities<Id extends NodeId = NodeId>(
  fit: Leveled<Id> & RicherFields,
  options: { level?: number; layer?: number | string } = {},
): Id[][] {
  checkFit(fit, "communities", "ids");
  // As a callback of `map`, this is given an index.
  const given = typeof options === "number" ? {} : options;
  const indexOrName = satisfying("an index or a name", (value) => typeof value === "string" || Number.isInteger(value));
  checkOptions("communities", given, { level: integer(0), layer: indexOrName });
  const { level, layer } = given;
  if (layer !== undefined) {
    if (level !== undefined)
      throw new BlockfitError("invalid-option", "level cannot be combined with layer. Give only one of them.");
    return membersOf(fit.ids, { k: fit.k, labels: layerOf(fit, layer).labels });
  }
  const levels = fit.levels ?? [fit];
  if (level !== undefined && level >= levels.length)
    throw new BlockfitError(
      "invalid-option",
      `level is ${level}, but the fit has ${counted(levels.length, "level")}, from 0.`,
    );
  return level === undefined ? membersOf(fit.ids, fit, fit.overlaps) : membersOf(fit.ids, levels[level]);
}

/**
 * Every community of every level, coarse to fine, with the one that holds it. A fit without `levels` has one level.
 *
 * @example
 * import { detect, hierarchy, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * for (const { id, level, parent, members } of hierarchy(fit)) console.log(id, level, parent, members.length);
 */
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
