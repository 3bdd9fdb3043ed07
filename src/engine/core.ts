// Compiles each embedded binary once, and instantiates it on a given memory.
import { instantiateSync } from "@assemblyscript/loader";
import { BlockfitError, messageOf } from "../errors.js";
import type { Kernels } from "./generated/kernels.js";

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

/** What is used of WebAssembly's types, so that the declarations compile without the DOM library. */
export interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}
export type Module = object;

export interface Binary {
  hex: string;
  /** The byte that marks its memory as shared. */
  sharedFlag: number;
}

/** The parts of assembly/ whose kernels some work calls. A bundler leaves out the parts that nothing names. */
export type Core = readonly Binary[];

const compiled = [new Map<Binary, WebAssembly.Module>(), new Map<Binary, WebAssembly.Module>()];

/** Every part in one module, which the user compiled. Its memory cannot be shared. */
let wholeCore: Module | undefined;

export function setWholeCore(module: Module): void {
  wholeCore = module;
}

export function canShareMemory(): boolean {
  return !wholeCore;
}

function compile({ hex, sharedFlag }: Binary, shared: boolean): WebAssembly.Module {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < hex.length; i++) {
    // The codes of 0-9 end in their value, and those of a-f, which are 64 or more, in 9 less.
    const code = hex.charCodeAt(i);
    bytes[i >> 1] = 16 * bytes[i >> 1] + (code & 15) + 9 * (code >> 6);
  }
  if (shared) bytes[sharedFlag] |= 2;
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    const remedy = /unsafe-eval|Content.Security|CSP|disallowed/i.test(messageOf(cause))
      ? "Compiling WebAssembly is forbidden here. On a page, add 'wasm-unsafe-eval' to the Content-Security-Policy's script-src. Elsewhere, pass blockfit/core.wasm to useCore."
      : "blockfit needs WebAssembly with SIMD: Node 20, Chrome 115, Firefox 89, Safari 16.4 or later.";
    throw new BlockfitError("unsupported-runtime", remedy, { cause });
  }
}

export function moduleOf(binary: Binary, shared: boolean): Module {
  if (wholeCore && !shared) return wholeCore;
  const modules = compiled[Number(shared)];
  const module = modules.get(binary) ?? compile(binary, shared);
  modules.set(binary, module);
  return module;
}

export function newMemory(shared: boolean, maximum = MAX_PAGES): Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum, shared });
  } catch (cause) {
    const message =
      "The system refused WebAssembly its memory. Under a limit such as ulimit -v, raise it or start Node with --disable-wasm-trap-handler.";
    throw new BlockfitError("unsupported-runtime", message, { cause });
  }
}

export function instantiate(module: Module, memory: Memory): Partial<Kernels> {
  const imports = { memory: memory as WebAssembly.Memory };
  return instantiateSync(module, { env: imports, whole: imports }).instance.exports;
}
