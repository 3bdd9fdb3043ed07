// Results as JSON.
import { BlockfitError, show } from "../errors.js";
import { checkFit, type Fit } from "../methods/fit.js";
import type { RegressionFit } from "../methods/regression/types.js";
import { parseJson } from "./parse-json.js";
import { richerProblem } from "./saved-richer.js";
import { Source } from "./source.js";

/** Raised when a saved result's layout changes. */
export const SCHEMA_VERSION = 1;

const PIECE_VALUES = 1 << 14;

/** The shortest decimal that gives the same single-precision number. */
function singlePrecision(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** JSON in pieces, since a large result exceeds the longest string. Typed arrays become plain ones. */
function* pieces(value: unknown): Generator<string> {
  if (ArrayBuffer.isView(value)) {
    const numbers = value as Float32Array;
    for (let from = 0; from < numbers.length; from += PIECE_VALUES) {
      const part = Array.from(numbers.subarray(from, from + PIECE_VALUES));
      yield (from ? "," : "[") +
        JSON.stringify(value instanceof Float32Array ? part.map(singlePrecision) : part).slice(1, -1);
    }
    yield numbers.length ? "]" : "[]";
  } else if (typeof value !== "object" || value === null || (Array.isArray(value) && typeof value[0] !== "object")) {
    yield JSON.stringify(value);
  } else if (Symbol.iterator in value && !Array.isArray(value)) {
    let separator = "[";
    for (const item of value as Iterable<unknown>) {
      yield separator + JSON.stringify(item);
      separator = ",";
    }
    yield separator === "[" ? "[]" : "]";
  } else {
    const list = Array.isArray(value);
    yield list ? "[" : "{";
    for (const [index, [name, field]] of Object.entries(value)
      .filter(([, field]) => field !== undefined)
      .entries()) {
      yield (index ? "," : "") + (list ? "" : `${JSON.stringify(name)}:`);
      yield* pieces(field);
    }
    yield list ? "]" : "}";
  }
}

/** Joins small pieces, since each write has a cost. */
export function* inLargePieces(small: Iterable<string>): Generator<string> {
  let text = "";
  for (const piece of small) {
    text += piece;
    if (text.length < 1 << 16) continue;
    yield text;
    text = "";
  }
  yield text;
}

export function* jsonPieces(value: object): Generator<string> {
  yield* inLargePieces(pieces(value));
  yield "\n";
}

/** A result as it is saved: with the schema's version, and ids as text. */
export function savedResult(result: Fit & Partial<Pick<RegressionFit, "effects" | "unselected" | "tests">>): object {
  const withTextEnds = <Edge extends { source: unknown; target: unknown }>(edge: Edge): Edge => ({
    ...edge,
    source: String(edge.source),
    target: String(edge.target),
  });
  const { ids, effects, unselected, tests } = result;
  return {
    schemaVersion: SCHEMA_VERSION,
    ...result,
    ids: ids.map(String),
    effects: effects?.map(withTextEnds),
    unselected: unselected?.map(withTextEnds),
    tests: tests?.map((test) => ({
      ...test,
      components: test.components.map((component) => ({ ...component, edges: component.edges.map(withTextEnds) })),
    })),
  };
}

/**
 * A result as JSON text, in the documented schema. {@link parseResult} reads it back.
 *
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * import { formatResult } from "blockfit/node";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * JSON.parse(formatResult(fit)).k; // => 2
 */
export function formatResult(result: Fit): string {
  checkFit(result, "formatResult", "ids");
  return [...jsonPieces(savedResult(result))].join("");
}

type Fields = Record<string, unknown>;

/** The fields that are typed arrays in a result, by path. */
const TYPED_FIELDS: Record<string, { from(values: number[]): unknown }> = {
  labels: Int32Array,
  confidence: Float32Array,
  "embedding.values": Float32Array,
  "memberships.values": Float32Array,
  "classifier.weights": Float32Array,
  "stability.nodes": Float32Array,
  nodeEffects: Float32Array,
  "weights.means": Float64Array,
  "weights.variances": Float64Array,
  "scaling.centres": Float64Array,
  "scaling.scales": Float64Array,
};

/**
 * Reads a result that `formatResult`, `--json` or `--out` wrote, in this release or any earlier one.
 *
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * import { formatResult, parseResult } from "blockfit/node";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const saved = formatResult(await detect(graph));
 * parseResult(saved).sizes; // => [60, 40]
 */
export function parseResult<Result extends Fit = Fit>(text: string): Result {
  if (typeof text !== "string" && !ArrayBuffer.isView(text))
    throw new BlockfitError("invalid-data", `parseResult takes JSON text, but got ${show(text)}.`);
  const source = new Source("the saved result", {});
  const { schemaVersion, nodes, links, edges, graph, multigraph, ...result } = (parseJson(
    source,
    String(text).replace(/^\ufeff/, ""),
    false,
  ) ?? {}) as Fields;
  if (Number(schemaVersion) > SCHEMA_VERSION)
    throw source.error(
      `Its schema version is ${schemaVersion}, but this release reads up to ${SCHEMA_VERSION}. Upgrade blockfit.`,
    );
  const { ids, labels, method, k } = result;
  const isLabel = (label: unknown): boolean =>
    Number.isInteger(label) && Number(label) >= -1 && Number(label) < Number(k);
  if (
    schemaVersion !== SCHEMA_VERSION ||
    typeof method !== "string" ||
    !Array.isArray(ids) ||
    !Array.isArray(labels) ||
    labels.length !== ids.length ||
    !labels.every(isLabel)
  ) {
    throw source.error(
      "It is not a blockfit result, which has schemaVersion, method, k, and a label below k for each of its ids. Save results with formatResult.",
    );
  }
  const problem = richerProblem(result, labels, Number(k));
  if (problem) throw source.error(problem);
  if (links) delete result.directed;
  result.method = method.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  for (const [path, type] of Object.entries(TYPED_FIELDS)) {
    const [outer, inner] = path.split(".");
    const owner = (inner ? result[outer] : result) as Fields | undefined;
    const values = owner?.[inner ?? outer];
    if (owner && Array.isArray(values)) owner[inner ?? outer] = type.from(values);
  }
  for (const part of [result.levels, result.layers].flatMap((parts) => (Array.isArray(parts) ? parts : [])))
    if (Array.isArray(part?.labels)) part.labels = Int32Array.from(part.labels);
  if (Array.isArray(result.draws)) result.draws = result.draws.map((draw) => Int32Array.from(draw));
  return result as unknown as Result;
}
