// The page: which network it holds, and what each control does with it.
import type { DcsbmOptions, Graph } from "../index.js";
import { begin, showError, showProgress, showStatus } from "./activity.js";
import { byId, element } from "./dom.js";
import { type Files, firstRow, rolesOf } from "./dropped.js";
import { choices, offerColumns, resetMethod } from "./method-form.js";
import { perform } from "./perform.js";
import { readingOptions, resetReading, showKind } from "./reading-form.js";
import { clearResult, showResult } from "./result.js";
import { count, revived, type Saving } from "./tasks.js";

/** The text of the example's two files, from the build. */
declare const SAMPLE: Record<keyof Files, string>;

interface Network {
  title: string;
  load(signal: AbortSignal): Promise<Graph>;
  /** Once it is loaded. */
  graph?: Graph;
}

const PAINT_MILLISECONDS = 30;

const readingForm = byId<HTMLFormElement>("reading");

/** The user's own files. A node table may wait here for its network. */
let files: Files = {};
let network: Network;
let shown: Omit<Saving, "what"> | undefined;
let arrivals = Promise.resolve();

async function loadAndFit(own: Network, signal: AbortSignal): Promise<void> {
  if (!own.graph) {
    showStatus(`Reading ${own.title}`);
    byId("read-as").textContent = "";
    own.graph = revived(await own.load(signal));
    const { origin } = own.graph;
    byId("read-as").textContent = origin ? `Read as ${[origin.format, ...origin.notes].join("; ")}.` : "";
    offerColumns(own.graph);
  }
  const { title, graph } = own;
  const chosen = choices();
  showStatus(`Finding communities in ${title}`);
  const fitted = await perform("fit", { graph, choices: chosen }, signal, showProgress);
  showProgress({ stage: "drawing" });
  // The layout holds up the page, which should first get to say so.
  await new Promise((resolve) => setTimeout(resolve, PAINT_MILLISECONDS));
  // A file that is still being looked into may yet replace this network.
  await arrivals;
  signal.throwIfAborted();
  const { fit } = fitted;
  await showResult(graph, fitted, { types: chosen.types }, signal);
  shown = { title, graph, fit, types: chosen.types };
  showStatus(`${count(fit.k)} ${fit.k === 1 ? "community" : "communities"} in ${title}`);
}

function run(own = network): void {
  network = own;
  shown = undefined;
  clearResult();
  byId("retry").hidden = true;
  begin(
    (signal) => loadAndFit(own, signal),
    (cancelled) => {
      clearResult();
      showStatus(cancelled ? "Cancelled" : `Could not ${own.graph ? "fit" : "read"} ${own.title}`);
      byId("retry").hidden = !cancelled;
    },
  );
}

function showFiles(): void {
  byId("graph-name").textContent = files.graph?.name ?? "Choose a CSV, Excel or graph file";
  byId("nodes-name").textContent = files.nodes?.name ?? "Optional: names and traits, by id";
  byId("waiting").textContent = files.nodes && !files.graph ? "Now add the network that goes with this table." : "";
  byId("remove-nodes").hidden = !files.nodes;
  readingForm.hidden = !files.graph;
  for (const slot of document.querySelectorAll<HTMLElement>(".slot"))
    slot.classList.toggle("filled", files[slot.dataset.role as keyof Files] !== undefined);
}

function readFiles(): void {
  showFiles();
  const { graph: file, nodes } = files;
  if (!file) return;
  const load = async (signal: AbortSignal): Promise<Graph> => {
    const missing = readingForm.querySelector<HTMLInputElement>("input:invalid");
    missing?.focus();
    if (missing) throw new Error(`Say which of the file's columns to use, under \`${missing.name}\`.`);
    return perform("read", { file, options: { ...readingOptions(), nodes } }, signal);
  };
  run({ title: file.name, load });
}

async function take(given: File[], role?: string): Promise<void> {
  const { graph, nodes }: Files = role && given.length === 1 ? { [role]: given[0] } : await rolesOf(given);
  if (graph) {
    resetReading(await firstRow(graph));
    resetMethod();
  }
  // The last network's node table does not describe a new one.
  files = { graph: graph ?? files.graph, nodes: nodes ?? (files.graph ? undefined : files.nodes) };
  readFiles();
}

/** Looking into a file takes a moment, so arrivals keep their order here. */
function receive(list: FileList | null | undefined, role?: string): void {
  const given = [...(list ?? [])];
  if (given.length > 0) arrivals = arrivals.then(() => take(given, role)).catch(showError);
}

function openExample(example: Network): void {
  files = {};
  showFiles();
  resetMethod();
  run(example);
}

function openSample(): void {
  const input = { file: new File([SAMPLE.graph], "flights.csv"), options: { nodes: SAMPLE.nodes } };
  openExample({ title: "an example network of US flights", load: (signal) => perform("read", input, signal) });
}

function simulate(): void {
  const entries = [...new FormData(byId<HTMLFormElement>("simulation"))].map(([name, text]) => [name, Number(text)]);
  const options: DcsbmOptions = Object.fromEntries(entries);
  openExample({ title: "a simulated network", load: (signal) => perform("simulate", options, signal) });
}

function save(saving: Saving): void {
  begin(async (signal) => {
    showProgress({ stage: "saving" });
    const file = await perform("save", saving, signal);
    const href = URL.createObjectURL(file);
    Object.assign(element("a"), { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

for (const [id, action] of Object.entries({ simulation: simulate, fit: run }))
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    action();
    // On a phone the progress lies below the form.
    byId("busy").scrollIntoView({ block: "nearest" });
  };
readingForm.onchange = () => {
  showKind();
  readFiles();
};
for (const role of ["graph", "nodes"]) {
  const input = byId<HTMLInputElement>(`${role}-file`);
  input.onchange = () => {
    receive(input.files, role);
    // The same file can then be chosen again after an edit.
    input.value = "";
  };
}
byId("remove-nodes").onclick = () => {
  files.nodes = undefined;
  byId("nodes-file").focus();
  readFiles();
};
byId("sample").onclick = openSample;
byId("retry").onclick = () => {
  byId("status").focus();
  run();
};
for (const button of byId("saves").querySelectorAll("button"))
  button.onclick = () => shown && save({ ...shown, what: button.value as Saving["what"] });
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  receive(event.dataTransfer?.files, (event.target as Element).closest<HTMLElement>(".slot")?.dataset.role);
};

byId<HTMLDetailsElement>("method-options").open = matchMedia("(min-width: 761px)").matches;
openSample();
