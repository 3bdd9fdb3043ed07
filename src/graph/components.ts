import { Arena, type Pointer } from "../engine/arena.js";
import { Csr } from "../engine/generated/structs.js";
import type { SparseRows } from "./csr.js";

export interface Components {
  /** In the arena: each node's component. */
  labels: Pointer;
  sizes: Int32Array;
}

export function findComponents(arena: Arena, csr: Pointer, nodes: number): Components {
  const labels = arena.reserve(4 * nodes);
  const sizes = arena.reserve(4 * nodes);
  return { labels, sizes: arena.read(Int32Array, sizes, arena.kernels.labelComponents(csr, labels, sizes)) };
}

export function componentSizes({ indptr, indices }: SparseRows): Int32Array {
  const arena = new Arena();
  const rows = indptr.length - 1;
  const csr = arena.struct(Csr, {
    rows,
    indptr: arena.write(Int32Array, indptr),
    indices: arena.write(Int32Array, indices),
  });
  return findComponents(arena, csr, rows).sizes;
}
