import type { Core } from "../core.js";
import { BASE_BINARY } from "../generated/base-binary.js";
import { LAYERS_BINARY } from "../generated/layers-binary.js";
import { SPECTRAL_BINARY } from "../generated/spectral-binary.js";

/** With the optimiser for signs, layers and time. */
export const LAYERED_CORE: Core = [BASE_BINARY, SPECTRAL_BINARY, LAYERS_BINARY];
