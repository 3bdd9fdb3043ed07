// What `regress` prints.
import { counted } from "../errors.js";
import { csvPieces } from "../io/csv.js";
import type { CovariateTest, EdgeEffect, RegressionFit } from "../methods/regression/types.js";
import { describeCovariates } from "./summary.js";

const DETAILS = ["standardError", "lower", "upper", "pValue", "qValue", "separated", "reference"];

export function effectsCsv(
  fit: RegressionFit,
  { details, resamples }: { details?: boolean; resamples?: number },
): Iterable<string> {
  const { regions, tests, fdr, ids, terms } = fit;
  const columns = [
    ...["source", "target", "covariate", "estimate"],
    ...(resamples ? ["frequency"] : []),
    ...(details || fdr ? DETAILS : []),
    ...(tests ? ["componentPValue"] : []),
    ...(regions ? ["sourceName", "targetName", "sourceGroup", "targetGroup"] : []),
  ];
  const regionOf = new Map(ids.map((id, node) => [id, regions?.[node]]));
  const referenceOf = new Map(terms.map(({ name, reference }) => [name, reference]));
  const row = (effect: EdgeEffect): (string | number)[] => {
    const [source, target] = [regionOf.get(effect.source), regionOf.get(effect.target)];
    const cells: Record<string, string | number | undefined> = {
      ...effect,
      separated: String(effect.separated),
      reference: referenceOf.get(effect.covariate),
      sourceName: source?.name,
      targetName: target?.name,
      sourceGroup: source?.group,
      targetGroup: target?.group,
    };
    return columns.map((column) => cells[column] ?? "");
  };
  return csvPieces(columns, fit.effects.map(row));
}

function describeTest({ covariate, pValue, components: [largest] }: CovariateTest): string {
  const short = (p: number): number => Number(p.toPrecision(2));
  const component = largest
    ? `; its largest connected set has ${counted(largest.edges.length, "edge")}, p = ${short(largest.pValue)}`
    : "";
  return `${covariate}: p = ${short(pValue)} over all edges${component}`;
}

export function describeRegression(fit: RegressionFit, subjects: number): string[] {
  const { effects, terms, tests, fdr, dispersion } = fit;
  const baselines = new Set(
    terms.flatMap(({ column, reference }) => (reference === undefined ? [] : `${column}=${reference}`)),
  );
  const separated = effects.filter((effect) => effect.separated).length;
  const untried = [
    fdr ? [] : "--fdr 0.05, which finds weaker ones",
    tests ? [] : "--permutations 999, which tests all edges together",
  ].flat();
  return [
    `${subjects} ${fit.directed ? "directed" : "undirected"} ${fit.family} networks of ${fit.ids.length} nodes: rank ${fit.rank}, ${counted(effects.length, "effect")}${fdr ? ` at a false discovery rate of ${fdr}` : ""}${dispersion === undefined ? "" : `, dispersion ${dispersion.toPrecision(3)}`}`,
    describeCovariates(fit.covariates),
    baselines.size > 0 ? `baseline: ${[...baselines].join(", ")} (set with --reference)` : [],
    separated > 0
      ? `${counted(separated, "effect")} separated: the edge is always or never present in some subjects, so trust the sign and not the size`
      : [],
    tests?.map(describeTest) ?? [],
    tests?.some(({ components }) => components.length > 0) ? "--json and --report list the connected sets' edges." : [],
    terms.length > 0 && effects.length === 0
      ? `No single effect was selected, which is not evidence that there are none.${untried.length > 0 ? ` Try ${untried.join(", or ")}.` : ""}`
      : [],
  ].flat();
}
