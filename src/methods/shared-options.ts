// Options that several families have.
import type { CovariateOptions } from "../covariates/infer.js";
import { type EdgeOptions, edgeChecks } from "../graph/edge-options.js";
import type { EndOptions } from "../graph/from-objects.js";
import { type Check, checkedLater, flag, integer, isList, listOf, oneOf, recordOf } from "../options.js";
import { type Option, type OptionsOf, option } from "./method.js";

export function communityCount(check: Check, usual?: string): Option {
  return option(check, "number", "the number of communities", usual);
}

export function covariateOptions(): OptionsOf<CovariateOptions> {
  return {
    covariates: option(checkedLater, "columns", "node columns, each with an optional type: age,dorm:categorical"),
    types: option(recordOf(oneOf("continuous", "categorical")), undefined, "each covariate's type", "inferred"),
  };
}

/** The command has these among its reading flags. */
export function endOptions(): OptionsOf<EndOptions> {
  return {
    directed: option(flag, undefined, "use the edges' directions", "as the Graph was built"),
    twoMode: option(flag, undefined, "the edges' ends are two kinds of node", "as the Graph was built"),
  };
}

/** The command has these among its reading flags too. */
export function edgeOptions(): OptionsOf<EdgeOptions> {
  const checks = edgeChecks();
  return {
    negative: option(checks.negative, undefined, "with signed, negative edges push their ends apart", "error"),
    time: option(checks.time, undefined, "the edges' field that holds their time, or start,end"),
    window: option(checks.window, undefined, "the length of a slice of time", "a slice for each time"),
    layer: option(checks.layer, undefined, "the edges' field that holds their kind of tie"),
  };
}

export function degreeCorrection(usual = "if the data calls for it"): Option {
  return option(flag, "either", "let each node keep its own degree", usual);
}

export function levelOption(usual: string): Option {
  return option(integer(0), "number", "which level to take, from 0 for the coarsest", usual);
}

export function steeringOptions(): Record<"minSize" | "maxSize" | "previous", Option> {
  return {
    minSize: option(integer(1), "number", "merge communities of fewer nodes into their neighbours"),
    maxSize: option(integer(1), "number", "divide communities of more nodes, until all fit"),
    previous: option(checkedLater, "file", "an earlier result to start from, whose numbers are kept"),
  };
}

export function verdictOption(): Option {
  return option(flag, "on", "say whether the result is clear, weak, or no more than chance");
}

export function startCount(most: number, usual: string): Option {
  return option(integer(1, most), "number", "how many starts to try", usual);
}

export function iterationLimit(usual: string): Option {
  return option(integer(1), "number", "the most iterations", usual);
}

export function knownOption(): Option {
  return option(checkedLater, "column", "labels that some nodes are known to have");
}

export function featuresOption(check = checkedLater): Option {
  return option(check, "file", "many numeric features for each node");
}

/** Labels to start from, or one of some names. */
export function startOption(usual: string, ...names: string[]): Option {
  const check: Check = (value, name) =>
    (isList(value) || names.length === 0 ? listOf(integer(-1)) : oneOf(...names))(value, name);
  return names.length > 0
    ? option(check, "name", `where to begin: ${names.join(", ")}, or in the library labels`, usual)
    : option(check, undefined, "labels to start from", usual);
}
