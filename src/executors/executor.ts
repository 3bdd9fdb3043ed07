// Chains, shards, grid points and resamples are jobs: pure functions of plain data and a seed.
import type { Arena } from "../engine/arena.js";
import { MAX_CALLS } from "../engine/board.js";
import type { Run, RunOptions, Steps } from "../engine/run.js";
import { runChecks } from "../engine/run.js";
import { type Checks, satisfying } from "../options.js";

/** Jobs of one kind over the same data. Everything in it is plain data: objects, arrays, typed arrays and numbers. */
export interface JobBatch {
  kind: string;
  /** The large part. Later batches of a fit pass the same object, so it need be sent only once. */
  data: object;
  /** One for each job. */
  parameters: object[];
}

/** How a batch of jobs is stopped and followed. */
export interface JobControl {
  signal?: AbortSignal;
  /** May throw, which must end the batch with that error. */
  onProgress(fraction: number): void;
}

/** An executor's service to one fit. */
export interface JobSession {
  /** Resolves to the jobs' results, in order. */
  run(batch: JobBatch, control: JobControl): Promise<unknown[]>;
  /** Called when the fit ends, however it ends. */
  close(): Promise<void>;
}

/** Runs jobs somewhere else, with the same results. `blockfit/bullmq` makes one. Its members are not public API. */
export interface Executor {
  open(signal?: AbortSignal): Promise<JobSession>;
}

/** The options of fits whose work divides into jobs. */
export interface JobOptions extends RunOptions {
  /** Where the jobs run. Default: this process's threads. */
  executor?: Executor;
}

export function jobChecks(): Checks<JobOptions> {
  return {
    ...runChecks(),
    executor: satisfying("an executor", (value) => typeof (value as Executor | null)?.open === "function"),
  };
}

export interface JobContext {
  arena: Arena;
  /** How many threads may run the job's chunks, for sizing scratch space. */
  threads: number;
  report(fraction: number): void;
}

export interface JobKind<Data extends object, Loaded, Parameters extends object, Result> {
  name: string;
  /** Jobs side by side for each thread. Default 1. More cost memory, but brief steps then leave threads waiting less. */
  perThread?: number;
  /** Copies the data into an arena, once for all the jobs that share it. */
  load(arena: Arena, data: Data): Loaded;
  run(context: JobContext, loaded: Loaded, parameters: Parameters): Steps<Result>;
}

/** Runs enough jobs side by side to keep the threads busy. Their kernel calls are posted together, a step at a time. */
export async function runJobsHere<Loaded, Parameters extends object, Result>(
  run: Run,
  kind: Pick<JobKind<object, Loaded, Parameters, Result>, "run" | "perThread">,
  loaded: Loaded,
  parameters: readonly Parameters[],
  stage: string,
): Promise<Result[]> {
  const results: Result[] = [];
  const fractions = parameters.map(() => 0);
  const abreast = run.threads === 1 ? 1 : Math.min(MAX_CALLS, run.threads * (kind.perThread ?? 1));
  for (let first = 0; first < parameters.length; first += abreast) {
    await run.scoped(async () => {
      let active = parameters.slice(first, first + abreast).map((own, offset) => {
        const index = first + offset;
        const report = (fraction: number): void => {
          fractions[index] = fraction;
        };
        return { index, steps: kind.run({ arena: run.arena, threads: run.threads, report }, loaded, own) };
      });
      while (active.length > 0) {
        const advanced = active.map((job) => ({ job, step: job.steps.next() }));
        for (const { job, step } of advanced)
          if (step.done) [results[job.index], fractions[job.index]] = [step.value, 1];
        active = advanced.filter(({ step }) => !step.done).map(({ job }) => job);
        await run.together(advanced.flatMap(({ step }) => (step.done ? [] : [step.value])));
        run.progress(stage, fractions.reduce((a, b) => a + b) / fractions.length);
      }
    });
  }
  return results;
}

export type JobRunner<Parameters, Result> = (parameters: Parameters[], stage: string) => Promise<Result[]>;

const sessions = new WeakMap<Run, JobSession>();

async function openSession(run: Run, executor: Executor, signal?: AbortSignal): Promise<JobSession> {
  const session = await executor.open(signal);
  sessions.set(run, session);
  run.atEnd(() => session.close());
  return session;
}

/** A function that runs batches of jobs on this data, here or on the user's executor. */
export function jobRunner<Data extends object, Loaded, Parameters extends object, Result>(
  run: Run,
  { executor, signal }: JobOptions,
  kind: JobKind<Data, Loaded, Parameters, Result>,
  data: Data,
): JobRunner<Parameters, Result> {
  if (!executor) {
    const loaded = kind.load(run.arena, data);
    return (parameters, stage) => runJobsHere(run, kind, loaded, parameters, stage);
  }
  return async (parameters, stage) => {
    const session = sessions.get(run) ?? (await openSession(run, executor, signal));
    const onProgress = (fraction: number): void => run.progress(stage, fraction);
    return (await session.run({ kind: kind.name, data, parameters }, { signal, onProgress })) as Result[];
  };
}
