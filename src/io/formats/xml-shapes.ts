// A large graph repeats a few shapes of element, and only the values differ. Once the XML parser has accepted one, a
// regular expression finds the next ones, and the visitor is shown the same elements with their new values.
import type { Element, Layout, XmlVisitor } from "./xml-element.js";

/** What the parser would change or might refuse in a value: markup, entities, controls, line breaks and surrogates. */
const SPECIAL = String.raw`<>&\0-\x1f\x7f-\x9f\u2028\ud800-\udfff\ufffe\uffff`;
/** A start tag with the text and end tag of a leaf, or an end tag, or the space between tags. */
const PART =
  /<([\w.:-]+)((?:[ \t\n]+[\w.:-]+=(?:"[^"]*"|'[^']*'))*)( *\/?>)(?:(?<!\/>)([^<\n]*)(<\/\1>))?|<\/[\w.:-]+>|[ \t\n]+/gy;
const ATTRIBUTE = /([ \t\n]+([\w.:-]+)=(["'])).*?\3/gs;
/** Larger elements are left to the parser. */
export const MOST_ELEMENTS = 64;
const MOST_CHARACTERS = 8192;
const MOST_SHAPES = 16;
/** Making a shape costs about as much as parsing a tenth of this, so a file without repeats loses little. */
const CHARACTERS_PER_SHAPE = 1 << 16;

interface Step {
  element: Element;
  /** Of the attributes, in order. Undefined for a step that only closes the element. */
  names?: string[];
  /** Whether the element's text is one of the values. */
  hasText: boolean;
  closes: boolean;
  /** Where the start tag lies in the shape, if every value were empty. */
  from: number;
  to: number;
  line: number;
}

interface Shape extends Layout {
  pattern: RegExp;
  steps: Step[];
}

/** The engine's own copy of a name, which it compares by address. */
function interned(name: string): string {
  return Object.keys({ [name]: true })[0];
}

/** From an element's text with the space after it, and the elements in it. Undefined if it has more than tags and values. */
function shapeOf(sample: string, elements: readonly Element[]): Shape | undefined {
  const steps: Step[] = [];
  const open: Element[] = [];
  const slots: Layout["slots"] = [];
  const literals = [""];
  let [pattern, skeleton] = ["", ""];
  let [opened, read] = [0, 0];
  const fixed = (piece: string): void => {
    skeleton += piece;
    pattern += piece.replaceAll(".", "\\.");
    literals[slots.length] += piece;
  };
  const slot = (element: Element, attribute?: string, quote = ""): void => {
    pattern += `([^${quote}${SPECIAL}]*)`;
    slots.push({ element, attribute });
    literals.push("");
  };
  const lines = (): number => skeleton.split("\n").length - 1;
  for (const [part, name, attributes, end, , endTag] of sample.matchAll(PART)) {
    read += part.length;
    if (name === undefined) {
      const element = part.startsWith("<") ? open.pop() : undefined;
      if (element) steps.push({ element, names: undefined, hasText: false, closes: true, from: 0, to: 0, line: 0 });
      fixed(part);
      continue;
    }
    const parsed = elements[opened++];
    const element = {
      ...parsed,
      name: interned(parsed.name),
      attributes: { ...parsed.attributes },
      parent: open.at(-1),
    };
    const from = skeleton.length;
    const names: string[] = [];
    fixed(`<${name}`);
    for (const [, before, key, quote] of attributes.matchAll(ATTRIBUTE)) {
      names.push(interned(key));
      fixed(before);
      slot(element, key, quote);
      fixed(quote);
    }
    fixed(end);
    const hasText = endTag !== undefined;
    const closes = hasText || element.empty;
    steps.push({ element, names, hasText, closes, from, to: skeleton.length, line: lines() });
    if (!closes) open.push(element);
    if (hasText) slot(element);
    fixed(endTag ?? "");
  }
  if (read < sample.length) return undefined;
  const copies = steps.filter(({ names }) => names).map(({ element }) => element);
  return { pattern: new RegExp(`${pattern}(?=<)`, "y"), steps, elements: copies, slots, literals, lines: lines() };
}

function replay({ steps }: Shape, values: RegExpExecArray, line: number, visitor: XmlVisitor): void {
  let shift = values.index;
  let next = 1;
  for (const step of steps) {
    const { element, names } = step;
    if (names) {
      element.from = shift + step.from;
      for (const name of names) {
        element.attributes[name] = values[next];
        shift += values[next++].length;
      }
      element.to = shift + step.to;
      element.line = line + step.line;
      visitor.open(element);
    }
    if (step.hasText) {
      element.text = values[next++];
      shift += element.text.length;
    }
    if (step.closes) visitor.close(element);
  }
}

export class Shapes {
  /** The one that last fitted comes first. */
  private readonly known: Shape[] = [];
  private made = 0;

  constructor(private readonly text: string) {}

  /**
   * Visits the children of `parent` from `from`, which is on `line`, for as long as they have a known shape or that of
   * the child before, whose elements are `previous`. Returns where it stopped.
   */
  visit(from: number, line: number, parent: Element, previous: readonly Element[], visitor: XmlVisitor) {
    const stop = { at: from, line };
    let values = this.match(from) ?? (this.learn(previous, from) ? this.match(from) : undefined);
    for (; values; values = this.match(stop.at)) {
      const shape = this.known[0];
      shape.steps[0].element.parent = parent;
      replay(shape, values, stop.line, visitor);
      stop.at += values[0].length;
      stop.line += shape.lines;
      visitor.readOn?.(shape, stop);
    }
    return stop;
  }

  private match(at: number): RegExpExecArray | undefined {
    const { known } = this;
    for (let rank = 0; rank < known.length; rank++) {
      known[rank].pattern.lastIndex = at;
      const values = known[rank].pattern.exec(this.text);
      if (!values) continue;
      if (rank > 0) known.unshift(...known.splice(rank, 1));
      return values;
    }
    return undefined;
  }

  private learn(elements: readonly Element[], end: number): boolean {
    const { from } = elements[0];
    if (end - from > MOST_CHARACTERS || this.made >= MOST_SHAPES + end / CHARACTERS_PER_SHAPE) return false;
    this.made++;
    const shape = shapeOf(this.text.slice(from, end), elements);
    if (!shape || this.known.some(({ pattern }) => pattern.source === shape.pattern.source)) return false;
    if (this.known.unshift(shape) > MOST_SHAPES) this.known.pop();
    return true;
  }
}
