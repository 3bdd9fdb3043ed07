import { checkOptions, real } from "../../options.js";
import type { Executor } from "../executor.js";
import { Coordinator } from "./coordinator.js";
import { DEFAULT_TIMEOUT_SECONDS, redisAddress } from "./link.js";

/** The options of {@link bullmqExecutor}. */
export interface BullmqOptions {
  /** The seconds to wait for Redis to answer, or for a worker to appear. A job itself may take any time. Default 10. */
  timeout?: number;
}

/**
 * An `executor` that sends a fit's jobs through Redis to `blockfit worker` processes. Each fit makes its own
 * connection, and removes its keys and disconnects when it ends.
 *
 * @example
 * import { bsbm, simulateSbm } from "blockfit";
 * import { bullmqExecutor } from "blockfit/bullmq";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const executor = bullmqExecutor("redis://localhost:6379");
 * const fit = await bsbm(graph, { chains: 16, executor });
 * console.log(fit.sizes);
 */
export function bullmqExecutor(url: string, options: BullmqOptions = {}): Executor {
  checkOptions("bullmqExecutor", options, { timeout: real(0.1, 86_400) });
  const address = redisAddress(url);
  return { open: (signal) => Coordinator.open(address, options.timeout ?? DEFAULT_TIMEOUT_SECONDS, signal) };
}
