// Shows a fit: what was found, in words, and then the explorer. Users' text is only ever set as text.
import type { Graph } from "../index.js";
import { type ExploreOptions, type Explorer, explore } from "../report.js";
import { byId, element } from "./dom.js";
import { inPlainWords } from "./plain-words.js";
import type { Fitted } from "./tasks.js";

let explorer: Explorer | undefined;

export function clearResult(): void {
  explorer?.destroy();
  explorer = undefined;
  byId("explorer").replaceChildren();
  byId("result").hidden = true;
  byId("saves").hidden = true;
}

export async function showResult(
  graph: Graph,
  { fit, seconds, agreement }: Fitted,
  options: ExploreOptions,
  signal: AbortSignal,
): Promise<void> {
  const verdict = fit.verdict ? [element("strong", `Verdict: ${fit.verdict}.`), ` ${fit.verdictReason}`] : [];
  byId("verdict").replaceChildren(...verdict);
  byId("facts").textContent = `Fitted by ${fit.method} in ${seconds.toFixed(2)}\u00a0s. ${agreement ?? ""}`;
  byId("warnings").replaceChildren(...fit.warnings.map((warning) => element("li", ...inPlainWords(warning))));
  byId("explanation").replaceChildren(...inPlainWords(fit.explanation ?? ""));
  byId("result").hidden = false;
  // Each explorer has an element of its own, so one that is ready late draws nowhere.
  const place = byId("explorer").appendChild(element("div"));
  const made = await explore(place, graph, fit, options);
  if (signal.aborted) made.destroy();
  else explorer = made;
  signal.throwIfAborted();
  byId("saves").hidden = false;
}
