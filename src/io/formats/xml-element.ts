// What a walk over XML shows its visitor.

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

/** A place in the text. */
export interface Position {
  at: number;
  line: number;
}

/** The layout of an element that repeats: the values that may differ, and the text before, between and after them. */
export interface Layout {
  elements: Element[];
  /** Without an attribute, the value is the element's text. */
  slots: { element: Element; attribute?: string }[];
  literals: string[];
  lines: number;
}

/** An element may be used again once it has closed, so a visitor copies what it keeps. */
export interface XmlVisitor {
  open(element: Element): void;
  close(element: Element): void;
  /** Called after an element of a known layout, which ends at `position`. It may read on by itself, and move that. */
  readOn?(layout: Layout, position: Position): void;
}
