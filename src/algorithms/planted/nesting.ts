// What a second, nested partition adds to the planted model: a third rate, for the pairs that only the coarser joins.
import { portableMath } from "../../engine/math.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { type Candidate, divergence, type PlantedModel } from "./model.js";

type Level = Pick<Candidate, "k" | "inside" | "chance">;
type Pairs = Pick<Candidate, "inside" | "chance">;

/** In nats. */
export interface Addition {
  saving: number;
  cost: number;
}

/** Optimising over noise gives rates that differ by a little. Those of two real levels differ by at least this factor. */
const LEVEL_CONTRAST = 1.5;

/**
 * Returns the nats saved by giving the `closer` pairs a rate apart from the `further`, or 0 unless it is clearly
 * higher.
 */
function savingApart({ edges }: PlantedModel, closer: Pairs, further: Pairs): number {
  const contrasted = closer.inside * further.chance >= LEVEL_CONTRAST * further.inside * closer.chance;
  if (closer.chance <= 0 || further.chance <= 0 || further.inside < 0 || !contrasted) return 0;
  const together = divergence(closer.inside + further.inside, closer.chance + further.chance);
  return edges * (divergence(closer.inside, closer.chance) + divergence(further.inside, further.chance) - together);
}

function difference(a: Pairs, b: Pairs): Pairs {
  return { inside: a.inside - b.inside, chance: a.chance - b.chance };
}

export function addedAbove(model: PlantedModel, fine: Level, coarse: Level): Addition {
  const saving = savingApart(model, difference(coarse, fine), difference({ inside: 1, chance: 1 }, coarse));
  return { saving, cost: fine.k * portableMath().log(coarse.k) };
}

export function addedBelow(model: PlantedModel, coarse: Candidate, fine: Candidate): Addition {
  const distinct = fine.k > coarse.k && LEVEL_CONTRAST * fine.chance < coarse.chance;
  const cost = Math.max(1, fine.cost + fine.k * portableMath().log(coarse.k) - coarse.cost);
  return { saving: distinct ? savingApart(model, fine, difference(coarse, fine)) : 0, cost };
}

/** As `addedBelow`, but with a rate for each pair of communities, which also shows small groups beside large ones. */
export function addedAsBlocks({ graph, edges }: PlantedModel, coarse: Candidate, fine: Candidate): Addition {
  const fitOf = ({ labels, k }: Candidate): number => blockLogLikelihood(graph, labels, k, graph.weights);
  const rates = (fine.k * (fine.k + 1) - coarse.k * (coarse.k + 1)) / 2;
  return {
    saving: (fitOf(fine) - fitOf(coarse)) / graph.dispersion,
    cost: Math.max(0, fine.cost - coarse.cost) + (rates / 2) * portableMath().log(1 + edges / rates),
  };
}
