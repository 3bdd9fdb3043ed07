// The stylesheet of a self-contained page.
import { range } from "../linalg/matrix.js";
import { communityColor, DISTINCT_COLOURS, OTHER_COLOR, onDark } from "./palette.js";

/** Figures are drawn for white paper, so that they can be saved alone. A dark page swaps their colours. */
function darkFigures(): string {
  const swaps = [
    ["#ffffff", "var(--ground)"],
    ["#222222", "var(--ink)"],
    ["#555555", "var(--muted)"],
    ["#5f6b76", "var(--muted)"],
    ["#e8e8e8", "var(--rule)"],
    [OTHER_COLOR, "#59636f"],
    ...range(DISTINCT_COLOURS).map((label) => [communityColor(label), onDark(communityColor(label))]),
  ];
  return swaps
    .filter(([light, dark]) => light !== dark)
    .map(
      ([light, dark]) =>
        `[fill="${light}"] { fill: ${dark} } [stroke="${light}"] { stroke: ${dark} } .swatch[style$="${light}"] { background: ${dark} !important } article[style$="${light}"] { border-top-color: ${dark} !important }`,
    )
    .join("\n");
}

export const styles = (): string => `
:root { --ground: #fff; --ink: #1b2430; --muted: #5b6673; --rule: #dde2e8 }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--ground); max-width: 1200px; margin: 0 auto; padding: 12px 16px 40px; overflow-wrap: anywhere }
h1 { font-size: 26px; margin: 8px 0 } h2 { font-size: 20px; margin: 32px 0 8px } h3 { font-size: 16px; margin: 0 0 4px } p { margin: 6px 0 }
.lead { font-size: 17px } small, dt, figcaption, .note { color: var(--muted); font-size: 13px }
dl { display: flex; flex-wrap: wrap; gap: 8px 32px } dd { margin: 0; font-size: 18px }
.verdict { font-size: 17px; padding: 8px 12px; border-left: 4px solid #e69f00; background: #e69f0022 } .verdict.clear { border-color: #009e73; background: #009e731e } .verdict.none { border-color: #d55e00; background: #d55e0022 }
.warnings { background: #e69f0022; border-left: 4px solid #e69f00; padding: 8px 12px 8px 28px }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)); gap: 12px; align-items: start }
.wide { grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)) } .cards { grid-template-columns: repeat(auto-fill, minmax(min(100%, 280px), 1fr)); align-items: stretch }
figure { margin: 0; break-inside: avoid } .grid figure, article { padding: 10px; border: 1px solid var(--rule); border-radius: 6px } svg { display: block; width: 100%; height: auto }
article { border-top-width: 5px; break-inside: avoid; font-size: 14px } li small { display: block } article ul { margin: 4px 0; padding-left: 18px }
.network { display: flex; flex-wrap: wrap; gap: 8px 24px; align-items: flex-start; margin-top: 12px } .network figure { flex: 3 1 480px } .network table { flex: 1 1 280px; font-size: 14px }
.swatch { display: inline-block; width: 12px; height: 12px; margin-right: 6px; border-radius: 2px }
.scroll { overflow-x: auto } table { border-collapse: collapse } th, td { padding: 2px 14px 2px 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--rule) }
th, td:first-child, .network td:last-child { white-space: nowrap } .scroll td { overflow-wrap: normal } summary { margin: 12px 0; cursor: pointer }
.names { display: flex; flex-wrap: wrap; gap: 6px; margin: 10px 0 14px; padding: 0; list-style: none } .names li { padding: 3px 12px; border: 1px solid var(--rule); border-radius: 16px }
.names b { font-weight: 600 } .names small { display: inline; margin-left: 6px } .names .swatch { border-radius: 50% }
.diagnostics { margin-top: 32px } summary h2 { display: inline }
@media (max-width: 600px) { h1 { font-size: 22px } .lead, .verdict { font-size: 15px } .names, table { font-size: 14px } th { white-space: normal; overflow-wrap: normal } th, td { padding-right: 8px }
  svg[width="640"] text { font-size: 16px } .network svg text:not([font-weight]) { display: none } }
@media screen and (prefers-color-scheme: dark) {
:root { color-scheme: dark; --ground: #11151b; --ink: #e7ebf0; --muted: #9ca8b6; --rule: #303945 }
${darkFigures()}
}
`;
