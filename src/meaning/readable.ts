// A result's ids and sentences as a reader needs them. The result itself keeps the full ones.
import { counted } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import type { Fit } from "../methods/fit.js";

/** A two-mode node's id without the prefix that tells its side. */
export const withoutSide = (id: NodeId): string => String(id).replace(/^(left|right):/, "");

/** Ids for a reader, where it is not known whether their graph was two-mode. */
export function readableIds(ids: readonly NodeId[]): readonly NodeId[] {
  return ids.every((id) => withoutSide(id) !== String(id)) ? ids.map(withoutSide) : ids;
}

/** A fit's warnings, with the ids that they quote as a reader knows them. */
export function readableWarnings({ ids, warnings }: Fit): string[] {
  return readableIds(ids) === ids ? warnings : warnings.map((text) => text.replace(/"(left|right):/g, '"'));
}

/** A fit's explanation for a reader who has been told the number of communities, and apart from it the reason for any overlap. */
export function explanationParts({ explanation = "", k }: Fit & { explanation?: string }): string[] {
  return explanation
    .replace(
      new RegExp(`^Chose ${counted(k, "community", "communities")} because`),
      "Chose this many communities because",
    )
    .replace(new RegExp(`^Found ${counted(k, "block")}(?:\\. |, (grouped into))`), (_, grouped) =>
      grouped ? `The blocks are ${grouped}` : "",
    )
    .split(/ (?:No node is|[\d,]+ nodes? (?:is|are)) in several communities: /);
}
