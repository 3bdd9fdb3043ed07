// The side of a distributed fit that sends data and jobs, and gathers results.
import { EventEmitter, once } from "node:events";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { BlockfitError, type ErrorCode } from "../../errors.js";
import { sum } from "../../linalg/matrix.js";
import type { JobBatch, JobControl } from "../executor.js";
import { FitStore, fitName } from "./fit-store.js";
import { BUILD, KEEP_SECONDS, KEYS, Link, PREFIX, type Ticket } from "./link.js";
import { contentHash, decode, encode } from "./wire.js";

/** News can be lost, so this often the coordinator looks for itself. */
const CHECK_MILLISECONDS = 500;
const MOST_UPLOADS = 5;

interface Job {
  /** The hash of everything that decides the result, so that a rerun finds it. */
  id: string;
  ticket: Ticket;
  fraction: number;
  outcome?: { result: unknown };
}

/** Workers put the error's code before its message. BullMQ's own reasons have none. */
function jobFailure(reason: string): BlockfitError {
  const [, code, message = reason] = /^\[([a-z-]+)\] (.*)$/s.exec(reason) ?? [];
  return new BlockfitError(
    code === "too-large" ? (code satisfies ErrorCode) : "worker-failed",
    `A job failed on a worker: ${message}`,
  );
}

export class Coordinator {
  private readonly queue: Queue<Ticket>;
  private readonly listener: Redis;
  private readonly news = new EventEmitter().setMaxListeners(0);
  private readonly stores = new Map<object, FitStore>();
  /** Set when Redis or the workers are lost. Finished jobs are then left for a rerun. */
  private stranded = false;

  private constructor(private readonly link: Link) {
    this.queue = new link.bullmq.Queue<Ticket>(BUILD, {
      connection: link.redis,
      prefix: PREFIX,
      skipMetasUpdate: true,
    });
    // The requests that an error affects report it.
    this.queue.on("error", () => {});
    this.listener = link.client().on("message", (_, text) => this.news.emit("news", ...text.split(" ")));
  }

  static async open(address: URL, seconds: number, signal?: AbortSignal): Promise<Coordinator> {
    const link = await Link.open(address, seconds, signal);
    const coordinator = new Coordinator(link);
    await link.answer(coordinator.listener.subscribe(KEYS.news), signal).catch((error) => {
      link.close();
      throw error;
    });
    return coordinator;
  }

  async run({ kind, data, parameters }: JobBatch, { signal, onProgress }: JobControl): Promise<unknown[]> {
    const { link, queue } = this;
    const store = this.stores.get(data) ?? (await this.openStore({ kind, data, parameters }, signal));
    const jobs = parameters.map((own): Job => {
      const ticket = { fit: store.fit, parameters: encode(own).toString("base64") };
      return { id: contentHash(encode([kind, ticket])).slice(0, 32), ticket, fraction: 0 };
    });
    const pending = (): Job[] => jobs.filter(({ outcome }) => !outcome);
    const collect = async (some: Job[]): Promise<void> => {
      const ids = some.map(({ id }) => id);
      for (const [index, bytes] of (await store.results(ids, signal)).entries())
        if (bytes) Object.assign(some[index], { outcome: { result: decode(bytes) }, fraction: 1 });
    };
    const hear = (id: string, fraction: string): void => {
      for (const job of pending()) if (job.id === id) job.fraction = Number(fraction) || 0;
    };
    // Adding a job that is already queued or running does nothing, so this also restores those that were lost.
    const submit = (): Promise<unknown> => {
      const options = { removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS } };
      const entries = pending().map(({ id, ticket }) => ({
        name: kind,
        data: ticket,
        opts: { ...options, jobId: id },
      }));
      const ids = entries.map(({ opts }) => opts.jobId);
      return link.answer(queue.addBulk(entries), signal).then(() => link.lease(queue, ids));
    };

    this.news.on("news", hear);
    try {
      await collect(jobs);
      await submit();
      let [uploads, nextCheck] = [0, performance.now() + CHECK_MILLISECONDS];
      while (pending().length > 0) {
        const announced = pending().filter(({ fraction }) => fraction === 1);
        for (const job of announced) job.fraction = 0;
        if (announced.length > 0) await collect(announced);
        else if (performance.now() < nextCheck) await this.nextNews(nextCheck - performance.now(), signal);
        else {
          await collect(pending());
          if (pending().length === 0) break;
          await this.throwIfFailed(pending(), signal);
          await this.awaitWorkers(signal);
          if (!(await store.hasData(signal))) {
            if (++uploads > MOST_UPLOADS) throw link.failure("it keeps dropping the fit's data. Raise its maxmemory");
            await store.putData(encode(data), signal);
          }
          await Promise.all([store.renew(signal), submit()]);
          nextCheck = performance.now() + CHECK_MILLISECONDS;
        }
        onProgress(sum(jobs.map(({ fraction }) => fraction)) / jobs.length);
      }
      return jobs.map(({ outcome }) => outcome?.result);
    } catch (error) {
      this.stranded ||= link.silent;
      if (!link.silent) await Promise.allSettled(pending().map(({ id }) => link.answer(queue.remove(id))));
      throw error;
    } finally {
      this.news.off("news", hear);
    }
  }

  /** Never fails: a key that cannot be removed now expires. */
  async close(): Promise<void> {
    const { link, queue } = this;
    const leave = async (store: FitStore): Promise<void> => {
      await link.answer(this.listener.unsubscribe(store.key));
      if (!(await store.isAwaited())) await store.remove();
    };
    const stores = this.stranded ? [] : [...this.stores.values()];
    if (!link.silent) await Promise.allSettled([...stores.map(leave), link.tidy(queue)]);
    link.close();
  }

  private async openStore({ kind, data, parameters }: JobBatch, signal?: AbortSignal): Promise<FitStore> {
    await this.awaitWorkers(signal);
    const bytes = encode(data);
    const store = new FitStore(this.link, fitName(bytes, encode([kind, parameters])));
    this.stores.set(data, store);
    await this.link.answer(this.listener.subscribe(store.key), signal);
    await ((await store.hasData(signal)) ? store.renew(signal) : store.putData(bytes, signal));
    return store;
  }

  private async nextNews(milliseconds: number, signal?: AbortSignal): Promise<void> {
    const wake = (): boolean => this.news.emit("news");
    const timer = setTimeout(wake, milliseconds);
    await once(this.news, "news", { signal }).catch(() => {});
    clearTimeout(timer);
    signal?.throwIfAborted();
  }

  private async throwIfFailed(jobs: readonly Job[], signal?: AbortSignal): Promise<void> {
    const failed = await this.link.answer(this.queue.getFailed(), signal);
    const own = failed.find(({ id }) => jobs.some((job) => job.id === id));
    if (own) throw jobFailure(own.failedReason);
  }

  private async awaitWorkers(signal?: AbortSignal): Promise<void> {
    const { link } = this;
    const deadline = performance.now() + 1000 * link.seconds;
    for (;;) {
      const [alive, other] = await link.answer(link.redis.mget(KEYS.alive, KEYS.anyAlive), signal);
      if (alive) return;
      if (performance.now() < deadline) {
        await this.nextNews(CHECK_MILLISECONDS / 5, signal);
        continue;
      }
      this.stranded = true;
      throw new BlockfitError(
        "worker-failed",
        other && other !== BUILD
          ? `The workers on ${link.name} run another version of blockfit, ${other}, and this is ${BUILD}. Install the same on every machine.`
          : `No worker has been on ${link.name} for ${link.seconds} s. Start one with: blockfit worker --redis URL`,
      );
    }
  }
}
