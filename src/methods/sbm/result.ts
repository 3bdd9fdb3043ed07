// A hierarchy as users read it.
import { counted } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import type { Hierarchy } from "./hierarchy.js";
import type { Network } from "./network.js";

/** Every level as labels of the same items that the first one labels. */
export function flattened(levels: Hierarchy): Int32Array[] {
  let below: Int32Array | undefined;
  return levels.map((labels) => {
    below = below ? below.map((block) => labels[block]) : labels;
    return below;
  });
}

export function countBetween({ directed, indptr, keys, counts }: Network, labels: Int32Array, k: number): number[][] {
  const table = range(k).map(() => new Array<number>(k).fill(0));
  for (let node = 0; node < labels.length; node++) {
    const row = table[labels[node]];
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
      const other = directed ? keys[entry] >> 1 : keys[entry];
      const listedHere = directed ? !(keys[entry] & 1) : labels[other] !== labels[node] || other > node;
      if (listedHere) row[labels[other]] += counts[entry];
    }
  }
  return table;
}

/** `sizes` has the number of blocks at each level, from the finest. */
export function explain(sizes: number[], sides: number, saved: number, whole: number, asked: boolean): string {
  const [finest, ...coarser] = sizes;
  const plain = sides === 2 ? "one block for each side" : "a single block";
  if (finest === sides && !asked)
    return `No division describes the graph more briefly than ${plain}, so it shows no structure beyond chance. To divide it anyway, give a k above ${sides}.`;
  const found = `${asked ? "Used the" : "Found"} ${counted(finest, "block")}${asked ? " asked for" : ""}`;
  const grouped = coarser.length > 0 ? `, grouped into ${coarser.join(", then ")}` : "";
  const share = `${Number((Math.abs(100 * saved) / whole).toPrecision(2))}% ${saved > 0 ? "shorter" : "longer"}`;
  const verdict = finest === sides ? "" : ` The description is ${share} than with ${plain}.`;
  return `${found}${grouped}. A block's nodes link in the same way, not always to each other.${verdict}`;
}

export function explainWeights(used: boolean): string {
  return used
    ? " The weights differ between blocks, and helped to find them."
    : " The weights add no evidence of blocks, so only the links were used.";
}
