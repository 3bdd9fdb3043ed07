import { BlockfitError, show } from "../errors.js";
import { setWholeCore } from "./core.js";
import { CORE_MARK } from "./generated/kernels.js";

function exportedNames(module: object): string[] {
  try {
    return WebAssembly.Module.exports(module).map(({ name }) => name);
  } catch (cause) {
    const message = `useCore takes blockfit/core.wasm as a compiled WebAssembly.Module, not ${show(module)}.`;
    throw new BlockfitError("invalid-data", message, { cause });
  }
}

/**
 * For runtimes that refuse to compile bytes: makes every later call use this `WebAssembly.Module`, compiled from
 * `blockfit/core.wasm`. Fits then run on one thread, with the same results.
 *
 * @example
 * import { useCore } from "blockfit";
 * import core from "blockfit/core.wasm"; // However your runtime imports a WebAssembly.Module.
 * useCore(core);
 */
export function useCore(module: object): void {
  if (!exportedNames(module).includes(CORE_MARK))
    throw new BlockfitError("invalid-data", "This module is not the core.wasm of this version of blockfit.");
  setWholeCore(module);
}
