// Elements in which users' text can only ever be text.

export type Child = Node | string | false | undefined | readonly Child[];

function flat(child: Child): (Node | string)[] {
  if (child === false || child === undefined) return [];
  return typeof child === "string" || child instanceof Node ? [child] : child.flatMap(flat);
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...flat(children));
}

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  fill(made, children);
  return made;
}

export function button(attributes: Record<string, string>, act: () => void, ...children: Child[]): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, children);
  made.addEventListener("click", act);
  return made;
}

/** A button whose face is a sign, and whose name is for tooltips and screen readers. */
export function signButton(sign: string, name: string, act: () => void): HTMLButtonElement {
  return button({ class: "sign", "aria-label": name, title: name }, act, sign);
}

export function swatch(color: string): HTMLElement {
  const made = element("span", { class: "swatch" });
  made.style.background = color;
  return made;
}

const PAGE = 25;

/** A list that grows on request, since it may have a hundred thousand items. */
export function longList<Item>(items: readonly Item[], row: (item: Item) => Child, first = PAGE): HTMLElement {
  const list = element("ul", { class: "rows" });
  const more = button({ class: "more" }, () =>
    grow(4 * PAGE)
      ?.querySelector("button")
      ?.focus(),
  );
  function grow(count: number): HTMLElement | undefined {
    const start = list.childElementCount;
    const added = items.slice(start, start + count).map((item) => element("li", {}, row(item)));
    list.append(...added);
    const left = items.length - list.childElementCount;
    if (left > 0) more.textContent = `Show more (${left.toLocaleString("en")} left)`;
    else more.remove();
    return added[0];
  }
  const whole = element("div", {}, list, more);
  grow(first);
  return whole;
}
