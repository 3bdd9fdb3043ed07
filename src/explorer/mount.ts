// Puts the explorer's parts together, in a shadow root that keeps its styles and the page's apart.
import type { ExplorerData } from "../report/explorer-data.js";
import { layerBar, toolbar } from "./controls.js";
import { element, fill } from "./dom.js";
import { selectionPanel } from "./panel.js";
import { Stage } from "./stage.js";
import { State } from "./state.js";
import { STYLES } from "./styles.js";
import { DARK, LIGHT, type Theme } from "./theme.js";

/** A parent that gives less than this has no height of its own. */
const LEAST_HEIGHT = 200;

export async function mount(
  parent: Element,
  data: ExplorerData,
  fixed?: "light" | "dark",
): Promise<{ destroy(): void }> {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const theme = (): Theme => ((fixed ? fixed === "dark" : prefersDark.matches) ? DARK : LIGHT);
  const state = new State(data, theme());
  const stage = new Stage(state);
  const root = element("div", { class: "explorer" });
  const host = element("div");
  const shadow = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  shadow.adoptedStyleSheets = [sheet];
  shadow.append(element("div", { class: "frame" }, root));
  parent.prepend(host);
  root.classList.toggle("tall", root.clientHeight < LEAST_HEIGHT);
  fill(root, toolbar(state, stage), stage.element, layerBar(state), selectionPanel(state));

  state.watch(() => {
    const { dark, ...colours } = state.theme;
    for (const [name, color] of Object.entries(colours)) root.style.setProperty(`--${name}`, color);
    root.style.colorScheme = dark ? "dark" : "light";
  });
  const restyle = (): void => state.restyle(theme());
  prefersDark.addEventListener("change", restyle);
  const search = root.querySelector("input");
  root.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && state.selection) state.select();
    if (event.key !== "/" || event.target === search) return;
    event.preventDefault();
    search?.select();
    search?.focus();
  });
  await stage.start();
  return {
    destroy() {
      prefersDark.removeEventListener("change", restyle);
      stage.destroy();
      host.remove();
    },
  };
}
