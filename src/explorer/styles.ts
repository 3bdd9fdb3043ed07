// The explorer's stylesheet. It lives in a shadow root, and `all: initial` stops what would be inherited.
import { FONT } from "./theme.js";

export const STYLES = `
:host { all: initial !important; display: block !important; height: 100% !important }
* { box-sizing: border-box; margin: 0 } [hidden] { display: none !important }
.frame { all: initial; display: block; height: 100%; container-type: inline-size }
.explorer { display: grid; grid-template: "bar bar" auto "stage panel" minmax(0, 1fr) "layers panel" auto / minmax(0, 1fr) 320px;
  height: 100%; font: 14px/1.4 ${FONT}; direction: ltr; color: var(--ink); background: var(--panel); border: 1px solid var(--rule); border-radius: 10px; overflow: hidden }
.explorer.tall { height: clamp(480px, 80vh, 820px) }
.muted, dt, .figure { color: var(--muted) }
button, select, input { font: inherit; color: inherit } button { padding: 0; border: 0; background: none; cursor: pointer }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px } h2:focus-visible { outline: none }

.bar { grid-area: bar; display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; padding: 10px 12px; border-bottom: 1px solid var(--rule); font-size: 13px }
.menus { display: contents } label, .save { display: flex; gap: 6px; align-items: center; min-width: 0; white-space: nowrap }
select, .search input { height: 32px; padding: 0 8px; border: 1px solid var(--rule); border-radius: 6px; background: var(--panel) } select { text-overflow: ellipsis; min-width: 0; max-width: 200px }
.search { position: relative; flex: 1 1 180px } .search input { width: 100%; padding: 0 10px; background: var(--ground); font-size: 14px } ::placeholder { color: var(--muted) }
.matches { position: absolute; z-index: 3; inset: 36px 0 auto; padding: 4px; list-style: none; background: var(--panel); border: 1px solid var(--rule); border-radius: 8px; box-shadow: 0 8px 24px #0003; cursor: pointer }
.joined, .zoom { display: flex; flex: none; border: 1px solid var(--rule); border-radius: 6px; overflow: hidden; background: var(--panel) }
.joined button { height: 30px; padding: 0 10px } .joined button + button { border-left: 1px solid var(--rule) }
button.sign { width: 32px; height: 30px; padding: 0; font-size: 17px; line-height: 1 }
button:hover, .matches li:hover, [aria-selected=true] { background: var(--hover) } button[aria-pressed=true] { background: var(--ink); color: var(--panel) }

.stage { grid-area: stage; position: relative; overflow: hidden; background: var(--ground) }
.surface, .surface > div { position: absolute; inset: 0 } .surface { cursor: grab; touch-action: none; user-select: none; -webkit-user-select: none }
.surface > div { pointer-events: none } svg { display: block }
.zoom { position: absolute; top: 10px; right: 10px; flex-direction: column }
.caption { position: absolute; left: 0; bottom: 0; padding: 4px 12px 6px; font-size: 12px; color: var(--muted); background: color-mix(in srgb, var(--ground) 85%, transparent); border-top-right-radius: 6px; pointer-events: none } .caption:empty { display: none }
.tip { position: absolute; width: max-content; max-width: 260px; padding: 6px 10px; font-size: 12px; overflow-wrap: anywhere; color: var(--panel); background: var(--ink); border-radius: 6px; pointer-events: none }
.layers { grid-area: layers; display: flex; gap: 12px; align-items: center; padding: 8px 12px; border-top: 1px solid var(--rule); font-size: 13px }
.layers input { outline-offset: 4px; flex: 1; min-width: 60px; accent-color: var(--accent) } .moment { flex: 0 1 190px; text-align: right; font-variant-numeric: tabular-nums }

.panel { grid-area: panel; position: relative; padding: 14px 16px; overflow: hidden auto; overflow-wrap: anywhere; border-left: 1px solid var(--rule); scrollbar-width: thin }
h2 { font-size: 17px; line-height: 1.3; font-weight: 650 } h2 .chip { margin-right: 8px; min-width: 0; font-size: 13px; vertical-align: 2px }
h3 { display: flex; justify-content: space-between; gap: 8px; margin: 16px 0 4px; font-size: 12px; font-weight: 650; color: var(--muted) } h3 span { flex: none; font-weight: 400 }
.back, .more { padding: 4px 8px; margin-left: -8px; border-radius: 6px; font-size: 13px; color: var(--accent) } .back { margin-top: -6px; margin-bottom: 4px }
.facts { display: flex; flex-wrap: wrap; gap: 6px 20px; margin-top: 10px } dt { font-size: 12px } dd { font-size: 16px; font-weight: 600 }
.rows { margin: 0 -8px; padding: 0; list-style: none } .rows p { padding: 3px 8px }
.row { display: flex; gap: 8px; align-items: center; width: 100%; padding: 4px 8px; border-radius: 6px; text-align: left }
.name { flex: 1; min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap } .figure { flex: none; font-size: 13px; font-variant-numeric: tabular-nums }
.chip { display: inline-flex; flex: none; gap: 5px; align-items: center; justify-content: space-between; min-width: 44px; padding: 1px 7px 1px 4px; font-size: 12px; font-weight: 650; font-variant-numeric: tabular-nums; background: var(--hover); border-radius: 10px }
.swatch { flex: none; width: 11px; height: 11px; border-radius: 50%; forced-color-adjust: none; print-color-adjust: exact }
.trait b { font-weight: 600 } .trait span { display: block; font-size: 12px } .event::first-letter { text-transform: uppercase }
.rows .cell { padding-block: 1px; font-size: 13px } .cell { display: flex; justify-content: space-between; gap: 16px } .cell :first-child { flex: none; max-width: 50% } .cell :last-child { text-align: right }
.spoken { position: absolute; top: 0; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%) }

@container (max-width: 700px) {
  .explorer { grid-template: "bar" auto "stage" minmax(0, 3fr) "layers" auto "panel" minmax(0, 2fr) / minmax(0, 1fr) }
  .explorer.tall { height: auto; grid-template-rows: auto min(100cqw, 60vh) auto auto } .tall .panel { max-height: 420px }
  .panel { border-left: 0; border-top: 1px solid var(--rule) } .bar { gap: 8px 12px; justify-content: space-between }
  .search { flex-basis: 100% } .search input { font-size: 16px; height: 36px } 
  .menus:not(:empty) { display: flex; flex: 1 1 100%; gap: 12px; min-width: 0 } .moment { flex-basis: 120px }
  label { flex: 1 1 auto; flex-direction: column; gap: 0; align-items: stretch } label span { font-size: 11px } select { width: 100%; max-width: none }
}
@media (pointer: coarse) { .row, .back, .more { padding-block: 9px } .joined button, button.sign, select { height: 38px } button.sign { width: 38px } }
`;
