// The third stage decides whether one component has communities at all, and which candidate is the answer.
import {
  type Candidate,
  descriptionLength,
  isAssortative,
  PlantedModel,
  undivided,
} from "../../algorithms/planted/model.js";
import { addedAsBlocks, addedBelow } from "../../algorithms/planted/nesting.js";
import { beatsRewiring } from "../../algorithms/rewiring.js";
import { resolvedSpectrum, roughSpectrum, type Spectrum } from "../../algorithms/spectral/signal.js";
import type { Run } from "../../engine/run.js";
import { Graph } from "../../graph/graph.js";
import { argMax } from "../../linalg/matrix.js";
import { atPenalty, descendLadder, fillGaps, type Rung, spectralCandidate } from "./candidates.js";
import type { Component } from "./prepare.js";
import {
  COARSEST_RESOLUTION,
  FEW_CUTS,
  FIRST_VECTORS,
  lastRedundancyAt,
  MOST_REWIRED_EDGES,
  MOST_VECTORS,
  redundancyAt,
  TIE_TOLERANCE,
} from "./tuning.js";

export interface Selection {
  /** The first test, in this order, that showed communities, or `noise` if none did. */
  reason: "compression" | "spectrum" | "rewiring" | "sparseness" | "noise";
  chosen: Candidate;
  /** What the saving of every candidate was divided by. */
  redundancy: number;
  candidates: Candidate[];
  rungs: Rung[];
  spectrum?: Spectrum;
}

/**
 * Picks the shortest description. Real edges are not independent, so the likelihood overstates the evidence, and each
 * saving is first divided by a redundancy factor. Near ties go to the plain description length, which keeps small
 * groups apart.
 */
export function bestOf<Option extends Pick<Candidate, "saving" | "cost">>(
  options: readonly Option[],
): { best: Option; ratio: number } {
  const ratio = Math.max(...options.map(({ saving, cost }) => saving / cost));
  const redundancy = redundancyAt(ratio);
  const gains = options.map(({ saving, cost }) => saving - redundancy * cost);
  const top = Math.max(...gains);
  const tied = options.filter((_, i) => gains[i] >= top - TIE_TOLERANCE * Math.abs(top));
  return { best: tied[argMax(tied.map(({ saving, cost }) => saving - cost))], ratio };
}

/**
 * The redundancy factor assumes that structure continues at ever finer scales. If the spectrum shows where it ends, the
 * spectral partition wins, provided that it adds enough to the best candidate.
 */
function isLastScale(model: PlantedModel, counted: Candidate, best: Candidate, ratio: number): boolean {
  if (counted.k <= best.k) return false;
  const additions = [addedBelow(model, best, counted), addedAsBlocks(model, best, counted)];
  return additions.some(({ saving, cost }) => saving > lastRedundancyAt(ratio) * cost);
}

/**
 * A spectral partition that is coarser than every rung must match the last rung's modularity at the coarsest
 * resolution.
 */
function isInRange(spectral: Candidate, top?: Candidate): boolean {
  const quality = ({ inside, chance }: Candidate): number => inside - COARSEST_RESOLUTION * chance;
  return !top || spectral.k >= top.k || quality(spectral) >= (1 - TIE_TOLERANCE) * quality(top);
}

/**
 * Communities can be detectable and yet too weak to shorten the description, so other tests follow if no candidate
 * does.
 */
async function withoutCompression(
  model: PlantedModel,
  graph: Graph,
  found: Selection,
  rough: Spectrum,
  share: number,
): Promise<Selection> {
  const { run, volume } = model.partition;
  // First look for eigenvalues beyond the noise. A tree has none, so it skips this test.
  const spectrum =
    graph.edgeCount < graph.nodeCount ? undefined : await resolvedSpectrum(run, graph, rough, MOST_VECTORS);
  const spectral =
    spectrum?.labels && model.score(graph.twoMode ? ["rsc"] : ["rsc", "pseudoLikelihood"], spectrum.labels);
  const tested = { ...found, spectrum: spectrum ?? rough };
  if (spectral && spectral.k > 1 && (spectrum?.count !== undefined || !isAssortative(spectral)))
    return { ...tested, reason: "spectrum", chosen: spectral };

  // Then compare the best modularity with that of rewired copies. The resolution is 1 in the whole graph, so that the
  // trees of a large forest stay whole.
  const modular = await atPenalty(model, share / volume);
  if (modular.k === 1) return tested;
  const { orientation, indptr } = model.graph;
  const sides = graph.twoMode ? Int8Array.from(indptr, (entry) => orientation?.[entry] ?? 0) : undefined;
  const real =
    spectral !== undefined || (graph.edgeCount <= MOST_REWIRED_EDGES && (await beatsRewiring(run, graph, sides)));
  const reason = spectral ? "spectrum" : real ? "rewiring" : "sparseness";
  if (1 - modular.inside <= FEW_CUTS) return { ...tested, reason, chosen: modular };
  return real
    ? { ...tested, reason, chosen: bestOf([modular, ...found.candidates.filter(({ k }) => k <= modular.k)]).best }
    : tested;
}

/**
 * The component holds a `share` of all nodes. Unless `thorough`, the spectrum is skipped, and it is divided only if a
 * rung shortens its description. With `allResolutions`, the ladder goes on to the coarse partitions that a given k may
 * need.
 */
export async function select(
  run: Run,
  component: Component,
  plan: { share: number; thorough: boolean; allResolutions: boolean },
): Promise<Selection> {
  const rows = await component.rows();
  const graph = new Graph({ rows, twoMode: component.twoMode });
  const spectrum = plan.thorough
    ? await run.within(0, 0.25, () => roughSpectrum(run, graph, FIRST_VECTORS))
    : undefined;
  return run.scoped(async () => {
    const model = await PlantedModel.create(run, rows);

    // Collect the assortative candidates from the ladder and from the spectrum.
    const ladder = await run.within(0.25, 0.8, () =>
      descendLadder(model, plan.allResolutions ? 0 : COARSEST_RESOLUTION),
    );
    const rungs = await fillGaps(model, ladder);
    const eligible = rungs.filter(({ resolution }) => resolution >= COARSEST_RESOLUTION);
    const spectral = await spectralCandidate(model, spectrum);
    const candidates = [...eligible, ...(spectral && isInRange(spectral, eligible.at(-1)) ? [spectral] : [])].filter(
      isAssortative,
    );
    const nothing: Selection = {
      reason: "noise",
      chosen: undivided(graph.nodeCount),
      redundancy: 1,
      candidates,
      rungs,
      spectrum,
    };

    // If any candidate describes the graph in fewer nats than one community does, choose among them.
    if (candidates.some((candidate) => descriptionLength(candidate) < 0)) {
      const { best, ratio } = bestOf(candidates);
      return {
        ...nothing,
        reason: "compression",
        chosen: spectral && isLastScale(model, spectral, best, ratio) ? spectral : best,
        redundancy: redundancyAt(ratio),
      };
    }
    return spectrum
      ? run.within(0.8, 1, () => withoutCompression(model, graph, nothing, spectrum, plan.share))
      : nothing;
  });
}
