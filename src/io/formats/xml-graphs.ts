// GraphML and GEXF. Nested graphs are flattened, and of a dynamic attribute the last value is kept.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import type { Source } from "../source.js";
import { type EdgeRecord, type NodeRecord, Records, typedValue } from "./records.js";
import { type Element, requiredAttribute, walkXml, type XmlVisitor } from "./xml.js";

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
  private readonly open: { node?: NodeRecord; edge?: EdgeRecord; weightRank: number }[] = [];

  constructor(readonly source: Source) {
    this.records = new Records(source);
  }

  begin(element: Element, directed: boolean): void {
    const { name, line } = element;
    const required = (attribute: string): string => requiredAttribute(this.source, element, attribute);
    if (name === "node") {
      const node = { key: required("id"), attributes: new Map(), line };
      this.records.nodes.push(node);
      this.open.push({ node, weightRank: 0 });
    } else {
      const edge = { source: required("source"), target: required("target"), line };
      this.records.edges.push(edge);
      this.records.directed ||= directed;
      this.open.push({ edge, weightRank: 0 });
    }
    for (const declaration of this.declarations.values()) {
      if (declaration.fallback !== undefined && [name, "all"].includes(declaration.domain))
        this.set(declaration, declaration.fallback);
    }
  }

  end(): void {
    this.open.pop();
  }

  set({ name, type }: Pick<Declaration, "name" | "type">, text: string): void {
    const owner = this.open.at(-1);
    owner?.node?.attributes.set(name, typedValue(text, type));
    const rank = this.records.weightRank(name);
    if (owner?.edge && rank > 0 && rank >= owner.weightRank) [owner.edge.weight, owner.weightRank] = [text, rank];
  }

  closeGraph({ parent }: Element): void {
    this.finished ||= !parent?.parent;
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
      if (name === "key") {
        const id = requiredAttribute(graph.source, element, "id");
        const title = attributes["yfiles.type"] ? "" : (attributes["attr.name"] ?? id);
        graph.declarations.set(id, { name: title, type: attributes["attr.type"], domain: attributes.for ?? "all" });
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
      const declaration = graph.declarations.get((name === "default" ? parent?.attributes.id : attributes.key) ?? "");
      if (name === "default" && declaration?.name) declaration.fallback = text;
      if (name === "data" && parent && isItem(parent) && declaration?.name !== "")
        graph.set(declaration ?? { name: attributes.key ?? "data", type: undefined }, text);
      if (name === "NodeLabel" && text.trim()) graph.set({ name: "label", type: undefined }, text.trim());
      if (isItem(element)) graph.end();
      if (name === "graph") graph.closeGraph(element);
    },
  };
}

function gexfVisitor(graph: XmlGraph): XmlVisitor {
  const isItem = ({ name, parent }: Element): boolean =>
    (name === "node" || name === "edge") && parent?.name === `${name}s`;
  const keyOf = ({ attributes, parent }: Element): string => `${parent?.attributes.class} ${attributes.id}`;
  let usualType = "undirected";
  return {
    open(element) {
      const { name, attributes, parent } = element;
      if (graph.ignores(element)) return;
      if (name === "graph") usualType = attributes.defaultedgetype ?? usualType;
      if (name === "attribute")
        graph.declarations.set(keyOf(element), {
          name: attributes.title ?? attributes.id ?? "",
          type: attributes.type,
          domain: parent?.attributes.class ?? "",
        });
      if (isItem(element)) {
        graph.begin(element, (attributes.type ?? usualType) === "directed");
        const own = name === "node" ? "label" : "weight";
        if (attributes[own] !== undefined) graph.set({ name: own, type: undefined }, attributes[own]);
      }
      if (name === "attvalue") {
        const id = attributes.for ?? attributes.id ?? "";
        graph.set(
          graph.declarations.get(`${parent?.parent?.name} ${id}`) ?? { name: id, type: undefined },
          attributes.value ?? "",
        );
      }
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

export function readXmlGraph(source: Source, text: string): { format: "graphml" | "gexf"; parts: GraphParts } {
  const graph = new XmlGraph(source);
  let format: "graphml" | "gexf" = "graphml";
  walkXml(source, text, (root) => {
    if (root !== "graphml" && root !== "gexf")
      throw source.error(`The XML's root is ${show(root)}, but only GraphML and GEXF can be read.`);
    format = root;
    return root === "gexf" ? gexfVisitor(graph) : graphMlVisitor(graph);
  });
  if (!graph.finished) throw source.error("The XML has no <graph>.");
  // igraph numbers its nodes n0, n1 and so on, and keeps their names in an attribute.
  return {
    format,
    parts: graph.records.finish(graph.records.nodes.every(({ key }, i) => key === `n${i}`) ? "name" : undefined),
  };
}
