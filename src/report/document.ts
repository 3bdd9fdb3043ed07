// The frame of a self-contained page, and its plain parts.
import type { Figure } from "./figure.js";
import { type Content, Markup, tag } from "./markup.js";
import { styles } from "./styles.js";

export const MOST_ROWS = 50;
const WIDEST_SHRUNK = 640;

const head = (
  policy: string,
): string => `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${policy}">
<style>${styles()}</style>`;

export const count = (value: number): string => value.toLocaleString("en");

/** `policy` is what the page allows besides inline styles. */
export function htmlDocument(page: string | { title: string; policy?: string }, ...content: Content[]): string {
  const { title, policy = "" } = typeof page === "string" ? { title: page } : page;
  const body = tag("body", {}, tag("main", {}, tag("h1", {}, title), content));
  return `<!doctype html>\n${tag("html", { lang: "en" }, tag("head", {}, new Markup(head(policy)), tag("title", {}, title)), body).text}\n`;
}

/** A figure that needs the page's width scrolls sideways, rather than shrink until its text is illegible. */
export function figureOf({ svg, caption }: Figure): Content {
  const width = Number(/ width="(\d+)/.exec(svg)?.[1] ?? 0);
  const style = width > WIDEST_SHRUNK ? `min-width: ${Math.round(0.8 * width)}px` : undefined;
  return tag(
    "figure",
    {},
    tag("div", { class: "scroll" }, tag("div", { style }, new Markup(svg))),
    tag("figcaption", {}, caption),
  );
}

export function figureGrid(figures: readonly Figure[], wide = false): Content {
  return tag("div", { class: wide ? "grid wide" : "grid" }, figures.map(figureOf));
}

export function warningList(warnings: readonly string[]): Content {
  return (
    warnings.length > 0 &&
    tag(
      "ul",
      { class: "warnings", "aria-label": "Warnings" },
      warnings.map((warning) => tag("li", {}, warning)),
    )
  );
}

export function plainTable(header: readonly string[], rows: readonly Content[][]): Content {
  const row = (cell: string, values: readonly Content[]): Content =>
    tag(
      "tr",
      {},
      values.map((value) => tag(cell, {}, value)),
    );
  return tag(
    "table",
    {},
    row("th", header),
    rows.map((values) => row("td", values)),
  );
}

/** Under a heading that says if it was cut short. */
export function table(title: string, header: readonly string[], rows: readonly Content[][], most = MOST_ROWS): Content {
  const heading = rows.length > most ? `${title}: the first ${most} of ${count(rows.length)}` : title;
  return (
    rows.length > 0 && [
      tag("h2", {}, heading),
      tag("div", { class: "scroll" }, plainTable(header, rows.slice(0, most))),
    ]
  );
}
