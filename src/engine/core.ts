// Compiles the embedded binary once, and instantiates it on a given memory.
import { instantiateSync } from "@assemblyscript/loader";
import { BlockfitError, messageOf } from "../errors.js";
import { BINARY, SHARED_FLAG_OFFSET } from "./generated/binary.js";
import type { Kernels } from "./generated/kernels.js";

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

const compiled = new Map<boolean, WebAssembly.Module>();

function compile(shared: boolean): WebAssembly.Module {
  const text = atob(BINARY);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  if (shared) bytes[SHARED_FLAG_OFFSET] |= 2;
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    const remedy = /unsafe-eval|Content.Security|CSP|disallowed/i.test(messageOf(cause))
      ? "The page's Content-Security-Policy forbids WebAssembly: add 'wasm-unsafe-eval' to its script-src."
      : "blockfit needs WebAssembly with SIMD: Node 20, Chrome 115, Firefox 89, Safari 16.4 or later.";
    throw new BlockfitError("unsupported-runtime", remedy, { cause });
  }
}

export function coreModule(shared: boolean): WebAssembly.Module {
  const module = compiled.get(shared) ?? compile(shared);
  compiled.set(shared, module);
  return module;
}

export function instantiateCore(shared: boolean): { memory: WebAssembly.Memory; kernels: Kernels } {
  const module = coreModule(shared);
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
  const { instance } = instantiateSync(module, { env: { memory } });
  return { memory, kernels: instance.exports as unknown as Kernels };
}

let scalars: Kernels | undefined;

/** Functions that give the same bits in every JavaScript engine, which Math's do not. */
export function portableMath(): Pick<
  Kernels,
  "exp" | "log" | "meanOf" | "probitLogOdds" | "logBeta" | "logGamma" | "deriveSeed"
> {
  scalars ??= instantiateCore(false).kernels;
  return scalars;
}
