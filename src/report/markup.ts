// Markup in which users' text can only ever be text.

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Control characters, which XML cannot hold even escaped, become spaces. */
export function escapeText(value: unknown): string {
  return String(value)
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(/[^\t\n\P{Cc}]|[\ufffe\uffff]|\p{Cs}/gu, " ");
}

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  return content === false || content === undefined ? "" : escapeText(content);
}

/** An element whose attribute values and plain children are escaped. */
export function tag(
  name: string,
  attributes: Record<string, string | number | undefined>,
  ...children: Content[]
): Markup {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : escapeText(value)}"`],
  );
  return new Markup(`<${name}${pairs.join("")}>${render(children)}</${name}>`);
}

export function shorten(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

export function shortNumber(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return Number(value.toPrecision(3)).toExponential();
  return Number(value.toPrecision(size >= 1000 ? 7 : 4)).toLocaleString("en", {
    maximumFractionDigits: size >= 1000 ? 1 : 6,
  });
}
