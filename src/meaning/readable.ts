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
    .replace(`Chose ${counted(k, "community", "communities")} because`, "Chose this many communities because")
    .replace(
      /^Chose [\d,]+ \w+, besides ([\d,]+ islands?), because/,
      "They include $1. Chose the number of the others because",
    )
    .replace(`Found ${counted(k, "community", "communities")} `, "Found them ")
    .replace(`Used the ${counted(k, "community", "communities")} asked`, "Used the number of communities asked")
    .replace(`Found ${counted(k, "block")}, grouped`, "The blocks are grouped")
    .replace(`Found ${counted(k, "block")}. `, "")
    .split(/ (?:No node is|[\d,]+ nodes? (?:is|are)) in several communities: /);
}
