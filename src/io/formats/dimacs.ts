// DIMACS: a line "p kind nodes edges", then a line for each edge ("e") or arc ("a"), between nodes numbered from 1.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { checkDeclaredNodes } from "../limits.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";

const PROBLEM = /^p[ \t]+[a-z]+[ \t]+(\d+)[ \t]+(\d+)/m;

export function isDimacs({ head }: FilePreview): boolean {
  return /^p[ \t]/.test(head.replace(/^c\b.*$/gm, "").trimStart()) && PROBLEM.test(head) && /^[ae][ \t]+\d/m.test(head);
}

export function readDimacs(source: Source, text: string): GraphParts {
  const [nodes, edges] = text.match(PROBLEM)?.slice(1).map(Number) ?? [];
  if (nodes === undefined) throw source.error('DIMACS has a line such as "p edge 5 7", but this file has none.');
  checkDeclaredNodes(source, nodes, text.length);
  const collector = source.collector();
  for (let node = 1; node <= nodes; node++) collector.declare(String(node));
  let listed = 0;
  forEachLine(source, text, (content, line) => {
    const [kind, from = "", to = "", ...rest] = splitWords(content);
    if (["", "c", "p", "n"].includes(kind)) return;
    if ((kind !== "a" && kind !== "e") || rest.length > 1)
      throw source.error('Expected "e" or "a", two nodes and perhaps a weight.', line);
    const stray = [from, to].find((end) => !/^[1-9]\d*$/.test(end) || Number(end) > nodes);
    if (stray !== undefined) throw source.error(`${show(stray)} is not a node number from 1 to ${nodes}.`, line);
    source.at(line, () => collector.link(Number(from) - 1, Number(to) - 1, rest[0], { directed: kind === "a" }));
    listed++;
  });
  // Some files count each edge from both ends.
  if (listed !== edges && 2 * listed !== edges)
    source.warn(`The header declares ${edges} edges, but the lines list ${listed}. The file may be cut short.`);
  source.refuseNamedWeight();
  return collector.finish("list");
}
