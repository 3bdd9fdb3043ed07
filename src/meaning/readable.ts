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

/** Other phrases in the explanations of `detect` and `sbm`, and what a newcomer is told instead. */
const PLAIN_PHRASES: [string | RegExp, string][] = [
  ["They come from the previous result", "The search began from the previous result"],
  ["They come from ", "The method was "],
  ["Each may hold nodes of both sides.", "A community may hold both kinds of node."],
  ["The weights count by their logarithm.", "Heavier edges count for more, by the logarithm of their weight."],
  [/^Used the [\d,]+ (?:communit\w+|blocks?) asked/, "Used the number of communities asked"],
  [/^Found [\d,]+ blocks?, grouped/, "The communities are grouped"],
  [/^Found [\d,]+ blocks?\. /, ""],
  [
    "A block's nodes link in the same way, not always to each other.",
    "Members of a community have similar links, and need not link to each other.",
  ],
  [
    /The description is (\S+ \w+) than with (?:a single block|one block for each side)\./,
    "Knowing the communities makes the graph $1 to write down.",
  ],
  [
    /^No division describes the graph more briefly .*? beyond chance\./,
    "No division of the graph stands out from chance.",
  ],
  [
    "has more edges into another community than is usual in its own, by too much for chance",
    "has clearly more edges into another community than its fellow members have",
  ],
  ["weights differ between blocks", "weights differ between communities"],
  ["no evidence of blocks", "no evidence of communities"],
];

function plainChoice(_: string, islands: string | undefined, reason: string): string {
  const plain =
    PLAIN_REASONS.get(reason) ?? reason.replace(/^maxK allows no more/, "the limit of maxK allows no more communities");
  return islands
    ? `They include ${islands}, with no link to the rest. Among the rest, ${plain}.`
    : `${plain[0].toUpperCase()}${plain.slice(1)}.`;
}

/** A fit's explanation for a reader who has been told the number of communities, and apart from it the reason for any overlap. */
export function explanationParts({ explanation = "", k }: Fit & { explanation?: string }): string[] {
  return PLAIN_PHRASES.reduce((text, [phrase, plain]) => text.replace(phrase, plain), explanation)
    .replace(/^Chose [\d,]+ \w+(?:, besides ([\d,]+ islands?),)? because (.*?)\.(?= |$)/, plainChoice)
    .replace(`Found ${counted(k, "community", "communities")} `, "Found them ")
    .split(/ (?:No node is|[\d,]+ nodes? (?:is|are)) in several communities: /);
}
