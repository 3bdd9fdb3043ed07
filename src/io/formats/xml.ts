// A streaming walk over XML. Entities are never expanded or fetched: a file that declares one is refused.
import { SaxesParser } from "saxes";
import { show } from "../../errors.js";
import { MAX_NESTING } from "../limits.js";
import type { Source } from "../source.js";

export interface Element {
  /** Without a namespace prefix. */
  name: string;
  attributes: Record<string, string | undefined>;
  /** Its own text, complete once it closes. */
  text: string;
  line: number;
  prefix: string;
  /** Where its start tag begins and ends in the text, and whether that closes it too. */
  from: number;
  to: number;
  empty: boolean;
  parent: Element | undefined;
}

export interface XmlVisitor {
  open(element: Element): void;
  close(element: Element): void;
}

export function requiredAttribute(source: Source, { name, attributes, line }: Element, attribute: string): string {
  const value = attributes[attribute];
  if (value === undefined) throw source.error(`The <${name}> has no ${show(attribute)}.`, line);
  return value;
}

/** `visitorFor` gets the root element's name. */
export function walkXml(source: Source, text: string, visitorFor: (root: string) => XmlVisitor): void {
  const parser = new SaxesParser();
  const start = text.search(/\S/);
  const skipped = text.slice(0, start).split("\n").length - 1;
  let [current, depth]: [Element | undefined, number] = [undefined, 0];
  let visitor: XmlVisitor | undefined;
  const addText = (piece: string): void => {
    if (current && (current.text || !["graph", "nodes", "edges"].includes(current.name))) current.text += piece;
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
      from: text.lastIndexOf("<", start + parser.position - 1),
      to: start + parser.position,
      empty: isSelfClosing,
      parent: current,
    };
    visitor ??= visitorFor(current.name);
    visitor.open(current);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    if (current) visitor?.close(current);
    [current, depth] = [current?.parent, depth - 1];
  });
  parser.write(text.slice(start)).close();
}
