// The memories of small fits that ended well. Mapping a new one costs as much as such a fit.
import { Arena } from "./arena.js";
import type { Core } from "./core.js";

const MOST_SPARE_BYTES = 1 << 26;

const spares: WeakRef<Arena>[] = [];

export function takeArena(core: Core): Arena {
  let arena: Arena | undefined;
  while (!arena && spares.length > 0) arena = spares.pop()?.deref();
  return arena?.reset(core) ?? new Arena(core);
}

export function keepSpare(arena: Arena): void {
  // Some edge runtimes have no WeakRef.
  if (typeof WeakRef === "function" && arena.memory.buffer.byteLength <= MOST_SPARE_BYTES)
    spares.push(new WeakRef(arena));
}
