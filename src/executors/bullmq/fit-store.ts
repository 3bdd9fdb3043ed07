// One Redis hash holds a fit's data, in pieces, and the results of its jobs. Whoever waits for those subscribes to a
// channel of the same name, so that Redis itself knows when the last of them has gone, however it went.
import { BlockfitError } from "../../errors.js";
import { BUILD, KEEP_SECONDS, type Link, PREFIX } from "./link.js";
import { contentHash } from "./wire.js";

const PIECE_BYTES = 1 << 22;
const MOST_BYTES = 2 ** 32;
/** Written last, so that it marks the data as whole. */
const SIZE = "size";

/** A result that arrives after its fit has ended must not bring the key back. */
const PUT_RESULT = `if redis.call("HEXISTS", KEYS[1], "${SIZE}") == 1 then redis.call("HSET", KEYS[1], ARGV[1], ARGV[2]) end`;

/** The hash of the data, then that of the first jobs: a rerun has the same name, and another fit of the data does not. */
export function fitName(data: Uint8Array, firstJobs: Uint8Array): string {
  return `${contentHash(data)}-${contentHash(firstJobs).slice(0, 16)}`;
}

export function isFitName(name: unknown): name is string {
  return typeof name === "string" && /^[0-9a-f]{64}-[0-9a-f]{16}$/.test(name);
}

export class FitStore {
  readonly key: string;

  constructor(
    private readonly link: Link,
    readonly fit: string,
  ) {
    this.key = `${PREFIX}:${BUILD}:fit:${fit}`;
  }

  async isAwaited(): Promise<boolean> {
    const [, subscribers] = await this.link.answer(this.link.redis.pubsub("NUMSUB", this.key));
    return Number(subscribers) > 0;
  }

  async hasData(signal?: AbortSignal): Promise<boolean> {
    return (await this.link.answer(this.link.redis.hexists(this.key, SIZE), signal)) === 1;
  }

  async renew(signal?: AbortSignal): Promise<void> {
    await this.link.answer(this.link.redis.expire(this.key, KEEP_SECONDS), signal);
  }

  async putData(bytes: Buffer, signal?: AbortSignal): Promise<void> {
    const put = (field: string | number, value: Buffer | number): Promise<unknown> =>
      Promise.all([this.link.answer(this.link.redis.hset(this.key, field, value), signal), this.renew(signal)]);
    for (let from = 0; from < bytes.length; from += PIECE_BYTES)
      await put(from, bytes.subarray(from, from + PIECE_BYTES));
    await put(SIZE, bytes.length);
  }

  /** In shared memory. Undefined if the data has been removed. */
  async data(): Promise<Uint8Array | undefined> {
    const { link, key } = this;
    const size = await link.answer(link.redis.hget(key, SIZE));
    if (size === null) return undefined;
    const damaged = new BlockfitError("invalid-data", "The data in Redis does not match its hash.");
    if (!/^\d+$/.test(size) || Number(size) > MOST_BYTES) throw damaged;
    const bytes = new Uint8Array(new SharedArrayBuffer(Number(size)));
    for (let from = 0; from < bytes.length; from += PIECE_BYTES) {
      const piece = await link.answer(link.redis.hgetBuffer(key, String(from)));
      // An identical fit ended during the upload. Without the mark, the data is sent again.
      if (!piece) return void (await link.answer(link.redis.hdel(key, SIZE)));
      bytes.set(piece.subarray(0, bytes.length - from), from);
    }
    if (!this.fit.startsWith(contentHash(bytes))) throw damaged;
    return bytes;
  }

  async putResult(id: string, { buffer, byteOffset, length }: Uint8Array): Promise<void> {
    await this.link.answer(this.link.redis.eval(PUT_RESULT, 1, this.key, id, Buffer.from(buffer, byteOffset, length)));
  }

  results(ids: readonly string[], signal?: AbortSignal): Promise<(Buffer | null)[]> {
    return this.link.answer(Promise.all(ids.map((id) => this.link.redis.hgetBuffer(this.key, id))), signal);
  }

  async hasResult(id: string): Promise<boolean> {
    return (await this.link.answer(this.link.redis.hexists(this.key, id))) === 1;
  }

  async remove(): Promise<void> {
    await this.link.answer(this.link.redis.unlink(this.key));
  }
}
