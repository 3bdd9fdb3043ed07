// The library's messages name options as a program writes them. Here each becomes a button for the form's own field.
import { element, type Field, fieldOf } from "./dom.js";
import { kind, showKind } from "./reading-form.js";

const OPTION = /`(\w+)(?:: ("[^"`]*"|\w+))?`/g;

/** The field for an option, and the value that the message gives it. */
function controlFor(name: string, value?: string): [Field | null, string?] {
  if (name === "directed" || name === "twoMode") return [kind, name];
  if (name === "negative" && value === '"signed"') return [kind, "signed"];
  if (name === "weight" && value === "null") return [fieldOf("reading", "unweighted")];
  if (name === "nodes") return [document.querySelector<Field>("#nodes-file")];
  return [fieldOf("reading", name) ?? fieldOf("fit", name), value?.replaceAll('"', "")];
}

function labelOf(field: Field, value?: string): string {
  const label = [...(field.labels?.[0].childNodes ?? [])].find((node) => node !== field && node.textContent?.trim());
  const name = label?.textContent?.trim() ?? field.name;
  const shown = "options" in field ? [...field.options].find((option) => option.value === value)?.text : value;
  return shown ? `${name}${field === kind ? "" : ":"} ${shown}` : name;
}

function goTo(field: Field, value?: string): void {
  const needed = field.closest<HTMLElement>("[data-kind]")?.dataset.kind;
  if (needed) kind.value = needed;
  if (field.name === "negative" && field.disabled) kind.value = "";
  showKind();
  field.closest("details")?.setAttribute("open", "");
  field.focus();
  if (value === undefined) return;
  field.value = value;
  field.dispatchEvent(new Event("change", { bubbles: true }));
}

export function inPlainWords(message: string): (Node | string)[] {
  const pieces: (Node | string)[] = [];
  let done = 0;
  for (const { 0: whole, 1: name, 2: given, index } of message.matchAll(OPTION)) {
    const [field, value] = controlFor(name, given);
    if (!field) continue;
    const button = element("button", labelOf(field, value));
    Object.assign(button, { type: "button", className: "option", onclick: () => goTo(field, value) });
    pieces.push(message.slice(done, index), button);
    done = index + whole.length;
  }
  return [...pieces, message.slice(done)];
}
