import { basename } from "node:path";
import { Command } from "commander";
import { counted, showSome } from "../errors.js";
import { csvPieces } from "../io/csv.js";
import type { TableOptions } from "../io/file-options.js";
import { openFile } from "../io/files.js";
import { jsonPieces } from "../io/json.js";
import { readPartition } from "../io/label-file.js";
import { tableText } from "../io/unwrap.js";
import { compare, type Partition } from "../meaning/compare.js";
import { countChanges, describeNesting } from "../meaning/nesting.js";
import { readableIds } from "../meaning/readable.js";
import { describeRicherComparison } from "../meaning/richer-words.js";
import { checkOutputs } from "./check-outputs.js";
import { addTableFlags, nameList } from "./flags.js";
import { isSvg, print, say, sayWarnings } from "./output.js";
import { listed } from "./summary.js";

interface CompareFlags extends TableOptions {
  column?: string[];
  out?: string;
  report?: string;
  json?: boolean;
}

async function compareFiles(
  a: string,
  b: string,
  { column = [], out, report, json, ...reading }: CompareFlags,
): Promise<void> {
  await checkOutputs([out, report], [a, b]);
  const partitions: Partition[] = [];
  for (const [side, path] of [a, b].entries()) {
    const [source, bytes] = await openFile(path, { ...reading });
    partitions.push(readPartition(...(await tableText(source, bytes, "communities")), column[side] ?? column[0]));
    sayWarnings(source.warnings);
  }
  const found = compare(partitions[0], partitions[1]);
  const names = [a, b].map((path, side) =>
    a === b ? (column[side] ?? path) : basename(a) === basename(b) ? path : basename(path),
  );
  const csv = (): Iterable<string> =>
    csvPieces(
      ["id", "from", "to"],
      found.moved.map(({ id, from, to }) => [id, from, to]),
    );
  if (out !== undefined) await print(/\.json$/i.test(out) ? jsonPieces(found) : csv(), out);
  if (report !== undefined) {
    const { comparisonHtml, flowSvg } = await import("../report.js");
    await print([(isSvg(report) ? flowSvg : comparisonHtml)(found, { names })], report);
  }
  if (json) await print(jsonPieces(found));
  else if (out === undefined) await print(csv());

  for (const [side, ids] of [found.onlyInA, found.onlyInB].entries())
    if (ids.length > 0)
      sayWarnings([
        `Left out ${counted(ids.length, "node")} with a community only in ${names[side]}: ${showSome(readableIds(ids))}.`,
      ]);
  const counts = (["a", "b"] as const).map((side) => new Set(found.contingency.map((cell) => cell[side])).size);
  say(
    `${counted(found.nodes, "node")} in both, in ${counts.join(" and ")} communities; ${countChanges(found)}`,
    ...describeNesting(found).map((line) => `  ${line}`),
    `AMI ${found.ami.toFixed(3)}, ARI ${found.ari.toFixed(3)}, NMI ${found.nmi.toFixed(3)} (1 is the same partition; for AMI and ARI, 0 is chance)`,
  );
  for (const [side, partition] of partitions.entries()) {
    if ("events" in partition)
      say(`${names[side]} is over time: those scores take the community that each node is in most often`);
    if ("overlaps" in partition) say(`${names[side]} has overlap: those scores take each node's strongest community`);
  }
  say(...describeRicherComparison(found));
  if (found.slices?.length)
    say(`AMI in each slice: ${listed(found.slices.map(({ name, ami }) => `${name}: ${ami.toFixed(2)}`))}`);
}

export function compareCommand(): Command {
  const command = new Command("compare")
    .summary("compare two results or label files")
    .description("Match two results or id,community tables by id, and print the nodes that changed community as CSV.")
    .argument("<a>", "a saved result, or a table with a community for each id")
    .argument("<b>", "another")
    .option("--column <names>", "the tables' column of communities, or one for each: a,b", nameList)
    .option("--out <file>", "write the result there: JSON if the name ends in .json, otherwise CSV")
    .option("--report <file>", "write the flow picture there, as .svg or in an HTML page")
    .option("--json", "print the whole comparison as JSON")
    .optionsGroup("Reading (detected when left out):");
  return addTableFlags(command).action(compareFiles);
}
