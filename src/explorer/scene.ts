// What there is to draw, in the layout's own units.
import { colourOf } from "./colouring.js";
import { closestTo, type Disc, type Group } from "./division.js";
import { count } from "./rows.js";
import type { State } from "./state.js";
import { blend } from "./theme.js";

export interface Dot extends Disc {
  node: number;
  community: number;
  name: string;
  color: string;
  faded: boolean;
  /** The second kind of node in a two-mode graph is a ring. */
  hollow: boolean;
  /** For a node in several communities. */
  slices?: { color: string; share: number }[];
}

export interface Line {
  from: Dot;
  to: Dot;
  color: string;
  opacity: number;
  /** In pixels. */
  width: number;
}

export interface Region {
  group: Group;
  color: string;
  /** Whether it is drawn as a disc, in place of its members. */
  closed: boolean;
  faded: boolean;
}

export interface Scene {
  /** In the order in which they deserve a label. */
  dots: Dot[];
  lines: Line[];
  negatives: Line[];
  regions: Region[];
  /** Between the discs of a map, with weights of at most 1. */
  roads: { from: Disc; to: Disc; weight: number }[];
  /** The selected node. */
  marked?: Dot;
  asMap: boolean;
  /** How to read it, and what was left out. */
  notes: string[];
}

const [MOST_DOTS, MOST_LINES, MOST_NEGATIVES] = [25_000, 12_000, 600];
const FEW_NEIGHBOURS = 200;
const [MOST_DISCS, MOST_WITH_ROADS, ROADS_EACH] = [1500, 200, 3];

/** An even sample that follows no pattern in the list. */
function thinned<Item>(items: Item[], most: number): Item[] {
  return items.length <= most ? items : items.filter((_, i) => (i * 0.618034) % 1 < most / items.length);
}

function roadsOf({ division, group: selected, selection }: State): Scene["roads"] {
  if (selection && !selected) return [];
  const roads = new Map<string, Scene["roads"][number]>();
  for (const from of selected ? [selected] : [...division.groups.values()].slice(0, MOST_WITH_ROADS))
    for (const [other, weight] of closestTo(from).slice(0, selected ? 2 * ROADS_EACH : ROADS_EACH)) {
      const to = division.groups.get(other);
      if (to) roads.set([from.number, other].sort().join(), { from, to, weight });
    }
  const heaviest = Math.max(...[...roads.values()].map(({ weight }) => weight));
  return [...roads.values()].map((road) => ({ ...road, weight: road.weight / heaviest }));
}

function dotOf(state: State, node: number, faded: boolean): Dot {
  const { data, division, theme } = state;
  const shown = (color: string): string => (faded ? blend(color, theme.ground, theme.dark ? 0.3 : 0.22) : color);
  const several = state.colouring ? [] : division.communitiesOf(node);
  return {
    node,
    faded,
    community: division.labels[node],
    name: data.names[node],
    x: data.x[node],
    y: data.y[node],
    radius: data.radii[node],
    color: shown(state.colourOfNode(node)),
    hollow: data.sides?.[node] === 1,
    slices:
      several.length > 1
        ? several.map((community, place) => ({
            color: shown(colourOf(community, theme)),
            share: data.overlapStrengths?.[node][place] ?? 1 / several.length,
          }))
        : undefined,
  };
}

function linesOf(state: State, dots: Dot[], marked?: Dot): Pick<Scene, "lines" | "negatives"> & { all: number } {
  const { division, theme } = state;
  const { sources, targets, weights } = division.adjacency.edges;
  const byNode = new Array<Dot | undefined>(division.labels.length);
  for (const dot of dots) byNode[dot.node] = dot;
  const [lit, dim, negative]: number[][] = [[], [], []];
  for (let edge = 0; edge < sources.length; edge++) {
    const [from, to] = [byNode[sources[edge]], byNode[targets[edge]]];
    if (!from || !to) continue;
    const isNegative = (weights?.[edge] ?? 1) < 0;
    const isLit = marked ? from === marked || to === marked : !from.faded && !to.faded;
    if (isLit) (isNegative ? negative : lit).push(edge);
    else if (!isNegative) dim.push(edge);
  }
  const drawn = (edges: number[], most: number, strength: number, color?: string): Line[] => {
    const opacity = strength * Math.min(0.6, Math.max(0.04, 18 / Math.min(most, edges.length) ** 0.62));
    return thinned(edges, most).flatMap((edge) => {
      const [from, to] = [byNode[sources[edge]], byNode[targets[edge]]];
      if (!from || !to) return [];
      const alike = from.community === to.community && !marked && !state.colouring;
      const own = {
        color: color ?? (alike ? from.color : theme.edge),
        opacity: alike || marked || color ? opacity : 0.6 * opacity,
      };
      return { from, to, ...own, width: marked && strength > 0.5 && edges.length < FEW_NEIGHBOURS ? 1.5 : 0.9 };
    });
  };
  const [lines, negatives] = [drawn(lit, MOST_LINES, 1), drawn(negative, MOST_NEGATIVES, 0.8, theme.negative)];
  return {
    lines: [...drawn(dim, MOST_LINES / 8, 0.15, theme.edge), ...lines],
    negatives,
    all: lit.length > MOST_LINES || negative.length > MOST_NEGATIVES ? lit.length + negative.length : 0,
  };
}

export function sceneOf(state: State): Scene {
  const { division, selection, asMap, opened, theme } = state;
  const chosen = new Set(selection && state.selectedNodes());
  const isOpen = (node: number): boolean => !asMap || opened.has(division.labels[node]);
  const wanted = [
    ...(selection?.kind === "community" && !opened.has(selection.index) && asMap ? [] : chosen),
    ...division.nodes.filter((node) => isOpen(node) && !chosen.has(node)),
  ];
  const dots = wanted.slice(0, MOST_DOTS).map((node) => dotOf(state, node, !!selection && !chosen.has(node)));
  const marked = selection?.kind === "node" ? dots[0] : undefined;
  // A few neighbours must stand out among a map's discs.
  if (marked && asMap && chosen.size <= FEW_NEIGHBOURS) for (const dot of dots) dot.radius *= dot.faded ? 1 : 2;
  const { lines, negatives, all } = linesOf(state, dots, marked);
  const regions = [...division.groups.values()].slice(0, MOST_DISCS).map((group) => ({
    group,
    color: state.colouring ? theme.muted : colourOf(group.number, theme),
    closed: asMap && !opened.has(group.number),
    faded: !!selection && group !== state.group,
  }));
  const notes = [
    asMap && dots.length === 0 && "Each disc is a community, with lines to its closest three.",
    asMap && division.groups.size > MOST_DISCS && `The ${count(MOST_DISCS)} largest communities are drawn.`,
    wanted.length > MOST_DOTS && `The ${count(MOST_DOTS)} most linked of ${count(wanted.length)} nodes are drawn.`,
    all > 0 && `A sample of the ${count(all)} edges is drawn.`,
    negatives.length > 0 && "Dashed edges are negative.",
    dots.some(({ slices }) => slices) && "A divided dot is in several communities.",
    dots.some(({ hollow }) => hollow) && "Dots are one kind of node, and rings the other.",
  ];
  const roads = asMap ? roadsOf(state) : [];
  return { dots, lines, negatives, regions, roads, marked, asMap, notes: notes.filter((note) => note !== false) };
}
