import type { Pointer } from "../engine/arena.js";
import { Space } from "../engine/generated/structs.js";
import type { Run } from "../engine/run.js";

/** Fixed, so that sums have the same order at any thread count. Small enough that a chunk stays in the first cache. */
const CHUNK_BYTES = 16384;
const STRIP_BYTES = 1024;

/** Consecutive vectors, from `first`. */
export interface Span {
  first: Pointer;
  count: number;
}

export const NO_VECTORS: Span = { first: 0, count: 0 };

/** Vectors of one length and precision, in a run's arena. */
export class VectorSpace {
  readonly stride: number;
  readonly chunks: number;
  readonly chunkRows: number;
  readonly struct: Pointer;
  /** The precision's unit roundoff. */
  readonly epsilon: number;

  constructor(
    readonly run: Run,
    readonly rows: number,
    readonly single: boolean,
  ) {
    const bytes = single ? 4 : 8;
    this.stride = Math.ceil((rows * bytes) / 64) * 64;
    this.chunks = Math.ceil(this.stride / CHUNK_BYTES);
    this.chunkRows = CHUNK_BYTES / bytes;
    this.epsilon = single ? 2 ** -24 : 2 ** -53;
    this.struct = run.arena.struct(Space, {
      rows,
      stride: this.stride,
      chunkBytes: CHUNK_BYTES,
      single: Number(single),
    });
  }

  /** `count` consecutive vectors with zero padding and otherwise unset entries. */
  allocate(count = 1): Pointer {
    const first = this.run.arena.reserve(count * this.stride);
    for (let i = 1; i <= count; i++) this.run.arena.view(Uint8Array, this.at(first, i) - 64, 64).fill(0);
    return first;
  }

  at(first: Pointer, index: number): Pointer {
    return first + index * this.stride;
  }

  view(vector: Pointer): Float32Array | Float64Array {
    return this.run.arena.view<Float32Array | Float64Array>(
      this.single ? Float32Array : Float64Array,
      vector,
      this.rows,
    );
  }

  randomize(out: Pointer, seed: number): Promise<void> {
    return this.run.parallel(this.chunks, "randomVector", this.struct, out, seed);
  }

  /** out = factor * diagonal * x + plus */
  scale(out: Pointer, factor: number, x: Pointer, diagonal: Pointer = 0, plus: Pointer = 0): Promise<void> {
    return this.run.parallel(this.chunks, "scaleVector", this.struct, out, factor, diagonal, x, plus);
  }

  /** Subtracts `amounts` of the vectors from `removed` on, then measures what is left of x against `against`. */
  async subtract(
    x: Pointer,
    removed: Pointer,
    amounts: readonly number[],
    against: Span = NO_VECTORS,
  ): Promise<{ dots: number[]; norm: number }> {
    const { arena } = this.run;
    const top = arena.top;
    const width = against.count + 1;
    const coefficients = arena.write(
      Float64Array,
      amounts.map((amount) => -amount),
    );
    const partials = arena.reserve(8 * width * this.chunks);
    await this.run.parallel(
      this.chunks,
      "updateAndMeasure",
      this.struct,
      x,
      removed,
      amounts.length,
      coefficients,
      against.first,
      against.count,
      partials,
    );
    const shares = arena.view(Float64Array, partials, width * this.chunks);
    const dots = new Array<number>(width).fill(0);
    for (let at = 0; at < shares.length; at += width) for (let i = 0; i < width; i++) dots[i] += shares[at + i];
    arena.top = top;
    return { norm: Math.sqrt(dots.pop() ?? 0), dots };
  }

  measure(x: Pointer, against: Span): Promise<{ dots: number[]; norm: number }> {
    return this.subtract(x, 0, [], against);
  }

  /** Overwrites the first vectors of the span with combinations of all of them, one for each of `rows`. */
  rotate(basis: Span, rows: readonly ArrayLike<number>[]): Promise<void> {
    const { arena, threads } = this.run;
    return this.run.scoped(() => {
      const rotation = arena.reserve(8 * rows.length * basis.count);
      const entries = arena.view(Float64Array, rotation, rows.length * basis.count);
      for (const [i, row] of rows.entries()) entries.set(row, i * basis.count);
      const scratch = arena.reserve(threads * rows.length * STRIP_BYTES);
      return this.run.parallel(
        this.chunks,
        "rotateBasis",
        this.struct,
        basis.first,
        basis.count,
        rotation,
        rows.length,
        scratch,
      );
    });
  }
}

/** A symmetric matrix, known only by its products. `out` and `x` are distinct. */
export type Operator = (out: Pointer, x: Pointer) => Promise<void>;
