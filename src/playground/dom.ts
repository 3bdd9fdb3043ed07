export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

export type Field = HTMLInputElement | HTMLSelectElement;

export function fieldOf(form: string, name: string): Field | null {
  return byId<HTMLFormElement>(form).elements.namedItem(name) as Field | null;
}
