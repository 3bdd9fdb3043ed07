// Graphs from edge lists, graphology instances and node-link objects.
import { BlockfitError, show } from "../errors.js";
import { isList } from "../options.js";
import { Collector, checkId, type EdgePolicy, type GraphParts, type NodeId } from "./collector.js";
import { type EdgeOptions, stampFields } from "./edge-options.js";
import { idOf, positionsOfEnds } from "./link-ends.js";
import { SIDES } from "./sides.js";

/** An edge as `[source, target, weight?]` or `{ source, target, weight? }`. A numeric `value` also serves as the weight. */
export type EdgeInput = ArrayLike<NodeId> | { source: NodeId; target: NodeId; weight?: number; value?: number };

/** The part of a graphology graph that blockfit reads. */
export interface GraphologyLike {
  forEachNode(visit: (node: string, attributes: object) => void): void;
  forEachEdge(
    visit: (
      edge: string,
      attributes: object,
      source: string,
      target: string,
      a: object,
      b: object,
      undirected: boolean,
    ) => void,
  ): void;
}

/** The JSON layout of d3, NetworkX and graphology's `export()`. */
export interface NodeLinkInput {
  nodes?: readonly unknown[];
  links?: readonly unknown[];
  edges?: readonly unknown[];
  directed?: boolean;
}

/** Which edge attribute holds the weight: a name, or `null` to ignore weights. Default `weight`. */
export interface WeightOption {
  weight?: string | null;
}

/** What the edges' ends mean, for `sbm` and `detect`. Other methods see the same undirected graph either way. */
export interface EndOptions {
  /** Keep each edge's direction, from its source to its target. */
  directed?: boolean;
  /** The ends are two kinds of node, such as people and events. Their ids gain the prefixes `left:` and `right:`. */
  twoMode?: boolean;
}

export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function invalid(message: string): BlockfitError {
  return new BlockfitError("invalid-graph", message);
}

function iterable(value: unknown, what: string): Iterable<unknown> {
  if (typeof value === "object" && value !== null && Symbol.iterator in value) return value as Iterable<unknown>;
  throw invalid(`${what} must be an array or another iterable, but is ${show(value)}.`);
}

/** d3's force layout replaces each end by its node. */
function endOf(end: unknown): unknown {
  return isFields(end) ? (end.id ?? end.name ?? end.index ?? end) : end;
}

/** A record as `[source, target, weight]`. Anything else is returned as it is. */
export function edgeAsList(edge: unknown): unknown {
  if (isList(edge) || !isFields(edge)) return edge;
  const weight = edge.weight ?? (typeof edge.value === "number" ? edge.value : undefined);
  return [endOf(edge.source ?? edge.from), endOf(edge.target ?? edge.to), weight];
}

export type ObjectOptions = WeightOption & EndOptions & EdgeOptions;

/** `time` and `layer` need `stamps`, which only those who use them load. */
export type Reading = ObjectOptions & Pick<EdgePolicy, "stamps">;

function collectorFor({ negative, time, window, layer, stamps, directed, twoMode }: Reading): Collector {
  return new Collector({ negative, time, window, layer, stamps, twoMode, keepArcs: directed });
}

/** Reads the time or layer of a record, by name, or of a list, by number from 1. Undefined if neither is asked for. */
function stampReader(options: EdgeOptions): ((edge: object) => unknown[]) | undefined {
  const fields = stampFields(options);
  if (fields.length === 0) return undefined;
  return (edge) => fields.map((name) => (isList(edge) ? edge[Number(name) - 1] : (edge as Fields)[name]));
}

/** The edge without the fields that hold its time or layer, which are then neither an end nor a weight. */
function withoutStamp(edge: unknown, fields: readonly string[]): unknown {
  if (isList(edge)) return Array.from(edge).filter((_, place) => !fields.includes(String(place + 1)));
  const hidden = isFields(edge) && fields.find((name) => /^(weight|value)$/.test(name));
  return hidden ? { ...edge, [hidden]: undefined } : edge;
}

export function partsFromEdges(
  edges: Iterable<EdgeInput>,
  options: Reading & { nodes?: Iterable<NodeId> },
): GraphParts {
  const { nodes = [], twoMode } = options;
  const collector = collectorFor(options);
  const stampOf = stampReader(options);
  const stamped = stampFields(options);
  const sided = (id: unknown, side: number): unknown => {
    checkId(id);
    return twoMode ? SIDES[side] + id : id;
  };
  for (const id of iterable(nodes, "nodes")) collector.declare(id);
  let position = 0;
  let weighted = false;
  for (const edge of iterable(edges, "The edge list")) {
    const fields = edgeAsList(stampOf ? withoutStamp(edge, stamped) : edge);
    if (!isList(fields) || fields.length > 3 || fields[0] === undefined || fields[1] === undefined) {
      throw invalid(`Edge ${position} must be [source, target, weight?] or { source, target }, but is ${show(edge)}.`);
    }
    collector.addEdge(
      sided(fields[0], 0),
      sided(fields[1], 1),
      fields[2],
      stampOf && { stamp: stampOf(edge as object) },
    );
    weighted ||= fields[2] !== undefined;
    position++;
  }
  return { ...collector.finish("list", weighted), twoMode };
}

function checkWeightSeen(weight: string | null | undefined, seen: boolean, parts: GraphParts): GraphParts {
  if (!weight || seen || parts.rows.indices.length === 0) return parts;
  throw new BlockfitError("invalid-option", `weight names the attribute ${show(weight)}, which no edge has.`);
}

export function partsFromGraphology(graph: GraphologyLike, options: Reading): GraphParts {
  const { weight } = options;
  if (typeof graph?.forEachEdge !== "function") throw invalid(`Expected a graphology graph, but got ${show(graph)}.`);
  const collector = collectorFor(options);
  const stampOf = stampReader(options);
  let weighted = false;
  graph.forEachNode((id, attributes) => collector.declare(id, Object.entries(attributes)));
  graph.forEachEdge((_key, attributes, source, target, _source, _target, undirected) => {
    const value = weight === null ? undefined : (attributes as Fields)[weight ?? "weight"];
    collector.addEdge(source, target, value, { directed: !undirected, stamp: stampOf?.(attributes) });
    weighted ||= value !== undefined;
  });
  return checkWeightSeen(weight, weighted, collector.finish("list", weighted));
}

/** graphology nests its attributes; d3 and NetworkX keep them beside the id. */
function flattened(record: Fields): Fields {
  if (!isFields(record.attributes)) return record;
  const { attributes, ...rest } = record;
  return { ...attributes, ...rest };
}

/** The field that names the nodes. Without one, their positions do. */
export function idFieldOf(nodes: readonly Fields[]): string | undefined {
  const namesAreIds = (): boolean =>
    nodes.every((node) => typeof node.name === "string") &&
    new Set(nodes.map((node) => node.name)).size === nodes.length;
  return ["id", "key"].find((field) => nodes.some((node) => field in node)) ?? (namesAreIds() ? "name" : undefined);
}

export function partsFromNodeLink(
  data: NodeLinkInput & { byId?: boolean },
  options: Reading,
  collector = collectorFor(options),
): GraphParts {
  const { weight } = options;
  const stampOf = stampReader(collector.policy);
  const stamped = stampFields(collector.policy);
  const links = data?.links ?? data?.edges;
  const nodes = data?.nodes ?? [];
  if (!Array.isArray(links) || !Array.isArray(nodes))
    throw invalid('Node-link data needs an array "links" or "edges".');
  const records = nodes.map((node): Fields => (isFields(node) ? node : { id: node }));
  const idField = idFieldOf(records);
  // d3's force layout leaves its own fields on the nodes.
  const isLayout = (name: string, node: Fields): boolean => "vx" in node && /^(index|[vf]?[xy])$/.test(name);
  const ids = records.map((node, position) => (idField ? idOf(node[idField]) : position));
  for (const [position, node] of records.entries()) {
    const attributes = Object.entries(flattened(node)).filter(([name]) => name !== idField && !isLayout(name, node));
    collector.declare(ids[position], attributes);
  }

  const positions = new Map(idField ? [] : nodes.map((node, position) => [node, position]));
  // d3's force layout replaces each end by its node.
  const idAt = (end: unknown): unknown =>
    isFields(end) ? (idField ? idOf(end[idField]) : positions.get(end)) : idOf(end);
  const edges = links.map((link): Fields => (isFields(link) ? flattened(link) : {}));
  const sourceOf = (edge: Fields): unknown => idAt(edge.source ?? edge.from);
  const targetOf = (edge: Fields): unknown => idAt(edge.target ?? edge.to);
  /** The node at each end, or -1 where no node has that very id. */
  const found = new Int32Array(2 * edges.length);
  for (let link = 0; link < edges.length; link++) {
    const source = sourceOf(edges[link] ?? {});
    const target = targetOf(edges[link] ?? {});
    if (source === undefined || target === undefined) throw invalid(`Link ${link} needs a source and a target.`);
    checkId(source);
    checkId(target);
    found[2 * link] = collector.find(source) ?? -1;
    found[2 * link + 1] = collector.find(target) ?? -1;
  }
  const allFound = !found.includes(-1);
  const ends: NodeId[] = [];
  if (!allFound) for (const edge of edges) ends.push(sourceOf(edge) as NodeId, targetOf(edge) as NodeId);
  const meant =
    data.byId || allFound || nodes.length === 0
      ? undefined
      : positionsOfEnds(records.map(flattened), ids.map(String), ends.map(String), (message) =>
          collector.warnings.push(message),
        );
  const idMeant = (end: NodeId): NodeId => (meant && (ids[meant.get(String(end)) ?? -1] as NodeId | undefined)) ?? end;
  const nodeAt = (end: number): number => (allFound ? found[end] : collector.numberOf(idMeant(ends[end])));
  const unlisted = ends.find((end) => !collector.has(idMeant(end)));
  if (nodes.length > 0 && unlisted !== undefined)
    collector.warnings.push(`Links name nodes that are not listed, such as ${show(unlisted)}; they were added.`);

  const has = (name: string): boolean => edges.some((edge) => edge[name] !== undefined);
  const isNumeric = (name: string): boolean =>
    edges.some(
      (edge) => typeof edge[name] === "number" || /^\s*[\d.+-]/.test(typeof edge[name] === "string" ? edge[name] : ""),
    );
  const weightField =
    weight === undefined
      ? ["weight", "value"].find(
          (name) => has(name) && !stamped.includes(name) && (name === "weight" || isNumeric(name)),
        )
      : weight;
  const type = (data as { options?: Fields }).options?.type;
  collector.directed =
    data.directed === true || (type !== undefined && type !== "undirected" && edges.some((edge) => !edge.undirected));
  for (let link = 0; link < edges.length; link++) {
    const edge = edges[link];
    const value = weightField ? edge[weightField] : undefined;
    const attributes = collector.policy.keepOriginal
      ? Object.entries(edge).filter(([name]) => !/^(source|target|from|to|undirected)$/.test(name))
      : undefined;
    const details = {
      attributes,
      stamp: stampOf?.(edge),
      directed: edge.undirected === true || data.directed === false || type === "undirected" ? false : undefined,
    };
    collector.link(nodeAt(2 * link), nodeAt(2 * link + 1), value, details);
  }
  const weighted = Boolean(weightField && has(weightField));
  return checkWeightSeen(weight, weighted, collector.finish("list", weighted));
}
