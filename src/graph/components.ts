import { Arena, type Pointer } from "../engine/arena.js";
import { BASE_CORE } from "../engine/cores/base.js";
import { writeRows } from "../linalg/upload.js";
import type { SparseRows } from "./csr.js";

export interface Components {
  /** In the arena: each node's component. */
  labels: Pointer;
  sizes: Int32Array;
}

export function findComponents(
  arena: Arena,
  csr: Pointer,
  nodes: number,
  labels = arena.reserve(4 * nodes),
): Components {
  const sizes = arena.reserve(4 * nodes);
  return { labels, sizes: arena.read(Int32Array, sizes, arena.kernels.labelComponents(csr, labels, sizes)) };
}

export function componentSizes({ indptr, indices }: SparseRows): Int32Array {
  const arena = new Arena(BASE_CORE);
  return findComponents(arena, writeRows(arena, { indptr, indices }), indptr.length - 1).sizes;
}
