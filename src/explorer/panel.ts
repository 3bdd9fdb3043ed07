// The selection in words and lists. Everything in the picture can be reached from here.

import { withoutSide } from "../meaning/readable.js";
import { percent } from "../meaning/words.js";
import { shortNumber } from "../report/markup.js";
import { closestTo, type Group, type Neighbour } from "./division.js";
import { button, type Child, element, fill, longList, swatch } from "./dom.js";
import { chip, communityRow, count, counted, face, layerName, nodeRow } from "./rows.js";
import type { State } from "./state.js";

const FEW = 6;

const heading = (...children: Child[]): Child => element("h2", { tabindex: "-1" }, children);
const note = (text: string): Child => element("p", { class: "muted" }, text);
/** A probability from a model is never quite certain. */
const chance = (value: number): string => (value > 0.99 ? "over 99%" : percent(value));

function section<Item>(
  title: string,
  unit: string,
  items: readonly Item[],
  row: (item: Item) => Child,
  first?: number,
): Child {
  return items.length > 0 && [element("h3", {}, title, element("span", {}, unit)), longList(items, row, first)];
}

function facts(...pairs: ([name: string, value: string, meaning?: string] | false | undefined)[]): Child {
  const fact = ([name, value, title = ""]: [string, string, string?]): Child =>
    element("div", { title }, element("dt", {}, name), element("dd", {}, value));
  return element(
    "dl",
    { class: "facts" },
    pairs.map((pair) => pair && fact(pair)),
  );
}

function members(state: State, nodes: number[]): Child {
  return section("Members", "links", nodes, (node) =>
    nodeRow(state, node, count(state.division.adjacency.degree(node))),
  );
}

function overview(state: State): Child {
  const { division, data, colouring } = state;
  const layer = data.layers[division.layer];
  const unplaced = division.nodes.filter((node) => division.labels[node] < 0).length;
  const sizes = [...division.groups.values()].map((group) => [group.number, group.members.length]);
  const classes = (colouring?.classes ?? [])
    .map((own, index) => ({
      ...own,
      index,
      size: own.members.filter((node) => !layer || division.adjacency.degree(node) > 0).length,
    }))
    .filter(({ size }) => size > 0);
  return [
    heading(
      counted(division.groups.size, "community", "communities"),
      layer && ` in ${layerName(data, division.layer)}`,
    ),
    note(`${counted(division.nodes.length, "node")}, ${counted(division.adjacency.edges.sources.length, "edge")}`),
    layer && section("What changes", "", layer.events, (event) => element("p", { class: "event" }, event), FEW),
    colouring &&
      section(colouring.name, "nodes", classes, ({ name, color, size, index }) =>
        button({ class: "row" }, () => state.select({ kind: "class", index }), face(swatch(color), name, count(size))),
      ),
    section("Communities", "nodes", unplaced > 0 ? [...sizes, [-1, unplaced]] : sizes, ([number, size]) =>
      communityRow(state, number, count(size)),
    ),
  ];
}

/** The communities above and below one, in the hierarchy. */
function relatives(state: State, group: Group): Child {
  const { level, layer, labels } = state.division;
  const core = layer < 0 ? group.members.filter((node) => labels[node] === group.number) : [];
  const at = (title: string, other: number): Child => {
    const theirs = state.data.levels[other]?.labels;
    if (!theirs) return false;
    const sizes = new Map(core.map((node) => [theirs[node], 0]));
    for (const label of theirs) if (sizes.has(label)) sizes.set(label, (sizes.get(label) ?? 0) + 1);
    const largest = [...sizes].sort((a, b) => b[1] - a[1]);
    return section(title, "nodes", largest, ([number, size]) => communityRow(state, number, count(size), other), FEW);
  };
  return [at("Part of", level - 1), at("Divides into", level + 1)];
}

function communityView(state: State, group: Group): Child {
  const { data, division } = state;
  const volume = [...group.reach.values()].reduce((total, weight) => total + weight, 0);
  const stability = division.fitted ? data.stability?.communities[group.number] : undefined;
  const confidences = division.fitted ? data.confidence : undefined;
  const core = group.members.filter((node) => division.labels[node] === group.number);
  const confidence = confidences && core.reduce((total, node) => total + confidences[node], 0) / core.length;
  return [
    heading(chip(state, group.number), group.title),
    facts(
      ["Nodes", count(group.members.length)],
      volume > 0 && [
        "Links inside",
        percent((group.reach.get(group.number) ?? 0) / volume),
        "The share of its members' positive edge weight that stays inside it.",
      ],
      !!confidence && ["Confidence", chance(confidence), "Its members' mean probability of belonging to it."],
      stability !== undefined && [
        "Stability",
        percent(stability),
        "Its overlap with its best match when the edges change a little.",
      ],
    ),
    section(division.layer < 0 ? "Traits" : "Traits, overall", "", group.traits, ({ name, figures }) =>
      element("p", { class: "trait" }, element("b", {}, name), element("span", { class: "muted" }, figures)),
    ),
    relatives(state, group),
    section("Most linked to", "of its links", closestTo(group).slice(0, 3), ([other, weight]) =>
      communityRow(state, other, percent(weight / volume)),
    ),
    members(state, group.members),
  ];
}

/** A node's community in each layer, with slices of time that agree put together. */
function history(state: State, node: number): Child {
  const { layers, overTime } = state.data;
  const runs: { label: number; from: number; to: number }[] = [];
  for (const [layer, { labels }] of layers.entries()) {
    const last = runs.at(-1);
    if (overTime && last?.label === labels[node]) last.to = layer;
    else runs.push({ label: labels[node], from: layer, to: layer });
  }
  const present = runs.filter(({ label }) => label >= 0);
  const row = ({ label, from, to }: (typeof runs)[number]): Child => {
    const span = `${layerName(state.data, from)}${from === to ? "" : ` to ${layers[to].name}`}`;
    return button({ class: "row" }, () => state.showLayer(from), face(chip(state, label), span));
  };
  return section(overTime ? "Over time" : "By layer", "", present, row, FEW);
}

function nodeView(state: State, node: number): Child {
  const { data, division } = state;
  const neighbours = division.adjacency.neighbours(node);
  const own = division.communitiesOf(node);
  const judged = division.fitted && own.length > 0;
  const weighted = division.adjacency.edges.weights?.some((weight) => Math.abs(weight) !== 1);
  const linked = (title: string, isOne: (other: Neighbour) => boolean): Child => {
    const some = neighbours.filter(isOne);
    return section(
      `${title} (${count(some.length)})`,
      weighted ? "weight" : "",
      some,
      (other) => nodeRow(state, other.node, weighted ? shortNumber(other.weight) : undefined),
      some.length < neighbours.length ? 2 * FEW : undefined,
    );
  };
  const id = data.sides ? withoutSide(data.ids[node]) : data.ids[node];
  const cells = data.columns.filter(
    ({ values, codes }) => codes[node] >= 0 && values[codes[node]] !== data.names[node],
  );
  return [
    heading(data.names[node]),
    id !== data.names[node] && note(`id ${id}`),
    data.sides && note(data.sides[node] ? "Of the second kind, drawn as rings" : "Of the first kind, drawn as dots"),
    facts(
      ["Links", count(neighbours.length)],
      judged &&
        data.confidence && [
          "Confidence",
          chance(data.confidence[node]),
          "Its probability of being in its community, under the model.",
        ],
      judged &&
        data.stability && [
          "Stability",
          percent(data.stability.nodes[node]),
          "Its chance of staying with its community when the edges change a little.",
        ],
    ),
    own.length === 0 &&
      note(division.layer < 0 ? "It has no community." : `It has no edge in ${layerName(data, division.layer)}.`),
    section(own.length > 1 ? "Communities" : "Community", own.length > 1 ? "strength" : "", [...own.keys()], (place) =>
      communityRow(
        state,
        own[place],
        own.length > 1 ? percent(data.overlapStrengths?.[node][place] ?? 1 / own.length) : undefined,
      ),
    ),
    history(state, node),
    section(
      "Attributes",
      "",
      cells,
      ({ name, values, codes }) =>
        element(
          "p",
          { class: "cell" },
          element("span", { class: "muted" }, name),
          element("span", {}, values[codes[node]]),
        ),
      FEW,
    ),
    linked(
      division.adjacency.edges.ways ? "Linked both ways" : "Neighbours",
      ({ weight, way }) => weight > 0 && way === 0,
    ),
    linked("Links to", ({ way }) => way > 0),
    linked("Linked from", ({ way }) => way < 0),
    linked("Negative edges", ({ weight }) => weight < 0),
  ];
}

function selectionView(state: State): Child {
  const { selection, group, colouring } = state;
  if (!selection) return overview(state);
  const back = button({ class: "back" }, () => state.select(), "‹ All communities");
  if (selection.kind === "node") return [back, nodeView(state, selection.index)];
  if (group) return [back, communityView(state, group)];
  const nodes = state.selectedNodes();
  const title =
    selection.kind === "class"
      ? `${colouring?.name}: ${colouring?.classes[selection.index].name}`
      : selection.index < 0
        ? "No community"
        : `Community ${selection.index}`;
  return [
    back,
    heading(title),
    note(nodes.length > 0 ? counted(nodes.length, "node") : "It has no members here."),
    members(state, nodes),
  ];
}

export function selectionPanel(state: State): HTMLElement {
  const content = element("div");
  const spoken = element("p", { class: "spoken", role: "status" });
  const panel = element("section", { class: "panel", "aria-label": "Selection" }, content, spoken);
  state.watch((moved) => {
    const hadFocus = panel.matches(":focus-within");
    fill(content, selectionView(state));
    const title = content.querySelector("h2");
    if (moved) panel.scrollTop = 0;
    if (hadFocus) title?.focus({ preventScroll: true });
    else if (moved) spoken.textContent = title?.textContent ?? "";
  });
  return panel;
}
