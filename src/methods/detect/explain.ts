// Collects the evidence for the number of communities, and puts the choice into words.
import type { CountedRows } from "../../algorithms/planted/counts.js";
import { descriptionLength } from "../../algorithms/planted/model.js";
import type { Run } from "../../engine/run.js";
import { counted, setting } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { sum } from "../../linalg/matrix.js";
import type { Component } from "./prepare.js";
import type { Selection } from "./select.js";
import { FEW_EDGES, MOST_VECTORS } from "./tuning.js";
import type { DetectOptions, KEstimate } from "./types.js";

const REASONS: Record<Selection["reason"], [rule: KEstimate["rule"], because: string]> = {
  compression: ["compression", "more or fewer do not fit the data better"],
  spectrum: ["spectrum", "the graph's eigenvalues stand clear of the noise"],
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

/** `rows` are those that the largest component was fitted on. */
export function explain(
  graph: Graph,
  rows: CountedRows,
  options: DetectOptions,
  k: number,
  steps: string[],
  evidence?: KEstimate,
): string {
  const { resolution, level, maxSize } = options;
  const asked = [
    resolution && ` at resolution ${resolution}`,
    level !== undefined && ` at level ${level}`,
    maxSize && ` of at most ${counted(maxSize, "node")}`,
  ].filter(Boolean);
  const found =
    asked.length > 0 || steps[0] === "previous" ? `Found ${communities(k)}${asked.join("")}.` : evidence?.explanation;
  const [first, second] = steps.map((step) => METHOD_NAMES[step]);
  const weighted = graph.arcs ? graph.arcs.weights?.some((weight) => weight !== 1) : graph.weights;
  return [
    found ?? `Used the ${communities(k)} asked for.`,
    first && `They come from ${first}${second ? `, refined by ${second}` : ""}.`,
    first && rows.orientation && (graph.twoMode ? "Each may hold nodes of both sides." : "Directions were used."),
    first &&
      weighted &&
      (rows.weights
        ? "The weights count by their logarithm."
        : "The weights were left out, since the links alone show communities more clearly."),
  ]
    .filter(Boolean)
    .join(" ");
}

/** Returns a warning if the largest component's partition could mislead. */
function warningAbout({ reason, chosen }: Selection, edges: number, subject: string): string | undefined {
  const few = edges < FEW_EDGES ? ` With only ${counted(edges, "edge")}, even real communities may not.` : "";
  if (reason === "noise")
    return `No division of ${subject} stands out from chance.${few} Give k or resolution to divide it anyway.`;
  if (reason === "sparseness")
    return `Chance could divide a graph this sparse as well, so the communities of ${subject} are convenient pieces, not evidence of groups.`;
  if (chosen.modularity >= 0) return undefined;
  const more = chosen.k === MOST_VECTORS ? " There may be more of them. Give k if you know it." : "";
  return `The communities of ${subject} link to each other rather than to themselves: they are sides or roles, not close-knit groups. If every edge joins two kinds of node, set ${setting("twoMode", true)}.${more}`;
}

/**
 * `foundCounts` has each component's number of communities. If one component holds most of the nodes, the others that
 * stay undivided are islands, which do not count toward k.
 */
export function weighEvidence(
  run: Run,
  graph: Graph,
  main: Selection,
  sizes: number[],
  foundCounts: number[],
  maxK: number,
  subdivided: boolean,
): KEstimate {
  const scattered = 2 * sizes[0] <= sum(sizes);
  const islands = scattered ? 0 : foundCounts.filter((k, component) => component > 0 && k === 1).length;
  const found = sum(foundCounts) - islands;
  let [rule, because] = REASONS[main.reason];
  if (subdivided) because = "those that fit the data best included loose unions of denser groups, which were divided";
  if (scattered && found === sizes.length)
    [rule, because] = ["components", "the graph falls into that many components"];
  const doubt = warningAbout(main, graph.edgeCount, sizes.length === 1 ? "the graph" : "the largest component");
  if (doubt && rule !== "components" && maxK > 1) run.warn(doubt);
  if (found > maxK) {
    because = `maxK allows no more, though the graph shows ${found}`;
    run.warn(`The graph shows more than ${communities(maxK)}. Raise maxK to see them all.`);
  }
  const candidates = [...main.candidates, main.chosen]
    .map((each) => ({
      k: each.k + found - foundCounts[0],
      modularity: each.modularity,
      descriptionLength: descriptionLength(each, main.redundancy),
    }))
    .sort((a, b) => a.k - b.k || a.descriptionLength - b.descriptionLength);
  const k = Math.min(found, maxK);
  return {
    k,
    islands,
    rule,
    explanation: `Chose ${communities(k)}${islands > 0 ? `, besides ${counted(islands, "island")},` : ""} because ${because}.`,
    eigenvalues: main.spectrum?.eigenvalues ?? [],
    threshold: main.spectrum?.threshold ?? 1,
    candidates: candidates.filter(({ k }, i) => k !== candidates[i - 1]?.k),
    redundancy: main.redundancy,
    warnings: [...run.warnings],
  };
}

/** The first `apart` components have communities of their own. */
export function warnOfComponents(run: Run, components: Component[], apart: number): void {
  const sizes = components.map(({ nodes }) => nodes.length);
  const separate = `The graph has ${sizes.length} separate components`;
  const mixed = `${counted(sum(sizes.slice(apart)), "node")} in the smallest ${sizes.length - apart} were put in community 0, to which they have no path`;
  if (apart < sizes.length)
    run.warn(
      `${separate}, and too few communities are allowed to keep them apart: ${mixed}. Raise k or maxK, or drop those components with minSize.`,
    );
  else if (sizes.length > 1) run.warn(`${separate}, and no community spans two of them.`);
}
