// Freedman and Lane's permutations of one covariate, four at a time. Moving the subjects' residuals is the same as
// moving the design's basis the other way, so the networks are only ever read.
import { addScaled, dot } from "../../linalg/lanes";
import { selectStream, shuffle } from "../../math/random";
import { at, get, put, threadSlot } from "../../memory";

/** Edges side by side in `residuals`, and permutations in a chunk. */
const TILE = 8;
const LANES = 4;
/** Vectors of length 1 are held as 16-bit integers, whose products are exact and twice as fast as those of singles. */
const UNIT: f64 = 32767;

/** Subjects go in pairs, side by side for each of `width` vectors. */
function putPaired(vectors: usize, width: i32, vector: i32, subject: i32, value: f64): void {
  put<i16>(vectors, 2 * ((subject >> 1) * width + vector) + (subject & 1), <i16>nearest(UNIT * value));
}

@unmanaged
class PermutationTest {
  subjects: i32;
  nodes: i32;
  /** subjects by `stride`, singles; and whether they are counts, to be tested as log(1 + count). */
  responses: usize;
  stride: i32;
  counts: i32;
  /** For each edge that is tested: its place in `responses`, and its two nodes. */
  edges: i32;
  places: usize;
  ends: usize;
  /** Orthonormal and centred, a row for each: first the other covariates, `nuisance` in number, then the tested one. */
  basis: usize;
  nuisance: i32;
  vectors: i32;
  /** For each tile, its edges' in pairs, each of length 1. It starts as zeros. */
  residuals: usize;
  /** The partial R-squared above which an edge joins a component. */
  threshold: f64;
  seed: f64;
  /** For each permutation, of which the first moves nothing: the sum of R-squared, and the largest component's edges. */
  statistics: usize;
  /** For the first: each edge's component, or -1. */
  components: usize;
  scratch: usize;
  scratchBytes: usize;
}

export function residualise(chunk: i32, test: PermutationTest, tiles: i32): void {
  const n = test.subjects;
  const y = test.scratch + <usize>threadSlot * test.scratchBytes;
  for (let edge = chunk * tiles * TILE, end = min(test.edges, edge + tiles * TILE); edge < end; edge++) {
    const first = at<f32>(test.responses, get<i32>(test.places, edge));
    let mean: f64 = 0;
    for (let i = 0; i < n; i++) {
      const value = <f64>load<f32>(first + <usize>i * <usize>test.stride * 4);
      put<f64>(y, i, test.counts && value > 0 ? Math.log1p(value) : value);
      mean += get<f64>(y, i);
    }
    for (let i = 0; i < n; i++) put<f64>(y, i, get<f64>(y, i) - mean / n);
    const total = dot<f64>(y, y, n);
    for (let j = 0; j < test.nuisance; j++)
      addScaled<f64>(y, -dot<f64>(y, at<f64>(test.basis, j * n), n), at<f64>(test.basis, j * n), n);
    const left = dot<f64>(y, y, n);
    const scale = left > 1e-12 * total ? 1 / Math.sqrt(left) : 0;
    const tile = test.residuals + <usize>(edge & -TILE) * <usize>((n + 1) >> 1) * 4;
    for (let i = 0; i < n; i++) putPaired(tile, TILE, edge % TILE, i, scale * get<f64>(y, i));
  }
}

function addSquare(sums: usize, index: i32, product: v128): void {
  const value = f32x4.mul(f32x4.convert_i32x4_s(product), f32x4.splat(<f32>(1 / (UNIT * UNIT))));
  put<v128>(sums, index, f32x4.add(get<v128>(sums, index), f32x4.mul(value, value)));
}

/** Adds the squared products of a tile's edges with a vector in four orders to `sums`, LANES by TILE. */
function project(tile: usize, vector: usize, pairs: i32, sums: usize): void {
  let a0 = i32x4.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  for (const end = vector + <usize>pairs * 16; vector < end; vector += 16, tile += 32) {
    const low = v128.load(tile);
    const high = v128.load(tile, 16);
    let x = v128.load32_splat(vector);
    a0 = i32x4.add(a0, i32x4.dot_i16x8_s(x, low));
    a1 = i32x4.add(a1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(vector, 4);
    b0 = i32x4.add(b0, i32x4.dot_i16x8_s(x, low));
    b1 = i32x4.add(b1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(vector, 8);
    c0 = i32x4.add(c0, i32x4.dot_i16x8_s(x, low));
    c1 = i32x4.add(c1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(vector, 12);
    d0 = i32x4.add(d0, i32x4.dot_i16x8_s(x, low));
    d1 = i32x4.add(d1, i32x4.dot_i16x8_s(x, high));
  }
  addSquare(sums, 0, a0);
  addSquare(sums, 1, a1);
  addSquare(sums, 2, b0);
  addSquare(sums, 3, b1);
  addSquare(sums, 4, c0);
  addSquare(sums, 5, c1);
  addSquare(sums, 6, d0);
  addSquare(sums, 7, d1);
}

/** In a forest, a root holds -1 minus its component's number of edges. */
function rootOf(forest: usize, node: i32): i32 {
  let root = node;
  while (get<i32>(forest, root) >= 0) root = get<i32>(forest, root);
  for (let next = get<i32>(forest, node); next >= 0; node = next, next = get<i32>(forest, node))
    put<i32>(forest, node, root);
  return root;
}

/** Returns the edges of the component that results. */
function join(forest: usize, source: i32, target: i32): i32 {
  const a = rootOf(forest, source);
  const b = rootOf(forest, target);
  const size = -get<i32>(forest, a) + (a === b ? 0 : -1 - get<i32>(forest, b));
  put<i32>(forest, b, a);
  put<i32>(forest, a, -1 - size);
  return size;
}

export function permuteFour(chunk: i32, test: PermutationTest, firstChunk: i32): void {
  const n = test.subjects;
  const pairs = (n + 1) >> 1;
  const first = LANES * (firstChunk + chunk);
  const others = test.scratch + <usize>threadSlot * test.scratchBytes;
  const own = at<f32>(others, LANES * TILE);
  const moved = at<f32>(own, LANES * TILE);
  const order = at<f32>(moved, LANES * pairs * test.vectors);
  const forests = at<i32>(order, n);
  const statistics = at<f64>(test.statistics, 2 * first);
  memory.fill(forests, 255, <usize>(4 * LANES * test.nodes));
  for (let lane = 0; lane < LANES; lane++) {
    for (let i = 0; i < n; i++) put<i32>(order, i, i);
    selectStream(test.seed, first + lane);
    if (first + lane > 0) shuffle(order, n);
    for (let j = 0; j < test.vectors; j++)
      for (let i = 0; i < n; i++)
        putPaired(at<v128>(moved, j * pairs), LANES, lane, i, get<f64>(test.basis, j * n + get<i32>(order, i)));
    put<v128>(statistics, lane, f64x2.splat(0));
  }
  for (let start = 0; start < test.edges; start += TILE) {
    for (let i = 0; i < 16; i++) put<v128>(others, i, f32x4.splat(0));
    for (let j = 0; j < test.vectors; j++)
      project(
        test.residuals + <usize>start * <usize>pairs * 4,
        at<v128>(moved, j * pairs),
        pairs,
        j < test.nuisance ? others : own,
      );
    for (let i = 0; i < 2 * LANES; i++) {
      const left = f32x4.pmax(f32x4.sub(f32x4.splat(1), get<v128>(others, i)), f32x4.splat(1e-4));
      const shares = f32x4.div(get<v128>(own, i), left);
      const lane = at<v128>(statistics, i >> 1);
      const halves = f32x4.add(shares, v128.shuffle<f32>(shares, shares, 2, 3, 0, 1));
      store<f64>(lane, load<f64>(lane) + f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1));
      for (let bits = i32x4.bitmask(f32x4.gt(shares, f32x4.splat(<f32>test.threshold))); bits; bits &= bits - 1) {
        const edge = start + 4 * (i & 1) + ctz(bits);
        const forest = at<i32>(forests, (i >> 1) * test.nodes);
        const size = join(forest, get<i32>(test.ends, 2 * edge), get<i32>(test.ends, 2 * edge + 1));
        store<f64>(lane, max(load<f64>(lane, 8), size), 8);
        if (first === 0 && i < 2) put<i32>(test.components, edge, 0);
      }
    }
  }
  for (let edge = 0; first === 0 && edge < test.edges; edge++)
    if (get<i32>(test.components, edge) === 0)
      put<i32>(test.components, edge, rootOf(forests, get<i32>(test.ends, 2 * edge)));
}
