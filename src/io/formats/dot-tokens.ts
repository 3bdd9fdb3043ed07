// The words and marks of Graphviz DOT.
import { type BlockfitError, show } from "../../errors.js";
import type { Source } from "../source.js";

const KEYWORD = /^(strict|graph|digraph|subgraph|node|edge)$/i;
const BARE = /--|->|[{}[\]=;,:+]|-?(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+(?![\w.])|-?[\w\u0080-\uffff.]+/y;

/** Where the next token begins, after spaces and comments. */
export function skipBlanks(text: string, from: number): number {
  for (let at = from; ; ) {
    const closer = text.startsWith("/*", at) ? "*/" : text[at] === "#" || text.startsWith("//", at) ? "\n" : "";
    if (closer) {
      const end = text.indexOf(closer, at + closer.length);
      at = end < 0 ? text.length : end + closer.length;
    } else if (/\s/.test(text[at] ?? "")) at++;
    else return at;
  }
}

export class DotTokens {
  /** "id", "end", a keyword in lower case, or the mark itself. */
  kind = "";
  line = 1;
  private value = "";
  private start = 0;
  private end = 0;

  constructor(
    private readonly source: Source,
    private readonly text: string,
  ) {
    this.advance();
  }

  /** Moves past the token if it is of this kind. */
  accept(kind: string): boolean {
    if (this.kind !== kind) return false;
    this.advance();
    return true;
  }

  expect(kind: string): void {
    if (!this.accept(kind)) throw this.unexpected();
  }

  /** An id, whose pieces may be joined by `+`. */
  id(): string {
    let id = "";
    do {
      id += this.value;
      this.expect("id");
    } while (this.accept("+"));
    return id;
  }

  private unexpected(): BlockfitError {
    return this.invalid(`${this.kind === "end" ? "the end" : show(this.value)} is unexpected`);
  }

  private invalid(reason: string): BlockfitError {
    return this.source.error(`The DOT is not valid: ${reason}.`, this.line);
  }

  private advance(): void {
    const { text } = this;
    const start = skipBlanks(text, this.end);
    for (; this.start < start; this.start++) if (text[this.start] === "\n") this.line++;
    if (start >= text.length) this.kind = "end";
    else if (text[start] === '"') this.readQuoted();
    else if (text[start] === "<") this.readHtml();
    else {
      BARE.lastIndex = start;
      const [word] = BARE.exec(text) ?? [];
      this.value = word ?? text[start];
      if (word === undefined) throw this.unexpected();
      this.end = start + word.length;
      this.kind = KEYWORD.test(word) ? word.toLowerCase() : /^(--|->|[{}[\]=;,:+])$/.test(word) ? word : "id";
    }
  }

  /** A backslash escapes a quotation mark or continues the line. Any other stays. */
  private readQuoted(): void {
    const { text, start } = this;
    let at = start + 1;
    while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
    if (at >= text.length) throw this.invalid("a quotation mark opens here and is never closed");
    this.value = text
      .slice(start + 1, at)
      .replace(/\\(\r?\n|.)/g, (whole, next) => (next === '"' ? next : next.endsWith("\n") ? "" : whole));
    [this.kind, this.end] = ["id", at + 1];
  }

  private readHtml(): void {
    const { text, start } = this;
    let at = start + 1;
    for (let depth = 1; depth > 0; at++) {
      if (at >= text.length) throw this.invalid('a "<" opens here and is never closed');
      depth += Number(text[at] === "<") - Number(text[at] === ">");
    }
    this.value = text.slice(start + 1, at - 1);
    [this.kind, this.end] = ["id", at];
  }
}
