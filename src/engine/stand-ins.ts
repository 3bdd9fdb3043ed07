// What the synchronous twins have in place of threads and the event loop.
import type { Core } from "./core.js";
import type { Team as Workers } from "./team.js";

export type Team = Workers;

/** A caller that never returns to the event loop would not hear of a dead worker, and would wait for it forever. */
export const Team = { hire: (_core: Core, _threads: number): Team | undefined => undefined };

export function nextTask(): void {}

/** A synchronous fit cannot wait for its turn, and ends before another begins. */
export const turns = { take(_signal?: AbortSignal): void {}, noteWork(): void {}, end(): void {} };
