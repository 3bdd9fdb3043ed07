// What an edge's sign, time or kind means, and which of these go together.
import { BlockfitError, setting } from "../errors.js";
import { type Checks, oneOf, satisfying } from "../options.js";

/** What to make of negative weights. */
export interface SignOption {
  /** With `signed`, negative edges push their ends apart, in `detect` and `leiden`. Default `error`. */
  negative?: "error" | "drop" | "absolute" | "signed";
}

/** What edges carry besides their ends and weights, for `detect` and `leiden`. */
export interface EdgeOptions extends SignOption {
  /** The edges' field that holds their time, or two such as `start,end` for spells. In a row, a number from 1 serves. */
  time?: string;
  /** The length of a slice of time, such as `1month`, `20min` or a number. Default: each distinct time is a slice. */
  window?: string | number;
  /** The edges' field that holds their kind of tie. */
  layer?: string;
}

export function edgeChecks(): Checks<EdgeOptions> {
  const isName = (value: unknown): boolean => typeof value === "string" && value !== "";
  const field = satisfying("a field's name", isName);
  return {
    negative: oneOf("error", "drop", "absolute", "signed"),
    time: field,
    window: satisfying(
      "a length such as 1month, or a number above 0",
      (value) => isName(value) || (typeof value === "number" && value > 0),
    ),
    layer: field,
  };
}

export function checkCombination(options: EdgeOptions & { directed?: boolean; twoMode?: boolean }): void {
  const { time, layer, negative, directed, twoMode } = options;
  if (options.window !== undefined && !time)
    throw new BlockfitError("invalid-option", `${setting("window")} needs ${setting("time")}, to name the times.`);
  const own = [
    time && setting("time"),
    layer && setting("layer"),
    negative === "signed" && setting("negative", negative),
  ];
  const [first, second] = [...own, directed && setting("directed"), twoMode && setting("twoMode")].filter(Boolean);
  if (second && own.includes(first))
    throw new BlockfitError("invalid-option", `${first} cannot be combined with ${second}. Give only one of them.`);
}

/** The fields that place an edge: none, its layer or its time, or a spell's start and end. */
export function stampFields({ time, layer }: EdgeOptions, names: readonly string[] = []): string[] {
  if (!time) return layer ? [layer] : [];
  const parts = time.split(",").map((name) => name.trim());
  return parts.length === 2 && !names.includes(time) ? parts : [time];
}
