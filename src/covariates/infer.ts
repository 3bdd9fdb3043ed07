// Columns of any values to typed covariates.
import { BASE_CORE } from "../engine/cores/base.js";
import { Run, type RunOptions } from "../engine/run.js";
import { BlockfitError, show, showSome } from "../errors.js";
import type { Attributes } from "../graph/collector.js";
import { isMissingValue } from "../graph/columns.js";
import type { Graph } from "../graph/graph.js";
import { lookAlikeWarning } from "../graph/look-alike.js";
import { growingBasis } from "../linalg/basis.js";
import { range } from "../linalg/matrix.js";
import { mergeSpellings } from "./spellings.js";
import { isNameList, nodeColumns, type TableInput } from "./table.js";

/** Whether a covariate is a measurement or a category. */
export type CovariateType = "continuous" | "categorical";

/** The options of fits that use node data. */
export interface CovariateOptions {
  /** Names of the graph's attributes, each with an optional `:categorical` or `:continuous`; or a table. */
  covariates?: readonly string[] | TableInput;
  /** Overrides the inferred types. */
  types?: Readonly<Record<string, CovariateType>>;
}

/** How a column was understood. */
export interface CovariateInfo {
  name: string;
  type: CovariateType;
  /** How many values are missing. */
  missing: number;
  /** A categorical covariate's categories, in order. */
  levels?: string[];
  /** Where covariates are weighed: the log Bayes factor that the links depend on this one. */
  evidence?: number;
  /** How much it counted, from 0 for not at all to 1. */
  weight?: number;
}

export interface Covariate extends CovariateInfo {
  /** The number, or the category's position; NaN where missing. */
  values: Float64Array;
}

/** Whole numbers are taken as codes when there are at most this many, and each is used by several rows. */
const MOST_CODES = 12;
const ROWS_PER_CODE = 4;
const QUANTITY = /(^|[^a-z])(age|years?|count|size|score|degree|weight|height|income|price)($|[^a-z])/i;
const NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;

export function numberOf(value: unknown): number {
  return typeof value === "number"
    ? value
    : typeof value === "bigint" || (typeof value === "string" && NUMBER.test(value))
      ? Number(value)
      : NaN;
}

function inferType(name: string, present: unknown[]): CovariateType {
  const text = present.filter((value) => Number.isNaN(numberOf(value)));
  const distinct = new Set<number>();
  for (let i = 0; i < present.length && distinct.size <= MOST_CODES; i++)
    if (!Number.isNaN(numberOf(present[i]))) distinct.add(numberOf(present[i]));
  const coded =
    distinct.size <= MOST_CODES &&
    present.length >= ROWS_PER_CODE * distinct.size &&
    [...distinct].every(Number.isInteger);
  if (text.length > 0 && text.length < 0.2 * present.length && !coded) {
    throw new BlockfitError(
      "invalid-data",
      `The column ${show(name)} is numeric but for ${showSome(text, 3)}. Mend that, or mark it ${name}:categorical.`,
    );
  }
  return text.length > 0 || coded ? "categorical" : "continuous";
}

/** Whole numbers that repeat as categories would, in a column whose name is not that of a usual quantity. */
function couldBeCodes({ name, levels, values, missing }: Covariate): boolean {
  if (levels || QUANTITY.test(name) || !values.every((value) => Number.isNaN(value) || Number.isInteger(value)))
    return false;
  return values.length - missing >= 2 * new Set(values).size;
}

function typedColumn(
  name: string,
  column: ArrayLike<unknown>,
  given: CovariateType | undefined,
  warn: (message: string) => void,
): Covariate {
  const cells = Array.from(column);
  const present = cells.filter((value) => !isMissingValue(value));
  const type = given ?? inferType(name, present);
  const missing = cells.length - present.length;
  const usable = (value: unknown): boolean =>
    type === "continuous" ? Math.abs(numberOf(value)) < 1e100 : typeof value !== "object";
  const bad = present.find((value) => !usable(value));
  if (bad !== undefined) {
    const wanted = type === "continuous" ? "a finite number" : "text, a number or a boolean";
    throw new BlockfitError("invalid-data", `The column ${show(name)} holds ${show(bad)}, which is not ${wanted}.`);
  }
  if (type === "continuous") return { name, type, missing, values: new Float64Array(cells.map(numberOf)) };
  const categories = mergeSpellings(name, present.map(String), warn);
  const levels = [...new Set(categories.values())].sort((a, b) => numberOf(a) - numberOf(b) || (a < b ? -1 : 1));
  const positions = new Map(levels.map((level, code) => [level, code]));
  const codes = new Map([...categories].map(([spelling, level]) => [spelling, positions.get(level)]));
  return {
    name,
    type,
    missing,
    levels,
    values: new Float64Array(cells.map((value) => (isMissingValue(value) ? NaN : (codes.get(String(value)) ?? NaN)))),
  };
}

export function meanAndSpread(values: ArrayLike<number>): { mean: number; spread: number } {
  let [count, mean, squares] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const gap = values[i] - mean;
    mean += gap / ++count;
    squares += gap * (values[i] - mean);
  }
  return { mean, spread: Math.sqrt(squares / Math.max(1, count - 1)) };
}

function whyUseless({ values, missing, levels }: Covariate): string | undefined {
  const present = values.length - missing;
  if (present === 0) return "all its values are missing";
  if (levels ? levels.length === 1 : meanAndSpread(values).spread === 0) return "it is constant";
  return levels?.length === present && present > 2 ? "every row has a category of its own" : undefined;
}

/** A test of whether a column is a linear function of those that passed it before. It keeps an orthonormal basis. */
export function collinearityTest(): (values: Float64Array) => boolean {
  const basis = growingBasis();
  return (values) => {
    const { mean, spread } = meanAndSpread(values);
    return !basis.add(values.map((value) => (value - mean) / spread || 0));
  };
}

function sameGrouping(a: Covariate, b: Covariate): boolean {
  const partner = range(a.levels?.length ?? 0).fill(-1);
  const agrees = (code: number, row: number): boolean => {
    if (partner[code] === -1) partner[code] = b.values[row];
    return Object.is(partner[code] ?? NaN, b.values[row]);
  };
  return a.levels?.length === b.levels?.length && a.missing === b.missing && a.values.every(agrees);
}

/** Yields for each column its covariate, or nothing if it is dropped, so that a caller can pause between columns. */
function* inferEach(
  columns: Attributes,
  types: CovariateOptions["types"],
  warn: (message: string) => void,
): Generator<Covariate | undefined> {
  const given = new Map(Object.entries(types ?? {}));
  for (const name of given.keys())
    if (!columns.has(name))
      throw new BlockfitError("invalid-option", `A type or rule is given for ${show(name)}, which is not a covariate.`);
  const kept: Covariate[] = [];
  const isCollinear = collinearityTest();
  for (const [name, column] of columns) {
    const covariate = typedColumn(name, column, given.get(name), warn);
    // With nearly as many columns as rows, collinearity is no fault of the data; with very many, the test is slow.
    const testable = 2 * columns.size < column.length && columns.size ** 2 * column.length < 2e8;
    const repeats = (): boolean =>
      covariate.levels
        ? kept.some((other) => sameGrouping(covariate, other))
        : testable && isCollinear(covariate.values);
    const reason = whyUseless(covariate) ?? (repeats() ? "it is collinear with earlier covariates" : undefined);
    if (reason) warn(`Dropped the covariate ${show(name)}: ${reason}.`);
    else kept.push(covariate);
    const alike = reason ? undefined : lookAlikeWarning(covariate.levels ?? [], `levels of ${show(name)}`);
    if (alike) warn(alike);
    if (!reason && !given.has(name) && couldBeCodes(covariate))
      warn(
        `${show(name)} holds whole numbers, which were read as quantities. If they are codes, write ${name}:categorical; if not, ${name}:continuous ends this warning.`,
      );
    yield reason ? undefined : covariate;
  }
}

/** Types the columns, and drops with a warning those that say nothing or nothing new. */
export function inferCovariates(
  columns: Attributes,
  types: CovariateOptions["types"],
  warn: (message: string) => void,
): Covariate[] {
  return [...inferEach(columns, types, warn)].filter((covariate) => covariate !== undefined);
}

/** Takes the `:type` suffixes off a list of names. */
export function splitTypes(
  names: readonly string[],
  types: CovariateOptions["types"],
): { names: string[]; types: CovariateOptions["types"] } {
  const parts = names.map((name) => name.match(/^(.*):(continuous|categorical)$/)?.slice(1) ?? [name]);
  return {
    names: parts.map(([name]) => name),
    types: { ...Object.fromEntries(parts.filter(([, type]) => type)), ...types },
  };
}

export interface NodeCovariates {
  /** With any nodes that only the table lists. */
  graph: Graph;
  covariates: Covariate[];
  warnings: string[];
}

export function nodeCovariates(
  input: Graph,
  { covariates: table = [], types, signal }: CovariateOptions & RunOptions,
): Promise<NodeCovariates> {
  const chosen = isNameList(table) ? splitTypes(table, types) : { names: table, types };
  const { graph, columns } = nodeColumns(input, chosen.names);
  return Run.start(BASE_CORE, { signal }, 0, async (run) => {
    const covariates: Covariate[] = [];
    for (const covariate of inferEach(columns, chosen.types, (message) => run.warn(message))) {
      if (covariate) covariates.push(covariate);
      await run.pause();
    }
    return { graph, covariates, warnings: run.warnings };
  });
}

export function describeCovariates(covariates: readonly Covariate[]): CovariateInfo[] {
  return covariates.map(({ values: _, ...info }) => info);
}
