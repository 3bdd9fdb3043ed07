// What each community is: who is in it, how it is linked, and what its members have in common.
import type { CovariateType } from "../covariates/infer.js";
import { nodeColumns, type TableInput } from "../covariates/table.js";
import { BlockfitError } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import { columnNamed, isMissingValue } from "../graph/columns.js";
import type { EndOptions } from "../graph/from-objects.js";
import type { Graph } from "../graph/graph.js";
import { type GraphInput, toGraph } from "../graph/input.js";
import { range, sum } from "../linalg/matrix.js";
import { checkFit, type Fit } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { checkedLater, checkOptions, integer, oneOf, recordOf } from "../options.js";
import { type Links, linksOf, Tally } from "./links.js";
import { withNames } from "./names.js";
import { withoutSide } from "./readable.js";
import { candidatesOf, type Trait, traitsAmong } from "./traits.js";

/** The options of {@link profile}. */
export interface ProfileOptions {
  /** How many central members to name. Default 8. */
  members?: number;
  /** Node columns besides the graph's own, joined by `id` or else by position. */
  attributes?: TableInput;
  /** Overrides the inferred types of columns. */
  types?: Readonly<Record<string, CovariateType>>;
}

/** One community, described. */
export interface CommunityProfile {
  /** A few words: a value that marks it out, or else its most central members. */
  name: string;
  size: number;
  /** Its most central members, by the weight of their edges inside it: their names, and their ids. */
  members: string[];
  memberIds: NodeId[];
  /** The share of its members' edge weight that stays inside it. */
  internalShare: number;
  /** The communities that get most of the rest, each with its share of the whole. */
  closest: { community: number; share: number }[];
  /** Strongest first. If no column bears on the communities, at most 5% of calls show any trait in any of them. */
  traits: Trait[];
}

/** A node with much of its edge weight in several communities. */
export interface Bridge {
  id: NodeId;
  name: string;
  community: number;
  /** Where most of its edge weight goes. */
  links: { community: number; share: number }[];
}

/** What {@link profile} returns. */
export interface Profiles {
  /** One for each community, in the order of their numbers. */
  profiles: CommunityProfile[];
  /** Up to ten, strongest first. */
  bridges: Bridge[];
  /** The columns that only tell nodes apart, such as names, and those that a later column repeats. */
  skippedColumns: string[];
  /** Present if a category was spelt in several ways: what was merged, or kept apart. */
  spellingNotes?: string[];
}

const [MOST_TRAITS, MOST_CLOSEST, MOST_BRIDGES] = [6, 3, 10];
const NAME_COLUMNS = [/^(full|display|screen|user|node)?[ _.-]?name$/i, /^(label|title)$/i];

/** A node's name, from a column that is called so and mostly tells the nodes apart, or else its id. */
export function nodeNames({ attributes, nodeCount, twoMode }: Graph, { ids }: Fit): (node: number) => string {
  const isNames = (cells: ArrayLike<unknown>): boolean => {
    const texts = Array.from(cells).filter((cell) => typeof cell === "string" && Number.isNaN(Number(cell)));
    return new Set(texts).size > Math.max(0.8 * texts.length, 0.3 * nodeCount);
  };
  const [, column] =
    NAME_COLUMNS.flatMap((pattern) => [...attributes].filter(([name]) => pattern.test(name))).find(([, cells]) =>
      isNames(cells),
    ) ?? [];
  const idOf = twoMode ? withoutSide : String;
  return (node) => (isMissingValue(column?.[node]) ? idOf(ids[node]) : String(column?.[node]));
}

/** The `count` nodes of highest score, without sorting them all. */
function leading(nodes: Iterable<number>, count: number, scoreOf: (node: number) => number): number[] {
  const top: number[] = [];
  for (const node of nodes) {
    let place = top.length;
    for (const score = scoreOf(node); place > 0 && score > scoreOf(top[place - 1]); ) place--;
    if (place < count) top.splice(place, 0, node);
    if (top.length > count) top.pop();
  }
  return top;
}

export function centralMembers({ members, inside, strengths }: Links, community: number, count: number): number[] {
  // Edges outside settle ties, and rank the members of a block that has none inside.
  return leading(members[community], count, (node) => inside[node] + 1e-6 * strengths[node]);
}

function bridgesOf(
  graph: Graph,
  { ids, labels, k }: Fit,
  { strengths, spreads }: Links,
  nameOf: (node: number) => string,
): Bridge[] {
  const tally = new Tally(k);
  const divided = range(labels.length).filter((node) => spreads[node] >= 0.3);
  return leading(divided, MOST_BRIDGES, (node) => strengths[node] * spreads[node] ** 2).map((node) => {
    tally.clear();
    tally.addEdges(graph, labels, node);
    const links = tally
      .heaviestFirst()
      .slice(0, 4)
      .map(({ community, weight }) => ({ community, share: weight / strengths[node] }));
    return { id: ids[node], name: nameOf(node), community: labels[node], links };
  });
}

function isCopy(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  for (let node = 0; node < a.length; node++) if (a[node] !== b[node]) return false;
  return true;
}

export function profileFrom(
  graph: Graph,
  fit: Fit,
  links: Links,
  { members = 8, attributes, types = {} }: ProfileOptions,
): Profiles {
  const nameOf = nodeNames(graph, fit);
  const all = new Map([...graph.attributes, ...(attributes ? nodeColumns(graph, attributes).columns : [])]);
  const given = new Map(Object.entries(types).map(([name, type]) => [columnNamed(all, name), type]));
  const spellingNotes: string[] = [];
  const columns = [...all].map(([name, cells], place, list) => ({
    name,
    candidates: list.slice(place + 1).some(([, other]) => isCopy(cells, other))
      ? undefined
      : candidatesOf(name, cells, fit.labels, fit.k, given.get(cells), (note) => spellingNotes.push(note)),
  }));
  const tried = columns.flatMap(({ candidates }) => candidates ?? []);
  const profiles = links.members.map((nodes, community) => {
    const central = centralMembers(links, community, members);
    const volume = sum(nodes.map((node) => links.strengths[node])) || 1;
    return {
      size: nodes.length,
      members: central.map(nameOf),
      memberIds: central.map((node) => fit.ids[node]),
      internalShare: sum(nodes.map((node) => links.inside[node])) / volume,
      closest: links.between[community]
        .slice(0, MOST_CLOSEST)
        .map(({ community: other, weight }) => ({ community: other, share: weight / volume })),
      traits: traitsAmong(tried, community)
        .sort((a, b) => b.evidence - a.evidence)
        .slice(0, MOST_TRAITS),
    };
  });
  return {
    profiles: withNames(profiles),
    bridges: bridgesOf(graph, fit, links, nameOf),
    skippedColumns: columns.filter(({ candidates }) => !candidates).map(({ name }) => name),
    ...(spellingNotes.length > 0 && { spellingNotes }),
  };
}

/** The graph that a fit was made of, with the sides and the signs that the fit found in it. */
export function fittedGraph(input: GraphInput, fit: Fit, owner: string): Graph {
  checkFit(fit, owner, "ids");
  const { twoMode, signed, layers } = fit as EndOptions & RicherFields;
  // In an edge that is a list, the time or layer would pass for a weight.
  if (layers && Array.isArray(input) && Array.isArray(input[0]))
    throw new BlockfitError(
      "invalid-data",
      `${owner} cannot tell which field of these edges is their time or layer. Pass Graph.fromEdges(edges, options) instead.`,
    );
  return toGraph(input, owner, { twoMode: twoMode === true || undefined, negative: signed ? "signed" : undefined });
}

/**
 * Describes each community of a fit by its central members, its links, and every node attribute that sets it apart.
 *
 * @example
 * import { detect, profile, simulateSbm } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * for (const { name, size, members } of profile(graph, fit).profiles) console.log(name, size, members);
 */
export function profile(input: GraphInput, fit: Fit, options: ProfileOptions = {}): Profiles {
  checkOptions("profile", options, {
    members: integer(1),
    attributes: checkedLater,
    types: recordOf(oneOf("continuous", "categorical")),
  });
  const graph = fittedGraph(input, fit, "profile");
  return profileFrom(graph, fit, linksOf(graph, fit), options);
}
