// The form that chooses a method and its options.
import type { CovariateType, Graph } from "../index.js";
import { byId, element } from "./dom.js";
import { columnsOption, METHODS } from "./methods.js";
import type { Choices } from "./tasks.js";

const [method, known, truth] = ["method", "known", "truth"].map((id) => byId<HTMLSelectElement>(id));
const [k, overlap] = ["k", "overlap"].map((id) => byId<HTMLInputElement>(id));
const columns = byId<HTMLFieldSetElement>("columns-field");

function showMethod(): void {
  const chosen = METHODS[method.selectedIndex];
  const { summary, options } = chosen.description;
  byId("about").textContent = summary;
  k.disabled = !options.k;
  k.required = options.k?.check.required === true;
  k.placeholder = k.required ? "required" : "automatic";
  overlap.disabled = !options.overlap;
  known.disabled = !options.known;
  columns.disabled = !columnsOption(chosen);
}

function columnRow(name: string): HTMLElement[] {
  const types = [
    new Option("automatic", ""),
    new Option("category", "categorical"),
    new Option("number", "continuous"),
  ];
  const tick = element("label", Object.assign(element("input"), { type: "checkbox", value: name }), name);
  tick.className = "tick";
  const type = Object.assign(element("select", ...types), { ariaLabel: `The type of ${name}` });
  type.dataset.column = name;
  return [tick, type];
}

/** Choices stay while the columns are the same. */
export function offerColumns({ attributes }: Graph): void {
  const names = [...attributes.keys()];
  byId("with-columns").hidden = names.length === 0;
  if (
    names.join("\n") ===
    [...truth.options]
      .map(({ value }) => value)
      .slice(1)
      .join("\n")
  )
    return;
  byId("columns").replaceChildren(...names.flatMap(columnRow));
  for (const list of [known, truth])
    list.replaceChildren(new Option("none", ""), ...names.map((name) => new Option(name, name)));
}

export function resetMethod(): void {
  byId<HTMLFormElement>("fit").reset();
  showMethod();
}

export function choices(): Choices {
  const typed = [...columns.querySelectorAll("select")].filter(({ value }) => value);
  return {
    method: method.value,
    k: k.value === "" || k.disabled ? undefined : k.valueAsNumber,
    overlap: (overlap.checked && !overlap.disabled) || undefined,
    columns: [...columns.querySelectorAll<HTMLInputElement>("input:checked:enabled")].map(({ value }) => value),
    types: Object.fromEntries(typed.map(({ dataset, value }) => [dataset.column, value as CovariateType])),
    known: (!known.disabled && known.value) || undefined,
    truth: truth.value || undefined,
  };
}

method.append(...METHODS.map(({ name }) => new Option(name)));
method.onchange = showMethod;
showMethod();
