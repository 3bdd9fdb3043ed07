// What the ends of node-link data refer to: the nodes' ids, another of their fields, or their positions.
import { BlockfitError, show } from "../errors.js";

type NodeFields = Readonly<Record<string, unknown>>;

/** NetworkX writes a tuple id as an array. */
export function idOf(value: unknown): unknown {
  return Array.isArray(value) ? JSON.stringify(value) : value;
}

/** 7 and "7" name one node. */
export function keyOf(value: unknown): string | undefined {
  const id = idOf(value);
  return typeof id === "string" || typeof id === "number" ? String(id) : undefined;
}

const isWhole = (key: string): boolean => /^\d+$/.test(key);

/**
 * The field that tells the nodes apart and holds most of `ends`. Whole numbers would also match a rank or a position,
 * so for them the field must be named as an id.
 */
export function fieldHolding(nodes: readonly NodeFields[], ends: ReadonlySet<string>): string | undefined {
  const numbered = [...ends].every(isWhole);
  return Object.keys(nodes[0] ?? {}).find((field) => {
    if (numbered && !/^(_|node_?|uu?)?id$/i.test(field)) return false;
    const keys = new Set<string>();
    for (const node of nodes) {
      const key = keyOf(node[field]);
      if (key === undefined || keys.has(key)) return false;
      keys.add(key);
    }
    return 2 * [...keys].filter((key) => ends.has(key)).length > ends.size;
  });
}

/**
 * The position of the node that each end means, where the ends are not ids. They are ids if at least half of them are
 * listed, so a link to a deleted node leaves the others as they are.
 */
export function positionsOfEnds(
  nodes: readonly NodeFields[],
  ids: readonly string[],
  ends: readonly string[],
  warn: (message: string) => void,
): ReadonlyMap<string, number> | undefined {
  const [listed, distinct] = [new Set(ids), new Set(ends)];
  const unlisted = [...distinct].filter((end) => !listed.has(end));
  if (nodes.length === 0 || unlisted.length === 0) return undefined;
  const asPositions = (): Map<string, number> => new Map([...distinct].map((end) => [end, Number(end)]));
  const numbered = [...distinct].every(isWhole);
  const outside = [...distinct].find((end) => Number(end) >= nodes.length);
  const mostlyUnlisted = 2 * unlisted.length > distinct.size;
  const field = mostlyUnlisted ? fieldHolding(nodes, distinct) : undefined;
  if (field !== undefined) return new Map(nodes.map((node, position) => [keyOf(node[field]) ?? "", position]));
  if (!numbered) return undefined;
  if (unlisted.length === distinct.size) {
    if (outside === undefined) return asPositions();
    throw new BlockfitError(
      "invalid-graph",
      `A link names ${outside}, which is neither a node's id nor a position from 0 to ${nodes.length - 1}.`,
    );
  }
  if (outside !== undefined) return undefined;
  // Both readings fit. Older d3 and NetworkX files link by position even where the nodes are numbered from 1.
  const fromOne = ids.every((_, position) => listed.has(String(position + 1)));
  if (!mostlyUnlisted && !(fromOne && ends.filter((end) => end === "0").length > 1))
    throw new BlockfitError(
      "invalid-graph",
      `A link names the node ${unlisted[0]}, which is not listed. List that node or delete its links. If links give positions in the list of nodes, rename the field that holds the nodes' ids.`,
    );
  warn(`Links name ids that no node has, such as ${show(unlisted[0])}, so their ends were read as positions from 0.`);
  return asPositions();
}
