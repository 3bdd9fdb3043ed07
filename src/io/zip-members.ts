// Which files of a zip archive hold the table that is wanted, going by their names.
import { show, showSome } from "../errors.js";
import type { Source } from "./source.js";

export const EDGE_TABLES = ["edges", "links", "edgelist", "ties", "connections"];
export const NODE_TABLES = ["nodes", "vertices", "nodelist", "attributes"];

const DOCUMENTATION = /(readme|licen[cs]e|citation)[^/]*$|\.(md|pdf|html?|png|jpe?g)$/i;
/** Netzschleuder's description of the whole graph. */
const GRAPH_PROPERTIES = /(^|\/)gprops\.csv$/;

/** The members with one of the words in their name, as in got-edges.csv, EdgeList.txt or 0.edges. */
function named(members: readonly string[], words: readonly string[]): string[] {
  const singular = (word: string): string => word.toLowerCase().replace(/s$/, "");
  const stems = words.map(singular);
  return members.filter((member) =>
    member
      .replace(/^.*[/\\]/, "")
      .split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/)
      .some((word) => stems.includes(singular(word))),
  );
}

/** The archive's one file, or the one named by `words`. With `nodeWords`, also the node table that goes with it. */
export function chooseMembers(
  source: Source,
  members: readonly string[],
  words: readonly string[],
  nodeWords: readonly string[],
): { main: string; nodes?: string } {
  const data = members.filter((name) => !DOCUMENTATION.test(name) && !GRAPH_PROPERTIES.test(name));
  if (data.length === 1) return { main: data[0] };
  const wanted = named(data, words);
  const nodeTables = named(data, nodeWords).filter((name) => !wanted.includes(name));
  const nodes = nodeTables.length === 1 ? nodeTables[0] : undefined;
  const candidates = wanted.length === 0 && nodes ? data.filter((name) => name !== nodes) : wanted;
  if (candidates.length !== 1)
    throw source.error(`The zip archive holds ${showSome(data) || "no data"}. Unpack it, and give one file.`);
  const [main] = candidates;
  const unread = data.filter((name) => name !== main && name !== nodes);
  if (unread.length > 0 && nodeWords.length > 0)
    source.warn(`Read ${show(main)} from the zip archive, but not ${showSome(unread)}. To use another, unpack it.`);
  return { main, nodes };
}
