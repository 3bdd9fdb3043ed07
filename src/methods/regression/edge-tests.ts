// A test and an estimate for each effect, from its edge's own regression on all the covariates.
import type { Pointer } from "../../engine/arena.js";
import { Study } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { range, sum } from "../../linalg/matrix.js";
import type { Design } from "./design.js";
import { MOST_FREEDOM, moderated, priorOf, tailOfF } from "./moderation.js";
import { robustTests } from "./robust-tests.js";
import { sandwichOf } from "./sandwich.js";
import { NEAR_POISSON } from "./screening.js";
import type { LoadedStudy } from "./study.js";

/** Of edges with counts of similar size, which share a prior. */
const BAND_EDGES = 500;

/** `pValues` and `qValues` are edges by terms, with the intercept's column unused. */
export interface EdgeTests {
  pValues: Float64Array;
  qValues: Float64Array;
  /** Each edge's own, and the degrees of freedom behind it: 0 for an edge that never varies. */
  dispersions: Float64Array;
  freedoms: Float64Array;
  /** By place, what multiplies the model's variance, or 0 if that stands; and by term, the degrees of freedom if not. */
  inflations: Float64Array;
  robustFreedoms: number[];
  /** The edges that vary. */
  tested: number[];
}

export interface OwnEstimate {
  estimate: number;
  standardError: number;
  /** Of the 95% interval. */
  lower: number;
  upper: number;
  separated: boolean;
}

/** Benjamini and Hochberg's adjustment, over the places that were tested. */
function adjust(pValues: Float64Array, tested: number): Float64Array {
  const qValues = new Float64Array(pValues.length).fill(1);
  const sorted = pValues.toSorted();
  const least = new Float64Array(sorted.length + 1).fill(1);
  for (let rank = sorted.length; rank > 0; rank--)
    least[rank - 1] = Math.min(least[rank], (sorted[rank - 1] * tested) / rank);
  for (let place = 0; place < pValues.length; place++) {
    const pValue = pValues[place];
    if (pValue === 1) continue;
    let low = 0;
    for (let width = sorted.length; width > 1; width -= width >> 1)
      low += (width >> 1) * Number(sorted[low + (width >> 1)] <= pValue);
    qValues[place] = least[low];
  }
  return qValues;
}

/**
 * Each term has its own rate, so that one with many effects lends nothing to one with none. The terms are first tested
 * whole, by their least q-value (Simes's test), so that more terms do not mean more false alarms.
 */
function qValuesOf(pValues: Float64Array, terms: number, reported: number, tested: number): Float64Array {
  const edges = new Float64Array(pValues.length / terms);
  const byTerm = range(reported).map((term) =>
    adjust(
      edges.map((_, edge) => pValues[edge * terms + term + 1]),
      tested,
    ),
  );
  const floors = adjust(
    Float64Array.from(byTerm, (own) => own.reduce((a, b) => Math.min(a, b))),
    reported,
  );
  const qValues = pValues.slice();
  for (const [term, own] of byTerm.entries())
    for (let edge = 0; edge < own.length; edge++) qValues[edge * terms + term + 1] = Math.max(own[edge], floors[term]);
  return qValues;
}

/** The tested edges, in groups that share a prior: for counts by their total, since dispersion grows with it. */
function bandsOf({ data }: LoadedStudy, tested: number[], totalOf: (edge: number) => number): number[][] {
  if (data.family !== "poisson") return [tested];
  const count = Math.max(1, Math.floor(tested.length / BAND_EDGES));
  const sorted = tested.toSorted((a, b) => totalOf(a) - totalOf(b));
  return range(count).map((band) => sorted.slice((band * sorted.length) / count, ((band + 1) * sorted.length) / count));
}

export async function testEdges(run: Run, study: LoadedStudy, struct: Pointer, design: Design): Promise<EdgeTests> {
  const { arena } = run;
  const { edges, terms, chunks, data } = study;
  const out = arena.reserve(8 * edges * (terms + 1));
  await run.parallel(chunks, "testEdges", struct, out);
  const rows = arena.read(Float64Array, out, edges * (terms + 1));
  const totals = arena.read(Float64Array, arena.field(Study.sums, struct), edges * terms);
  const freedoms = Float64Array.from(range(edges), (edge) => rows[edge * (terms + 1) + 1]);
  const dispersions = freedoms.map((freedom, edge) => freedom && rows[edge * (terms + 1)] / freedom);
  const pValues = new Float64Array(edges * terms).fill(1);
  const tested = range(edges).filter((edge) => freedoms[edge] > 0);
  const clustered = design.clusters.length < data.subjects;
  const gaussian = data.family === "gaussian";
  const linear = clustered || data.family !== "binomial" ? await sandwichOf(run, study, design) : undefined;
  const inflations = new Float64Array(edges * terms);
  for (const band of bandsOf(study, tested, (edge) => totals[edge * terms])) {
    const prior =
      data.family === "binomial"
        ? { scale: 1, freedom: MOST_FREEDOM }
        : priorOf(run, band, dispersions, (edge) => freedoms[edge]);
    const overdispersed =
      data.family === "poisson" && sum(band.map((edge) => dispersions[edge])) > NEAR_POISSON * band.length;
    for (const term of design.terms.keys()) {
      const sandwich = linear?.terms[term];
      const robustTest =
        linear && sandwich && (gaussian || overdispersed || clustered)
          ? robustTests(run, band, linear, sandwich, { clustered, skewed: !gaussian })
          : undefined;
      const clustering = (edge: number): number =>
        (clustered && sandwich?.unclustered[edge] && sandwich.variances[edge] / sandwich.unclustered[edge]) || 1;
      const usualClustering = sum(band.map(clustering)) / band.length;
      for (const edge of band) {
        const [place, own] = [edge * terms + term + 1, dispersions[edge]];
        const { pValue = 0, robust = false } = robustTest?.(edge) ?? {};
        if (gaussian) {
          pValues[place] = pValue;
          if (robust && linear && sandwich) inflations[place] = sandwich.variances[edge] / linear.dispersions[edge];
        } else {
          if (clustered) inflations[place] = Math.max(clustering(edge), usualClustering);
          // One outlying count raises a statistic and its dispersion together, so a high dispersion is never shrunk.
          const dispersion = Math.max(1, moderated(prior, own, freedoms[edge]), overdispersed ? own : 0);
          const statistic = rows[edge * (terms + 1) + term + 2] / dispersion / (inflations[place] || 1);
          pValues[place] = Math.max(pValue, tailOfF(run, statistic, freedoms[edge] + prior.freedom));
        }
        if ((edge & 1023) === 0) await run.pause();
      }
    }
  }
  const qValues = qValuesOf(pValues, terms, design.terms.length, tested.length);
  const robustFreedoms = linear?.terms.map(({ freedom }) => freedom) ?? [];
  return { pValues, qValues, dispersions, freedoms, inflations, robustFreedoms, tested };
}

/** For places in an edges-by-terms array, on the standardised scale. */
export async function ownEstimates(
  run: Run,
  { terms, chunkEdges, data }: LoadedStudy,
  struct: Pointer,
  { dispersions, freedoms, inflations, robustFreedoms }: EdgeTests,
  places: readonly number[],
): Promise<OwnEstimate[]> {
  const { arena, kernels } = run;
  const edges = [...new Set(places.map((place) => Math.floor(place / terms)))];
  const [listed, out] = [arena.write(Int32Array, edges), arena.reserve(40 * edges.length * terms)];
  await run.parallel(Math.ceil(edges.length / chunkEdges), "estimateEdges", struct, listed, edges.length, out);
  const rows = arena.read(Float64Array, out, 5 * edges.length * terms);
  const rowOf = new Map(edges.map((edge, row) => [edge, row]));
  const quantiles = new Map<number, number>();
  return places.map((place) => {
    const edge = Math.floor(place / terms);
    const [estimate, variance, separated, centre, nearVariance] = rows.subarray(
      5 * ((rowOf.get(edge) ?? 0) * terms + (place % terms)),
    );
    const dispersion = (inflations[place] || 1) * Math.max(dispersions[edge], Number(data.family !== "gaussian"));
    const [standardError, nearError] = [variance, nearVariance].map((each) => Math.sqrt(each * dispersion));
    const modelFreedom = data.family === "binomial" ? MOST_FREEDOM : Math.max(1, freedoms[edge]);
    const freedom = inflations[place] ? robustFreedoms[(place % terms) - 1] : modelFreedom;
    const quantile =
      quantiles.get(freedom) ?? Math.sqrt(freedom / kernels.betaQuantile(0.05, freedom / 2, 0.5) - freedom);
    quantiles.set(freedom, quantile);
    const outward = estimate < 0 ? -quantile : quantile;
    const ends = [estimate + outward * standardError, centre - outward * nearError];
    return { estimate, standardError, lower: Math.min(...ends), upper: Math.max(...ends), separated: separated === 1 };
  });
}
