import type { Arena, Pointer } from "../engine/arena.js";
import { Csr } from "../engine/generated/structs.js";
import type { Run } from "../engine/run.js";
import type { SparseRows } from "./matrix.js";

/** Copies the rows into a run's arena, as the `Csr` struct that kernels take. */
export async function uploadRows(run: Run, { indptr, indices, weights }: SparseRows): Promise<Pointer> {
  return run.arena.struct(Csr, {
    rows: indptr.length - 1,
    indptr: await run.upload(Int32Array, indptr),
    indices: await run.upload(Int32Array, indices),
    weights: weights && (await run.upload(Float64Array, weights)),
  });
}

/** `uploadRows` for code that cannot wait. */
export function writeRows(arena: Arena, { indptr, indices, weights }: SparseRows): Pointer {
  return arena.struct(Csr, {
    rows: indptr.length - 1,
    indptr: arena.write(Int32Array, indptr),
    indices: arena.write(Int32Array, indices),
    weights: weights && arena.write(Float64Array, weights),
  });
}
