import { instantiate, moduleOf, newMemory } from "./core.js";
import type { Kernels } from "./generated/kernels.js";
import { SPECTRAL_BINARY } from "./generated/spectral-binary.js";

type PortableMath = Pick<Kernels, "exp" | "log" | "meanOf" | "probitLogOdds" | "logBeta" | "logGamma">;

let scalars: PortableMath | undefined;

/** Functions that give the same bits in every JavaScript engine, which Math's do not. */
export function portableMath(): PortableMath {
  scalars ??= instantiate(moduleOf(SPECTRAL_BINARY, false), newMemory(false, 1)) as PortableMath;
  return scalars;
}
