// The pieces of SLIM's matrix (W + W') / 2 - diag(W), where W = (I - T)^-1 and T = decay * D^-1 diag(s) A diag(s).
// With q = decay * s^2 / D, T is similar to diag(q) A and to the symmetric S = diag(sqrt q) A diag(sqrt q).
import { Csr, rowStart, weightOf } from "../graph/csr";
import { Space } from "../linalg/vectors";
import { mulAdd } from "../math/lanes";
import { at, clear, get, put, threadSlot } from "../memory";
import { entryOf, setEntry } from "./spectral";

/** Writes q, sqrt q, 1 / s, q / s and s / q as five consecutive vectors. */
export function walkScales(
  chunk: i32,
  space: Space,
  chunkRows: i32,
  scale: usize,
  degrees: usize,
  decay: f64,
  out: usize,
): void {
  for (let row = chunk * chunkRows, end = min(space.rows, row + chunkRows); row < end; row++) {
    const s = entryOf(space, scale, row);
    const degree = entryOf(space, degrees, row);
    const q = degree > 0 ? (decay * s * s) / degree : 0;
    setEntry(space, out, row, q);
    setEntry(space, out + space.stride, row, Math.sqrt(q));
    setEntry(space, out + 2 * space.stride, row, q > 0 ? 1 / s : 0);
    setEntry(space, out + 3 * space.stride, row, q > 0 ? q / s : 0);
    setEntry(space, out + 4 * space.stride, row, q > 0 ? s / q : 0);
  }
}

/** The leading term of diag(W) - 1: the sum over j of T_ij T_ji. */
export function twoStepReturns(chunk: i32, space: Space, chunkRows: i32, graph: Csr, q: usize, out: usize): void {
  for (let row = chunk * chunkRows, end = min(space.rows, row + chunkRows); row < end; row++) {
    let sum: f64 = 0;
    for (let entry = rowStart(graph, row), last = rowStart(graph, row + 1); entry < last; entry++) {
      const weight = weightOf(graph, entry);
      sum += weight * weight * entryOf(space, q, get<i32>(graph.indices, entry));
    }
    setEntry(space, out, row, sum * entryOf(space, q, row));
  }
}

const PROBES = 8;
const ROW_BYTES: usize = 8 * PROBES;

/** previous = factor * diag(q) A current - previous, on eight columns at once. */
function chebyshevStep(graph: Csr, q: usize, factor: f64, current: usize, previous: usize): void {
  const indices = graph.indices;
  for (let row = 0; row < graph.rows; row++) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let entry = rowStart(graph, row), last = rowStart(graph, row + 1); entry < last; entry++) {
      const weight = f64x2.splat(weightOf(graph, entry));
      const source = current + get<usize>(indices, entry) * ROW_BYTES;
      a = mulAdd<f64>(a, weight, v128.load(source));
      b = mulAdd<f64>(b, weight, v128.load(source, 16));
      c = mulAdd<f64>(c, weight, v128.load(source, 32));
      d = mulAdd<f64>(d, weight, v128.load(source, 48));
    }
    const scale = f64x2.splat(factor * get<f64>(q, row));
    const target = previous + <usize>row * ROW_BYTES;
    v128.store(target, f64x2.sub(f64x2.mul(scale, a), v128.load(target)));
    v128.store(target, f64x2.sub(f64x2.mul(scale, b), v128.load(target, 16)), 16);
    v128.store(target, f64x2.sub(f64x2.mul(scale, c), v128.load(target, 32)), 32);
    v128.store(target, f64x2.sub(f64x2.mul(scale, d), v128.load(target, 48)), 48);
  }
}

/** Column by column, the inner products of x and y under the weights 1 / q that make diag(q) A symmetric. */
function innerProducts(rows: i32, q: usize, x: usize, y: usize, out: usize): void {
  clear<f64>(out, PROBES);
  for (let row = 0; row < rows; row++) {
    if (get<f64>(q, row) === 0) continue;
    const weight = f64x2.splat(1 / get<f64>(q, row));
    for (let i: usize = 0; i < ROW_BYTES; i += 16) {
      const offset = <usize>row * ROW_BYTES + i;
      v128.store(
        out + i,
        mulAdd<f64>(v128.load(out + i), weight, f64x2.mul(v128.load(x + offset), v128.load(y + offset))),
      );
    }
  }
}

/**
 * diag(W) - 1 = b' (I - S)^-1 b with b = S e_i, for eight nodes, in double precision. The Chebyshev series of
 * 1 / (1 - radius t) has coefficients in powers of `ratio`, and each product yields two of its moments.
 * `scratch` holds 2 * rows + 4 rows of eight doubles a thread.
 */
export function exactReturns(
  chunk: i32,
  graph: Csr,
  q: usize,
  radius: f64,
  ratio: f64,
  steps: i32,
  scratch: usize,
  out: usize,
): void {
  const n = graph.rows;
  const moments = scratch + <usize>(threadSlot * (2 * n + 4)) * ROW_BYTES;
  const first = moments + ROW_BYTES;
  const odd = first + ROW_BYTES;
  const even = odd + ROW_BYTES;
  let current = even + ROW_BYTES;
  let previous = current + <usize>n * ROW_BYTES;
  clear<f64>(current, 2 * n * PROBES);
  const probes = min(PROBES, n - chunk * PROBES);
  const results = at<f64>(out, chunk * PROBES);
  for (let probe = 0; probe < probes; probe++) {
    const node = chunk * PROBES + probe;
    for (let entry = rowStart(graph, node); entry < rowStart(graph, node + 1); entry++) {
      const row = get<i32>(graph.indices, entry);
      put<f64>(current, row * PROBES + probe, get<f64>(q, row) * weightOf(graph, entry) * Math.sqrt(get<f64>(q, node)));
    }
  }
  innerProducts(n, q, current, current, moments);
  const norm = 1 / Math.sqrt(1 - radius * radius);
  for (let probe = 0; probe < probes; probe++) put<f64>(results, probe, norm * get<f64>(moments, probe));
  for (let step = 0, coefficient = 2 * norm * ratio; step < steps; step++, coefficient *= ratio * ratio) {
    chebyshevStep(graph, q, (step === 0 ? 1.0 : 2.0) / radius, current, previous);
    innerProducts(n, q, current, previous, odd);
    innerProducts(n, q, previous, previous, even);
    if (step === 0) memory.copy(first, odd, ROW_BYTES);
    for (let probe = 0; probe < probes; probe++) {
      const oddMoment = 2 * get<f64>(odd, probe) - get<f64>(first, probe);
      const evenMoment = 2 * get<f64>(even, probe) - get<f64>(moments, probe);
      put<f64>(results, probe, get<f64>(results, probe) + coefficient * (oddMoment + ratio * evenMoment));
    }
    const next = previous;
    previous = current;
    current = next;
  }
}
