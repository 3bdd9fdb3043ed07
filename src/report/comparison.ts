import { counted } from "../errors.js";
import type { Comparison } from "../meaning/compare.js";
import { describeRicherComparison } from "../meaning/richer-words.js";
import { percent } from "../meaning/words.js";
import { count, figureGrid, htmlDocument, table, warningList } from "./document.js";
import { type ComparisonOptions, flowSvg } from "./flow.js";
import { tag } from "./markup.js";

const MOST_NAMED = 200;

/** A whole HTML page about a comparison. It has no script and loads nothing. */
export function comparisonHtml(comparison: Comparison, options: ComparisonOptions = {}): string {
  const svg = flowSvg(comparison, options);
  const { nodes, moved, ami, ari, nmi, onlyInA, onlyInB, contingency } = comparison;
  const [a, b] = options.names ?? ["the first", "the second"];
  const absent = [onlyInA, onlyInB].flatMap((ids, side) =>
    ids.length > 0
      ? [
          `Left out ${counted(ids.length, "node")} with a community only in ${side ? b : a}: ${ids.slice(0, 50).join(", ")}${ids.length > 50 ? " and more" : ""}.`,
        ]
      : [],
  );
  return htmlDocument(
    `${a} against ${b}`,
    tag(
      "p",
      { class: "lead" },
      `Of ${count(nodes)} nodes in both, ${count(moved.length)} (${percent(moved.length / nodes)}) are not in the community that best matches their own. Agreement is ${ami.toFixed(2)}, where 1 is the same partition and 0 is chance.`,
    ),
    tag("p", { class: "note" }, `AMI ${ami.toFixed(3)}, ARI ${ari.toFixed(3)}, NMI ${nmi.toFixed(3)}`),
    describeRicherComparison(comparison).map((line) => tag("p", {}, line)),
    warningList(absent),
    figureGrid(
      [
        {
          svg,
          caption:
            "A band is as wide as the nodes that two communities share, in the colour of the left one. Dark bands moved.",
        },
      ],
      true,
    ),
    table(
      "Slice by slice",
      ["slice", "nodes", "AMI", "ARI", "NMI"],
      (comparison.slices ?? []).map((slice) => [
        slice.name,
        count(slice.nodes),
        ...[slice.ami, slice.ari, slice.nmi].map((score) => score.toFixed(3)),
      ]),
      MOST_NAMED,
    ),
    table(
      "Shared nodes",
      [a, b, "nodes", ""],
      contingency.map((cell) => [cell.a, cell.b, count(cell.count), cell.matched ? "matched" : "moved"]),
    ),
    table(
      "Nodes that moved",
      ["node", a, b],
      moved.map(({ id, from, to }) => [id, from, to]),
      MOST_NAMED,
    ),
  );
}
