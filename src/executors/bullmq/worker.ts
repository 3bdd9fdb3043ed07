// The side of a distributed fit that takes jobs from the queue and runs them on threads.
import { Worker as Thread } from "node:worker_threads";
import type { Job, Worker } from "bullmq";
import { BlockfitError, messageOf } from "../../errors.js";
import { FitStore, isFitName } from "./fit-store.js";
import type { JobReply, JobRequest } from "./job-thread.js";
import { BUILD, DEFAULT_TIMEOUT_SECONDS, KEYS, Link, PREFIX, redisAddress, type Ticket } from "./link.js";

/** A worker that is silent for this long counts as dead, and its jobs go to another. */
const LIFE_MILLISECONDS = 5000;
const BEAT_MILLISECONDS = 1000;
/** A job that has lost this many workers probably kills them. */
const MOST_LOST_WORKERS = 5;
const STOPPED = "stopped, since its fit has ended";

export interface WorkerSetup {
  url: string;
  threads: number;
  /** The built form of job-thread.ts. */
  script: URL;
  log(line: string): void;
}

/** A thread, and the data that it has loaded. */
interface Slot {
  thread: Thread;
  fit: string;
  busy: boolean;
}

export class QueueWorker {
  private readonly worker: Worker<Ticket>;
  private readonly cache = new Map<string, Promise<Uint8Array | undefined>>();
  private readonly slots = new Set<Slot>();
  private heartbeat: ReturnType<typeof setTimeout> | undefined;
  private complained = false;
  private closed = false;

  private constructor(
    readonly link: Link,
    private readonly setup: WorkerSetup,
  ) {
    this.worker = new link.bullmq.Worker<Ticket>(BUILD, (job) => this.process(job), {
      connection: link.redis,
      prefix: PREFIX,
      concurrency: setup.threads,
      lockDuration: LIFE_MILLISECONDS,
      lockRenewTime: BEAT_MILLISECONDS,
      skipStalledCheck: true,
      stalledInterval: BEAT_MILLISECONDS,
      maxStalledCount: MOST_LOST_WORKERS,
      runRetryDelay: BEAT_MILLISECONDS,
    });
    this.worker.on("error", (error) => this.complain(link.failure(error)));
  }

  static async start(setup: WorkerSetup): Promise<QueueWorker> {
    const link = await Link.open(redisAddress(setup.url), DEFAULT_TIMEOUT_SECONDS);
    // A server that forbids writes would leave a worker that can only complain.
    await showLife(link).catch((error) => {
      link.close();
      throw error;
    });
    const worker = new QueueWorker(link, setup);
    await worker.beat();
    return worker;
  }

  /** Lets the running jobs finish. */
  async close(): Promise<void> {
    const { link } = this;
    const connected = link.redis.status === "ready";
    if (connected) await this.worker.close();
    this.closed = true;
    clearTimeout(this.heartbeat);
    for (const slot of this.slots) this.dismiss(slot);
    // Other workers restore the marks at their next beat.
    if (connected)
      await Promise.allSettled([link.tidy(this.worker), link.answer(link.redis.del(KEYS.alive, KEYS.anyAlive))]);
    link.close();
  }

  /** Shows life, and forgets the data of fits that have ended, stopping any of their jobs. */
  private async beat(): Promise<void> {
    try {
      await Promise.all([showLife(this.link), this.recoverLostJobs()]);
      // A job can start after its fit was forgotten, when the fit ended while its data was on the way.
      for (const fit of new Set([...this.cache.keys(), ...[...this.slots].map((slot) => slot.fit)])) {
        const store = new FitStore(this.link, fit);
        if ((await store.isAwaited()) && (await store.hasData())) continue;
        this.cache.delete(fit);
        for (const slot of this.slots) if (slot.fit === fit) this.dismiss(slot);
      }
      this.complained = false;
    } catch (error) {
      this.complain(error);
    }
    if (!this.closed) this.heartbeat = setTimeout(() => this.beat(), BEAT_MILLISECONDS);
  }

  /** BullMQ's check remakes a key without an expiry, so it runs here, with the lease straight after, not on its own timer. */
  private async recoverLostJobs(): Promise<void> {
    const { link, worker } = this;
    if (!worker.closing) await link.answer(worker.getBackend().moveStalledJobsToWait());
    await link.lease(worker);
  }

  /** Once for each outage. BullMQ reconnects by itself. */
  private complain(error: unknown): void {
    if (!this.complained && !this.closed) this.setup.log(`warning: ${messageOf(error)} Trying again.`);
    this.complained = true;
  }

  private dismiss(slot: Slot): void {
    this.slots.delete(slot);
    slot.thread.terminate();
  }

  /** A job that ends with neither a result nor an error is queued again, if anyone still waits for it. */
  private async process({ id = "", name: kind, data: ticket }: Job<Ticket>): Promise<void> {
    const { link, cache } = this;
    const announce = (fraction: number): void =>
      void link.redis.publish(KEYS.news, `${id} ${fraction}`).catch(() => {});
    const log = (outcome: string): void => this.setup.log(`${kind} ${id.slice(0, 8)}: ${outcome}`);
    const began = performance.now();
    try {
      if (!isFitName(ticket?.fit) || typeof ticket.parameters !== "string")
        throw new BlockfitError("invalid-data", "It is not a blockfit job.");
      const { fit } = ticket;
      const store = new FitStore(link, fit);
      // Taking the job may have remade the list of active jobs, without an expiry.
      const [done, awaited] = await Promise.all([store.hasResult(id), store.isAwaited(), link.lease(this.worker)]);
      if (done) return announce(1);
      if (!awaited) return log(STOPPED);
      if (!cache.has(fit)) cache.set(fit, store.data());
      const data = await cache.get(fit)?.catch((error) => {
        cache.delete(fit);
        throw error;
      });
      if (!data) {
        cache.delete(fit);
        return log("stopped, since its data is no longer in Redis");
      }
      const result = await this.compute(
        { kind, fit, data, parameters: Buffer.from(ticket.parameters, "base64") },
        announce,
      );
      if (!result) return log(STOPPED);
      await store.putResult(id, result);
      announce(1);
      log(`done in ${Math.round(performance.now() - began)} ms`);
    } catch (error) {
      if (link.silent) return this.complain(error);
      log(`failed: ${messageOf(error)}`);
      throw new Error(`[${error instanceof BlockfitError ? error.code : "worker-failed"}] ${messageOf(error)}`);
    }
  }

  private compute(request: JobRequest, announce: (fraction: number) => void): Promise<Uint8Array | undefined> {
    const idle = [...this.slots].filter(({ busy }) => !busy);
    const slot = idle.find(({ fit }) => fit === request.fit) ??
      idle[0] ?? { thread: new Thread(this.setup.script), fit: "", busy: false };
    this.slots.add(Object.assign(slot, { fit: request.fit, busy: true }));
    const { thread } = slot;
    return new Promise<Uint8Array | undefined>((resolve, reject) => {
      thread.on("error", reject).on("exit", () => {
        // A dismissed slot has already been removed.
        if (this.slots.delete(slot)) reject(new Error("Its thread ended."));
        else resolve(undefined);
      });
      thread.on("message", (reply: JobReply) => {
        if ("fraction" in reply) return announce(Math.min(0.99, reply.fraction));
        slot.busy = false;
        for (const event of ["message", "error", "exit"]) thread.removeAllListeners(event);
        if ("result" in reply) resolve(reply.result);
        else reject(new BlockfitError(reply.code, reply.message));
      });
      thread.postMessage(request);
    });
  }
}

function showLife(link: Link): Promise<unknown> {
  return link.answer(
    Promise.all([KEYS.alive, KEYS.anyAlive].map((key) => link.redis.set(key, BUILD, "PX", LIFE_MILLISECONDS))),
  );
}
