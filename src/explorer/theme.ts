// The colours around the data. The stylesheet and the pictures both read them here.

export interface Theme {
  dark: boolean;
  ground: string;
  panel: string;
  ink: string;
  muted: string;
  rule: string;
  hover: string;
  accent: string;
  edge: string;
  negative: string;
  /** For nodes with no community or no value. */
  blank: string;
}

export const LIGHT: Theme = {
  dark: false,
  ground: "#fbfcfd",
  panel: "#ffffff",
  ink: "#1b2430",
  muted: "#5b6673",
  rule: "#dde2e8",
  hover: "#eef2f6",
  accent: "#0b63b5",
  edge: "#56657a",
  negative: "#c2331f",
  blank: "#b9c0c8",
};

export const DARK: Theme = {
  dark: true,
  ground: "#11151b",
  panel: "#191f27",
  ink: "#e7ebf0",
  muted: "#9ca8b6",
  rule: "#303945",
  hover: "#252e39",
  accent: "#7db9f5",
  edge: "#9fb0c6",
  negative: "#ff8672",
  blank: "#59636f",
};

export const FONT = "system-ui, -apple-system, Segoe UI, Roboto, sans-serif";

export function channels(color: string): number[] {
  return [1, 3, 5].map((start) => Number.parseInt(color.slice(start, start + 2), 16));
}

/** `share` of one colour over another. */
export function blend(color: string, ground: string, share: number): string {
  const under = channels(ground);
  const mixed = channels(color).map((value, i) => Math.round(share * value + (1 - share) * under[i]));
  return `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}
