// Nodes and communities as lines of a list. A colour always comes with its number.
import type { ExplorerData } from "../report/explorer-data.js";
import { colourOf } from "./colouring.js";
import type { Group } from "./division.js";
import { button, type Child, element, swatch } from "./dom.js";
import type { State } from "./state.js";

export const count = (value: number): string => value.toLocaleString("en");

export function counted(value: number, singular: string, plural = `${singular}s`): string {
  return `${count(value)} ${value === 1 ? singular : plural}`;
}

/** A bare number would not read as a name. */
export function layerName({ layers, overTime }: ExplorerData, layer: number): string {
  const { name } = layers[layer];
  return /^\d{1,3}$/.test(name) ? `${overTime ? "slice" : "layer"} ${name}` : name;
}

export function chip({ theme }: State, community: number): HTMLElement {
  const title = community < 0 ? "No community" : `Community ${community}`;
  return element(
    "span",
    { class: "chip", title },
    swatch(colourOf(community, theme)),
    community < 0 ? "–" : `${community}`,
  );
}

export function face(mark: Child, name: string, figure?: string): Child {
  return [mark, element("span", { class: "name", title: name }, name), element("span", { class: "figure" }, figure)];
}

export function nodeFace(state: State, node: number, figure?: string): Child {
  return face(chip(state, state.division.labels[node]), state.data.names[node], figure);
}

export function communityFace(state: State, group: Group, figure = count(group.members.length)): Child {
  return face(chip(state, group.number), group.title, figure);
}

export function nodeRow(state: State, index: number, figure?: string): HTMLElement {
  return button({ class: "row" }, () => state.select({ kind: "node", index }), nodeFace(state, index, figure));
}

/** A community of any level. */
export function communityRow(state: State, index: number, figure?: string, level = state.division.level): HTMLElement {
  const title = state.data.levels[level].communities[index]?.title ?? "No community";
  return button(
    { class: "row" },
    () => state.select({ kind: "community", index }, level),
    face(chip(state, index), title, figure),
  );
}
