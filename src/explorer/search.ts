// The search box: nodes by name or id, and communities by title.
import { withoutSide } from "../meaning/readable.js";
import { element, fill } from "./dom.js";
import { communityFace, nodeFace } from "./rows.js";
import type { Selection, State } from "./state.js";

const MOST_MATCHES = 8;
/** Letters whose accent Unicode does not set apart. */
const PLAIN: Record<string, string> = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", ς: "σ" };

function folded(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[øłđıßæœς]/g, (letter) => PLAIN[letter]);
}

/** Lower is better: the whole text, its start, a word's start, anywhere. */
function rankOf(text: string, sought: string): number {
  const place = text.indexOf(sought);
  if (place < 0) return Infinity;
  if (place === 0) return text.length === sought.length ? 1 : 2;
  return /[\p{L}\p{N}]/u.test(text[place - 1]) ? 4 : 3;
}

function finder(state: State): (typed: string) => Selection[] {
  const { names, sides } = state.data;
  const ids = sides ? state.data.ids.map(withoutSide) : state.data.ids;
  let keys: string[][] | undefined;
  return (typed) => {
    const sought = folded(typed);
    if (!sought) return [];
    keys ??= [names.map(folded), ids.map(folded)];
    const { adjacency, groups } = state.division;
    const found: (Selection & { rank: number; size: number })[] = [];
    for (let index = 0; index < names.length; index++) {
      const asTyped = names[index] === typed ? 0 : ids[index] === typed ? 0.5 : Infinity;
      const rank = Math.min(asTyped, rankOf(keys[0][index], sought), rankOf(keys[1][index], sought) + 0.5);
      if (rank < Infinity) found.push({ kind: "node", index, rank, size: adjacency.degree(index) });
    }
    // A title often quotes a node's name, and then the node is what was meant.
    for (const { number, title, members } of groups.values())
      if (folded(title).includes(sought))
        found.push({ kind: "community", index: number, rank: 5, size: members.length });
    return found.sort((a, b) => a.rank - b.rank || b.size - a.size).slice(0, MOST_MATCHES);
  };
}

export function searchBox(state: State): HTMLElement {
  const find = finder(state);
  const list = element("ul", { id: "matches", class: "matches", role: "listbox", "aria-label": "Matches" });
  const input = element("input", {
    type: "search",
    role: "combobox",
    placeholder: "Find a node by name or id",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": "Search",
    "aria-autocomplete": "list",
    "aria-controls": "matches",
  });
  let matches: Selection[] = [];
  let active = 0;

  function show(open: boolean): void {
    list.hidden = !open;
    input.setAttribute("aria-expanded", String(open));
    input.setAttribute("aria-activedescendant", open && matches.length > 0 ? `match-${active}` : "");
    const options = matches.map((match, place) => {
      const group = match.kind === "community" && state.division.groups.get(match.index);
      const marks = { id: `match-${place}`, class: "row", role: "option", "aria-selected": String(place === active) };
      const option = element("li", marks, group ? communityFace(state, group) : nodeFace(state, match.index));
      option.addEventListener("click", () => choose(match));
      return option;
    });
    const none = element("li", { class: "row muted", role: "option", "aria-disabled": "true" }, "Nothing matches.");
    fill(list, open && (options.length > 0 ? options : none));
  }

  function refresh(): void {
    matches = find(input.value.trim());
    active = 0;
    show(input.value.trim() !== "");
  }

  function choose({ kind, index }: Selection): void {
    show(false);
    state.select({ kind, index });
  }

  input.addEventListener("input", refresh);
  input.addEventListener("blur", () => show(false));
  // The box keeps the focus, or the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (event.key === "Escape" && !list.hidden) {
      event.stopPropagation();
      show(false);
    } else if (event.key === "Enter") {
      if (list.hidden) refresh();
      if (matches[active]) choose(matches[active]);
    } else if (!step) return;
    else if (list.hidden) refresh();
    else {
      active = (active + step + matches.length) % (matches.length || 1);
      show(true);
    }
    event.preventDefault();
  });
  show(false);
  return element("div", { class: "search" }, input, list);
}
