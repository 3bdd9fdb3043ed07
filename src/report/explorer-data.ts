// All that the explorer shows of a fit, as plain data that a page can carry.
import { type CovariateType, numberOf } from "../covariates/infer.js";
import { columnNamed, isMissingValue } from "../graph/columns.js";
import { entryOf } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { sidesOf } from "../graph/sides.js";
import { range, sum } from "../linalg/matrix.js";
import { linksOf } from "../meaning/links.js";
import { nodeNames, profileFrom } from "../meaning/profile.js";
import { describeEvent } from "../meaning/richer-words.js";
import { communityTitle, describeTrait } from "../meaning/words.js";
import type { Fit, Level, Stability } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { networkLayout } from "./layout.js";

/** Each pair once. A negative edge has a negative weight. */
export interface Edges {
  sources: Int32Array;
  targets: Int32Array;
  weights?: Float32Array;
  /** In a directed graph: 1 if it runs only from source to target, -1 if only back, and 0 if both ways. */
  ways?: Int32Array;
}

export interface Community {
  title: string;
  traits: { name: string; figures: string }[];
}

/** A node's code is its place in `values`, or -1. Amounts rise, and categories go from the commonest. */
export interface Column {
  name: string;
  continuous: boolean;
  values: string[];
  codes: Int32Array;
}

export interface ExplorerData {
  ids: string[];
  names: string[];
  x: Float32Array;
  y: Float32Array;
  radii: Float32Array;
  /** 0 or 1, in a two-mode graph. */
  sides?: Int32Array;
  edges: Edges;
  /** Coarse to fine. */
  levels: { labels: Int32Array; communities: Community[] }[];
  /** The level that was fitted, which layers, overlaps, confidence and stability speak of. */
  level: number;
  layers: { name: string; labels: Int32Array; edges: Edges; events: string[] }[];
  overTime: boolean;
  overlaps?: number[][];
  overlapStrengths?: number[][];
  confidence?: Float32Array;
  stability?: Stability;
  columns: Column[];
}

type RichFit = Fit &
  RicherFields & { levels?: Level[]; level?: number; confidence?: Float32Array; stability?: Stability };
type Types = Readonly<Record<string, CovariateType>>;

/** Whole numbers with no more values than this are taken for codes. */
const MOST_CODES = 20;

function edgesOf(graph: Graph): Edges {
  const count = graph.edgeCount + (graph.negatives?.indices.length ?? 0) / 2;
  const [sources, targets, weights] = [new Int32Array(count), new Int32Array(count), new Float32Array(count)];
  const [ways, listed] = [new Int32Array(count), new Uint8Array(graph.indices.length)];
  const { arcs } = graph;
  for (const [arc, source] of arcs?.sources.entries() ?? [])
    listed[entryOf(graph, source, arcs?.targets[arc] ?? 0)] = 1;
  let edge = 0;
  for (const rows of graph.negatives ? [graph, graph.negatives] : [graph])
    for (let node = 0; node < graph.nodeCount; node++)
      for (let entry = rows.indptr[node]; entry < rows.indptr[node + 1]; entry++) {
        if (rows.indices[entry] < node) continue;
        sources[edge] = node;
        targets[edge] = rows.indices[entry];
        if (arcs && rows === graph) ways[edge] = listed[entry] - listed[entryOf(graph, targets[edge], node)];
        weights[edge++] = (rows === graph ? 1 : -1) * (rows.weights?.[entry] ?? 1);
      }
  return { sources, targets, weights: graph.weights || graph.negatives ? weights : undefined, ways: arcs && ways };
}

function layersOf(graph: Graph, { layers = [], events = [] }: RichFit, all: Edges): ExplorerData["layers"] {
  return layers.map(({ name, labels }, layer) => {
    const place = graph.layers?.names.indexOf(name) ?? -1;
    let edges = all;
    if (graph.layers && place >= 0) {
      const { starts, sources, targets, weights } = graph.layers;
      const [start, end] = [starts[place], starts[place + 1]];
      edges = {
        sources: sources.subarray(start, end),
        targets: targets.subarray(start, end),
        weights: weights && Float32Array.from(weights.subarray(start, end)),
      };
    }
    return { name, labels, edges, events: events.filter((event) => event.layer === layer).map(describeEvent) };
  });
}

function columnOf(name: string, cells: ArrayLike<unknown>, count: number, type?: CovariateType): Column {
  const texts = range(count).map((node) => {
    const cell = cells[node];
    return isMissingValue(cell) || (typeof cell === "object" && !(cell instanceof Date)) ? undefined : String(cell);
  });
  const counts = new Map<string, number>();
  for (const text of texts) if (text !== undefined) counts.set(text, (counts.get(text) ?? 0) + 1);
  const numbers = [...counts.keys()].map(numberOf);
  const looksLikeCodes = numbers.length <= MOST_CODES && numbers.every(Number.isInteger);
  const continuous = numbers.every(Number.isFinite) && (type ? type === "continuous" : !looksLikeCodes);
  const values = [...counts]
    .sort((a, b) => (continuous ? Number(a[0]) - Number(b[0]) : b[1] - a[1]))
    .map(([text]) => text);
  const places = new Map<string | undefined, number>(values.map((text, place) => [text, place]));
  return { name, continuous, values, codes: Int32Array.from(texts, (text) => places.get(text) ?? -1) };
}

/** Turns the layout so that it is widest from left to right, as screens are. */
function lyingFlat(dots: readonly { x: number; y: number }[]): Pick<ExplorerData, "x" | "y"> {
  const mean = (value: (dot: { x: number; y: number }) => number): number => sum(dots.map(value)) / dots.length;
  const [centreX, centreY] = [mean(({ x }) => x), mean(({ y }) => y)];
  const slant = mean(({ x, y }) => 2 * (x - centreX) * (y - centreY));
  const angle =
    Math.atan2(
      slant,
      mean(({ x, y }) => (x - centreX) ** 2 - (y - centreY) ** 2),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  // Nodes lie about ten units apart. Finer digits than these would not show, and do not compress.
  const rounded = (value: number): number => Math.round(4 * value) / 4;
  return {
    x: Float32Array.from(dots, ({ x, y }) => rounded(x * cos + y * sin)),
    y: Float32Array.from(dots, ({ x, y }) => rounded(y * cos - x * sin)),
  };
}

export function explorerData(graph: Graph, fit: RichFit, types: Types = {}): ExplorerData {
  const count = fit.ids.length;
  // A column is read as the profiles read it, so that "dorm: 168" is not coloured as an amount.
  const typesRead = new Map<string, CovariateType>();
  const describe = (labels: Int32Array, k: number): (Community | undefined)[] => {
    const sizes = new Array<number>(k).fill(0);
    for (const label of labels) if (label >= 0) sizes[label]++;
    const part = { ...fit, k, labels, sizes };
    return profileFrom(graph, part, linksOf(graph, part), { types }).profiles.map((own) => {
      for (const { column, type } of own.traits) if (!typesRead.has(column)) typesRead.set(column, type);
      return own.size > 0 ? { title: communityTitle(own), traits: own.traits.map(describeTrait) } : undefined;
    });
  };
  const own = describe(fit.labels, fit.k);
  // A community that is no node's usual one is described in the first slice that has it.
  for (const { labels } of fit.layers ?? [])
    if (labels.some((label) => label >= 0 && !own[label])) {
      const k = labels.reduce((most, label) => Math.max(most, label + 1), 0);
      for (const [community, found] of describe(labels, k).entries()) own[community] ??= found;
    }
  const nested = fit.levels?.[fit.level ?? -1] ? fit.levels : undefined;
  const level = nested ? (fit.level ?? 0) : 0;
  const levels = (nested ?? [fit]).map(({ labels, k }, place) => ({
    labels: place === level ? fit.labels : labels,
    communities: Array.from(place === level ? own : describe(labels, k), (found) => found ?? { title: "", traits: [] }),
  }));
  const given = new Map(Object.entries(types).map(([name, type]) => [columnNamed(graph.attributes, name), type]));
  const { dots } = networkLayout(graph, fit, { everyNode: true });
  const edges = edgesOf(graph);
  return {
    ids: fit.ids.map(String),
    names: range(count).map(nodeNames(graph, fit)),
    ...lyingFlat(dots),
    radii: Float32Array.from(dots, ({ radius }) => radius),
    sides: graph.twoMode ? sidesOf(graph) : undefined,
    edges,
    levels,
    level,
    layers: layersOf(graph, fit, edges),
    overTime: fit.events !== undefined,
    overlaps: fit.overlaps,
    overlapStrengths: fit.overlapStrengths,
    confidence: fit.confidence,
    stability: fit.stability,
    columns: [...graph.attributes]
      .map(([name, cells]) => columnOf(name, cells, count, given.get(cells) ?? typesRead.get(name)))
      .filter(({ values }) => values.length > 0),
  };
}
