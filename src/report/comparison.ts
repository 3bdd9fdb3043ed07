import { counted } from "../errors.js";
import type { Comparison } from "../meaning/compare.js";
import { changeBetween, countChanges, describeNesting } from "../meaning/nesting.js";
import { readableIds } from "../meaning/readable.js";
import { describeRicherComparison } from "../meaning/richer-words.js";
import { count, figureGrid, htmlDocument, table, warningList } from "./document.js";
import { type ComparisonOptions, flowSvg } from "./flow.js";
import { tag } from "./markup.js";

const MOST_NAMED = 200;

/**
 * A whole HTML page about a comparison. It has no script and loads nothing.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { compare } from "blockfit";
 * import { comparisonHtml } from "blockfit/report";
 * const comparison = compare({ ann: 0, bo: 0, cy: 1, di: 1 }, { ann: 0, bo: 0, cy: 0, di: 1 });
 * await writeFile("changes.html", comparisonHtml(comparison, { names: ["May", "June"] }));
 */
export function comparisonHtml(comparison: Comparison, options: ComparisonOptions = {}): string {
  const svg = flowSvg(comparison, options);
  const { nodes, moved, crossed = moved, ami, ari, nmi, onlyInA, onlyInB, contingency } = comparison;
  const [a, b] = options.names ?? ["the first", "the second"];
  const absent = [onlyInA, onlyInB].flatMap((ids, side) =>
    ids.length > 0
      ? [
          `Left out ${counted(ids.length, "node")} with a community only in ${side ? b : a}: ${readableIds(ids).slice(0, 50).join(", ")}${ids.length > 50 ? " and more" : ""}.`,
        ]
      : [],
  );
  const [nesting, changeOf] = [describeNesting(comparison), changeBetween(comparison)];
  const crossedIds = readableIds(crossed.map(({ id }) => id));
  return htmlDocument(
    `${a} against ${b}`,
    tag(
      "p",
      { class: "lead" },
      `Of ${count(nodes)} nodes in both, ${countChanges(comparison)}. Agreement is ${ami.toFixed(2)}, where 1 is the same partition and 0 is chance.`,
    ),
    nesting.length > 0 &&
      tag(
        "ul",
        {},
        nesting.map((line) => tag("li", {}, line)),
      ),
    tag("p", { class: "note" }, `AMI ${ami.toFixed(3)}, ARI ${ari.toFixed(3)}, NMI ${nmi.toFixed(3)}`),
    describeRicherComparison(comparison).map((line) => tag("p", {}, line)),
    warningList(absent),
    figureGrid(
      [
        {
          svg,
          caption:
            "A band is as wide as the nodes that two communities share, in the colour of the left one. Strong bands are nodes that moved; faint ones stayed, split or merged.",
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
      contingency.map((cell) => [
        cell.a,
        cell.b,
        count(cell.count),
        cell.matched ? "matched" : changeOf(cell.a, cell.b),
      ]),
    ),
    table(
      "Nodes that moved",
      ["node", a, b],
      crossed.map(({ from, to }, place) => [crossedIds[place], from, to]),
      MOST_NAMED,
    ),
  );
}
