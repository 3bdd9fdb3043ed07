// What the reader has chosen to see.
import type { Column, ExplorerData } from "../report/explorer-data.js";
import { type Colouring, colouringBy, colourOf } from "./colouring.js";
import { Division, type Group } from "./division.js";
import type { Theme } from "./theme.js";

/** A `class` is one of the colouring's. Community -1 is the nodes that have none. */
export interface Selection {
  kind: "node" | "community" | "class";
  index: number;
}

/** A larger network opens as a map of its communities. */
const MOST_OPENED_AS_NODES = 5000;

export class State {
  division: Division;
  selection?: Selection;
  colouring?: Colouring;
  /** Whether communities are drawn as discs, but for those in `opened`. */
  asMap: boolean;
  readonly opened = new Set<number>();
  private column?: Column;
  private readonly listeners: ((reframe: boolean) => void)[] = [];

  constructor(
    readonly data: ExplorerData,
    public theme: Theme,
  ) {
    this.division = new Division(data, data.level, -1);
    this.asMap = data.ids.length > MOST_OPENED_AS_NODES && this.division.groups.size > 1;
  }

  /** Calls `listener` now and after each change. `reframe` says that the view should move to the selection. */
  watch(listener: (reframe: boolean) => void): void {
    this.listeners.push(listener);
    listener(false);
  }

  private changed(reframe = false): void {
    for (const listener of this.listeners) listener(reframe);
  }

  get group(): Group | undefined {
    return this.selection?.kind === "community" ? this.division.groups.get(this.selection.index) : undefined;
  }

  /** A selected node comes first, and then its neighbours. With no selection, every node. */
  selectedNodes(): number[] {
    const { selection, division } = this;
    if (!selection) return division.nodes;
    const { kind, index } = selection;
    if (kind === "node") return [index, ...division.adjacency.neighbours(index).map(({ node }) => node)];
    if (kind === "class") return division.nodes.filter((node) => this.colouring?.classOf[node] === index);
    return this.group?.members ?? division.nodes.filter((node) => index < 0 && division.labels[node] < 0);
  }

  colourOfNode(node: number): string {
    const { colouring } = this;
    return colouring?.classes[colouring.classOf[node]].color ?? colourOf(this.division.labels[node], this.theme);
  }

  select(selection?: Selection, level = this.division.level): void {
    this.divide(level, this.division.layer);
    this.selection = selection;
    if (!selection) this.opened.clear();
    this.openSelection();
    this.changed(true);
  }

  /** A selected community gives way to the one that holds its most linked member. */
  showLevel(level: number): void {
    const hub = this.group?.members[0];
    this.divide(level, -1);
    if (hub !== undefined) this.selection = { kind: "community", index: this.division.labels[hub] };
    this.openSelection();
    this.changed(hub !== undefined);
  }

  /** Layer -1 is all of them together. */
  showLayer(layer: number): void {
    // A community's number means another one at another level.
    if (this.division.level !== this.data.level && this.group) this.selection = undefined;
    this.divide(this.data.level, layer);
    this.changed();
  }

  showMap(asMap: boolean): void {
    this.asMap = asMap;
    this.opened.clear();
    this.changed();
  }

  colourBy(column?: Column): void {
    this.column = column;
    if (this.selection?.kind === "class") this.selection = undefined;
    // A community's disc has no value in a column.
    if (column && this.opened.size === 0) this.asMap = false;
    this.restyle(this.theme);
  }

  restyle(theme: Theme): void {
    this.theme = theme;
    this.colouring = this.column && colouringBy(this.column, theme);
    this.changed();
  }

  private divide(level: number, layer: number): void {
    if (level !== this.division.level) this.opened.clear();
    else if (layer === this.division.layer) return;
    this.division = new Division(this.data, level, level === this.data.level ? layer : -1);
  }

  private openSelection(): void {
    const { selection } = this;
    if (selection?.kind === "community") this.opened.add(selection.index);
    if (selection?.kind === "node") this.opened.add(this.division.labels[selection.index]);
  }
}
