import type { Cell } from "./contingency.js";

/**
 * The one-to-one matching of rows to columns with the largest total count: for each row its column, or -1.
 * The Hungarian method over the occupied cells, whose counts must be whole. It searches from all waiting rows at once,
 * because counts tie often, and one search for each row would cross the same ties again and again.
 */
export function bestMatching(rows: number, columns: number, cells: readonly Cell[]): Int32Array {
  // Each row also has a column of its own, worth nothing, which stands for staying unmatched.
  const starts = new Int32Array(rows + 1);
  for (const { row } of cells) starts[row + 1]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row] + 1;
  const targets = new Int32Array(starts[rows]);
  const counts = new Float64Array(starts[rows]);
  const ends = starts.slice(1);
  for (let row = 0; row < rows; row++) targets[--ends[row]] = columns + row;
  // A row's profit and a column's price add up to at least their cell's count, and to just that if they are matched.
  const profits = new Float64Array(rows);
  const prices = new Float64Array(columns + rows);
  for (const { row, column, count } of cells) {
    targets[--ends[row]] = column;
    counts[ends[row]] = count;
    profits[row] = Math.max(profits[row], count);
  }
  const held = new Int32Array(rows).fill(-1);
  const owners = new Int32Array(columns + rows).fill(-1);
  const roots = new Int32Array(rows);
  const reachedFrom = new Int32Array(columns + rows);
  const reachedIn = new Int32Array(columns + rows);
  const slack = (row: number, entry: number): number => profits[row] + prices[targets[entry]] - counts[entry];

  let waiting = Array.from(held.keys());
  for (let search = 1; waiting.length > 0; search++) {
    // A tree grows from each waiting row along cells without slack, until it meets a free column.
    const reached = [...waiting];
    for (const row of waiting) roots[row] = row;
    for (const row of reached) {
      for (let entry = starts[row]; entry < starts[row + 1] && held[roots[row]] < 0; entry++) {
        const column = targets[entry];
        if (reachedIn[column] === search || slack(row, entry) > 0) continue;
        reachedIn[column] = search;
        reachedFrom[column] = row;
        if (owners[column] >= 0) {
          roots[owners[column]] = roots[row];
          reached.push(owners[column]);
          continue;
        }
        for (let free = column; free >= 0; ) {
          const taker = reachedFrom[free];
          owners[free] = taker;
          [held[taker], free] = [free, held[taker]];
        }
      }
    }
    const before = waiting.length;
    waiting = waiting.filter((row) => held[row] < 0);
    if (waiting.length < before) continue;
    // Every tree is stuck, so its columns grow dearer until another cell is as good.
    let step = Infinity;
    for (const row of reached)
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        if (reachedIn[targets[entry]] !== search) step = Math.min(step, slack(row, entry));
    for (const row of reached) {
      profits[row] -= step;
      if (held[row] >= 0) prices[held[row]] += step;
    }
  }
  return held.map((column) => (column < columns ? column : -1));
}

export function labelCount(labels: Int32Array): number {
  let most = -1;
  for (let node = 0; node < labels.length; node++) if (labels[node] > most) most = labels[node];
  return most + 1;
}

/** Matches the communities of `labels` to those of `reference`. `agreement` counts the nodes that then coincide. */
export function alignLabels(labels: Int32Array, reference: Int32Array): { matching: Int32Array; agreement: number } {
  const [rows, columns] = [labelCount(labels), labelCount(reference)];
  const counts = new Int32Array(rows * columns);
  for (let node = 0; node < labels.length; node++)
    if (labels[node] >= 0 && reference[node] >= 0) counts[labels[node] * columns + reference[node]]++;
  const cells: Cell[] = [];
  for (let i = 0; i < counts.length; i++)
    if (counts[i] > 0) cells.push({ row: Math.floor(i / columns), column: i % columns, count: counts[i] });
  const matching = bestMatching(rows, columns, cells);
  return {
    matching,
    agreement: matching.reduce((total, column, row) => total + (column < 0 ? 0 : counts[row * columns + column]), 0),
  };
}
