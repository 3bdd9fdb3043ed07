// What signs, time and overlap add to a result, in words, for the command and the report.

import type { CommunityEvent } from "../algorithms/slices/events.js";
import { counted, showSome } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import type { Fit } from "../methods/fit.js";
import type { Comparison } from "./compare.js";
import { shareBetween } from "./signs.js";
import { percent } from "./words.js";

const MOST_NAMED = 8;

function named(communities: readonly number[]): string {
  const parts =
    communities.length > MOST_NAMED
      ? [...communities.slice(0, MOST_NAMED - 1), `${communities.length - MOST_NAMED + 1} more`]
      : communities;
  return parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join();
}

export function describeEvent({ type, from, to }: CommunityEvent): string {
  if (type === "birth") return `community ${named(to)} appears`;
  if (type === "death") return `community ${named(from)} ends`;
  return type === "split"
    ? `community ${named(from)} splits into ${named(to)}`
    : `communities ${named(from)} merge into ${named(to)}`;
}

export function countEvents(events: readonly CommunityEvent[]): string {
  const counts = (["birth", "death", "split", "merge"] as const).flatMap((type) => {
    const count = events.filter((event) => event.type === type).length;
    return count > 0 ? [counted(count, type)] : [];
  });
  return counts.join(", ") || "no community appears, ends, splits or merges";
}

export function describeOverlap(overlaps: readonly (readonly number[])[]): string {
  const several = overlaps.filter((own) => own.length > 1);
  if (several.length === 0) return "no node is in several communities";
  const most = several.reduce((highest, own) => Math.max(highest, own.length), 0);
  return `${counted(several.length, "node")} (${percent(several.length / overlaps.length)}) ${several.length === 1 ? "is" : "are"} in ${most === 2 ? "two communities" : `several communities, up to ${most}`}`;
}

export function describeSigns(graph: Graph, { labels }: Fit): string | undefined {
  if (!graph.negatives) return undefined;
  const negative = `by count, ${percent(shareBetween(graph.negatives, labels))} of the ${counted(graph.negatives.indices.length / 2, "negative edge")} run between communities`;
  return graph.edgeCount > 0
    ? `${negative}, against ${percent(shareBetween(graph, labels))} of the ${counted(graph.edgeCount, "positive one")}`
    : negative;
}

export function describeRicherComparison({
  slices = [],
  amiOverTime,
  unmatchedSlices = [],
  coverF1,
}: Comparison): string[] {
  const lines: string[] = [];
  if (amiOverTime !== undefined) {
    const worst = slices.reduce((lowest, slice) => (slice.ami < lowest.ami ? slice : lowest));
    lines.push(
      `AMI ${amiOverTime.toFixed(3)} over ${counted(slices.length, "slice")} together; lowest in slice ${worst.name}, at ${worst.ami.toFixed(3)}`,
    );
  }
  if (unmatchedSlices.length > 0)
    lines.push(
      `Left out ${counted(unmatchedSlices.length, "slice")} that the two do not share: ${showSome(unmatchedSlices)}.`,
    );
  if (coverF1 !== undefined)
    lines.push(`F1 ${coverF1.toFixed(3)} over all memberships (1 is the same overlapping communities)`);
  return lines;
}

/** Negative edges count too. */
export function allEdges({ edgeCount, negatives }: Graph): number {
  return edgeCount + (negatives?.indices.length ?? 0) / 2;
}
