// The subjects' covariates as standardised columns.
import { type Covariate, collinearityTest, inferCovariates, meanAndSpread, numberOf } from "../../covariates/infer.js";
import { checkLengths, tableColumns } from "../../covariates/table.js";
import { portableMath } from "../../engine/math.js";
import { BlockfitError, show, showSome } from "../../errors.js";
import type { NodeId } from "../../graph/collector.js";
import { isMissingValue } from "../../graph/columns.js";
import { idKey } from "../../graph/join.js";
import { type Clusters, clustersOf, independentSubjects, isConstantWithin, repeatWarnings } from "./clusters.js";
import type { Responses } from "./responses.js";
import type { RegressionOptions, Term } from "./types.js";

export interface Design {
  covariates: Covariate[];
  terms: Term[];
  spreads: number[];
  /** With mean 0 and variance 1: one for each term, and then with `adjustMean` the subjects' overall strength. */
  columns: Float64Array[];
  clusters: Clusters;
  warnings: string[];
}

function invalid(message: string): BlockfitError {
  return new BlockfitError("invalid-data", message);
}

function subjectColumns(
  { subjects, count }: Responses,
  table: RegressionOptions["covariates"] = {},
): Map<string, ArrayLike<unknown>> {
  const columns = tableColumns(table, "covariates");
  const ids = columns.get("subject") ?? columns.get("id");
  columns.delete(columns.has("subject") ? "subject" : "id");
  checkLengths(columns, subjects && ids ? ids.length : count, "subjects");
  if (!subjects || !ids) return columns;
  const rowOf = new Map(Array.from(ids, (id, row) => [idKey(id as NodeId), row]));
  const withNetwork = new Set(subjects.map(idKey));
  const [unlisted, unobserved] = [
    subjects.filter((id) => !rowOf.has(idKey(id))),
    [...rowOf.keys()].filter((id) => !withNetwork.has(id)),
  ];
  if (rowOf.size < ids.length)
    throw invalid(
      `The subject table lists ${show(Array.from(ids).find((id, row) => rowOf.get(idKey(id as NodeId)) !== row))} twice.`,
    );
  if (unlisted.length > 0)
    throw invalid(`These subjects have a network but no row in the subject table: ${showSome(unlisted)}.`);
  if (unobserved.length > 0)
    throw invalid(`These subjects have a row in the subject table but no network: ${showSome(unobserved)}.`);
  return new Map([...columns].map(([name, column]) => [name, subjects.map((id) => column[rowOf.get(idKey(id)) ?? 0])]));
}

/** Each subject's mean edge, and for counts the logarithm of their total, since effects on them multiply. */
function strengthsOf({ values, count, family }: Responses): Float64Array {
  const edges = values.length / count;
  return new Float64Array(count).map((_, subject) => {
    let total = 0;
    for (let edge = 0; edge < edges; edge++) total += values[subject * edges + edge];
    return family === "poisson" ? portableMath().log(1 + total) : total / edges;
  });
}

/** Takes the clusters' column out of the covariates. */
function takeClusters(
  columns: Map<string, ArrayLike<unknown>>,
  { subjects, count }: Responses,
  name?: string,
): Clusters {
  if (name === undefined) return independentSubjects(count);
  const column = columns.get(name);
  if (!column)
    throw new BlockfitError(
      "invalid-option",
      `cluster names ${show(name)}, which is not among the subjects' columns besides their ids: ${showSome([...columns.keys()], 10) || "none"}.`,
    );
  columns.delete(name);
  return clustersOf(name, column, subjects);
}

export function subjectDesign(responses: Responses, options: RegressionOptions): Design {
  const columns = subjectColumns(responses, options.covariates);
  const clusters = takeClusters(columns, responses, options.cluster);
  const numeric = [...columns].filter(([, column]) =>
    Array.from(column).every((value) => isMissingValue(value) || !Number.isNaN(numberOf(value))),
  );
  const warnings = options.cluster === undefined ? repeatWarnings(responses.subjects ?? [], columns) : [];
  const references = new Map(Object.entries(options.reference ?? {}));
  const unknown = [...references.keys()].find((name) => !columns.has(name));
  if (unknown !== undefined)
    throw new BlockfitError(
      "invalid-option",
      `reference names ${show(unknown)}, which is not among the covariates: ${showSome([...columns.keys()], 10) || "none"}.`,
    );
  const types = {
    ...Object.fromEntries(numeric.map(([name]) => [name, "continuous" as const])),
    ...Object.fromEntries([...references.keys()].map((name) => [name, "categorical" as const])),
    ...options.types,
  };
  const design: Design = {
    covariates: inferCovariates(columns, types, (message) => warnings.push(message)),
    terms: [],
    spreads: [],
    columns: [],
    clusters,
    warnings,
  };
  const isCollinear = collinearityTest();
  for (const { name: column, levels, values } of design.covariates) {
    const gap = values.findIndex(Number.isNaN);
    if (gap >= 0)
      throw invalid(
        `Subject ${show(responses.subjects?.[gap] ?? gap)} has no value for ${show(column)}. Fill it in, or leave the subject out.`,
      );
    const reference = references.has(column) ? String(references.get(column)) : levels?.[0];
    if (reference !== undefined && !levels?.includes(reference))
      throw new BlockfitError(
        "invalid-option",
        `${show(column)} has no level ${show(reference)} to be the reference. ${levels ? `Its levels are ${showSome(levels, 10)}` : "It is continuous"}.`,
      );
    for (const level of levels?.filter((other) => other !== reference) ?? [undefined]) {
      const name = level === undefined ? column : `${column}=${level}`;
      const raw = level === undefined ? values : values.map((code) => Number(levels?.[code] === level));
      if (isCollinear(raw)) {
        warnings.push(`Dropped the covariate ${show(name)}: it is collinear with earlier covariates.`);
        continue;
      }
      const { mean, spread } = meanAndSpread(raw);
      design.terms.push({ name, column, ...(level !== undefined && { level, reference }), centre: mean });
      design.spreads.push(spread);
      design.columns.push(raw.map((value) => (value - mean) / spread));
    }
  }
  if (options.adjustMean) {
    const strengths = strengthsOf(responses);
    const { mean, spread } = meanAndSpread(strengths);
    if (spread > 1e-7 * Math.abs(mean) && !isCollinear(strengths))
      design.columns.push(strengths.map((value) => (value - mean) / spread));
    else warnings.push("adjustMean did nothing: the subjects' mean edges are equal, or follow from the covariates.");
  }
  const { length } = design.columns;
  if (length > 0 && length + 2 > responses.count)
    throw invalid(`${responses.count} subjects cannot support ${length} covariate terms. Use fewer covariates.`);
  const between = design.columns.filter((column) => isConstantWithin(clusters, column)).length;
  if (length > 0 && between + 2 > clusters.length)
    throw invalid(
      `${show(options.cluster)} makes too few clusters: ${clusters.length}, where these covariates need at least ${between + 2}.`,
    );
  return design;
}
