// The script of the thread that performs tasks.
import { messageOf } from "../errors.js";
import type { Progress } from "../index.js";
import { type Reply, TASKS, type Tasks } from "./tasks.js";

const REPORT_MILLISECONDS = 30;

const send = (reply: Reply): void => self.postMessage(reply);

self.onmessage = async ({ data: { name, input } }: MessageEvent<{ name: keyof Tasks; input: never }>) => {
  let due = 0;
  const onProgress = (progress: Progress): void => {
    if (performance.now() < due) return;
    due = performance.now() + REPORT_MILLISECONDS;
    send({ progress });
  };
  try {
    send({ value: await TASKS[name](input, onProgress) });
  } catch (error) {
    send({ error: messageOf(error) });
  }
};
