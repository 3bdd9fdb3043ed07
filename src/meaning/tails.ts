// How rarely a community drawn at random would differ from the other nodes as much. Each gives minus the log of that chance.

export function logFactorials(most: number): Float64Array {
  const table = new Float64Array(most + 1);
  for (let i = 2; i <= most; i++) table[i] = table[i - 1] + Math.log(i);
  return table;
}

/** Fisher's exact test, that `both` or more of the members hold a value. `both` must be above its expectation. */
export function enrichmentEvidence(both: number, members: number, holders: number, factorials: Float64Array): number {
  const all = factorials.length - 1;
  const logChoose = (n: number, r: number): number => factorials[n] - factorials[r] - factorials[n - r];
  let tail = 1;
  for (let [count, term] = [both, 1]; term > 1e-12; count++) {
    term *= ((holders - count) * (members - count)) / ((count + 1) * (all - holders - members + count + 1));
    tail += term;
  }
  return logChoose(all, members) - logChoose(holders, both) - logChoose(all - holders, members - both) - Math.log(tail);
}

/** Nodes of about the same rank: how many, and the sum of their centred ranks. */
export interface RankBin {
  count: number;
  total: number;
}

/** The large-deviation rate of a rank sum, when each node is a member with probability `share`. */
function rankSumRate(rankSum: number, share: number, bins: readonly RankBin[], all: number): number {
  const rateAt = (tilt: number): number =>
    bins.reduce(
      (rate, { count, total }) => rate - count * Math.log1p(share * Math.expm1((tilt * total) / count)),
      tilt * rankSum,
    );
  // The rate is concave in the tilt, so a ternary search finds its top.
  let [near, far] = [0, (100 * Math.sign(rankSum)) / all];
  for (let step = 0; step < 40; step++) {
    const third = (far - near) / 3;
    if (rateAt(near + third) < rateAt(far - third)) near += third;
    else far -= third;
  }
  return rateAt(near);
}

/**
 * Mann and Whitney's test, in both directions. Where most values tie, the rank sum of a small community is skewed and
 * the normal curve understates its tail, so the saddlepoint's deviate is taken if it is smaller.
 */
export function rankEvidence(
  rankSum: number,
  members: number,
  { all, squares, bins }: { all: number; squares: number; bins: readonly RankBin[] },
): number {
  const variance = (members * (all - members) * squares) / (all * (all - 1));
  const square = Math.min((rankSum * rankSum) / variance, 2 * rankSumRate(rankSum, members / all, bins, all));
  // Sampford's upper bound on the normal tail.
  return square / 2 + Math.log((Math.sqrt(2 * Math.PI) * (3 * Math.sqrt(square) + Math.sqrt(square + 8))) / 8);
}
