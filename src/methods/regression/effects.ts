// The effects that a fit reports, with their inference.
import type { Run } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import type { Estimate } from "./descent.js";
import type { Design } from "./design.js";
import { ownEstimates, testEdges } from "./edge-tests.js";
import { permutationTests } from "./permutations.js";
import { forEachPair, type Responses } from "./responses.js";
import { type LoadedStudy, openWholeStudy } from "./study.js";
import type { CovariateTest, EdgeEffect, RegressionFit, RegressionOptions } from "./types.js";

type Place = Pick<EdgeEffect, "source" | "target" | "covariate">;

function componentPValues(tests: readonly CovariateTest[]): Map<string, number> {
  return new Map(
    tests.flatMap(({ covariate, components }) =>
      components.flatMap(({ edges, pValue }) =>
        edges.map(({ source, target }) => [JSON.stringify([covariate, source, target]), pValue] as const),
      ),
    ),
  );
}

/** `shares` says how often the resamples kept each place. */
export async function inferEffects(
  run: Run,
  study: LoadedStudy,
  responses: Responses,
  design: Design,
  { places: kept, slopes, shares }: Estimate & { shares?: Map<number, number> },
  options: RegressionOptions,
): Promise<Pick<RegressionFit, "effects" | "unselected" | "tests" | "fdr">> {
  const { ids, directed } = responses;
  const { terms } = study;
  const { fdr, permutations } = options;
  if (design.terms.length === 0) return { effects: [], ...(shares && { unselected: [] }) };
  const ends: [number, number][] = [];
  forEachPair(ids.length, directed, (_, i, j) => ends.push(directed ? [i, j] : [j, i]));
  const describe = (place: number): Place => {
    const [source, target] = ends[Math.floor(place / terms)].map((node) => ids[node]);
    return { source, target, covariate: design.terms[(place % terms) - 1].name };
  };

  run.progress("testing", 0);
  const struct = await openWholeStudy(run, study);
  const edgeTests = await testEdges(run, study, struct, design);
  const { pValues, qValues, tested } = edgeTests;
  const isReported = (place: number): boolean => place % terms <= design.terms.length;
  const jointSlopes = slopes.filter((_, i) => isReported(kept[i]));
  const places =
    fdr === undefined ? [...kept].filter(isReported) : range(qValues.length).filter((place) => qValues[place] <= fdr);
  const own = await ownEstimates(run, study, struct, edgeTests, places);
  const tests = permutations
    ? await run.within(0.1, 1, () => permutationTests(run, study, responses, design, { tested, ends }, options))
    : undefined;
  const inComponents = componentPValues(tests ?? []);

  const order = range(places.length).sort(
    (a, b) => (places[a] % terms) - (places[b] % terms) || Math.abs(own[b].estimate) - Math.abs(own[a].estimate),
  );
  const effects = order.map((i): EdgeEffect => {
    const [place, { estimate, standardError, lower, upper, separated }] = [places[i], own[i]];
    const [spread, { column }, named] = [
      design.spreads[(place % terms) - 1],
      design.terms[(place % terms) - 1],
      describe(place),
    ];
    return {
      ...named,
      estimate: estimate / spread,
      standardError: standardError / spread,
      lower: lower / spread,
      upper: upper / spread,
      pValue: pValues[place],
      qValue: qValues[place],
      separated,
      ...(fdr === undefined && { jointEstimate: jointSlopes[i] / spread }),
      ...(shares && { frequency: shares.get(place) ?? 0 }),
      ...(tests && { componentPValue: inComponents.get(JSON.stringify([column, named.source, named.target])) ?? 1 }),
    };
  });
  const selected = new Set(places);
  const others = [...(shares ?? [])]
    .filter(([place]) => isReported(place) && !selected.has(place))
    .sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return {
    effects,
    ...(shares && { unselected: others.map(([place, frequency]) => ({ ...describe(place), frequency })) }),
    ...(tests && { tests }),
    ...(fdr !== undefined && { fdr }),
  };
}
