import type { CovariateType } from "../covariates/infer.js";
import { BlockfitError, show } from "../errors.js";
import type { GraphInput } from "../graph/input.js";
import { fittedGraph } from "../meaning/profile.js";
import type { Fit } from "../methods/fit.js";
import { checkOptions, oneOf, recordOf } from "../options.js";
import { explorerData } from "../report/explorer-data.js";

/** The options of {@link explore}. */
export interface ExploreOptions {
  /** Default: the reader's own setting. */
  theme?: "light" | "dark";
  /** Overrides the inferred types of node columns, as in `profile`. */
  types?: Readonly<Record<string, CovariateType>>;
}

/** What {@link explore} returns. */
export interface Explorer {
  /** Takes the explorer out of the page, and frees its canvases. */
  destroy(): void;
}

/**
 * Adds the report's explorer to an element of your own page, and fills the element's height if it has one.
 *
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * import { explore } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * const explorer = await explore(document.querySelector("#network"), graph, fit);
 * explorer.destroy(); // When the page no longer needs it.
 */
export async function explore(
  element: { readonly nodeType: number },
  graph: GraphInput,
  fit: Fit,
  options: ExploreOptions = {},
): Promise<Explorer> {
  if (element?.nodeType !== 1)
    throw new BlockfitError("invalid-option", `explore takes an element of a page first, but got ${show(element)}.`);
  checkOptions("explore", options, {
    theme: oneOf("light", "dark"),
    types: recordOf(oneOf("continuous", "categorical")),
  });
  const data = explorerData(fittedGraph(graph, fit, "explore"), fit, options.types);
  const { mount } = await import("./mount.js");
  return mount(element as Element, data, options.theme);
}
