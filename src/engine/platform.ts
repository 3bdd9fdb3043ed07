// What differs between Node and browsers. Node's modules are looked up at run time, so bundlers see no import.
import type { Memory, Module } from "./core.js";
import { WORKER_SOURCE } from "./generated/worker.js";

export interface WorkerSetup {
  modules: Module[];
  memory: Memory;
  board: SharedArrayBuffer;
  slot: number;
}

export interface Thread {
  terminate(): unknown;
}

export function canStartThreads(): boolean {
  if (typeof SharedArrayBuffer === "undefined") return false;
  if (typeof globalThis.process?.getBuiltinModule === "function") return true;
  return typeof Worker !== "undefined" && globalThis.crossOriginIsolated === true;
}

export function coreCount(): number {
  const os = globalThis.process?.getBuiltinModule?.("os");
  return os?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

let workerUrl: string | undefined;

export function startThread(setup: WorkerSetup, onFailure: (cause: unknown) => void): Thread {
  const nodeThreads = globalThis.process?.getBuiltinModule?.("worker_threads");
  if (nodeThreads) {
    const worker = new nodeThreads.Worker(WORKER_SOURCE, { eval: true, workerData: setup, execArgv: [] });
    // One that the system refuses to start holds no work, so the fit goes on without it.
    worker.on("error", () => {});
    worker.once("online", () =>
      worker.on("error", onFailure).on("exit", (code) => onFailure(new Error(`it exited with code ${code}`))),
    );
    worker.unref();
    return worker;
  }
  workerUrl ??= URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  const worker = new Worker(workerUrl);
  // A page's policy may forbid the worker. One that never started holds no work, so the fit goes on without it.
  worker.onmessage = () => {
    worker.onerror = (event) => onFailure(new Error(event.message));
  };
  worker.postMessage(setup);
  return worker;
}

/** Lets timers, messages and input run. Browsers delay a zero timeout, but not a message. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    // jsdom has neither.
    if (typeof MessageChannel !== "function") return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** A timer that does not keep Node alive. */
export function idleTimer(action: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, milliseconds);
  timer.unref?.();
  return timer;
}
