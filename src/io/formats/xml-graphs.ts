// GraphML and GEXF. Nested graphs are flattened, and so is time unless `time` is set.
import { setting, show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import type { Markup } from "../../graph/original.js";
import type { Source } from "../source.js";
import { suitsScanner } from "./record-scanner.js";
import { addVisuals, type EdgeRecord, type NodeRecord, Records, typedValue } from "./records.js";
import { requiredAttribute, walkXml } from "./xml.js";
import { type Meaning, withEdgeRuns } from "./xml-edge-runs.js";
import type { Element, XmlVisitor } from "./xml-element.js";

interface Declaration {
  name: string;
  type: string | undefined;
  domain: string;
  fallback?: string;
}

/** What both formats share: nodes and edges that are open, and attributes declared ahead with an id. */
class XmlGraph {
  readonly records: Records;
  readonly declarations = new Map<string, Declaration>();
  /** The first graph has closed, and later ones are ignored. */
  finished = false;
  /** Whether it changes over time, when a node may be listed in each slice. */
  timed = false;
  /** Whether yEd's drawings gave the nodes' labels. */
  drawn = false;
  readonly places: Pick<Markup, "prefix" | "declarationsAt" | "declarations" | "nodes"> = {
    prefix: "",
    declarationsAt: 0,
    declarations: [],
    nodes: [],
  };
  private readonly positions = new Map<string, number>();
  private readonly open: {
    node?: NodeRecord;
    place?: Markup["nodes"][number];
    edge?: EdgeRecord;
    slices?: Set<string>;
  }[] = [];

  constructor(readonly source: Source) {
    this.records = new Records(source);
  }

  get node(): NodeRecord | undefined {
    return this.open.at(-1)?.node;
  }

  get edge(): EdgeRecord | undefined {
    return this.open.at(-1)?.edge;
  }

  /** Whether an edge that begins now would be read, and is not inside a node or another edge. */
  get takesEdges(): boolean {
    return !this.finished && this.open.length === 0;
  }

  begin(element: Element, directed: boolean | undefined): void {
    const { name, line, to, empty } = element;
    const { records, source } = this;
    if (name === "node") {
      const key = requiredAttribute(source, element, "id");
      const position =
        (this.timed ? this.positions.get(key) : undefined) ??
        records.nodes.push({ key, attributes: new Map(), line }) - 1;
      if (this.timed) this.positions.set(key, position);
      const place = this.source.options.keepOriginal
        ? ({ node: position, at: to, empty, wraps: "node" } as const)
        : undefined;
      if (place) this.places.nodes.push(place);
      this.open.push({ node: records.nodes[position], place });
    } else {
      const from = requiredAttribute(source, element, "source");
      this.open.push({ edge: records.addEdge(from, requiredAttribute(source, element, "target"), line, directed) });
    }
    for (const declaration of this.declarations.values()) {
      if (declaration.fallback !== undefined && [name, "all"].includes(declaration.domain))
        this.set(declaration, declaration.fallback);
    }
  }

  end(): void {
    this.open.pop();
    if (this.open.length === 0) this.records.pack();
  }

  /** A node keeps its last value over time, and an edge's weights at several times add up. */
  set({ name, type }: Pick<Declaration, "name" | "type">, text: string, inSlice = false): void {
    const owner = this.open.at(-1);
    owner?.node?.attributes.set(name, typedValue(text, type));
    owner?.edge?.set(name, typedValue(text, type), inSlice && owner.slices?.has(name));
    if (owner && inSlice) owner.slices = (owner.slices ?? new Set()).add(name);
  }

  /** Further values of the open node go among those that it has. */
  placeValues({ to, empty }: Element): void {
    Object.assign(this.open.at(-1)?.place ?? {}, { at: to, empty, wraps: "attvalues" });
  }

  draw(visuals: Record<string, unknown>): void {
    if (this.node && this.source.options.keepOriginal) addVisuals(this.node, visuals);
  }

  closeGraph({ parent, attributes }: Element): void {
    this.finished ||= !parent?.parent && attributes.mode !== "slice";
  }

  /** Whether the element lies in a later graph of the file. */
  ignores({ name, parent }: Element): boolean {
    if (this.finished && name === "graph" && !parent?.parent)
      this.source.warn("The file holds several graphs, and only the first was read.");
    return this.finished;
  }
}

function graphMlVisitor(graph: XmlGraph): XmlVisitor {
  const isItem = ({ name, parent }: Element): boolean =>
    (name === "node" || name === "edge") && parent?.name === "graph";
  return {
    open(element) {
      const { name, attributes, parent, line } = element;
      if (graph.ignores(element)) return;
      if (name === "hyperedge") throw graph.source.error("Hyperedges cannot be read.", line);
      if (name === "graph" && !graph.places.declarationsAt)
        Object.assign(graph.places, { prefix: element.prefix, declarationsAt: element.from });
      if (name === "Geometry") graph.draw({ x: attributes.x, y: attributes.y });
      if (name === "Fill") graph.draw({ fill: attributes.color });
      if (name === "key") {
        const id = requiredAttribute(graph.source, element, "id");
        const title = attributes["yfiles.type"] ? "" : (attributes["attr.name"] ?? id);
        graph.declarations.set(id, { name: title, type: attributes["attr.type"], domain: attributes.for ?? "all" });
        if (attributes.for !== "edge")
          graph.places.declarations.push({ name: title, from: element.from, to: element.to });
      }
      if (isItem(element))
        graph.begin(
          element,
          attributes.directed ? attributes.directed === "true" : parent?.attributes.edgedefault === "directed",
        );
    },
    close(element) {
      const { name, attributes, parent, text } = element;
      if (graph.finished) return;
      const id = name === "default" ? parent?.attributes.id : attributes.key;
      const declaration = name === "default" || name === "data" ? graph.declarations.get(id ?? "") : undefined;
      if (name === "default" && declaration?.name) declaration.fallback = text;
      if (name === "data" && parent && isItem(parent) && declaration?.name !== "")
        graph.set(declaration ?? { name: attributes.key ?? "data", type: undefined }, text);
      if (name === "NodeLabel" && text.trim() && !graph.node?.attributes.has("label")) {
        graph.set(
          { name: "label", type: undefined },
          text.trim().replace(/\s+/g, (gap) => (gap.includes("\n") ? " " : gap)),
        );
        graph.drawn = true;
      }
      if (isItem(element)) graph.end();
      if (name === "graph") graph.closeGraph(element);
    },
  };
}

function graphMlMeaning(
  { declarations }: XmlGraph,
  { name, attributes, parent }: Element,
  attribute?: string,
): Meaning {
  if (attribute === "key" || attribute === "directed") return "fixed";
  if (attribute !== undefined || name !== "data" || parent?.name !== "edge") return "unused";
  return declarations.get(attributes.key ?? "") ?? { name: attributes.key ?? "data" };
}

/** GEXF's own times, from an edge, one of its spells or the slice that holds it. Any of their names asks for them all. */
function addOwnTimes(edge: EdgeRecord, attributes: Element["attributes"]): void {
  const { start = attributes.startopen, end = attributes.endopen, timestamp, timestamps, intervals } = attributes;
  if (start ?? end) edge.addSpell(start, end);
  for (const time of (timestamps ?? timestamp)?.match(/[^\s<>[\],;]+/g) ?? []) edge.addSpell(time, time);
  for (const [, from, to] of intervals?.matchAll(/[[(]([^,[(]+),([^\])]+)/g) ?? [])
    edge.addSpell(from, /inf/i.test(to) ? undefined : to);
}

function isTimed({ start, end, startopen, endopen, timestamp, timestamps, intervals }: Element["attributes"]): boolean {
  return (start ?? end ?? startopen ?? endopen ?? timestamp ?? timestamps ?? intervals) !== undefined;
}

function gexfField({ declarations }: XmlGraph, { attributes, parent }: Element): Pick<Declaration, "name" | "type"> {
  const id = attributes.for ?? attributes.id ?? "";
  return declarations.get(`${parent?.parent?.name} ${id}`) ?? { name: id, type: undefined };
}

function gexfMeaning(graph: XmlGraph, element: Element, attribute = ""): Meaning {
  if (element.name === "attvalue")
    return attribute === "value" ? { ...gexfField(graph, element), adds: isTimed(element.attributes) } : "fixed";
  if (element.name === "edge" && ["label", "kind", "weight"].includes(attribute)) return { name: attribute };
  return attribute === "type" || attribute === "mode" ? "fixed" : "unused";
}

function gexfVisitor(graph: XmlGraph): XmlVisitor {
  const isItem = ({ name, parent }: Element): boolean =>
    (name === "node" || name === "edge") && parent?.name === `${name}s`;
  const keyOf = ({ attributes, parent }: Element): string => `${parent?.attributes.class} ${attributes.id}`;
  let usualType = "undirected";
  const asksOwnTimes = /^(start, *end|timestamps?|intervals|spells)$/.test(graph.source.options.time ?? "");
  return {
    open(element) {
      const { name, attributes, parent } = element;
      if (graph.ignores(element)) return;
      const timed = isTimed(attributes);
      graph.timed ||= timed || attributes.mode === "slice";
      if (name === "graph") usualType = attributes.defaultedgetype ?? usualType;
      if (name === "nodes" && !graph.places.declarationsAt)
        Object.assign(graph.places, { prefix: element.prefix, declarationsAt: element.from });
      if (name === "attvalues") graph.placeValues(element);
      if (name === "position") graph.draw(attributes);
      if (name === "color") graph.draw({ ...attributes, fill: attributes.hex });
      if (name === "size") graph.draw({ size: attributes.value });
      if (name === "attribute" && parent?.attributes.class !== "edge")
        graph.places.declarations.push({ name: attributes.title ?? "", from: element.from, to: element.to });
      if (name === "attribute")
        graph.declarations.set(keyOf(element), {
          name: attributes.title ?? attributes.id ?? "",
          type: attributes.type,
          domain: parent?.attributes.class ?? "",
        });
      if (isItem(element)) {
        graph.begin(element, (attributes.type ?? usualType) === "directed");
        const { label, kind, weight } = attributes;
        if (label !== undefined) graph.set({ name: "label", type: undefined }, label);
        if (name === "edge" && kind !== undefined) graph.set({ name: "kind", type: undefined }, kind);
        if (name === "edge" && weight !== undefined) graph.set({ name: "weight", type: "double" }, weight);
      }
      if (asksOwnTimes && graph.edge) {
        if (name === "spells") graph.edge.spells = undefined;
        if (name === "edge" || name === "spell") addOwnTimes(graph.edge, attributes);
        const slice = parent?.parent?.attributes;
        if (name === "edge" && !graph.edge.spells && slice?.mode === "slice") addOwnTimes(graph.edge, slice);
      }
      if (name === "edge" && attributes.start) graph.edge?.setStamp("start", attributes.start);
      if (name === "attvalue") graph.set(gexfField(graph, element), attributes.value ?? "", timed);
    },
    close(element) {
      if (graph.finished) return;
      const declaration =
        element.name === "default" && element.parent ? graph.declarations.get(keyOf(element.parent)) : undefined;
      if (declaration) declaration.fallback = element.text;
      if (isItem(element)) graph.end();
      if (element.name === "graph") graph.closeGraph(element);
    },
  };
}

export function readXmlGraph(source: Source, text: string): GraphParts {
  const graph = new XmlGraph(source);
  let format: "graphml" | "gexf" = "graphml";
  walkXml(source, text, (root) => {
    if (root !== "graphml" && root !== "gexf")
      throw source.error(`The XML's root is ${show(root)}, but only GraphML and GEXF can be read.`);
    format = root;
    const [visitorFor, meaningOf] = root === "gexf" ? [gexfVisitor, gexfMeaning] : [graphMlVisitor, graphMlMeaning];
    if (!suitsScanner(source, text)) return visitorFor(graph);
    return withEdgeRuns(visitorFor(graph), text, {
      edges: graph.records.packed,
      weight: source.options.weight,
      reads: ({ parent }) => graph.takesEdges && parent?.name === (root === "gexf" ? "edges" : "graph"),
      meaningOf: (element, attribute) => meaningOf(graph, element, attribute),
    });
  });
  const { nodes } = graph.records;
  if (!graph.finished && !graph.timed) throw source.error("The XML has no <graph>.");
  if (graph.timed)
    source.warn(
      source.options.time
        ? "Of what changes over time, only the edges' presence was read: an edge's weights are added, and a node keeps its last values."
        : `The graph changes over time. All its times were read together: an edge's weights are added, and a node keeps its last values. For slices, set ${setting("time", "start,end")}.`,
    );
  // igraph and yEd number their nodes n0, n1 and so on, and keep the names elsewhere.
  const numbered = nodes.every(({ key }, i) => key === `n${i}` || (graph.drawn && /^n\d+(::n\d+)*$/.test(key)));
  const parts = graph.records.finish(
    numbered ? (graph.drawn && !nodes[0]?.attributes.has("name") ? "label" : "name") : undefined,
  );
  if (!parts.original || !graph.places.declarationsAt) return parts;
  const markup = { ...graph.places, format, text, columns: new Set(parts.attributes?.keys()) };
  return { ...parts, original: { ...parts.original, markup } };
}
