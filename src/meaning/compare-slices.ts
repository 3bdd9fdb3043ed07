// Two results over time, slice by slice.
import { ami, ari, nmi } from "../metrics/agreement.js";

/** How two results agree in one slice of time, over the nodes that are active in both. */
export interface SliceComparison {
  name: string;
  nodes: number;
  ami: number;
  ari: number;
  nmi: number;
}

/** What {@link compare} adds for two results over time. */
export interface TimeComparison {
  /** The slices that both have, matched by name. */
  slices?: SliceComparison[];
  /** AMI over all of those together. It falls also when a community keeps its number in only one result. */
  amiOverTime?: number;
  /** The slices that only one has, or in which they share no node. */
  unmatchedSlices?: string[];
}

export interface Slice {
  name: string;
  labels: ArrayLike<unknown>;
}

/** `positions` has each shared node's place in the first result and in the second. */
export function compareSlices(
  first: readonly Slice[],
  second: readonly Slice[],
  positions: readonly (readonly [number, number])[],
): TimeComparison {
  const others = new Map(second.map(({ name, labels }) => [name, labels]));
  const slices: SliceComparison[] = [];
  const [allFrom, allTo]: unknown[][] = [[], []];
  for (const { name, labels } of first) {
    const other = others.get(name);
    if (!other) continue;
    const start = allFrom.length;
    for (const [a, b] of positions) {
      if ((labels[a] ?? -1) === -1 || (other[b] ?? -1) === -1) continue;
      allFrom.push(labels[a]);
      allTo.push(other[b]);
    }
    const [from, to] = [allFrom.slice(start), allTo.slice(start)];
    if (from.length > 0)
      slices.push({ name, nodes: from.length, ami: ami(from, to), ari: ari(from, to), nmi: nmi(from, to) });
  }
  const unmatched = new Set([...first, ...second].map(({ name }) => name));
  for (const { name } of slices) unmatched.delete(name);
  return { slices, ...(slices.length > 0 && { amiOverTime: ami(allFrom, allTo) }), unmatchedSlices: [...unmatched] };
}
