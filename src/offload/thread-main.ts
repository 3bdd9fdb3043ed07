// The script of the thread behind blockfit/worker. The build embeds it as text, so that no bundler has a file to find.
import type { Progress } from "../engine/run.js";
import { BlockfitError, messageOf } from "../errors.js";
import * as fits from "../generated/methods.js";
import { Graph } from "../graph/graph.js";
import { type Batch, fromBatches } from "./listing.js";
import type { FromThread, Input, ToThread } from "./messages.js";

/** A page can show no more than about one report in each frame. */
const REPORT_MILLISECONDS = 16;

const FITS: Record<string, (data: never, options: never) => Promise<unknown>> = fits;
const parent = globalThis.process?.getBuiltinModule?.("worker_threads").parentPort;
const send = (message: FromThread): void => (parent ?? self).postMessage(message);
const batches: Batch[] = [];
let onLabels: (labels: ArrayLike<number>) => void;

function cluster(points: number[][], k: number): Promise<ArrayLike<number>> {
  return new Promise((resolve) => {
    onLabels = resolve;
    send({ points, k });
  });
}

function rebuilt(input: Input): unknown {
  if ("batched" in input) return fromBatches(input.batched, batches.splice(0));
  if ("graphs" in input) return input.graphs.map((parts) => new Graph(parts));
  return "graph" in input ? new Graph(input.graph) : input.other;
}

async function receive(message: ToThread): Promise<void> {
  if ("labels" in message) return onLabels(message.labels);
  if ("batch" in message) return void batches.push(message.batch);
  let [due, lastStage] = [0, ""];
  const onProgress = (progress: Progress): void => {
    if (performance.now() < due && progress.stage === lastStage) return;
    [due, lastStage] = [performance.now() + REPORT_MILLISECONDS, progress.stage];
    send({ progress });
  };
  try {
    const options = { ...(message.options as object), onProgress, ...(message.hasClusterer && { cluster }) };
    send({ result: await FITS[message.name](rebuilt(message.input) as never, options as never) });
  } catch (error) {
    send({ code: error instanceof BlockfitError ? error.code : "worker-failed", message: messageOf(error) });
  }
}

if (parent) parent.on("message", receive);
else self.onmessage = ({ data }) => receive(data);
