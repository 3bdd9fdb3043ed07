// A streaming walk over XML. Entities are never expanded or fetched: a file that declares one is refused.
import { SaxesParser } from "saxes";
import { show } from "../../errors.js";
import { MAX_NESTING } from "../limits.js";
import type { Source } from "../source.js";
import type { Element, XmlVisitor } from "./xml-element.js";
import { MOST_ELEMENTS, Shapes } from "./xml-shapes.js";

/** The elements that list nodes and edges. Their own text is not kept. */
const LISTS = ["graph", "nodes", "edges"];

export function requiredAttribute(source: Source, { name, attributes, line }: Element, attribute: string): string {
  const value = attributes[attribute];
  if (value === undefined) throw source.error(`The <${name}> has no ${show(attribute)}.`, line);
  return value;
}

/** `visitorFor` gets the root element's name. */
export function walkXml(source: Source, text: string, visitorFor: (root: string) => XmlVisitor): void {
  const parser = new SaxesParser();
  const start = text.search(/\S/);
  // The characters and the lines that the parser has not been given.
  let unseen = start;
  let skipped = text.slice(0, start).split("\n").length - 1;
  let current: Element | undefined;
  let depth = 0;
  let visitor: XmlVisitor | undefined;
  /** The first elements of the piece that the parser was last given, and where the first of them ended. */
  let opened: Element[] = [];
  let closedAt: number | undefined;
  const addText = (piece: string): void => {
    if (current && !LISTS.includes(current.name)) current.text += piece;
  };
  parser.on("error", ({ message }) => {
    throw source.error(`The XML is not well formed: ${message.replace(/^\d+:\d+: /, "")}`, parser.line + skipped);
  });
  parser.on("doctype", (declaration) => {
    if (declaration.includes("<!ENTITY"))
      throw source.error("The XML declares entities, which are not read. Remove its DOCTYPE.", parser.line + skipped);
  });
  parser.on("opentag", ({ name, attributes, isSelfClosing }) => {
    if (++depth > MAX_NESTING)
      throw source.error(`Elements are nested more than ${MAX_NESTING} deep.`, parser.line + skipped, "too-large");
    current = {
      name: name.slice(name.indexOf(":") + 1),
      attributes,
      text: "",
      line: parser.line + skipped,
      prefix: name.slice(0, name.indexOf(":") + 1),
      from: text.lastIndexOf("<", unseen + parser.position - 1),
      to: unseen + parser.position,
      empty: isSelfClosing,
      parent: current,
    };
    if (opened.length <= MOST_ELEMENTS) opened.push(current);
    visitor ??= visitorFor(current.name);
    visitor.open(current);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    if (current) visitor?.close(current);
    if (current === opened[0]) closedAt = unseen + parser.position;
    current = current?.parent;
    depth--;
  });

  // The parser stops before each node or edge. If it has just read a whole one, those that follow may have its shape.
  const shapes = new Shapes(text);
  const item = /<(?:[\w.-]{1,40}:)?(?:node|edge)\s/g;
  for (let at = start < 0 ? text.length : start; at < text.length; ) {
    item.lastIndex = at + 1;
    const end = item.exec(text)?.index ?? text.length;
    [opened, closedAt] = [[], undefined];
    parser.write(text.slice(at, end));
    at = end;
    if (!visitor || !current || !LISTS.includes(current.name) || depth + MOST_ELEMENTS > MAX_NESTING) continue;
    if (closedAt === undefined || opened.length > MOST_ELEMENTS || /[^ \t\n]/.test(text.slice(closedAt, end))) continue;
    const stop = shapes.visit(end, parser.line + skipped, current, opened, visitor);
    at = stop.at;
    unseen += at - end;
    skipped = stop.line - parser.line;
  }
  parser.close();
}
