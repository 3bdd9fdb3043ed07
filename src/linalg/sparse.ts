import type { Pointer } from "../engine/arena.js";
import { Slices, Tiles } from "../engine/generated/structs.js";
import type { SparseRows } from "./matrix.js";
import type { Operator, VectorSpace } from "./space.js";
import { uploadRows } from "./upload.js";

/** A product gives `weight * (left * (A x) + plus) + (1 - weight) * previous`. */
export interface ProductTerms {
  left?: Pointer;
  plus?: Pointer;
  weight?: number;
  previous?: Pointer;
}

/** Each row adds its entries in column order whatever the blocks are, so their size changes no result. */
function blockShiftFor(rows: number): number {
  return Math.min(rows > 1 << 20 ? 15 : 14, Math.max(11, 32 - Math.clz32(rows) - 5));
}

/** Every block of rows reads all of x, so a long x is taken in bands that stay in the last cache. */
const BAND_COLUMNS = 1 << 21;

/** Up to this many singles stay in the cache, where rows can read them at random. */
const SLICED_ROWS = 1 << 17;

/** A symmetric sparse matrix, regrouped for fast products. */
export class SparseMatrix {
  private constructor(
    readonly space: VectorSpace,
    private readonly tiles: Pointer,
    private readonly blocks: number,
    private readonly strips: number,
  ) {}

  /** The arena holds a copy of `rows` only while they are regrouped. `alsoRead` may use it, and allocate nothing lasting. */
  static async build(
    space: VectorSpace,
    rows: SparseRows,
    alsoRead?: (csr: Pointer) => Promise<void>,
  ): Promise<SparseMatrix> {
    const { run } = space;
    const { arena, kernels } = run;
    const entries = rows.indices.length;
    const shift = blockShiftFor(space.rows);
    const blocks = Math.ceil(space.rows / 2 ** shift);
    const sliced = space.single && !rows.weights && space.rows <= SLICED_ROWS;
    const slices = sliced
      ? arena.struct(Slices, {
          rows: space.rows,
          blockShift: shift,
          order: arena.reserve(space.stride),
          lengths: arena.reserve(space.stride),
          starts: arena.reserve(4 * blocks),
          entries: arena.reserve(4 * entries),
        })
      : 0;
    const tiles = arena.struct(Tiles, {
      rows: space.rows,
      single: Number(space.single),
      blockShift: shift,
      ...(sliced
        ? { slices }
        : {
            blocks,
            stripShift: shift,
            strips: blocks,
            cursors: arena.allocate(4 * blocks * blocks),
            starts: arena.reserve(4 * blocks * (blocks + 1)),
            entries: arena.reserve(4 * entries),
            values: rows.weights && arena.reserve((space.single ? 4 : 8) * entries),
          }),
    });
    await run.scoped(async () => {
      const csr = await uploadRows(run, rows);
      if (sliced) {
        await run.parallel(blocks, "fillSlices", slices, csr, arena.reserve(4096 * blocks));
      } else {
        await run.parallel(blocks, "countTiles", tiles, csr);
        kernels.placeTiles(tiles);
        await run.parallel(blocks, "fillTiles", tiles, csr);
      }
      await alsoRead?.(csr);
    });
    return new SparseMatrix(space, tiles, blocks, sliced ? 0 : blocks);
  }

  async multiply(
    out: Pointer,
    x: Pointer,
    { left = 0, plus = 0, weight = 1, previous = 0 }: ProductTerms = {},
  ): Promise<void> {
    const { blocks, strips, tiles, space } = this;
    const band = BAND_COLUMNS >> blockShiftFor(space.rows);
    let from = 0;
    do {
      const to = Math.min(strips, from + band);
      await space.run.parallel(blocks, "multiply", tiles, out, x, left, plus, weight, previous, from, to);
      from = to;
    } while (from < strips);
  }

  /** diag(scale) A diag(scale) */
  scaled(scale: Pointer): Operator {
    const scaledInput = this.space.allocate();
    return async (out, x) => {
      await this.space.scale(scaledInput, 1, x, scale);
      await this.multiply(out, scaledInput, { left: scale });
    };
  }
}
