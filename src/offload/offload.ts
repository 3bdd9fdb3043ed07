// Turns a fit into one that runs on another thread.
import { nextTask } from "../engine/platform.js";
import { type RunOptions, runChecks } from "../engine/run.js";
import { BlockfitError, messageOf } from "../errors.js";
import type * as fits from "../generated/methods.js";
import type { GraphParts } from "../graph/collector.js";
import { type EdgeOptions, edgeChecks } from "../graph/edge-options.js";
import { Graph } from "../graph/graph.js";
import { toGraph } from "../graph/input.js";
import { withStamps } from "../graph/stamps.js";
import type { Described } from "../methods/method.js";
import type { SpectralOptions } from "../methods/spectral/types.js";
import { callback, checkOptions, satisfying } from "../options.js";
import { cloneable } from "./cloneable.js";
import { batchesOf, listingOf } from "./listing.js";
import type { FromThread, Input } from "./messages.js";
import { leavePlace, takePlace } from "./places.js";
import { FitThread } from "./thread.js";

type Fits = typeof fits;
/** The call alone, without the method's `description`. */
type Offloaded<Fit> = Fit extends Described & infer Call ? Call : never;
type Options = RunOptions & Pick<SpectralOptions, "cluster">;

function partsOf({
  indptr,
  indices,
  weights,
  ids,
  attributes,
  warnings,
  arcs,
  twoMode,
  negatives,
  layers,
}: Graph): GraphParts {
  const columns = [...attributes].map(
    ([name, column]) => [name, Array.isArray(column) ? column.map(cloneable) : column] as const,
  );
  return {
    rows: { indptr, indices, weights },
    ids,
    attributes: new Map(columns),
    warnings,
    arcs,
    twoMode,
    negatives,
    layers,
  };
}

/** The objects of other libraries hold functions, so a method for one graph gets it as a Graph. */
function inputOf(name: string, given: unknown, takesGraph: boolean, options: object): Input {
  const data = takesGraph && !(given instanceof Graph) ? toGraph(given, name, withStamps(options)) : given;
  if (data instanceof Graph) return { graph: partsOf(data) };
  const areGraphs = Array.isArray(data) && data.length > 0 && data.every((entry) => entry instanceof Graph);
  return areGraphs ? { graphs: data.map(partsOf) } : { other: data };
}

function uncopyable(name: string, cause: unknown): BlockfitError {
  const message = `${name} in a worker takes only a Graph and plain data, not functions, proxies or an executor: ${messageOf(cause).slice(0, 200)}`;
  return new BlockfitError("invalid-data", message, { cause });
}

async function fitOnThread(name: string, takesGraph: boolean, data: unknown, given: Options = {}): Promise<unknown> {
  satisfying("an object", (value) => typeof value === "object" && value !== null)(given, `The options of ${name}`);
  // In a regression, `cluster` names a column and travels with the other options.
  const { signal, onProgress, ...rest } = given;
  const { cluster: clusterer, ...others } = rest;
  const [cluster, options] = name === "regressNetworks" ? [undefined, rest] : [clusterer, others];
  runChecks().signal(signal, "signal");
  callback(onProgress, "onProgress");
  callback(cluster, "cluster");
  signal?.throwIfAborted();
  // A listing holds only the edges' ends and weights.
  const { negative, time, window, layer } = options as EdgeOptions;
  checkOptions(name, { negative, time, window, layer }, edgeChecks());
  const listing = takesGraph && !time && !layer ? listingOf(data) : undefined;
  const input = listing ? { batched: listing.kind } : inputOf(name, data, takesGraph, options);
  const request = { name, input, options, hasClusterer: cluster !== undefined };
  const turn = takePlace(signal);
  // A request that is not sent at once is copied now, so that later changes to it do not reach the fit.
  let copy: typeof request | undefined;
  let failure: BlockfitError | undefined;
  try {
    copy = turn || listing ? structuredClone(request) : request;
  } catch (cause) {
    failure = uncopyable(name, cause);
  }
  if (turn) await turn;
  try {
    if (!copy) throw failure;
    signal?.throwIfAborted();
    return await sendToThread(copy, listing, { signal, onProgress, cluster });
  } finally {
    leavePlace();
  }
}

function sendToThread(
  request: { name: string; input: Input; options: object; hasClusterer: boolean },
  listing: ReturnType<typeof listingOf>,
  { signal, onProgress, cluster }: Options,
): Promise<unknown> {
  const thread = FitThread.take();
  return new Promise((resolve, reject) => {
    let finished = false;
    const finish = (reusable: boolean): void => {
      finished = true;
      signal?.removeEventListener("abort", abort);
      thread.onMessage = () => {};
      thread.onFailure = () => {};
      if (reusable) thread.giveBack();
      else thread.end();
    };
    const stop = (error: unknown): void => {
      finish(false);
      reject(error);
    };
    const abort = (): void => stop(signal?.reason);
    const handle = async (message: FromThread): Promise<void> => {
      if ("progress" in message) return onProgress?.(message.progress);
      if ("points" in message) return thread.send({ labels: (await cluster?.(message.points, message.k)) ?? [] });
      finish("result" in message || message.code !== "worker-failed");
      if ("result" in message) resolve(message.result);
      else reject(new BlockfitError(message.code, message.message));
    };
    signal?.addEventListener("abort", abort);
    thread.onFailure = stop;
    thread.onMessage = (message) => handle(message).catch(stop);
    const start = async (): Promise<void> => {
      for (const batch of listing ? batchesOf(listing) : []) {
        thread.send({ batch });
        await nextTask();
        if (finished) return;
      }
      thread.send(request);
    };
    start().catch((cause) => stop(uncopyable(request.name, cause)));
  });
}

export function offloaded<Name extends keyof Fits>(name: Name, takesGraph: boolean): Offloaded<Fits[Name]> {
  return ((data: unknown, options?: Options) => fitOnThread(name, takesGraph, data, options)) as Offloaded<Fits[Name]>;
}
