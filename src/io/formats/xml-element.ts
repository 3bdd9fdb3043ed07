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

/** An element may be used again once it has closed, so a visitor copies what it keeps. */
export interface XmlVisitor {
  open(element: Element): void;
  close(element: Element): void;
}
