// One self-contained page for any fit: first what was found, and last how.
import type { CovariateType } from "../covariates/infer.js";
import { BlockfitError } from "../errors.js";
import { Graph } from "../graph/graph.js";
import type { GraphInput } from "../graph/input.js";
import { fittedGraph } from "../meaning/profile.js";
import { explanationParts, readableWarnings } from "../meaning/readable.js";
import { allEdges } from "../meaning/richer-words.js";
import { checkFit, type Fit, type Stability } from "../methods/fit.js";
import { checkedLater, checkOptions, flag, oneOf, recordOf, satisfying } from "../options.js";
import { commonFigures, structureFigures } from "./common-figures.js";
import { cardsSection, nameList, networkSection, summaryOf } from "./communities.js";
import { count, figureGrid, htmlDocument, warningList } from "./document.js";
import { effectsTable, regressionSummary } from "./effects.js";
import { explorerPart } from "./explorer-page.js";
import type { AnyFit, Figure } from "./figure.js";
import { type Content, shortNumber, tag } from "./markup.js";
import { methodFigures } from "./method-figures.js";
import { portraitOf, portraitSvg } from "./network.js";
import { findingFigures } from "./regression-figures.js";
import { richerSections, sectionMarkup } from "./richer.js";

/** The options of {@link reportHtml}, {@link reportSvg} and {@link reportFigures}. */
export interface ReportOptions {
  /** The graph that was fitted. Without it there is no picture of the network, and there are no cards. */
  graph?: GraphInput;
  /** What the data is called, for the page's heading. */
  title?: string;
  /** Overrides the inferred types of node columns, as in `profile`. */
  types?: Readonly<Record<string, CovariateType>>;
  /** For `reportHtml`: embed the explorer, which takes the network picture's place where scripts run. Needs `graph`. */
  interactive?: boolean;
}

const FIGURES_OF_MERIT = {
  modularity: "modularity",
  descriptionLength: "description length, nats",
  oneBlockLength: "with one block",
  bic: "BIC of the fitted model",
  ebic: "eBIC",
  rank: "rank",
  sparsity: "effects",
  dispersion: "dispersion",
  freeEnergy: "free energy",
  effectiveSampleSize: "effective sample size",
};

function checkedGraph(fit: Fit, options: ReportOptions): Graph | undefined {
  checkFit(fit, "A report", "sizes");
  if (options instanceof Graph)
    throw new BlockfitError("invalid-option", "A report takes its graph as an option: { graph }.");
  checkOptions("A report", options, {
    graph: checkedLater,
    title: satisfying("text", (value) => typeof value === "string"),
    types: recordOf(oneOf("continuous", "categorical")),
    interactive: flag,
  });
  if (options.interactive && options.graph === undefined)
    throw new BlockfitError("invalid-option", "An interactive report needs the graph: { graph, interactive: true }.");
  return options.graph === undefined ? undefined : fittedGraph(options.graph, fit, "A report");
}

function findings(fit: AnyFit): Figure[] {
  return "effects" in fit ? findingFigures(fit) : structureFigures(fit);
}

function diagnostics(fit: AnyFit, graph: Graph | undefined): Figure[] {
  const [common, own] = [commonFigures(fit, graph), methodFigures(fit)];
  return "effects" in fit ? [...own, ...common] : [...common, ...own];
}

/**
 * Every picture that suits the fit, but for that of the network itself, for a page of your own.
 *
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * import { reportFigures } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * for (const { svg, caption } of reportFigures(fit, { graph })) console.log(caption, svg.length);
 */
export function reportFigures(fit: Fit, options: ReportOptions = {}): Figure[] {
  const graph = checkedGraph(fit, options);
  return [
    ...richerSections(fit, graph).flatMap(({ figure }) => figure ?? []),
    ...findings(fit),
    ...diagnostics(fit, graph),
  ];
}

/**
 * The main picture, as an SVG document: the network with its legend, or over time or without a graph the fit's first
 * figure.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { detect, simulateSbm } from "blockfit";
 * import { reportSvg } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * await writeFile("picture.svg", reportSvg(fit, { graph }));
 */
export function reportSvg(fit: Fit, options: ReportOptions = {}): string {
  const graph = checkedGraph(fit, options);
  return `${graph && !("events" in fit && fit.events) ? portraitSvg(portraitOf(graph, fit, options.types), true) : reportFigures(fit)[0].svg}\n`;
}

/** What qualifies the verdict and the shares of links, and so cannot wait for the diagnostics. */
function cautions({ explanation, stability }: Fit & { explanation?: string; stability?: Stability }): string[] {
  const notes: string[] = [];
  if (stability) {
    const lowest = stability.communities.reduce((least, score) => Math.min(least, score), 1);
    notes.push(
      `Stability, when some edges are left out, is ${stability.mean.toFixed(2)} of 1, and ${lowest.toFixed(2)} for the least stable community.`,
    );
  }
  if (explanation?.includes("weights were left out"))
    notes.push(
      "The links alone showed communities more clearly, so the fit left the weights out. The shares of links on this page count them.",
    );
  return notes;
}

function facts(fit: Fit, graph: Graph | undefined): Content {
  const numbers: [string, unknown][] = [
    ["communities", "effects" in fit ? fit.k : undefined],
    ["nodes", fit.ids.length],
    ["edges", graph && allEdges(graph)],
    ...Object.entries(FIGURES_OF_MERIT).map(([field, name]): [string, unknown] => [name, Reflect.get(fit, field)]),
  ];
  const rows = [
    ["method", fit.method],
    ...numbers.flatMap(([name, value]) => (typeof value === "number" ? [[name, shortNumber(value)]] : [])),
    ["converged", fit.converged ? "yes" : "no"],
  ];
  return tag(
    "dl",
    {},
    rows.map(([name, value]) => tag("div", {}, tag("dt", {}, name), tag("dd", {}, value))),
  );
}

/**
 * A whole HTML page about a fit. It loads nothing, and has no script unless it is `interactive`.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { detect, simulateSbm } from "blockfit";
 * import { reportHtml } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * await writeFile("report.html", reportHtml(fit, { graph, title: "Two groups", interactive: true }));
 */
export function reportHtml(result: Fit, options: ReportOptions = {}): string {
  const [fit, graph] = [result as AnyFit, checkedGraph(result, options)];
  const portrait = graph && portraitOf(graph, fit, options.types);
  const found =
    "effects" in fit ? "Network regression" : `${count(fit.k)} ${fit.k === 1 ? "community" : "communities"}`;
  const [explanation] = explanationParts(fit);
  const main = findings(fit);
  const sections = richerSections(fit, graph);
  const still = portrait && networkSection(portrait);
  const explorer = graph && options.interactive ? explorerPart(graph, fit, still, options.types) : undefined;
  return htmlDocument(
    { title: options.title ? `${found} in ${options.title}` : found, policy: explorer?.policy },
    "verdict" in fit &&
      fit.verdict &&
      tag(
        "p",
        { class: `verdict ${fit.verdict}` },
        tag("strong", {}, `Verdict: ${fit.verdict}.`),
        ` ${fit.verdictReason}`,
      ),
    tag(
      "p",
      { class: "lead" },
      "effects" in fit ? regressionSummary(fit) : summaryOf(fit, graph && allEdges(graph), portrait),
    ),
    portrait && !("effects" in fit) && nameList(portrait),
    cautions(fit).map((text) => tag("p", { class: "note" }, text)),
    warningList(readableWarnings(fit)),
    explorer?.content ?? still,
    sections.map(sectionMarkup),
    portrait && cardsSection(portrait),
    main.length > 0 && [
      tag(
        "h2",
        {},
        "effects" in fit
          ? "What changes"
          : "levels" in fit && fit.levels.length > 1
            ? "Levels"
            : "Links between blocks",
      ),
      figureGrid(main, !("effects" in fit)),
    ],
    effectsTable(fit),
    tag(
      "details",
      // Without a graph there may be nothing else to see.
      { class: "diagnostics", open: graph || "effects" in fit ? undefined : "" },
      tag("summary", {}, tag("h2", {}, "Diagnostics")),
      explanation && tag("p", {}, explanation),
      facts(fit, graph),
      figureGrid(diagnostics(fit, graph)),
    ),
  );
}
