// A fit in a few lines, for standard error.
import type { CovariateInfo } from "../covariates/infer.js";
import { counted } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import type { Profiles } from "../meaning/profile.js";
import { explanationParts } from "../meaning/readable.js";
import { allEdges, countEvents, describeEvent, describeOverlap, describeSigns } from "../meaning/richer-words.js";
import { describeTrait, percent } from "../meaning/words.js";
import type { BayesianFit } from "../methods/bayesian/types.js";
import type { DetectFit } from "../methods/detect/types.js";
import type { Fit, Stability } from "../methods/fit.js";
import type { McemFit } from "../methods/mcem/types.js";
import type { RicherFields } from "../methods/richer.js";

const MOST_LISTED = 20;

export function listed(items: readonly unknown[]): string {
  return items.slice(0, MOST_LISTED).join(", ") + (items.length > MOST_LISTED ? ", ..." : "");
}

export function describeCovariates(covariates: readonly CovariateInfo[] = []): string[] {
  const parts = covariates.map(({ name, levels, missing, weight }) => {
    const type = levels ? `categorical, ${levels.length} levels` : "continuous";
    return { weight, text: `${name} (${type}${missing > 0 ? `, ${missing} missing` : ""})` };
  });
  const line = (title: string, wanted: (weight?: number) => boolean): string[] => {
    const texts = parts.filter(({ weight }) => wanted(weight)).map(({ text }) => text);
    return texts.length > 0 ? [`${title}: ${listed(texts)}`] : [];
  };
  return [
    ...line("covariates", (weight) => weight === undefined),
    ...line("covariates that mattered", Boolean),
    ...line("covariates that did not matter, and were left out", (weight) => weight === 0),
  ];
}

function describeLayers({ layers, events }: RicherFields): string[] {
  if (!layers) return [];
  if (!events)
    return [
      `weight of each layer, from 0 for one that tells nothing: ${listed(layers.map(({ name, weight = 1 }) => `${name} ${weight.toFixed(2)}`))}`,
    ];
  return [
    `communities in each slice: ${listed(layers.map(({ name, k }) => `slice ${name} has ${k}`))}`,
    "sizes count each node in the community that it is in most often",
    `events: ${countEvents(events)}`,
    ...events.slice(0, MOST_LISTED).map((event) => `  in slice ${layers[event.layer].name}, ${describeEvent(event)}`),
    ...(events.length > MOST_LISTED ? [`  ${events.length - MOST_LISTED} more are in the output of --json`] : []),
  ];
}

export function describeFit(
  method: string,
  graph: Graph,
  fit: Fit &
    RicherFields &
    Partial<BayesianFit> &
    Partial<McemFit> &
    Pick<
      Partial<DetectFit>,
      | "verdict"
      | "verdictReason"
      | "classes"
      | "explanation"
      | "levels"
      | "level"
      | "modularity"
      | "descriptionLength"
      | "oneBlockLength"
    >,
): string[] {
  const communities = counted(fit.k, "community", "communities");
  const [explanation, overlapReason] = explanationParts(fit);
  const lines = [
    ...(fit.verdict ? [`verdict: ${fit.verdict}. ${fit.verdictReason}`] : []),
    `${method}: ${communities} in ${counted(graph.nodeCount, "node")} and ${counted(allEdges(graph), "edge")}, of sizes ${listed(fit.sizes)}`,
    ...(explanation ? [explanation] : []),
    ...describeCovariates(fit.covariates),
    ...describeLayers(fit),
  ];
  if (fit.overlaps) lines.push([describeOverlap(fit.overlaps), overlapReason].filter(Boolean).join(": "));
  const signs = describeSigns(graph, fit);
  if (signs) lines.push(signs);
  if (fit.levels && fit.levels.length > 1) {
    const scales = fit.levels.map(({ k }, level) => `${level}: ${k}${level === fit.level ? " (this one)" : ""}`);
    lines.push(`communities at each --level: ${scales.join(", ")}`);
  }
  if (fit.descriptionLength !== undefined && fit.method !== "detect")
    lines.push(
      `description length ${fit.descriptionLength.toFixed(1)} nats, against ${fit.oneBlockLength?.toFixed(1)} undivided`,
    );
  if (fit.modularity !== undefined) lines.push(`${fit.signed ? "signed " : ""}modularity ${fit.modularity.toFixed(3)}`);
  if (fit.degreeCorrected !== undefined && !(fit.method === "detect" && fit.oneBlockLength))
    lines.push(
      fit.degreeCorrected
        ? "degree-corrected: each node keeps its own degree"
        : "not degree-corrected: the nodes of a community are alike",
    );
  if (fit.classes)
    lines.push(`known labels: ${listed(fit.classes.map((name, community) => `${community} is ${name ?? "new"}`))}`);
  if (fit.kPosterior) {
    const likely = fit.kPosterior.filter(({ probability }) => probability >= 0.05);
    lines.push(
      `posterior of k: ${listed(likely.map(({ k, probability }) => `${k} (${Math.round(100 * probability)}%)`))}; R-hat ${fit.rHat?.toFixed(2)}`,
    );
  }
  for (const { name, rule, estimate, lower, upper } of fit.beta ?? []) {
    lines.push(
      `effect of ${name} (${rule}): ${estimate.toPrecision(4)}, 95% interval ${lower.toPrecision(4)} to ${upper.toPrecision(4)}`,
    );
  }
  if (fit.bic !== undefined) {
    const model = fit.degreeCorrected ? `degree-corrected model; ${fit.plainBic?.toFixed(1)} under the plain` : "plain";
    lines.push(`BIC ${fit.bic.toFixed(1)}${fit.plainBic === undefined ? "" : ` under the ${model} block model`}`);
  }
  return lines;
}

export function describeStability({ mean, communities, nodes }: Stability): string[] {
  const placed = nodes.filter((score) => score > 0);
  const steady = placed.filter((score) => score >= 0.9).length / placed.length || 0;
  return [
    `stability ${mean.toFixed(2)}; of each community: ${listed(communities.map((score) => score.toFixed(2)))}`,
    `${percent(steady)} of the nodes stay with their community at least 9 times in 10`,
  ];
}

export function describeProfiles({ profiles, bridges, spellingNotes = [] }: Profiles): string[] {
  const lines = profiles
    .slice(0, MOST_LISTED)
    .flatMap(({ name, size, members, internalShare, closest, traits }, community) =>
      size === 0
        ? []
        : [
            `community ${community}: ${counted(size, "node")}, ${percent(internalShare)} of their links inside${closest.length > 0 ? `, most linked to ${closest.map((other) => other.community).join(", ")}` : ""}`,
            `  name: ${name}`,
            `  central: ${members.join(", ")}`,
            ...traits.map(describeTrait).map(({ name, figures }) => `  ${name} (${figures})`),
          ],
    );
  if (profiles.length > MOST_LISTED)
    lines.push(`${profiles.length - MOST_LISTED} more are in the output of --json and --report`);
  lines.push(...spellingNotes);
  return bridges.length > 0 ? [...lines, `bridges: ${bridges.map(({ name }) => name).join(", ")}`] : lines;
}
