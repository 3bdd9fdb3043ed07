// The bars above and below the picture.
import { colourable } from "./colouring.js";
import { button, type Child, element, signButton } from "./dom.js";
import { counted, layerName } from "./rows.js";
import { saveCsv, savePng, saveSvg } from "./saving.js";
import { searchBox } from "./search.js";
import type { Stage } from "./stage.js";
import type { State } from "./state.js";

function menu(
  name: string,
  choices: string[],
  choose: (place: number) => void,
): { field: Child; select: HTMLSelectElement } {
  const select = element(
    "select",
    { "aria-label": name },
    choices.map((choice) => element("option", {}, choice)),
  );
  select.addEventListener("change", () => choose(select.selectedIndex));
  return { select, field: element("label", {}, element("span", { class: "muted" }, name), select) };
}

function levelMenu(state: State): Child {
  const { levels, level: fitted } = state.data;
  if (levels.length < 2) return false;
  const choices = levels.map(({ labels }, level) => {
    const present = new Set(labels);
    present.delete(-1);
    return `${counted(present.size, "community", "communities")}${level === fitted ? " (fitted)" : ""}`;
  });
  const { field, select } = menu("Level", choices, (level) => state.showLevel(level));
  state.watch(() => {
    select.selectedIndex = state.division.level;
  });
  return field;
}

function colourMenu(state: State): Child {
  const columns = colourable(state.data);
  const choices = ["Community", ...columns.map(({ name }) => name)];
  return columns.length > 0 && menu("Colour", choices, (place) => state.colourBy(columns[place - 1])).field;
}

function viewSwitch(state: State): Child {
  const choices = ["Nodes", "Map"].map((name, place) => button({}, () => state.showMap(place === 1), name));
  state.watch(() => {
    for (const [place, choice] of choices.entries()) choice.ariaPressed = String(place === Number(state.asMap));
  });
  return element("div", { class: "joined", role: "group", "aria-label": "View" }, choices);
}

function saveButtons(state: State, stage: Stage): Child {
  const save = (format: string, what: string, act: () => void): Child =>
    button({ "aria-label": `Save ${what} as ${format}`, title: `Save ${what} as ${format}` }, act, format);
  const formats = [
    save("SVG", "the view", () => saveSvg(state, stage)),
    save("PNG", "the view", () => savePng(state, stage)),
    save("CSV", "the selection", () => saveCsv(state)),
  ];
  return element(
    "div",
    { class: "save" },
    element("span", { class: "muted" }, "Save"),
    element("div", { class: "joined" }, formats),
  );
}

export function toolbar(state: State, stage: Stage): HTMLElement {
  const controls = [
    searchBox(state),
    element("div", { class: "menus" }, levelMenu(state), colourMenu(state)),
    viewSwitch(state),
    saveButtons(state, stage),
  ];
  return element("div", { class: "bar" }, controls);
}

/** Steps through slices of time, or kinds of tie. Its first stop is all of them together. */
export function layerBar(state: State): Child {
  const { layers, overTime } = state.data;
  if (layers.length === 0) return false;
  const unit = overTime ? "slice" : "layer";
  const go = (layer: number): void => state.showLayer(Math.max(-1, Math.min(layers.length - 1, layer)));
  const range = { type: "range", min: "-1", max: `${layers.length - 1}` };
  const slider = element("input", { ...range, "aria-label": overTime ? "Time" : "Layer" });
  const shown = element("span", { class: "moment" });
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  state.watch(() => {
    const { layer } = state.division;
    slider.valueAsNumber = layer;
    shown.textContent =
      layer < 0
        ? `All ${counted(layers.length, unit)}`
        : `${layerName(state.data, layer)} (${layer + 1} of ${layers.length})`;
    slider.ariaValueText = shown.textContent;
  });
  const steps = [
    signButton("‹", `Previous ${unit}`, () => go(state.division.layer - 1)),
    signButton("›", `Next ${unit}`, () => go(state.division.layer + 1)),
  ];
  return element("div", { class: "layers" }, element("div", { class: "joined" }, steps), slider, shown);
}
