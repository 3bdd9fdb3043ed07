// Whether communities survive small changes to the data (Hennig, "Cluster-wise assessment of cluster stability").
import { coreCount } from "../engine/platform.js";
import { DEFAULT_SEED, type RunOptions, runChecks } from "../engine/run.js";
import { BlockfitError } from "../errors.js";
import type { EdgeOptions } from "../graph/edge-options.js";
import type { EndOptions } from "../graph/from-objects.js";
import { nodesById } from "../graph/id-order.js";
import { type GraphInput, toGraph } from "../graph/input.js";
import { withStamps } from "../graph/stamps.js";
import { randomPairs, thinned } from "../graph/thinning.js";
import { range } from "../linalg/matrix.js";
import { checkFit, checkSameNodes, type Fit, type Stability } from "../methods/fit.js";
import type { RicherFields } from "../methods/richer.js";
import { checkOptions, integer, real, satisfying } from "../options.js";
import { type FitOptions, planRefits, type Refit } from "./refit.js";
import { StabilityTally } from "./scores.js";

/** The options of {@link stability}. */
export interface StabilityOptions extends RunOptions {
  /** How many times to fit again. Default 20. */
  refits?: number;
  /** The share of the edges that each refit goes without. Default 0.1. */
  share?: number;
  /** The options that the fit was given. Default: those that its result shows, such as k and its covariates. */
  fitOptions?: object;
}

/** Starting workers costs about this long, so they are hired only if the refits would take longer. */
const THREADED_MILLISECONDS = 1500;

/**
 * Fits again and again, each time without a random tenth of the edges, and scores how well the whole, each community
 * and each node hold. It takes the result of any method that finds communities.
 *
 * @see Hennig, "Cluster-wise assessment of cluster stability"
 * @example
 * import { detect, simulateSbm, stability } from "blockfit";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * const { mean } = await stability(graph, fit, { refits: 5 });
 * mean > 0.9; // => true
 */
export async function stability(input: GraphInput, fit: Fit, options: StabilityOptions = {}): Promise<Stability> {
  const fitOptions = satisfying("an object", (value) => typeof value === "object" && value !== null);
  checkOptions("stability", options, { ...runChecks(), refits: integer(1, 10_000), share: real(0, 0.5), fitOptions });
  checkFit(fit, "stability", "ids", "sizes");
  const { refits = 20, share = 0.1, seed = DEFAULT_SEED, threads = Math.min(8, coreCount()), onProgress } = options;
  const given = options.fitOptions as FitOptions | undefined;
  const { directed, twoMode } = (given ?? fit) as EndOptions;
  const {
    negative = (fit as RicherFields).signed ? "signed" : undefined,
    time,
    window,
    layer,
  } = (given ?? {}) as EdgeOptions;
  const ends = { directed: directed || undefined, twoMode: twoMode || undefined };
  const graph = toGraph(input, "stability", withStamps({ ...ends, negative, time, window, layer }));
  const plan = planRefits(graph, fit, given);
  checkSameNodes(graph, fit);

  const order = nodesById(graph.ids);
  const tally = new StabilityTally(fit);
  const failure = new AbortController();
  const stop = (): void => failure.abort(options.signal?.reason);
  const waiting = range(refits);
  let done = 0;
  const refitOne = async (method: Refit, refit: number): Promise<void> => {
    const own = (seed % 2 ** 32) * 10_007 + refit + 1;
    const perturbed = thinned(graph, randomPairs(order, share, own));
    tally.add(
      await method(perturbed.edgeCount > 0 || perturbed.negatives ? perturbed : graph, {
        ...plan.options,
        seed: own,
        threads: 1,
        signal: failure.signal,
      }),
    );
    onProgress?.({ stage: ++done === refits ? "done" : "refitting", fraction: done / refits });
  };
  const work = async (method: Refit): Promise<void> => {
    for (let refit = waiting.shift(); refit !== undefined; refit = waiting.shift()) await refitOne(method, refit);
  };
  /** Where workers cannot start, or the options cannot be copied to one, the refit runs here. */
  const workOffloaded = async (): Promise<void> => {
    const method = (await import("../offload/offload.js")).offloaded(plan.name, true) as unknown as Refit;
    await work((perturbed, own) =>
      method(perturbed, own).catch((error) =>
        error instanceof BlockfitError ? plan.method(perturbed, own) : Promise.reject(error),
      ),
    );
  };

  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", stop);
  try {
    const start = performance.now();
    await refitOne(plan.method, waiting.shift() ?? 0);
    const workers = (performance.now() - start) * waiting.length > THREADED_MILLISECONDS ? threads - 1 : 0;
    await Promise.all([work(plan.method), ...range(workers).map(workOffloaded)]);
    failure.signal.throwIfAborted();
    return tally.scores();
  } finally {
    options.signal?.removeEventListener("abort", stop);
    failure.abort();
  }
}
