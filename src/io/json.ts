// Results as JSON.
import type { Fit } from "../methods/fit.js";
import type { RegressionFit } from "../methods/regression/types.js";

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

export function* jsonPieces(value: object): Generator<string> {
  let text = "";
  for (const piece of pieces(value)) {
    text += piece;
    if (text.length < 1 << 16) continue;
    yield text;
    text = "";
  }
  yield `${text}\n`;
}

/** A result as it is saved: with the schema's version, and ids as text. */
export function savedResult(result: Fit & Partial<Pick<RegressionFit, "effects" | "unselected">>): object {
  const withTextEnds = <Edge extends { source: unknown; target: unknown }>(edge: Edge): Edge => ({
    ...edge,
    source: String(edge.source),
    target: String(edge.target),
  });
  const { ids, effects, unselected } = result;
  return {
    schemaVersion: SCHEMA_VERSION,
    ...result,
    ids: ids.map(String),
    effects: effects?.map(withTextEnds),
    unselected: unselected?.map(withTextEnds),
  };
}
