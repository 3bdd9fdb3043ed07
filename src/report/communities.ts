// The parts of a report that say what the communities are.
import { sum } from "../linalg/matrix.js";
import type { CommunityProfile } from "../meaning/profile.js";
import { communityTitle, describeTrait, percent } from "../meaning/words.js";
import type { Fit } from "../methods/fit.js";
import { count, figureOf, plainTable, table } from "./document.js";
import { largestFirst } from "./layout.js";
import { type Content, shorten, tag } from "./markup.js";
import { type Portrait, portraitSvg } from "./network.js";
import { OTHER_COLOR } from "./palette.js";

const MOST_NAMED = 8;
const [MOST_CARDS, MOST_LISTED, LONGEST_NAME] = [24, 1000, 60];

const nodes = (size: number): string => `${count(size)} ${size === 1 ? "node" : "nodes"}`;
const names = (members: string[]): string => members.map((name) => shorten(name, LONGEST_NAME)).join(", ");
const shares = (links: CommunityProfile["closest"]): string =>
  links.map(({ community, share }) => `${community}\u00a0(${percent(share)})`).join(", ");

/** The column whose values most often lead a community's traits, if they do for most nodes. */
function tellingColumn({ profiles }: Portrait): string | undefined {
  const covered = new Map<string, number>();
  for (const {
    traits: [first],
    size,
  } of profiles)
    if (first?.type === "categorical") covered.set(first.column, (covered.get(first.column) ?? 0) + size * first.share);
  const [column, size = 0] = [...covered].sort((a, b) => b[1] - a[1])[0] ?? [];
  return size > 0.4 * sum(profiles.map((each) => each.size)) ? column : undefined;
}

export function summaryOf(fit: Fit & { signed?: boolean }, edges?: number, portrait?: Portrait): string {
  const sizes = fit.sizes.filter(Boolean).sort((a, b) => b - a);
  const network = `The network has ${nodes(fit.ids.length)}${edges === undefined ? "" : ` and ${count(edges)} ${edges === 1 ? "edge" : "edges"}`}`;
  if (sizes.length < 2) return `${network}, and was not divided.`;
  const [largest, smallest, unplaced] = [sizes[0], sizes[sizes.length - 1], fit.ids.length - sum(sizes)];
  const inside = portrait && sum(portrait.links.inside) / sum(portrait.links.strengths);
  const column = portrait && tellingColumn(portrait);
  return [
    `${network}. The communities ${largest === smallest ? "each " : ""}have ${largest === smallest ? "" : `${count(smallest)} to `}${nodes(largest)}.`,
    inside !== undefined &&
      inside > 0 &&
      `Of ${fit.signed ? "the positive edges' weight" : "all links"}, ${percent(inside)} ${fit.signed ? "stays" : "stay"} inside a community.`,
    inside === 0 && "No link stays inside a community: its members link alike, not to each other.",
    column && `What best tells the communities apart is “${column}”.`,
    unplaced > 0 && `${nodes(unplaced)} could not be placed.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The largest communities by name. */
export function nameList({ legend, profiles }: Portrait): Content {
  const all = profiles.filter(({ size }) => size > 0).length;
  const named = legend.slice(0, all > MOST_NAMED + 1 ? MOST_NAMED : all);
  const items = named.map(({ color, title, size }) =>
    tag(
      "li",
      {},
      tag("span", { class: "swatch", style: `background: ${color}` }),
      tag("b", {}, shorten(title, 40)),
      " ",
      tag("small", {}, count(size)),
    ),
  );
  const rest = all > named.length && tag("li", {}, `and ${count(all - named.length)} more`);
  return (
    all > 1 && tag("ul", { class: "names", "aria-label": "The largest communities, with their sizes" }, items, rest)
  );
}

export function networkSection(portrait: Portrait): Content {
  const rows = portrait.legend.map(({ community, color, title, size }) => [
    [tag("span", { class: "swatch", style: `background: ${color}` }), tag("b", {}, community)],
    shorten(title, LONGEST_NAME),
    count(size),
  ]);
  return tag(
    "div",
    { class: "network" },
    figureOf({ svg: portraitSvg(portrait, false), caption: portrait.layout.caption }),
    plainTable(["", "community", "nodes"], rows),
  );
}

function card(own: CommunityProfile, community: number, color: string, all: number): Content {
  const traits = own.traits
    .map(describeTrait)
    .map(({ name, figures }) =>
      tag("li", {}, tag("b", {}, shorten(name, LONGEST_NAME)), " ", tag("small", {}, figures)),
    );
  return tag(
    "article",
    { id: `community-${community}`, style: `border-top-color: ${color}` },
    tag("h3", {}, `Community ${community} · ${shorten(communityTitle(own), LONGEST_NAME)}`),
    tag(
      "p",
      {},
      `${nodes(own.size)}, ${percent(own.size / all)} of all.${own.internalShare > 0 ? ` ${percent(own.internalShare)} of their links stay inside.` : ""}`,
    ),
    traits.length > 0 && tag("ul", {}, traits),
    tag("p", {}, tag("small", {}, "Central: "), names(own.members)),
    own.closest.length > 0 && tag("p", {}, tag("small", {}, "Most linked to communities "), shares(own.closest)),
  );
}

export function cardsSection(portrait: Portrait): Content {
  const { profiles, legend, bridges, links } = portrait;
  const order = largestFirst(links);
  const all = sum(profiles.map(({ size }) => size));
  const colours = new Map(legend.map(({ community, color }) => [community, color]));
  const rest = order.slice(MOST_CARDS, MOST_LISTED).map((community) => {
    const { size, members, traits, internalShare } = profiles[community];
    const trait = traits[0] && describeTrait(traits[0]);
    return [
      community,
      count(size),
      percent(internalShare),
      names(members.slice(0, 4)),
      trait && `${shorten(trait.name, LONGEST_NAME)} (${trait.figures})`,
    ];
  });
  const hasTraits = profiles.some(({ traits }) => traits.length > 0);
  const which =
    order.length > MOST_LISTED
      ? `The next ${count(rest.length)} of ${count(order.length)} communities`
      : `The other ${count(rest.length)} communities`;
  return [
    tag("h2", {}, "The communities"),
    tag(
      "p",
      { class: "note" },
      `Central members have most links inside their community. ${hasTraits ? "Traits are listed only if chance is unlikely to explain them, strongest first." : "No node attribute sets a community apart. Add a table of nodes to describe them by its columns."}`,
    ),
    tag(
      "div",
      { class: "grid cards" },
      order
        .slice(0, MOST_CARDS)
        .map((community) => card(profiles[community], community, colours.get(community) ?? OTHER_COLOR, all)),
    ),
    rest.length > 0 &&
      tag(
        "details",
        {},
        tag("summary", {}, which),
        tag(
          "div",
          { class: "scroll" },
          plainTable(
            ["community", "nodes", "links inside", "central", ...(hasTraits ? ["strongest trait"] : [])],
            rest.map((row) => row.slice(0, hasTraits ? 5 : 4)),
          ),
        ),
      ),
    table(
      "Nodes that bridge communities",
      ["node", "community", "its links go to communities"],
      bridges.map(({ name, community, links: own }) => [shorten(name, 30), community, shares(own)]),
    ),
  ];
}
