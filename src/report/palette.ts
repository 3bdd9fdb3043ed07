/** Okabe and Ito's colours, then Paul Tol's muted ones: both sets stay distinct under colour blindness. */
const COLOURS = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#332288",
  "#999933",
  "#882255",
  "#44aa99",
  "#ddcc77",
  "#117733",
];

/** For the many small communities that a picture does not tell apart. */
export const OTHER_COLOR = "#c3c9cf";

/**
 * The colour that every picture gives a community. Twelve repeat in turn; an unplaced node is grey.
 *
 * @example
 * import { communityColor } from "blockfit/report";
 * const colors = [0, 1, 0].map((label) => communityColor(label));
 * colors[0] === colors[2]; // => true
 */
export function communityColor(label: number): string {
  return label < 0 ? "#999999" : COLOURS[label % COLOURS.length];
}

/** The same hues, with the darkest lifted to show on a dark ground. */
const ON_DARK: Record<string, string> = {
  "#0072b2": "#2b86d1",
  "#332288": "#8878e0",
  "#882255": "#c0487f",
  "#117733": "#4c9a3f",
  "#56b4e9": "#86d0f7",
};

export function onDark(color: string): string {
  return ON_DARK[color] ?? color;
}

export const DISTINCT_COLOURS = COLOURS.length;
