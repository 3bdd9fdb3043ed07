// One self-contained page for any fit.
import { BlockfitError, counted } from "../errors.js";
import { Graph } from "../graph/graph.js";
import { checkFit, type Fit } from "../methods/fit.js";
import { checkedLater, checkOptions, satisfying } from "../options.js";
import { commonFigures } from "./common-figures.js";
import type { AnyFit, Figure } from "./figure.js";
import { type Content, Markup, shortNumber, tag } from "./markup.js";
import { methodFigures } from "./method-figures.js";
import { nodeNamer, termTitle } from "./regression-figures.js";

/** The options of {@link reportHtml} and {@link reportFigures}. */
export interface ReportOptions {
  /** The graph that was fitted, for the adjacency matrix. */
  graph?: Graph;
  /** What the data is called, for the page's heading. */
  title?: string;
}

const MOST_ROWS = 50;
const FIGURES_OF_MERIT = {
  modularity: "modularity",
  bic: "BIC",
  ebic: "eBIC",
  rank: "rank",
  sparsity: "effects",
  dispersion: "dispersion",
  freeEnergy: "free energy",
  effectiveSampleSize: "effective sample size",
};

const HEAD = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1500px; margin: 0 auto; padding: 16px 24px; overflow-wrap: anywhere }
h1 { font-size: 24px; margin-bottom: 4px } h2 { font-size: 18px }
dl { display: flex; flex-wrap: wrap; gap: 8px 32px } dt, figcaption { color: #555; font-size: 13px } dd { margin: 0; font-size: 19px }
ul { background: #fff6e0; border-left: 4px solid #e69f00; padding: 8px 32px }
section { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 380px), 1fr)); gap: 16px }
figure { margin: 0; padding: 8px; border: 1px solid #ddd; border-radius: 6px; break-inside: avoid } svg { width: 100%; height: auto }
table { border-collapse: collapse } th { white-space: nowrap } th, td { padding: 2px 24px 2px 0; text-align: left; border-bottom: 1px solid #ddd }
</style>`;

/** Every picture that suits the fit, for a page of your own. */
export function reportFigures(fit: Fit, options: ReportOptions = {}): Figure[] {
  checkFit(fit, "A report", "sizes");
  if (options instanceof Graph)
    throw new BlockfitError("invalid-option", "A report takes its graph as an option: { graph }.");
  checkOptions("A report", options, {
    graph: checkedLater,
    title: satisfying("text", (value) => typeof value === "string"),
  });
  const [common, own] = [commonFigures(fit, options.graph), methodFigures(fit)];
  return "effects" in fit ? [...own, ...common] : [...common, ...own];
}

function facts(fit: Fit, graph: Graph | undefined): Content {
  const numbers: [string, unknown][] = [
    ["communities", fit.k],
    ["nodes", fit.ids.length],
    ["edges", graph?.edgeCount],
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

function table(title: string, header: string[], rows: (string | number)[][]): Content {
  const row = (cell: string, values: (string | number)[]): Content =>
    tag(
      "tr",
      {},
      values.map((value) => tag(cell, {}, value)),
    );
  const heading = rows.length > MOST_ROWS ? `${title}: the first ${MOST_ROWS} of ${rows.length}` : title;
  return (
    rows.length > 0 && [
      tag("h2", {}, heading),
      tag(
        "table",
        {},
        row("th", header),
        rows.slice(0, MOST_ROWS).map((values) => row("td", values)),
      ),
    ]
  );
}

const EFFECT_COLUMNS = [
  ["estimate", "estimate"],
  ["lower", "2.5%"],
  ["upper", "97.5%"],
  ["pValue", "p"],
  ["qValue", "q"],
  ["frequency", "share of resamples"],
] as const;

function effectsTable(fit: AnyFit): Content {
  if ("beta" in fit) {
    const rows = fit.beta.map(({ name, rule, estimate, standardError, lower, upper }) => [
      name,
      rule,
      ...[estimate, standardError, lower, upper].map(shortNumber),
    ]);
    return table("Effects", ["covariate", "rule", "estimate", "standard error", "2.5%", "97.5%"], rows);
  }
  if (!("effects" in fit)) return false;
  const nameOf = nodeNamer(fit);
  const titles = new Map(fit.terms.map((term) => [term.name, termTitle(term)]));
  const shown = EFFECT_COLUMNS.filter(([field]) => fit.effects[0]?.[field] !== undefined);
  const rows = fit.effects
    .toSorted((a, b) => a.pValue - b.pValue || 0)
    .map((effect) => [
      nameOf(effect.source),
      nameOf(effect.target),
      `${titles.get(effect.covariate)}${effect.separated ? " (separated)" : ""}`,
      ...shown.map(([field]) => shortNumber(effect[field] ?? NaN)),
    ]);
  const sets = (fit.tests ?? []).flatMap(({ covariate, components }) =>
    components.slice(0, 3).map(({ edges, pValue }) => {
      const listed = edges.slice(0, MOST_ROWS).map(({ source, target }) => `${nameOf(source)} – ${nameOf(target)}`);
      return [
        covariate,
        edges.length,
        shortNumber(pValue),
        `${listed.join(", ")}${edges.length > MOST_ROWS ? ", …" : ""}`,
      ];
    }),
  );
  return [
    table("Effects", ["source", "target", "covariate", ...shown.map(([, heading]) => heading)], rows),
    table("Largest connected sets of edges", ["covariate", "size", "family-wise p", "edges"], sets),
  ];
}

/** A whole HTML page about a fit. It has no script and loads nothing. */
export function reportHtml(fit: Fit, options: ReportOptions = {}): string {
  const figures = reportFigures(fit, options);
  const found = "effects" in fit ? "Network regression" : counted(fit.k, "community", "communities");
  const title = options.title ? `${found} in ${options.title}` : found;
  const body = tag(
    "main",
    {},
    tag("h1", {}, title),
    "explanation" in fit && tag("p", {}, String(fit.explanation)),
    facts(fit, options.graph),
    fit.warnings.length > 0 &&
      tag(
        "ul",
        { "aria-label": "Warnings" },
        fit.warnings.map((warning) => tag("li", {}, warning)),
      ),
    tag(
      "section",
      {},
      figures.map(({ svg, caption }) => tag("figure", {}, new Markup(svg), tag("figcaption", {}, caption))),
    ),
    effectsTable(fit),
  );
  return `<!doctype html>\n${tag("html", { lang: "en" }, tag("head", {}, new Markup(HEAD), tag("title", {}, title)), tag("body", {}, body)).text}\n`;
}
