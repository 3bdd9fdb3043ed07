// The evidence for a choice, and the choice in words.

import type { Joint } from "../../algorithms/propagation/joint.js";
import { counted, showSome } from "../../errors.js";
import { sum } from "../../linalg/matrix.js";
import { descriptionLength } from "./criterion.js";
import { MOST_VECTORS } from "./spectrum.js";
import type { Reason, Survey } from "./survey.js";
import type { KEstimate } from "./types.js";

const FEW_EDGES = 100;

const REASONS: Record<Reason, [rule: KEstimate["rule"], because: string]> = {
  compression: ["compression", "no partition found at another scale describes the graph as briefly"],
  spectrum: ["spectrum", "that many eigenvalues stand clear of the noise"],
  rewiring: ["modularity", "the graph is more modular than random graphs with its degrees"],
  sparseness: ["modularity", "they have the highest modularity, and few edges run between them"],
  noise: ["noise", "no division of the graph stands out from chance"],
};

const METHOD_NAMES: Record<string, string> = {
  leiden: "Leiden",
  rsc: "regularised spectral clustering",
  drslim: "DRSLIM",
  pseudoLikelihood: "pseudo-likelihood",
  previous: "the previous result",
};

export function communities(k: number): string {
  return counted(k, "community", "communities");
}

/** A clause, with its semicolon. */
export function describeSteps(steps: readonly string[], weighted: boolean): string {
  if (steps.length === 0) return "";
  const [first, second] = steps.map((step) => METHOD_NAMES[step]);
  const weights = weighted ? ", with the heaviest weights damped" : "";
  return `; they come from ${first}${second ? `, refined by ${second}` : ""}${weights}`;
}

/** `byLinks` is the explanation of the links' own communities, of which there were k. */
export function describeNodeData(
  byLinks: string | undefined,
  { outcome, covariates }: Joint,
  k: number,
  known: boolean,
): string {
  const first = byLinks
    ? `From the links alone: ${byLinks[0].toLowerCase()}${byLinks.slice(1)}`
    : "The links show nothing.";
  if (!outcome) return `${first} The covariates did not explain the links any better, so they changed nothing.`;
  const names = covariates.filter(({ weight }) => weight > 0).map(({ name }) => name);
  const used = [
    ...(names.length > 0 ? [`the covariates ${showSome(names, 8)}`] : []),
    ...(known ? ["the known labels"] : []),
  ];
  const found = outcome.parameters.shares.length;
  return `${first} Belief propagation then added ${used.join(" and ") || "nothing"}${found > k ? `, which raised that to ${found}` : ""}.`;
}

/** What a reader should know before trusting the largest component's chosen partition. */
export function doubtsAbout({ reason, chosen }: Survey, edges: number, whole: boolean): string[] {
  const subject = whole ? "the graph" : "the largest component";
  if (reason === "noise") {
    const few = edges < FEW_EDGES ? ` With only ${counted(edges, "edge")}, even real communities may not.` : "";
    return [`No division of ${subject} stands out from chance.${few} Give k or resolution to divide it anyway.`];
  }
  if (reason === "sparseness")
    return [
      `Chance could divide a graph this sparse as well, so the communities of ${subject} are convenient pieces, not evidence of groups.`,
    ];
  const doubts: string[] = [];
  if (reason === "spectrum" && chosen.k === MOST_VECTORS)
    doubts.push(
      `At least ${MOST_VECTORS} eigenvalues exceed the noise, so there may be more communities. Give k if you know it.`,
    );
  if (reason === "spectrum" && chosen.modularity < 0)
    doubts.push(
      `The communities of ${subject} link to each other rather than to themselves: they are sides or roles, not close-knit groups. If every edge joins two kinds of node, set --two-mode.`,
    );
  return doubts;
}

/** `shown` has each component's number of communities. Beside a component with most of the nodes, those left whole are islands. */
export function evidenceOf(
  main: Survey,
  sizes: readonly number[],
  shown: readonly number[],
  maxK = Infinity,
): KEstimate {
  const scattered = 2 * sizes[0] <= sum(sizes);
  const islands = scattered ? 0 : shown.filter((k, component) => component > 0 && k === 1).length;
  const found = sum(shown) - islands;
  const k = Math.min(found, maxK);
  let [rule, because] = REASONS[main.reason];
  if (scattered && found === sizes.length)
    [rule, because] = ["components", "the graph falls into that many components"];
  if (found > maxK) because = `maxK allows no more, though the graph shows ${found}`;
  const others = sum(shown) - islands - shown[0];
  const candidates = [...main.candidates, main.chosen]
    .map((candidate) => ({
      k: candidate.k + others,
      modularity: candidate.modularity,
      descriptionLength: descriptionLength(candidate, main.redundancy),
    }))
    .sort((a, b) => a.k - b.k || a.descriptionLength - b.descriptionLength);
  const besides = islands > 0 ? `, besides ${counted(islands, "island")},` : "";
  return {
    k,
    islands,
    rule,
    explanation: `Chose ${communities(k)}${besides} because ${because}.`,
    eigenvalues: main.spectrum?.eigenvalues ?? [],
    threshold: main.spectrum?.threshold ?? 1,
    candidates: candidates.filter(({ k }, i) => k !== candidates[i - 1]?.k),
    redundancy: main.redundancy,
    warnings: [],
  };
}
