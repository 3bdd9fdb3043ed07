// A block's division in two: a first guess, and then greedy moves between the halves.
import { below, selectStream, shuffle } from "../../math/random";
import { at, get, put } from "../../memory";
import { changeOfMove } from "./change";
import { useTables } from "./counting";
import { markByNeighbour, markNearest, powerStep, startScores } from "./guesses";
import { OF_BLOCKS } from "./level";
import { makeMove, prepareBlockMove } from "./move";
import { degreeOf, hasOverflowed, moveNode, prepareMove, Search } from "./search";
import { LEAST_GAIN } from "./sweeps";

const MOST_PASSES = 8;

/** The split under way, which may take several calls. */
@unmanaged
class Split {
  /** A split is kept if it changes the length by less. If this is infinite, each is the spectrum's guess as it stands. */
  limit: f64;
  /** Four bytes for each node, and zeros for each key. */
  scores: usize;
  sums: usize;
  /** The edges' scores if the power iteration follows the weights, or else 0. */
  weights: usize;
  /** Steps of power iteration still to make. */
  powerSteps: i32;
  /** 0 between splits; 1 while the guess is made; then the passes. */
  pass: i32;
  /** The next member. */
  place: i32;
  /** The search's change at the start of the split, and of the pass. */
  before: f64;
  beforePass: f64;
}

function beginSplit(search: Search, split: Split, members: usize, size: i32): void {
  const level = search.level;
  put<i32>(level.sides, search.used, get<i32>(level.sides, search.cursor));
  put<i32>(level.parents, search.used, get<i32>(level.parents, search.cursor));
  shuffle(members, size);
  // A small block has few ways to divide, and a graph of blocks is too dense to tell much without its weights.
  const forced = split.limit === Infinity;
  const spectral = forced || (size > 16 && level.kind !== OF_BLOCKS && (size > 256 || below(2) === 0));
  if (spectral) startScores(size, split.scores);
  else if (below(2)) markNearest(search, members, size, split.scores);
  else markByNeighbour(search, members, size);
  split.weights = level.scores && below(2) ? level.scores : 0;
  split.powerSteps = spectral ? (3 * (29 - clz(size | 16))) >> i32(!forced) : 0;
  split.pass = 1;
  split.place = 0;
  split.before = search.change;
}

function endSplit(search: Search, split: Split, members: usize, size: i32): void {
  const block = search.cursor++;
  split.pass = 0;
  for (let i = 0; i < size; i++) put<u8>(search.settled, get<i32>(members, i), 0);
  if (get<i32>(search.level.sizes, search.used) === 0) return;
  if (search.change - split.before < split.limit) {
    search.used++;
    return;
  }
  prepareBlockMove(search.move, search.level, search.used);
  makeMove(search.move, search.level, search.used, block);
  for (let i = 0; i < size; i++) put<i32>(search.labels, get<i32>(members, i), block);
  search.change = split.before;
}

/** Gains shrink from pass to pass, so a split is given up once it would need several more gains like the last. */
function isOver(search: Search, split: Split): bool {
  if (split.pass === 1) return split.limit === Infinity || get<i32>(search.level.sizes, search.used) === 0;
  const gain = split.beforePass - search.change;
  return (
    gain <= 1e-3 * abs(search.change - split.before) ||
    split.pass > MOST_PASSES ||
    search.change - split.before - split.limit > 3 * gain
  );
}

/** Tries to split each block from the cursor to `end`. */
export function splitBlocks(_chunk: i32, search: Search, split: Split, end: i32, seed: f64, budget: i32): void {
  const level = search.level;
  useTables(search.tables);
  for (let left = budget; left > 0 && search.cursor < end && !hasOverflowed(search); left--) {
    const block = search.cursor;
    const members = at<i32>(search.members, get<i32>(search.starts, block));
    const size = get<i32>(search.starts, block + 1) - get<i32>(search.starts, block);
    if (size < 2 || search.used === level.capacity) {
      search.cursor++;
      continue;
    }
    if (split.pass === 0) {
      selectStream(seed, block);
      beginSplit(search, split, members, size);
    }
    if (split.powerSteps > 0) {
      split.powerSteps--;
      left -= powerStep(search, members, size, split.scores, split.sums, split.weights) >> 3;
      continue;
    }

    // The first pass moves the members that the guess marked. Later passes move any member that gains.
    const node = get<i32>(members, split.place++);
    const from = get<i32>(search.labels, node);
    const to = block + search.used - from;
    if (get<i32>(level.sizes, from) > 1 && (split.pass > 1 || get<u8>(search.settled, node))) {
      prepareMove(search, node);
      const change = changeOfMove(search.move, level, from, to, Infinity);
      if (split.pass === 1 || change < -LEAST_GAIN) moveNode(search, node, to, change);
      left -= (8 + degreeOf(search.graph, node)) >> 1;
    }
    if (split.place < size) continue;
    if (isOver(search, split)) {
      endSplit(search, split, members, size);
      continue;
    }
    split.pass++;
    split.place = 0;
    split.beforePass = search.change;
  }
}
