import { anySeed, type Checks, callback, integer, satisfying } from "../options.js";
import type { Arena, ArrayType, Pointer, TypedArray } from "./arena.js";
import { type Kernel, MAX_CALLS, MAX_CHUNKS } from "./board.js";
import type { Core } from "./core.js";
import type { Kernels } from "./generated/kernels.js";
import { coreCount, nextTask } from "./platform.js";
import { keepSpare, takeArena } from "./spares.js";
import { Team } from "./team.js";
import { turns } from "./turns.js";

/** How far a fit has come. */
export interface Progress {
  /** The step under way, in a word or two. */
  stage: string;
  /** From 0 to 1. It never falls, and ends at 1. */
  fraction: number;
}

/** The options that every fit accepts. */
export interface RunOptions {
  /** The same seed gives the same result, at any thread count and on any platform. Default 1. */
  seed?: number;
  /** The most threads to use. Default: the number of cores, up to 8. Small inputs use one. */
  threads?: number;
  /** Aborting it rejects the fit with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export const DEFAULT_SEED = 1;

export function runChecks(): Checks<RunOptions> {
  return {
    seed: anySeed,
    threads: integer(1, MAX_CALLS),
    signal: satisfying("an AbortSignal", (value) => typeof (value as AbortSignal | null)?.aborted === "boolean"),
    onProgress: callback,
  };
}

/** The options for a fit that makes up one part of the whole's progress. */
export function partOf({ seed, threads, signal, onProgress }: RunOptions, from: number, to: number): RunOptions {
  return {
    seed,
    threads,
    signal,
    onProgress: ({ stage, fraction }) => {
      if (stage !== "done" || to === 1) onProgress?.({ stage, fraction: from + (to - from) * fraction });
    },
  };
}

type AfterChunk<Name extends keyof Kernels> = Parameters<Kernels[Name]> extends [number, ...infer Rest] ? Rest : never;

/** A kernel's name, and its arguments after the chunk number. */
export type Call = { [Name in keyof Kernels]: [Name, ...AfterChunk<Name>] }[keyof Kernels];
export type Step = [chunks: number, ...Call];
type LooseStep = readonly [number, keyof Kernels, ...number[]];

/** Work written once for both the synchronous and the threaded driver: it yields calls, each with its chunk count. */
export type Steps<Result> = Generator<Step, Result, void>;

/** In rough multiply-adds. Below this, starting a worker takes longer than the job. */
const THREADED_WORK = 3e7;
const [BRIEF_FACTOR, COLD_FACTOR] = [2, 16];
const SLICE_MILLISECONDS = 20;
const COPY_BYTES = 1 << 23;

let warm = false;

export function runStepsNow<Result>(arena: Arena, steps: Steps<Result>): Result {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    const [chunks, name, ...values] = step.value as LooseStep;
    for (let chunk = 0; chunk < chunks; chunk++) (arena.kernels[name] as Kernel)(chunk, ...values);
  }
}

/** One fit's memory, threads, seed, progress and warnings. */
export class Run {
  readonly arena: Arena;
  readonly kernels: Kernels;
  readonly threads: number;
  readonly seed: number;
  readonly warnings: string[] = [];
  private streams = 0;
  private sliceEnd = performance.now() + SLICE_MILLISECONDS;
  private fraction = 0;
  private span = { from: 0, width: 1 };

  private constructor(
    core: Core,
    private readonly options: RunOptions,
    private readonly team: Team | undefined,
    private readonly endings: (() => Promise<void>)[],
  ) {
    this.arena = team?.arena.reset(core) ?? takeArena(core);
    this.kernels = this.arena.kernels;
    this.threads = team?.threads ?? 1;
    this.seed = options.seed ?? DEFAULT_SEED;
  }

  /**
   * The `work` to claim for a fit of many brief steps. While a process is new, compiling already keeps a second core busy,
   * so its first such fit must be far larger to repay starting workers.
   */
  static briefWork(work: number): number {
    const share = 1 / (warm ? BRIEF_FACTOR : COLD_FACTOR);
    warm ||= work >= THREADED_WORK;
    return share * work;
  }

  /** `work` estimates the job's multiply-adds, and decides whether workers are worth starting. */
  static async start<Result>(
    core: Core,
    options: RunOptions,
    work: number,
    body: (run: Run) => Promise<Result>,
  ): Promise<Result> {
    let team: Team | undefined;
    const endings: (() => Promise<void>)[] = [];
    try {
      const turn = turns.take(options.signal);
      if (turn !== undefined) await turn;
      options.signal?.throwIfAborted();
      if (work >= THREADED_WORK) team = Team.hire(core, options.threads ?? Math.min(8, coreCount()));
      const run = new Run(core, options, team, endings);
      const result = await body(run);
      run.throwIfStopped();
      options.onProgress?.({ stage: "done", fraction: 1 });
      if (!team) keepSpare(run.arena);
      return result;
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) team?.fail(error);
      throw error;
    } finally {
      turns.end();
      await team?.release();
      for (const ending of endings) await ending();
    }
  }

  /** The next of this run's independent seeds. */
  nextSeed(): number {
    return this.kernels.deriveSeed(this.seed, this.streams++);
  }

  /** Does something when the fit ends, however it ends. */
  atEnd(ending: () => Promise<void>): void {
    this.endings.push(ending);
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  /** Reports a fraction of the current `within` span. */
  progress(stage: string, fraction: number): void {
    const overall = this.span.from + this.span.width * Math.min(1, fraction || 0);
    this.fraction = Math.min(1, Math.max(this.fraction, overall));
    this.options.onProgress?.({ stage, fraction: this.fraction });
    this.throwIfStopped();
  }

  /** Runs a step whose own progress from 0 to 1 fills the part of this one's between `from` and `to`. */
  async within<Result>(from: number, to: number, step: () => Promise<Result>): Promise<Result> {
    const outer = this.span;
    this.span = { from: outer.from + from * outer.width, width: (to - from) * outer.width };
    const result = await step();
    this.span = outer;
    return result;
  }

  /** Frees what the step allocates. */
  async scoped<Result>(step: () => Promise<Result>): Promise<Result> {
    const top = this.arena.top;
    const result = await step();
    this.arena.top = top;
    return result;
  }

  /** Gives the event loop a turn when one is due, so that aborts and failures are noticed. */
  async pause(): Promise<void> {
    if (performance.now() < this.sliceEnd) return;
    turns.noteWork();
    await nextTask();
    this.sliceEnd = performance.now() + SLICE_MILLISECONDS;
    this.throwIfStopped();
  }

  /** Calls a kernel once for each chunk, on all threads. */
  parallel(chunks: number, ...call: Call): Promise<void> {
    return this.together([[chunks, ...call]]);
  }

  /** Runs the chunks of independent calls, on all threads. */
  async together(steps: readonly Step[]): Promise<void> {
    const total = steps.reduce((count, [chunks]) => count + chunks, 0);
    if (this.team && total > 1 && total <= MAX_CHUNKS) {
      const { board } = this.team;
      board.post(steps as readonly LooseStep[]);
      // A browser's main thread may not block, so it spins on the last chunks, between turns of the event loop.
      while (board.runChunk(true) || board.pending) if (performance.now() >= this.sliceEnd) await this.pause();
      return;
    }
    for (const [chunks, name, ...values] of steps as readonly LooseStep[]) {
      for (let chunk = 0; chunk < chunks; chunk++) {
        (this.kernels[name] as Kernel)(chunk, ...values);
        if (performance.now() >= this.sliceEnd) await this.pause();
      }
    }
  }

  async steps<Result>(steps: Steps<Result>): Promise<Result> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      await this.together([step.value]);
    }
  }

  /** `Arena.write` for arrays so large that copying them in one go would delay an abort. */
  async upload<Values extends TypedArray>(type: ArrayType<Values>, values: TypedArray): Promise<Pointer> {
    const pointer = this.arena.reserve(values.length * type.BYTES_PER_ELEMENT);
    const step = COPY_BYTES / type.BYTES_PER_ELEMENT;
    for (let from = 0; from < values.length; from += step) {
      this.arena.view(type, pointer, values.length).set(values.subarray(from, from + step), from);
      await this.pause();
    }
    return pointer;
  }

  private throwIfStopped(): void {
    this.options.signal?.throwIfAborted();
    this.team?.throwIfFailed();
  }
}
