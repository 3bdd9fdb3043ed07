// Sends a task to another thread. An abort ends that thread, so it stops any task at once and no late reply follows.
import type { Progress } from "../index.js";
import type { Reply, Tasks } from "./tasks.js";

const LOST = "The page could not start its work. Check that blockfit playground is still running, and reload.";

let idle: Worker | undefined;

export function perform<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  signal: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Promise<Awaited<ReturnType<Tasks[Name]>>> {
  signal.throwIfAborted();
  const thread = idle ?? new Worker(new URL("./task-thread.js", import.meta.url), { type: "module" });
  idle = undefined;
  return new Promise((resolve, reject) => {
    const release = (): void => {
      signal.removeEventListener("abort", abort);
      thread.onmessage = null;
      thread.onerror = null;
    };
    const end = (reason: unknown): void => {
      release();
      thread.terminate();
      reject(reason);
    };
    const abort = (): void => end(signal.reason);
    signal.addEventListener("abort", abort);
    thread.onerror = ({ message }) => end(new Error(message ?? LOST));
    thread.onmessage = ({ data: reply }: MessageEvent<Reply>) => {
      if ("progress" in reply) return onProgress?.(reply.progress);
      release();
      idle = thread;
      if ("error" in reply) reject(new Error(reply.error));
      else resolve(reply.value as never);
    };
    thread.postMessage({ name, input });
  });
}
