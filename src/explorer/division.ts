// The network and its communities at one level, or in one layer.
import type { Community, Edges, ExplorerData } from "../report/explorer-data.js";

export interface Disc {
  x: number;
  y: number;
  radius: number;
}

export interface Group extends Community, Disc {
  number: number;
  /** Most linked first. With overlaps, a node is in each of its groups. */
  members: number[];
  /** How far from the centre its members reach. The `radius` follows only their number. */
  rim: number;
  /** The positive weight from its members to each community, itself included. */
  reach: Map<number, number>;
}

export interface Neighbour {
  node: number;
  weight: number;
  /** 1 if the edge only leads to it, -1 if it only comes from it, and otherwise 0. */
  way: number;
}

/** Each node's edges, as places in the edge list. */
export class Adjacency {
  private readonly starts: Int32Array;
  private readonly entries: Int32Array;

  constructor(
    readonly edges: Edges,
    nodeCount: number,
  ) {
    this.starts = new Int32Array(nodeCount + 1);
    for (const ends of [edges.sources, edges.targets]) for (const node of ends) this.starts[node + 1]++;
    for (let node = 0; node < nodeCount; node++) this.starts[node + 1] += this.starts[node];
    const next = this.starts.slice();
    this.entries = new Int32Array(2 * edges.sources.length);
    for (const ends of [edges.sources, edges.targets])
      for (let edge = 0; edge < ends.length; edge++) this.entries[next[ends[edge]]++] = edge;
  }

  degree(node: number): number {
    return this.starts[node + 1] - this.starts[node];
  }

  /** Heaviest first, and then the most linked. */
  neighbours(node: number): Neighbour[] {
    const { sources, targets, weights, ways } = this.edges;
    return Array.from(this.entries.subarray(this.starts[node], this.starts[node + 1]), (edge) => ({
      node: sources[edge] + targets[edge] - node,
      weight: weights?.[edge] ?? 1,
      way: !ways || ways[edge] === 0 ? 0 : sources[edge] === node ? ways[edge] : -ways[edge],
    })).sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight) || this.degree(b.node) - this.degree(a.node));
  }
}

/** The nodes' centre, how far they reach from it, and the radius that they would fill if they lay evenly. */
function discOf({ x, y, radii }: ExplorerData, nodes: number[]): Disc & { rim: number } {
  const mean = (value: (node: number) => number): number =>
    nodes.reduce((total, node) => total + value(node), 0) / nodes.length;
  const centre = { x: mean((node) => x[node]), y: mean((node) => y[node]) };
  const distance = (node: number): number => Math.hypot(x[node] - centre.x, y[node] - centre.y) + radii[node];
  const rim = nodes.reduce((most, node) => Math.max(most, distance(node)), 0);
  return { ...centre, rim, radius: Math.min(rim, Math.sqrt(2 * mean((node) => distance(node) ** 2))) };
}

/** The largest share of the nodes that one community of `labels` holds. */
function mostTogether(nodes: number[], labels: Int32Array): number[] {
  const sizes = new Map<number, number>();
  for (const node of nodes) sizes.set(labels[node], (sizes.get(labels[node]) ?? 0) + 1);
  const [[commonest]] = [...sizes].sort((a, b) => b[1] - a[1]);
  return nodes.filter((node) => labels[node] === commonest);
}

/** Discs are smaller than the room of their members, so that the lines between them show. */
const DISC_SHARE = 0.88;

export class Division {
  readonly labels: Int32Array;
  readonly adjacency: Adjacency;
  /** By number, from the largest. Those with no members are left out. */
  readonly groups: Map<number, Group>;
  /** Most linked first. A layer has only the nodes with an edge in it. */
  readonly nodes: number[];
  /** Whether this is the division that was fitted, which confidence, stability and overlaps speak of. */
  readonly fitted: boolean;

  constructor(
    private readonly data: ExplorerData,
    readonly level: number,
    readonly layer: number,
  ) {
    const { labels } = data.layers[layer] ?? data.levels[level];
    const { edges } = data.layers[layer] ?? data;
    const adjacency = new Adjacency(edges, labels.length);
    this.labels = labels;
    this.adjacency = adjacency;
    this.fitted = level === data.level && layer < 0;
    this.nodes = [...labels.keys()]
      .filter((node) => layer < 0 || adjacency.degree(node) > 0)
      .sort((a, b) => adjacency.degree(b) - adjacency.degree(a));
    const groups = data.levels[level].communities.map((own, number) => ({
      ...own,
      number,
      members: [] as number[],
      reach: new Map<number, number>(),
    }));
    for (const node of this.nodes) for (const number of this.communitiesOf(node)) groups[number].members.push(node);
    const add = (from: number, to: number, weight: number): unknown =>
      groups[from].reach.set(to, (groups[from].reach.get(to) ?? 0) + weight);
    for (let edge = 0; edge < edges.sources.length; edge++) {
      const [a, b] = [labels[edges.sources[edge]], labels[edges.targets[edge]]];
      const weight = edges.weights?.[edge] ?? 1;
      if (a < 0 || b < 0 || weight <= 0) continue;
      add(a, b, weight);
      add(b, a, weight);
    }
    // The layout follows the fitted communities. A layer's, or an overlapping one, is marked where most of it lies.
    const placed = groups
      .filter(({ members }) => members.length > 0)
      .sort((a, b) => b.members.length - a.members.length)
      .map((group) => {
        const laidOut = data.levels[level].labels;
        const home = group.members.filter((node) => laidOut[node] === group.number);
        return { ...group, ...discOf(data, home.length > 0 ? home : mostTogether(group.members, laidOut)) };
      });
    const spacings = placed.slice(0, 50).map(({ radius, members }) => radius / Math.sqrt(members.length));
    const spacing = DISC_SHARE * spacings.sort((a, b) => a - b)[spacings.length >> 2];
    this.groups = new Map(
      placed.map((group) => [group.number, { ...group, radius: spacing * Math.sqrt(group.members.length) }]),
    );
  }

  /** Strongest first. */
  communitiesOf(node: number): number[] {
    return (this.fitted && this.data.overlaps?.[node]) || (this.labels[node] < 0 ? [] : [this.labels[node]]);
  }
}

/** The other communities that a group is linked with, heaviest first. */
export function closestTo({ reach, number }: Group): [community: number, weight: number][] {
  return [...reach].filter(([other]) => other !== number).sort((a, b) => b[1] - a[1]);
}
