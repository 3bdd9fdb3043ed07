// The explorer inside a report: its data and its script, which take the still picture's place where scripts run.
import type { CovariateType } from "../covariates/infer.js";
import { showSome } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { allEdges } from "../meaning/richer-words.js";
import type { Fit } from "../methods/fit.js";
import { explorerData } from "./explorer-data.js";
import { pack } from "./explorer-packing.js";
import { type Content, Markup, tag } from "./markup.js";

/** The build gives src/explorer/page-main.ts as one script, and its SHA-256 digest. */
declare const EXPLORER_SOURCE: string;
declare const EXPLORER_DIGEST: string;

/** Past these a browser would struggle with the page. */
const [MOST_NODES, MOST_EDGES] = [500_000, 5_000_000];
const MOST_COLUMN_BYTES = 4e6;

/** What stands in the page in place of `still`, and what its Content-Security-Policy must add. */
export function explorerPart(
  graph: Graph,
  fit: Fit,
  still: Content,
  types?: Readonly<Record<string, CovariateType>>,
): { content: Content; policy: string } {
  const note = (text: string): Content => tag("p", { class: "note" }, text);
  if (fit.ids.length > MOST_NODES || allEdges(graph) > MOST_EDGES)
    return { content: [still, note("Past 500,000 nodes or 5 million edges, a report has no explorer.")], policy: "" };
  const data = explorerData(graph, fit, types);
  let room = MOST_COLUMN_BYTES;
  const tooLarge = data.columns.filter((column) => {
    const { length } = pack(column);
    if (length > room) return true;
    room -= length;
    return false;
  });
  const columns = data.columns.filter((column) => !tooLarge.includes(column));
  return {
    content: [
      tag("div", { id: "explorer" }, tag("div", { id: "still" }, still)),
      tooLarge.length > 0 &&
        note(`To keep this page small, the explorer lacks the columns ${showSome(tooLarge.map(({ name }) => name))}.`),
      tag("script", { id: "explorer-data", type: "text/plain" }, new Markup(pack({ ...data, columns }))),
      tag("script", { type: "module" }, new Markup(EXPLORER_SOURCE)),
    ],
    // A PNG is made by drawing the view's SVG from a blob.
    policy: `; script-src 'sha256-${EXPLORER_DIGEST}'; img-src blob:`,
  };
}
