// One Redis hash holds a fit's data, in pieces, and the results of its jobs. Deleting it ends the fit on all workers.
import { BlockfitError } from "../../errors.js";
import { BUILD, type Link, PREFIX } from "./link.js";
import { contentHash } from "./wire.js";

const PIECE_BYTES = 1 << 22;
const MOST_BYTES = 2 ** 32;
/** How long the data and results of a fit whose coordinator died wait for a rerun. */
const KEEP_SECONDS = 3600;
/** Written last, so that it marks the data as whole. */
const SIZE = "size";

/** A result that arrives after its fit has ended must not bring the key back. */
const PUT_RESULT = `if redis.call("HEXISTS", KEYS[1], "${SIZE}") == 1 then redis.call("HSET", KEYS[1], ARGV[1], ARGV[2]) end`;

export class Shelf {
  private readonly key: string;

  constructor(
    private readonly link: Link,
    readonly hash: string,
  ) {
    this.key = `${PREFIX}:${BUILD}:fit:${hash}`;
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
      // Another fit of the same data ended during the upload. Without the mark, the data is sent again.
      if (!piece) return void (await link.answer(link.redis.hdel(key, SIZE)));
      bytes.set(piece.subarray(0, bytes.length - from), from);
    }
    if (contentHash(bytes) !== this.hash) throw damaged;
    return bytes;
  }

  async putResult(id: string, { buffer, byteOffset, length }: Uint8Array): Promise<void> {
    await this.link.answer(this.link.redis.eval(PUT_RESULT, 1, this.key, id, Buffer.from(buffer, byteOffset, length)));
  }

  result(id: string, signal?: AbortSignal): Promise<Buffer | null> {
    return this.link.answer(this.link.redis.hgetBuffer(this.key, id), signal);
  }

  async hasResult(id: string): Promise<boolean> {
    return (await this.link.answer(this.link.redis.hexists(this.key, id))) === 1;
  }

  async remove(): Promise<void> {
    await this.link.answer(this.link.redis.unlink(this.key));
  }
}
