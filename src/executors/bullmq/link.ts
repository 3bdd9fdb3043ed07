// A connection to Redis whose every wait is bounded, and whose errors never hold the password.
import { isIP } from "node:net";
import type * as BullMq from "bullmq";
import type { Redis } from "ioredis";
import { BlockfitError, messageOf } from "../../errors.js";

declare const BUILD_ID: string;

/** Results are the same only between builds of the same source, so each build has its own queue and keys. */
export const BUILD = BUILD_ID;
export const PREFIX = "blockfit";
export const KEYS = {
  /** Present while a worker of this build lives. */
  alive: `${PREFIX}:${BUILD}:alive`,
  /** The build of the worker that last showed life. */
  anyAlive: `${PREFIX}:alive`,
  /** The channel on which workers tell of a job's progress. */
  news: `${PREFIX}:${BUILD}:news`,
};

/** What the queue holds for a job. */
export interface Ticket {
  /** The name of its `FitStore`. */
  fit: string;
  /** Encoded, in base 64. */
  parameters: string;
}

export const DEFAULT_TIMEOUT_SECONDS = 10;
/** How long the keys of a fit whose coordinator died wait for a rerun. */
export const KEEP_SECONDS = 3600;

const DELETE_UNLESS_WAITING = `if redis.call("EXISTS", KEYS[1]) == 0 then redis.call("DEL", unpack(KEYS)) end`;
const EXPIRE_ALL = `for _, key in ipairs(KEYS) do redis.call("EXPIRE", key, ${KEEP_SECONDS}) end`;

export function redisAddress(url: unknown): URL {
  const address = typeof url === "string" && URL.canParse(url) ? new URL(url) : undefined;
  const isEscaped = !/%(?![0-9a-f]{2})/i.test(address?.href ?? "");
  // A password with a bare / ? or # would otherwise pass for the host and path, and be printed as such.
  if (
    address?.hostname &&
    /^rediss?:$/.test(address.protocol) &&
    /^(\/\d*)?$/.test(address.pathname) &&
    !/@/.test(address.search + address.hash) &&
    isEscaped
  )
    return address;
  throw new BlockfitError(
    "invalid-option",
    "The Redis URL must look like redis://host[:port][/database], or rediss:// for TLS. Put any user:password@ before the host, with its symbols percent-encoded.",
  );
}

async function libraries(): Promise<[typeof BullMq, typeof Redis]> {
  try {
    const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]);
    return [bullmq, Redis];
  } catch (cause) {
    const message = "Running on Redis needs two more packages. Add them with: npm install bullmq ioredis";
    throw new BlockfitError("unsupported-runtime", message, { cause });
  }
}

export class Link {
  readonly redis: Redis;
  /** The server, without credentials. */
  readonly name: string;
  /** Whether the last request went unanswered. */
  silent = false;
  private readonly clients: Redis[] = [];
  private lastError: unknown;

  private constructor(
    readonly bullmq: typeof BullMq,
    private readonly Client: typeof Redis,
    private readonly address: URL,
    readonly seconds: number,
  ) {
    this.name = `Redis at ${address.hostname}:${address.port || 6379}`;
    this.redis = this.client();
  }

  static async open(address: URL, seconds: number, signal?: AbortSignal): Promise<Link> {
    const link = new Link(...(await libraries()), address, seconds);
    try {
      await link.answer(link.redis.connect(), signal);
      // ioredis only emits an error if the database does not exist, and goes on in the first.
      if (link.lastError) throw link.failure(link.lastError);
      return link;
    } catch (error) {
      link.close();
      throw error;
    }
  }

  /** Another connection, which closes with this one. */
  client(): Redis {
    const { href, hostname, protocol } = this.address;
    // A host that serves many databases picks one by the name in the TLS greeting, where an address may not stand.
    const named = protocol === "rediss:" && !isIP(hostname.replace(/[[\]]/g, ""));
    const client = new this.Client(href, {
      ...(named && { tls: { servername: hostname } }),
      lazyConnect: true,
      maxRetriesPerRequest: null,
      disconnectTimeout: 0,
    });
    client.on("error", (error) => {
      this.lastError = error;
    });
    this.clients.push(client);
    return client;
  }

  /** The client's own errors are not kept as causes: they list the arguments of AUTH. */
  failure(error: unknown): BlockfitError {
    const reason = messageOf(error) || (error as NodeJS.ErrnoException).code;
    return new BlockfitError(
      "worker-failed",
      `Cannot use ${this.name}: ${this.withoutPassword(String(reason)).replace(/\.$/, "")}.`,
    );
  }

  private withoutPassword(text: string): string {
    const { password } = this.redis.options;
    return password ? text.replaceAll(password, "***") : text;
  }

  /** Waits for a reply, but no longer than the timeout or the signal allows. */
  answer<Reply>(request: Promise<Reply>, signal?: AbortSignal): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const finish = (settle: () => void): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        settle();
      };
      const abort = (): void => finish(() => reject(signal?.reason));
      const fail = (error: unknown): void => finish(() => reject(this.failure(error)));
      const timer = setTimeout(() => {
        this.silent = true;
        fail(`it gave no answer in ${this.seconds} s`);
      }, 1000 * this.seconds);
      signal?.addEventListener("abort", abort);
      if (signal?.aborted) abort();
      request.then(
        (reply) => {
          this.silent = false;
          finish(() => resolve(reply));
        },
        (error) => fail(/Connection is closed/.test(messageOf(error)) ? (this.lastError ?? error) : error),
      );
    });
  }

  /** BullMQ keeps these keys for good, and makes them anew when a job comes. */
  async tidy({ keys }: BullMq.QueueBase): Promise<void> {
    const names = [keys.wait, keys.meta, keys.id, keys.events, keys.marker];
    await this.answer(this.redis.eval(DELETE_UNLESS_WAITING, names.length, names));
  }

  /** Makes the keys of the queue and of these jobs expire, unless this is called again in time. */
  async lease(queue: BullMq.QueueBase, jobs: readonly string[] = []): Promise<void> {
    const own = ["wait", "active", "failed", "stalled", "meta", "id", "events", "marker"];
    const names = [...own, ...jobs].map((name) => queue.toKey(name));
    await this.answer(this.redis.eval(EXPIRE_ALL, names.length, names));
  }

  close(): void {
    for (const client of this.clients) client.disconnect();
  }
}
