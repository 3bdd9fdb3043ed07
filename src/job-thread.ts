// The script of a queue worker's threads.
import { serveJobs } from "./executors/bullmq/job-thread.js";
import { methods } from "./generated/by-name.js";

serveJobs(Object.values(methods).flatMap(({ description }) => description.jobs ?? []));
