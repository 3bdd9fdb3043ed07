// The frame of a self-contained page, and its plain parts.
import type { Figure } from "./figure.js";
import { type Content, Markup, tag } from "./markup.js";

export const MOST_ROWS = 50;

const head = (
  policy: string,
): string => `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${policy}">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1200px; margin: 0 auto; padding: 12px 16px 40px; overflow-wrap: anywhere }
h1 { font-size: 26px; margin: 8px 0 } h2 { font-size: 20px; margin: 32px 0 8px } h3 { font-size: 16px; margin: 0 0 4px } p { margin: 6px 0 }
.lead { font-size: 17px; max-width: 75ch } small, dt, figcaption, .note { color: #555; font-size: 13px }
dl { display: flex; flex-wrap: wrap; gap: 8px 32px } dd { margin: 0; font-size: 18px }
.verdict { font-size: 17px; padding: 8px 12px; border-left: 4px solid #e69f00; background: #fff6e0 } .verdict.clear { border-color: #009e73; background: #e6f5f0 } .verdict.none { border-color: #d55e00; background: #fdeee4 }
.warnings { background: #fff6e0; border-left: 4px solid #e69f00; padding: 8px 12px 8px 28px }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)); gap: 12px; align-items: start }
.wide { grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)) } .cards { grid-template-columns: repeat(auto-fill, minmax(min(100%, 280px), 1fr)); align-items: stretch }
figure { margin: 0; break-inside: avoid } .grid figure, article { padding: 10px; border: 1px solid #ddd; border-radius: 6px } svg { width: 100%; height: auto }
article { border-top-width: 5px; break-inside: avoid; font-size: 14px } li small { display: block } article ul { margin: 4px 0; padding-left: 18px }
.network { display: flex; flex-wrap: wrap; gap: 8px 24px; align-items: flex-start; margin-top: 12px } .network figure { flex: 3 1 480px } .network table { flex: 1 1 280px; font-size: 14px }
.swatch { display: inline-block; width: 12px; height: 12px; margin-right: 6px; border-radius: 2px }
.scroll { overflow-x: auto } table { border-collapse: collapse } th, td { padding: 2px 14px 2px 0; text-align: left; vertical-align: top; border-bottom: 1px solid #e4e4e4 }
th, td:first-child, .network td:last-child { white-space: nowrap } .scroll td { overflow-wrap: normal } summary { margin: 12px 0; cursor: pointer }
</style>`;

export const count = (value: number): string => value.toLocaleString("en");

/** `policy` is what the page allows besides inline styles. */
export function htmlDocument(page: string | { title: string; policy?: string }, ...content: Content[]): string {
  const { title, policy = "" } = typeof page === "string" ? { title: page } : page;
  const body = tag("body", {}, tag("main", {}, tag("h1", {}, title), content));
  return `<!doctype html>\n${tag("html", { lang: "en" }, tag("head", {}, new Markup(head(policy)), tag("title", {}, title)), body).text}\n`;
}

export function figureOf({ svg, caption }: Figure): Content {
  return tag("figure", {}, new Markup(svg), tag("figcaption", {}, caption));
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
