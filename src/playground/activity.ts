// The page does one thing at a time. Starting another aborts it, so an earlier result can never follow a later file.
import { messageOf } from "../errors.js";
import type { Progress } from "../index.js";
import { byId } from "./dom.js";
import { inPlainWords } from "./plain-words.js";

const progress = byId<HTMLProgressElement>("progress");

let running = new AbortController();

export function showStatus(text: string): void {
  byId("status").textContent = text;
}

export function showError(error: unknown): void {
  byId("error").replaceChildren(...inPlainWords(messageOf(error)));
  byId("error").scrollIntoView({ block: "nearest" });
}

export function showProgress({ stage, fraction }: Partial<Progress>): void {
  if (fraction === undefined) progress.removeAttribute("value");
  else progress.value = fraction;
  byId("stage").textContent = stage ?? "";
}

/** `onStop` is for work that failed or was cancelled, but not for work that other work replaced. */
export async function begin(
  work: (signal: AbortSignal) => Promise<void>,
  onStop?: (cancelled: boolean) => void,
): Promise<void> {
  running.abort();
  const own = new AbortController();
  running = own;
  byId("error").replaceChildren();
  byId("busy").hidden = false;
  showProgress({});
  try {
    await work(own.signal);
  } catch (error) {
    if (running !== own) return;
    if (!own.signal.aborted) showError(error);
    onStop?.(own.signal.aborted);
  }
  if (running !== own) return;
  // Focus on a hidden button would be lost to the keyboard.
  if (document.activeElement === byId("cancel")) byId("status").focus();
  byId("busy").hidden = true;
}

byId("cancel").onclick = () => running.abort();
document.addEventListener("keydown", ({ key }) => key === "Escape" && running.abort());
