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

/** Why `detect` chose its number of communities, as clauses that can stand alone. */
const PLAIN_REASONS = new Map([
  ["more or fewer do not fit the data better", "more or fewer communities would not fit the data better"],
  [
    "the graph's eigenvalues stand clear of the noise",
    "the links show this many groups above the noise, by the graph's eigenvalues",
  ],
  [
    "the graph is more modular than random graphs with its degrees",
    "the communities are more close-knit than those of similar random graphs",
  ],
  [
    "they have the highest modularity, and few edges run between them",
    "the communities are the most close-knit that were found, and few edges run between them",
  ],
  [
    "the graph falls into that many components",
    "each community is a separate piece of the graph, with no link to another",
  ],
]);

/** A fit's explanation for a reader who has been told the number of communities, and apart from it the reason for any overlap. */
export function explanationParts({ explanation = "", k }: Fit & { explanation?: string }): string[] {
  return explanation
    .replace(/^Chose [\d,]+ \w+(?:, besides ([\d,]+ islands?),)? because (.*?)\.(?= |$)/, (_, islands, reason) => {
      const plain =
        PLAIN_REASONS.get(reason) ??
        reason.replace(/^maxK allows no more/, "the limit of maxK allows no more communities");
      return islands
        ? `They include ${islands}, with no link to the rest. Among the rest, ${plain}.`
        : `${plain[0].toUpperCase()}${plain.slice(1)}.`;
    })
    .replace("They come from the previous result", "The search began from the previous result")
    .replace("They come from ", "The method was ")
    .replace("Each may hold nodes of both sides.", "Each may hold both kinds of node.")
    .replace("The weights count by their logarithm.", "Heavier edges count for more, by the logarithm of their weight.")
    .replace(`Found ${counted(k, "community", "communities")} `, "Found them ")
    .replace(`Used the ${counted(k, "community", "communities")} asked`, "Used the number of communities asked")
    .replace(`Found ${counted(k, "block")}, grouped`, "The communities are grouped")
    .replace(`Found ${counted(k, "block")}. `, "")
    .replace(
      "A block's nodes link in the same way, not always to each other.",
      "Members of a community have similar links, and need not link to each other.",
    )
    .replace(
      /The description is (.+?) shorter than with a single block\./,
      "Knowing the communities makes the graph $1 shorter to write down.",
    )
    .replace(
      "No division describes the graph more briefly than a single block, so it shows no structure beyond chance.",
      "No division of the graph stands out from chance.",
    )
    .split(/ (?:No node is|[\d,]+ nodes? (?:is|are)) in several communities: /);
}
