// Permutations of one covariate, sixteen side by side. It is the design's basis that moves, so the networks are only
// ever read. Listed edges follow Freedman and Lane. Others take a studentised score statistic of the moved covariate.
import { dot, mulAdd } from "../../math/lanes";
import { below, selectStream, shuffle } from "../../math/random";
import { add, at, clear, get, put, threadSlot } from "../../memory";
import { LANE_BYTES, PermutationTest, residualsOf } from "./residuals";
import { projectOut } from "./sandwich";

const LANES = 16;
/** Edges whose shares are summed in singles, before that sum joins the total. */
const SUMMED_TOGETHER = 32;

function addSquares(sums: usize, scale: v128, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(sums, mulAdd<f32>(v128.load(sums), f32x4.mul(a, scale), f32x4.mul(a, scale)));
  v128.store(sums, mulAdd<f32>(v128.load(sums, 16), f32x4.mul(b, scale), f32x4.mul(b, scale)), 16);
  v128.store(sums, mulAdd<f32>(v128.load(sums, 32), f32x4.mul(c, scale), f32x4.mul(c, scale)), 32);
  v128.store(sums, mulAdd<f32>(v128.load(sums, 48), f32x4.mul(d, scale), f32x4.mul(d, scale)), 48);
}

function addShares(test: PermutationTest, sums: usize, statistics: v128): void {
  const whole = mulAdd<f32>(f32x4.splat(<f32>test.freedom), statistics, f32x4.splat(<f32>-test.saturation));
  v128.store(sums, f32x4.add(v128.load(sums), f32x4.div(statistics, f32x4.pmax(whole, statistics))));
}

/** The statistic is the square of the residuals' product with a moved vector, over the squares of its clusters' parts. */
function studentise(test: PermutationTest, residuals: usize, vector: usize, sums: usize): void {
  const n = test.subjects;
  const clusters = test.clusters;
  const bounds = test.bounds;
  // Eight lanes at a time, so that the sums stay in registers.
  for (let half: usize = 0; half < <usize>LANE_BYTES; half += 32) {
    let a = f32x4.splat(0);
    let b = a;
    let squaresA = f32x4.splat(1e-12);
    let squaresB = squaresA;
    let row = vector + half;
    for (let cluster = 0, i = 0; cluster < clusters; cluster++) {
      let residual = v128.load32_splat(at<f32>(residuals, i));
      let partA = f32x4.mul(residual, v128.load(row));
      let partB = f32x4.mul(residual, v128.load(row, 16));
      i++;
      row += LANE_BYTES;
      for (; clusters < n && i < get<i32>(bounds, cluster); i++, row += LANE_BYTES) {
        residual = v128.load32_splat(at<f32>(residuals, i));
        partA = mulAdd<f32>(partA, residual, v128.load(row));
        partB = mulAdd<f32>(partB, residual, v128.load(row, 16));
      }
      a = f32x4.add(a, partA);
      b = f32x4.add(b, partB);
      squaresA = mulAdd<f32>(squaresA, partA, partA);
      squaresB = mulAdd<f32>(squaresB, partB, partB);
    }
    addShares(test, sums + half, f32x4.div(f32x4.mul(a, a), squaresA));
    addShares(test, sums + half + 16, f32x4.div(f32x4.mul(b, b), squaresB));
  }
}

/** Adds the square of a vector's sum over an edge's listed subjects, less the other covariates' part. */
function projectList(list: usize, loadings: usize, vector: usize, overlaps: usize, nuisance: i32, sums: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = at<i32>(list, load<i32>(list)); list < end; list += 4) {
    const row = vector + load<usize>(list, 4);
    a = f32x4.add(a, v128.load(row));
    b = f32x4.add(b, v128.load(row, 16));
    c = f32x4.add(c, v128.load(row, 32));
    d = f32x4.add(d, v128.load(row, 48));
  }
  for (let j = 0; j < nuisance; j++, overlaps += LANE_BYTES) {
    const loading = f32x4.splat(-get<f32>(loadings, j));
    a = mulAdd<f32>(a, loading, v128.load(overlaps));
    b = mulAdd<f32>(b, loading, v128.load(overlaps, 16));
    c = mulAdd<f32>(c, loading, v128.load(overlaps, 32));
    d = mulAdd<f32>(d, loading, v128.load(overlaps, 48));
  }
  addSquares(sums, v128.load32_splat(at<f32>(loadings, nuisance)), a, b, c, d);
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

/** A vector has a row of lanes for each subject, and then for its product with each unmoved covariate. */
function movedVector(test: PermutationTest, moved: usize, vector: i32): usize {
  return moved + <usize>(vector * (test.subjects + 1 + test.vectors) * LANE_BYTES);
}

function moveBasis(test: PermutationTest, order: usize, moved: usize, lane: i32): void {
  const n = test.subjects;
  for (let j = 0; j < test.vectors; j++) {
    const from = at<f64>(test.basis, j * n);
    const to = at<f32>(movedVector(test, moved, j), lane);
    for (let i = 0; i < n; i++) put<f32>(to, i * LANES, <f32>get<f64>(from, get<i32>(order, i)));
    for (let other = 0; other < test.nuisance; other++) {
      let overlap: f64 = 0;
      for (let i = 0; i < n; i++) overlap += get<f64>(test.basis, other * n + i) * get<f32>(to, i * LANES);
      put<f32>(to, (n + other) * LANES, <f32>overlap);
    }
  }
}

function clusterStart(test: PermutationTest, cluster: i32): i32 {
  return cluster > 0 ? get<i32>(test.bounds, cluster - 1) : 0;
}

/** `order` has each cluster's sign, or the cluster whose value it takes. The other covariates are then taken out again. */
function moveClusters(test: PermutationTest, order: usize, moved: usize, lane: i32, work: usize): void {
  const n = test.subjects;
  for (let j = test.nuisance; j < test.vectors; j++) {
    const from = at<f64>(test.basis, (test.flips ? j : j + test.vectors - test.nuisance) * n);
    let total: f64 = 0;
    for (let cluster = 0, i = 0; cluster < test.clusters; cluster++) {
      const drawn = get<i32>(order, cluster);
      for (; i < get<i32>(test.bounds, cluster); i++) {
        put<f64>(work, i, test.flips ? drawn * get<f64>(from, i) : get<f64>(from, clusterStart(test, drawn)));
        total += get<f64>(work, i);
      }
    }
    for (let i = 0; i < n; i++) add<f64>(work, i, -total / n);
    projectOut(work, test.basis, test.nuisance, n);
    const earlier = at<f64>(work, n);
    projectOut(work, earlier, j - test.nuisance, n);
    const squares = dot<f64>(work, work, n);
    const scale = squares > 1e-12 ? 1 / Math.sqrt(squares) : 0.0;
    for (let i = 0, to = at<f32>(movedVector(test, moved, j), lane); i < n; i++) {
      put<f64>(earlier, (j - test.nuisance) * n + i, scale * get<f64>(work, i));
      put<f32>(to, i * LANES, <f32>(scale * get<f64>(work, i)));
    }
  }
}

export function permuteSixteen(chunk: i32, test: PermutationTest, firstChunk: i32): void {
  const n = test.subjects;
  const nuisance = test.nuisance;
  const first = LANES * (firstChunk + chunk);
  const own = test.scratch + <usize>threadSlot * test.scratchBytes;
  const others = own + LANE_BYTES;
  const totals = others + LANE_BYTES;
  const moved = totals + LANE_BYTES;
  const forests = movedVector(test, moved, test.vectors);
  const order = at<i32>(forests, LANES * test.nodes);
  const statistics = at<f64>(test.statistics, 2 * first);
  const threshold = f32x4.splat(<f32>test.threshold);
  clear<f32>(own, 3 * LANES);
  clear<v128>(statistics, LANES);
  memory.fill(forests, 255, order - forests);
  for (let lane = 0; lane < LANES; lane++) {
    const moves = first + lane > 0;
    selectStream(test.seed, first + lane);
    for (let i = 0; i < test.clusters; i++) put<i32>(order, i, test.flips ? (moves ? 2 * below(2) - 1 : 1) : i);
    if (moves && !test.flips) shuffle(order, test.clusters);
    if (test.listed) moveBasis(test, order, moved, lane);
    else moveClusters(test, order, moved, lane, at<f64>(order, n));
  }
  for (let edge = 0; edge < test.edges; edge++) {
    const residuals = residualsOf(test, edge);
    for (let j = test.listed ? 0 : nuisance; j < test.vectors; j++) {
      const vector = movedVector(test, moved, j);
      const sums = j < nuisance ? others : own;
      const loadings = at<f32>(test.loadings, edge * test.vectors);
      if (test.listed) projectList(residuals, loadings, vector, at<f32>(vector, n * LANES), nuisance, sums);
      else studentise(test, residuals, vector, sums);
    }
    let passing = 0;
    for (let i = 0; i < 4; i++) {
      let shares = get<v128>(own, i);
      if (nuisance)
        shares = f32x4.div(shares, f32x4.pmax(f32x4.sub(f32x4.splat(1), get<v128>(others, i)), f32x4.splat(1e-4)));
      put<v128>(totals, i, f32x4.add(get<v128>(totals, i), shares));
      put<v128>(own, i, f32x4.splat(0));
      put<v128>(others, i, f32x4.splat(0));
      passing |= i32x4.bitmask(f32x4.gt(shares, threshold)) << (4 * i);
    }
    if (first === 0 && passing & 1) put<i32>(test.components, edge, 0);
    for (; passing; passing &= passing - 1) {
      const lane = ctz(passing);
      const size = join(
        at<i32>(forests, lane * test.nodes),
        get<i32>(test.ends, 2 * edge),
        get<i32>(test.ends, 2 * edge + 1),
      );
      if (size > get<f64>(statistics, 2 * lane + 1)) put<f64>(statistics, 2 * lane + 1, size);
    }
    if ((edge + 1) % SUMMED_TOGETHER && edge + 1 < test.edges) continue;
    for (let lane = 0; lane < LANES; lane++) {
      add<f64>(statistics, 2 * lane, get<f32>(totals, lane));
      put<f32>(totals, lane, 0);
    }
  }
  for (let edge = 0; first === 0 && edge < test.edges; edge++)
    if (get<i32>(test.components, edge) === 0)
      put<i32>(test.components, edge, rootOf(forests, get<i32>(test.ends, 2 * edge)));
}
