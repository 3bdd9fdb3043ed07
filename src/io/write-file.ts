// Replacing a file whole or not at all, in Node.
import { rmSync, writeFileSync } from "node:fs";
import { chmod, realpath, rename, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const drafts = new Set<string>();

function discard(draft: string): void {
  try {
    rmSync(draft, { force: true });
  } catch {
    // The failure that led here is the one to report.
  }
}

function discardAll(): void {
  for (const draft of drafts) discard(draft);
}

/** Ends the process as the signal would have, unless the program has its own plan for it. */
function onSignal(signal: NodeJS.Signals): void {
  process.off(signal, onSignal);
  if (process.listenerCount(signal) > 0) return;
  discardAll();
  process.kill(process.pid, signal);
}

/** Signals are heard only while a draft exists, since a listener makes Ctrl-C wait for any running computation. */
async function withDraft(folder: string, use: (draft: string) => Promise<void>): Promise<void> {
  const draft = join(folder, `.blockfit-${crypto.randomUUID()}.tmp`);
  if (drafts.size === 0) {
    process.on("exit", discardAll);
    for (const signal of STOP_SIGNALS) process.prependListener(signal, onSignal);
  }
  drafts.add(draft);
  try {
    await use(draft);
  } finally {
    discard(draft);
    drafts.delete(draft);
    if (drafts.size === 0) {
      process.off("exit", discardAll);
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    }
  }
}

/** Writes beside the file and then renames, so that a failure or a signal leaves an existing file untouched. */
export async function replaceFile(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) return writeFile(path, pieces);
  const target = existing ? await realpath(path) : path;
  await withDraft(dirname(target), async (draft) => {
    // Created at once, so that it cannot appear after a signal's clearing up.
    writeFileSync(draft, "", { flag: "wx", mode: existing ? 0o600 : 0o666 });
    await writeFile(draft, pieces, { flag: "r+" });
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  });
}
