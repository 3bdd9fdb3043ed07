// Profiles in a few words, for the command, the report and the playground.
import { hubsName } from "./names.js";
import type { CommunityProfile } from "./profile.js";
import type { Trait } from "./traits.js";

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? "under 1%" : `${Math.round(100 * share)}%`;
}

const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(3)));

/**
 * A trait's name, such as `dorm 168`, and its figures.
 *
 * @example
 * import { detect, profile, simulateBcdc } from "blockfit";
 * import { describeTrait } from "blockfit/report";
 * const { graph } = simulateBcdc({ design: "continuous", probability: 0.3, signal: 2 });
 * const [first] = profile(graph, await detect(graph)).profiles;
 * for (const { name, figures } of first.traits.map(describeTrait)) console.log(name, figures);
 */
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

/**
 * A few words that say what a community is: what most of its members have in common, or else who is central.
 *
 * @example
 * import { detect, profile, simulateSbm } from "blockfit";
 * import { communityTitle } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * console.log(profile(graph, fit).profiles.map(communityTitle));
 */
export function communityTitle(profile: CommunityProfile): string {
  // A saved profile may have no name.
  return profile.name ?? hubsName(profile);
}
