import { BlockfitError, messageOf } from "../errors.js";
import { Arena } from "./arena.js";
import { BOARD_BYTES, Board } from "./board.js";
import { type Core, canShareMemory, moduleOf } from "./core.js";
import { canStartThreads, idleTimer, nextTask, startThread, type Thread } from "./platform.js";

/** Long enough to serve a loop of fits, short enough that their memory soon goes back to the system. */
const IDLE_MILLISECONDS = 2000;

let current: Team | undefined;
/** The last team's memory. If the collector has not freed it yet, reusing it beats adding another. */
let retired: WeakRef<Arena> | undefined;

/**
 * Workers and the memory they share. There is one team at a time: a fit that finds it busy runs on the calling
 * thread, since the cores are already in use. An idle worker never collects garbage and would hold on to every
 * memory it was sent, so the team keeps one memory and successive fits reuse it.
 */
export class Team {
  readonly arena: Arena;
  readonly board: Board;
  private readonly workers: Thread[] = [];
  private failure: unknown;
  private busy = true;
  private retirement: ReturnType<typeof setTimeout> | undefined;

  private constructor(
    private readonly core: Core,
    readonly threads: number,
  ) {
    this.arena = retired?.deref() ?? new Arena(core, true);
    // Short of addresses, the system hands out a shared memory that cannot grow.
    this.arena.reset(core).reserve(1 << 20);
    const buffer = new SharedArrayBuffer(BOARD_BYTES);
    this.board = new Board(buffer, this.arena.kernelsOf(core));
    retired = undefined;
    // Nobody waits for a worker to start: it claims chunks once it is ready.
    try {
      for (let slot = 1; slot < threads; slot++) {
        const setup = {
          modules: core.map((binary) => moduleOf(binary, true)),
          memory: this.arena.memory,
          board: buffer,
          slot,
        };
        this.workers.push(startThread(setup, (cause) => this.fail(cause)));
      }
    } catch {
      // A page's policy, such as Trusted Types, forbids workers. The caller then claims every chunk.
    }
  }

  static hire(core: Core, threads: number): Team | undefined {
    if (threads < 2 || !canStartThreads() || !canShareMemory() || current?.busy) return undefined;
    // Workers at work cannot be sent another part, so a team that lacks one gives way to one that has both its own and that.
    const parts = [...new Set([...(current?.core ?? []), ...core])];
    if (current && (current.threads !== threads || current.failed || parts.length > current.core.length))
      current.dismiss();
    try {
      current ??= new Team(parts, threads);
    } catch {
      // Shared memory must reserve all its addresses at once. Where that is refused, one thread's may still be had.
      return undefined;
    }
    clearTimeout(current.retirement);
    current.busy = true;
    return current;
  }

  fail(cause: unknown): void {
    this.failure ??= cause;
  }

  private get failed(): boolean {
    return this.failure !== undefined || this.board.failed;
  }

  throwIfFailed(): void {
    if (!this.failed) return;
    const reason = this.failure ? messageOf(this.failure) : "a kernel trapped";
    const message = `A worker thread failed (${reason}). Set threads to 1 to run without workers.`;
    throw new BlockfitError("worker-failed", message, { cause: this.failure });
  }

  /** A fit that was aborted may have left chunks running, which must end before the memory serves another. */
  async release(): Promise<void> {
    this.board.withdraw();
    while (this.board.pending && !this.failed) await nextTask();
    if (this.failed) return this.dismiss();
    this.busy = false;
    this.retirement = idleTimer(() => this.dismiss(), IDLE_MILLISECONDS);
  }

  private dismiss(): void {
    clearTimeout(this.retirement);
    for (const worker of this.workers) worker.terminate();
    retired = this.failed ? undefined : new WeakRef(this.arena);
    current = undefined;
  }
}
