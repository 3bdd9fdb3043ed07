// The node attributes that set a community apart from all other nodes, by more than chance would.
import { numberOf } from "../covariates/infer.js";
import { mergeSpellings } from "../covariates/spellings.js";
import { isMissingValue } from "../graph/columns.js";
import { range } from "../linalg/matrix.js";
import { enrichmentEvidence, logFactorials, type RankBin, rankEvidence } from "./tails.js";

interface TraitBase {
  column: string;
  /** Minus the logarithm of its p-value, before allowing for the other tests. Comparable between columns of either type. */
  evidence: number;
}

/** A value that is more common in a community, or a number that is higher or lower there. */
export type Trait = TraitBase &
  (
    | { type: "categorical"; value: string; count: number; share: number; shareElsewhere: number }
    | { type: "continuous"; direction: "higher" | "lower"; median: number; medianOverall: number }
  );

/** The chance of showing any trait at all, if no column has anything to do with the communities. */
const FALSE_ALARM = 0.05;
const VALUES_PER_COLUMN = 3;
/** A value that fewer members have, or that is less enriched, says little of the community however sure it is. */
const [LEAST_SHARE, LEAST_LIFT] = [0.05, 1.3];
/** The same for numbers: how far from a half the chance must be that a member exceeds another node. */
const LEAST_SHIFT = 0.06;
/** Numbers with so few distinct values are only ever taken as codes. */
const FEW_VALUES = 6;
const ID_NAME = /(^|[^a-z])(id|key|index|uuid|guid)$|[a-z]Id$/;
const RANK_BINS = 64;

/** One reading of a column: each community's candidate traits, and how many tests were made to find them. */
export interface Candidates {
  traits: Trait[][];
  tests: number;
}

/** Bonferroni's bound. */
const leastEvidence = (tests: number): number => Math.log(tests / FALSE_ALARM);

/** A community's traits. The columns share the chance of a false alarm equally, and a column's tests share its part. */
export function traitsAmong(columns: readonly Candidates[], community: number): Trait[] {
  return columns.flatMap(({ traits, tests }) =>
    traits[community].filter(({ evidence }) => evidence > leastEvidence(columns.length * tests)),
  );
}

function categoricalTraits(column: string, texts: string[], labels: number[], k: number): Candidates {
  const [holders, counts] = [new Map<string, number>(), range(k).map(() => new Map<string, number>())];
  const members = new Int32Array(k);
  for (const [i, text] of texts.entries()) {
    holders.set(text, (holders.get(text) ?? 0) + 1);
    counts[labels[i]].set(text, (counts[labels[i]].get(text) ?? 0) + 1);
    members[labels[i]]++;
  }
  const tests = k * holders.size;
  const factorials = logFactorials(texts.length);
  const traits = counts.map((own, label) =>
    [...own]
      .flatMap(([value, count]): Trait[] => {
        const total = holders.get(value) ?? 0;
        const [share, shareElsewhere] = [count / members[label], (total - count) / (texts.length - members[label])];
        if (!(share >= Math.max(LEAST_SHARE, Math.min(LEAST_LIFT * shareElsewhere, shareElsewhere + 0.1)))) return [];
        const evidence = enrichmentEvidence(count, members[label], total, factorials);
        return evidence > leastEvidence(tests)
          ? [{ column, type: "categorical", value, count, share, shareElsewhere, evidence }]
          : [];
      })
      .sort((a, b) => b.evidence - a.evidence)
      .slice(0, VALUES_PER_COLUMN),
  );
  return { traits, tests };
}

/** By Mann and Whitney's rank test, which no outlier or skew can mislead. */
function continuousTraits(column: string, numbers: Float64Array, labels: number[], k: number): Candidates {
  const order = Int32Array.from(labels.keys()).sort((a, b) => numbers[a] - numbers[b]);
  const all = order.length;
  const [rankSums, sorted] = [new Float64Array(k), range(k).map((): number[] => [])];
  const bins: RankBin[] = [];
  let squares = 0;
  for (let from = 0, to = 0; from < all; from = to) {
    while (to < all && numbers[order[to]] === numbers[order[from]]) to++;
    const centred = (from + to - all) / 2;
    squares += (to - from) * centred * centred;
    if (from === 0 || bins[bins.length - 1].count + to - from > all / RANK_BINS) bins.push({ count: 0, total: 0 });
    bins[bins.length - 1].count += to - from;
    bins[bins.length - 1].total += (to - from) * centred;
    for (let place = from; place < to; place++) {
      rankSums[labels[order[place]]] += centred;
      sorted[labels[order[place]]].push(numbers[order[place]]);
    }
  }
  const medianOverall = numbers[order[all >> 1]];
  const traits = sorted.map((own, label): Trait[] => {
    const pairs = own.length * (all - own.length);
    const median = own[own.length >> 1];
    const telling = Math.abs(rankSums[label]) >= LEAST_SHIFT * pairs && (median - medianOverall) * rankSums[label] > 0;
    const evidence = telling ? rankEvidence(rankSums[label], own.length, { all, squares, bins }) : 0;
    if (!(evidence > leastEvidence(k))) return [];
    return [
      {
        column,
        type: "continuous",
        direction: median > medianOverall ? "higher" : "lower",
        median,
        medianOverall,
        evidence,
      },
    ];
  });
  return { traits, tests: k };
}

/** Each community's candidate traits in one column, or undefined if the column only tells nodes apart. */
export function candidatesOf(
  column: string,
  cells: ArrayLike<unknown>,
  allLabels: Int32Array,
  k: number,
  type: Trait["type"] | undefined,
  warn: (message: string) => void,
): Candidates | undefined {
  const nodes = range(allLabels.length).filter(
    (node) => allLabels[node] >= 0 && !isMissingValue(cells[node]) && typeof cells[node] !== "object",
  );
  const [labels, texts] = [nodes.map((node) => allLabels[node]), nodes.map((node) => String(cells[node]))];
  const numbers = Float64Array.from(nodes, (node) => numberOf(cells[node]));
  const numeric = numbers.every(Number.isFinite);
  const distinct = new Set(numeric ? texts : texts.map((text) => text.trim().toLowerCase())).size;
  const whole = numbers.every(Number.isInteger);
  const repeats = 2 * distinct <= nodes.length;
  const span = numbers.reduce((a, b) => Math.max(a, b), -Infinity) - numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const counter =
    whole &&
    distinct === nodes.length &&
    (span < 1.2 * distinct || ID_NAME.test(column) || ID_NAME.test(column.toLowerCase()));
  if (!type && (numeric ? counter : !repeats)) return undefined;
  const asCodes = type === "categorical" || !numeric || (!type && whole && repeats);
  const asAmounts = numeric && type !== "categorical" && (!asCodes || distinct > FEW_VALUES);
  if (!asCodes) return continuousTraits(column, numbers, labels, k);
  const spellings = mergeSpellings(column, texts, warn);
  const categories = texts.map((text) => spellings.get(text) ?? text);
  const codes = categoricalTraits(column, categories, labels, k);
  if (!asAmounts) return codes;
  // Whole numbers may be codes or amounts. One reading serves all communities: the one that says more.
  const amounts = continuousTraits(column, numbers, labels, k);
  const strength = ({ traits }: Candidates): number =>
    traits.reduce((total, [first]) => total + (first?.evidence ?? 0), 0);
  const { traits, tests } = strength(amounts) > strength(codes) ? amounts : codes;
  return { traits, tests: 2 * tests };
}
