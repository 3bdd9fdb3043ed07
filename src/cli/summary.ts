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

/** The other levels, as the flags that would give them. A run whose scale was set another way numbers them differently. */
function describeLevels(
  { k, levels = [], level: shown }: Fit & Pick<Partial<DetectFit>, "levels" | "level">,
  scaleSet: boolean,
): string[] {
  const others = levels
    .map(({ k }, level) => ({ k, level }))
    .filter(({ level }) => levels.length > 1 && level !== shown);
  if (scaleSet && others.length > 0)
    return [`other levels, of ${others.map(({ k }) => k).join(" or ")} communities, are in --json and --report`];
  const line = (wish: string, chosen: typeof others): string[] =>
    chosen.length > 0
      ? [`for ${wish} communities: ${chosen.map(({ k, level }) => `--level ${level} gives ${k}`).join(", ")}`]
      : [];
  return [
    ...line(
      "fewer, larger",
      others.filter((other) => other.k < k),
    ),
    ...line(
      "more, smaller",
      others.filter((other) => other.k > k),
    ),
  ];
}

/** A result's own advice names the library's options, and this turns them into flags. */
export function withFlags(text: string): string {
  return text
    .replace("Give k or resolution", "Give -k or --resolution")
    .replace(/\b(Give|Raise|give a) k\b/, "$1 -k")
    .replace(/(?<=Raise |k or )maxK\b|\bmaxK(?= allows)/, "--max-k")
    .replace("components with minSize", "components with --min-size");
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
  given: object,
): string[] {
  const communities = counted(fit.k, "community", "communities");
  const [explanation, overlapReason] = explanationParts(fit);
  const lines = [
    ...(fit.verdict ? [`verdict: ${fit.verdict}. ${fit.verdictReason}`] : []),
    `${method}: ${communities} in ${counted(graph.nodeCount, "node")} and ${counted(allEdges(graph), "edge")}, of sizes ${listed(fit.sizes)}`,
    ...(explanation ? [withFlags(explanation)] : []),
    ...describeCovariates(fit.covariates),
    ...describeLayers(fit),
  ];
  if (fit.overlaps) lines.push([describeOverlap(fit.overlaps), overlapReason].filter(Boolean).join(": "));
  const signs = describeSigns(graph, fit);
  if (signs) lines.push(signs);
  lines.push(
    ...describeLevels(
      fit,
      ["k", "maxK", "resolution", "previous"].some((name) => name in given),
    ),
  );
  if (fit.descriptionLength !== undefined && fit.method !== "detect")
    lines.push(
      `description length ${fit.descriptionLength.toFixed(1)}, against ${fit.oneBlockLength?.toFixed(1)} with no communities (lower is a better fit)`,
    );
  if (fit.modularity !== undefined)
    lines.push(
      `${fit.signed ? "signed " : ""}modularity ${fit.modularity.toFixed(3)} (higher is more close-knit; a single community scores 0)`,
    );
  if (fit.degreeCorrected !== undefined && !(fit.method === "detect" && fit.oneBlockLength))
    lines.push(
      fit.degreeCorrected
        ? "degree-corrected: a community may hold both hubs and nodes with few links"
        : "not degree-corrected: the members of a community are taken to have similar numbers of links",
    );
  if (fit.classes)
    lines.push(`known labels: ${listed(fit.classes.map((name, community) => `${community} is ${name ?? "new"}`))}`);
  if (fit.kPosterior) {
    const likely = fit.kPosterior.filter(({ probability }) => probability >= 0.05);
    lines.push(
      `probability of each number of communities: ${listed(likely.map(({ k, probability }) => `${k} (${Math.round(100 * probability)}%)`))}; R-hat ${fit.rHat?.toFixed(2)} (near 1 when the chains agree)`,
    );
  }
  for (const { name, rule, estimate, lower, upper } of fit.beta ?? []) {
    lines.push(
      `effect of ${name} (${rule}): ${estimate.toPrecision(4)}, 95% interval ${lower.toPrecision(4)} to ${upper.toPrecision(4)}`,
    );
  }
  if (fit.bic !== undefined) {
    const model = fit.degreeCorrected ? `degree-corrected model; ${fit.plainBic?.toFixed(1)} under the plain` : "plain";
    lines.push(
      `BIC ${fit.bic.toFixed(1)}${fit.plainBic === undefined ? "" : ` under the ${model} block model`} (lower is a better fit)`,
    );
  }
  return lines;
}

export function describeStability({ mean, communities, nodes }: Stability): string[] {
  const placed = nodes.filter((score) => score > 0);
  const steady = placed.filter((score) => score >= 0.9).length / placed.length || 0;
  return [
    `stability ${mean.toFixed(2)} (1 if dropping a tenth of the edges changes nothing); of each community: ${listed(communities.map((score) => score.toFixed(2)))}`,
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
            `  central members: ${members.join(", ")}`,
            ...traits.map(describeTrait).map(({ name, figures }) => `  ${name} (${figures})`),
          ],
    );
  if (profiles.length > MOST_LISTED)
    lines.push(`${profiles.length - MOST_LISTED} more are in the output of --json and --report`);
  lines.push(...spellingNotes);
  return bridges.length > 0
    ? [...lines, `bridges between communities: ${bridges.map(({ name }) => name).join(", ")}`]
    : lines;
}
