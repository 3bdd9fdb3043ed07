export { type BullmqOptions, bullmqExecutor } from "./executors/bullmq/executor.js";
