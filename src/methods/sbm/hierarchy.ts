/**
 * Partitions from the finest up. The first labels a graph's nodes, and each other the blocks of the one before, all
 * from 0 without gaps. The last block that holds everything, or one for each side, is left unsaid.
 */
export type Hierarchy = Int32Array[];

export interface Scored {
  levels: Hierarchy;
  /** Without the terms that no partition changes. */
  length: number;
}

export interface Measured extends Scored {
  /** Whether the length is that of weights that depend on the blocks. */
  usesWeights: boolean;
}

export function blockCount(labels: Int32Array): number {
  let last = -1;
  for (let i = 0; i < labels.length; i++) if (labels[i] > last) last = labels[i];
  return last + 1;
}

export function apart(nodes: number): Int32Array {
  return new Int32Array(nodes).map((_, node) => node);
}

/** Drops the empty blocks, and numbers the others by their first member. */
export function compacted(levels: Hierarchy): Hierarchy {
  let kept: Int32Array | undefined;
  return levels.map((level) => {
    const labels = kept ? kept.map((block) => level[block]) : level.slice();
    const numbers = new Int32Array(blockCount(labels)).fill(-1);
    const olds: number[] = [];
    for (let i = 0; i < labels.length; i++) {
      if (numbers[labels[i]] < 0) numbers[labels[i]] = olds.push(labels[i]) - 1;
      labels[i] = numbers[labels[i]];
    }
    kept = Int32Array.from(olds);
    return labels;
  });
}

/** Without the upper levels that join nothing, or join everything on each of the `sides`. They only add length. */
export function trimmed(levels: Hierarchy, sides: number): Hierarchy {
  return levels.filter(
    (labels, level) => level === 0 || (blockCount(labels) > sides && blockCount(labels) < labels.length),
  );
}

export function shorter<Found extends Scored>(a: Found, b: Found): Found {
  return b.length < a.length ? b : a;
}
