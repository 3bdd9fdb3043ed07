// Profiles in a few words, for the command, the report and the playground.
import { counted } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import type { Fit } from "../methods/fit.js";
import { hubsName } from "./names.js";
import type { CommunityProfile } from "./profile.js";
import type { Trait } from "./traits.js";

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? "under 1%" : `${Math.round(100 * share)}%`;
}

const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(3)));

/** A trait's name, such as `dorm 168`, and its figures. */
export function describeTrait(trait: Trait): { name: string; figures: string } {
  return trait.type === "categorical"
    ? {
        name: `${trait.column}: ${trait.value}`,
        figures: `${percent(trait.share)} of members, ${percent(trait.shareElsewhere)} of others`,
      }
    : {
        name: `${trait.direction} ${trait.column}`,
        figures: `median ${rounded(trait.median)}, against ${rounded(trait.medianOverall)} overall`,
      };
}

/** A few words that say what a community is: what most of its members have in common, or else who is central. */
export function communityTitle(profile: CommunityProfile): string {
  // A saved profile may have no name.
  return profile.name ?? hubsName(profile);
}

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
    .replace(new RegExp(`^Chose ${counted(k, "community", "communities")} because`), "Chose that number because")
    .replace(new RegExp(`^Found ${counted(k, "block")}(?:\\. |, (grouped into))`), (_, grouped) =>
      grouped ? `The blocks are ${grouped}` : "",
    )
    .split(/ (?:No node is|[\d,]+ nodes? (?:is|are)) in several communities: /);
}
