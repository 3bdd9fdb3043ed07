// How to repeat a fit: its method, and the options that its result shows it had.
import { BlockfitError, show } from "../errors.js";
import { methods } from "../generated/by-name.js";
import type { Graph } from "../graph/graph.js";
import type { Fit } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";

export type MethodName = keyof typeof methods;
export type FitOptions = Record<string, unknown>;
export type Refit = (graph: Graph, options: FitOptions) => Promise<Fit>;

/** They would tie each refit to the first answer, or to one thread. */
const NOT_REPEATED = ["previous", "start", "verdict", "seed", "threads", "signal", "onProgress"];
/** They were spent on building the graph. */
const BUILDING = ["negative", "time", "window", "layer"];
/** Result fields that repeat the option of their name. */
const ECHOED = ["resolution", "objective", "degreeCorrected", "nested"];
/** These choose k themselves, and a refit that may choose again tests that choice too. */
const CHOOSES_K = ["sbm", "bcdc", "bsbm"];

function optionsShownBy(graph: Graph, fit: Fit & FitOptions, accepted: readonly string[]): FitOptions {
  const shown = Object.fromEntries(
    ECHOED.filter((name) => accepted.includes(name) && fit[name] !== undefined).map((name) => [name, fit[name]]),
  );
  const isRicher = fit.signed || fit.layers || fit.overlaps;
  if (accepted.includes("k") && !fit.evidence && !isRicher && !CHOOSES_K.includes(fit.method))
    shown.k = fit.sizes.filter(Boolean).length;
  if (accepted.includes("overlap") && fit.overlaps) shown.overlap = true;
  const used = (fit.covariates ?? []) as { name: string; type: string }[];
  const lost =
    used.some(({ name }) => !graph.attributes.has(name)) ||
    ["classes", "classifier", "weights"].some((name) => fit[name]);
  if (lost)
    throw new BlockfitError(
      "invalid-option",
      "The fit used node data that the graph does not hold. Give the fit's own options as fitOptions.",
    );
  if (used.length === 0) return shown;
  return {
    ...shown,
    covariates: used.map(({ name }) => name),
    types: Object.fromEntries(used.map(({ name, type }) => [name, type])),
  };
}

export function planRefits(
  graph: Graph,
  fit: Fit,
  given?: FitOptions,
): { name: MethodName; method: Refit; options: FitOptions } {
  const name = fit.method .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()) as MethodName;
  const method = Object.values(methods).find(
    ({ description }) => description.name === name && description.finds === "communities",
  );
  if (!method)
    throw new BlockfitError(
      "invalid-data",
      `stability takes the result of a method that finds communities in one graph, but got that of ${show(fit.method)}.`,
    );
  const { signed, layers } = fit as RicherFields;
  if ((signed && !graph.negatives) || (layers && !graph.layers))
    throw new BlockfitError(
      "invalid-data",
      `The fit used ${layers ? "layers" : "negative edges"}, but the graph has none. Pass the Graph that was fitted, or the fit's own options as fitOptions.`,
    );
  const options = given ?? optionsShownBy(graph, fit as Fit & FitOptions, Object.keys(method.description.options));
  return {
    name,
    method: method as unknown as Refit,
    options: Object.fromEntries(
      Object.entries(options).filter(([key]) => ![...NOT_REPEATED, ...BUILDING].includes(key)),
    ),
  };
}
