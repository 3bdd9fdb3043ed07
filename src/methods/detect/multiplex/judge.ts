// The verdict for signs and kinds of tie. Layers may repeat each other, so a short description of them all
// proves nothing. Communities must compress one layer alone, or else predict pairs that were hidden from the search.
import { communitySizes } from "../../../algorithms/labels.js";
import {
  type LayerWeight,
  type MultiplexModel,
  type SharedCandidate,
  savingIn,
} from "../../../algorithms/multiplex/model.js";
import { anneal, dissolve, greedySweeps } from "../../../algorithms/multiplex/sweeps.js";
import { sum } from "../../../linalg/matrix.js";
import { ari } from "../../../metrics/agreement.js";
import { noVerdict, type Verdict, verdictByAgreement } from "../../verdict.js";
import { FOLDS, LEAST_Z_SCORE, MOST_HIDDEN_PAIRS, MOST_SEARCHES, SEARCHED_ENTRIES, WEAK_RATIO } from "../tuning.js";
import { chooseScale } from "./scale.js";

/** Repeats the search that found the candidate, from a new start and with the current layer weights. */
async function searchAgain(model: MultiplexModel, like: SharedCandidate): Promise<void> {
  if (like.search === "leiden") return model.leiden(1);
  const { components } = model;
  const counts = new Int32Array(like.k);
  for (let node = 0; node < components.length; node++) counts[like.labels[node]] = components[node];
  await anneal(
    model,
    communitySizes(counts, components.length).reduce((most, count) => Math.max(most, count), 2),
  );
}

/** Layers with fewer edges than there are nodes share one weight. Separate weights would leak their held-out pairs. */
function pooledLayerWeights(model: MultiplexModel, candidate: SharedCandidate): LayerWeight[] {
  const { layers, nodes } = model.ties;
  const layerWeights = model.fittedLayerWeights(candidate);
  const small = layerWeights.filter(
    (_, index) => layers[index].sign > 0 && layers[index].entries.length < 2 * nodes.length,
  );
  const weight = sum(small.map((layer) => layer.weight)) / small.length;
  const resolution = sum(small.map((layer) => layer.resolution)) / small.length;
  for (const layer of small) Object.assign(layer, { weight, resolution });
  return layerWeights;
}

/** For each entry, the fold of its pair. A pair is hidden in all layers at once. */
function drawFolds({ ties: { indptr, indices }, partition: { run } }: MultiplexModel): Uint8Array {
  const folds = new Uint8Array(indices.length);
  const { deriveSeed } = run.kernels;
  const seed = run.nextSeed();
  for (let node = 0; node + 1 < indptr.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      folds[entry] =
        deriveSeed(deriveSeed(seed, Math.min(node, indices[entry])), Math.max(node, indices[entry])) % FOLDS;
  return folds;
}

/** How much more of the hidden weight is inside communities than chance would put there, with its variance. */
function surplusOf(
  { ties }: MultiplexModel,
  layerWeights: readonly LayerWeight[],
  { labels, shares }: SharedCandidate,
  folds: Uint8Array,
  fold: number,
): [surplus: number, variance: number] {
  const spreads = new Float32Array(folds.length);
  let surplus = 0;
  for (const [index, { nodes, indptr, entries, counts, unit }] of ties.layers.entries()) {
    const { chance } = shares[index];
    const { weight } = layerWeights[index];
    const spread = weight * Math.sqrt(chance * (1 - chance));
    for (let row = 0; row < nodes.length; row++) {
      for (let at = indptr[row]; at < indptr[row + 1]; at++) {
        const entry = entries[at];
        if (folds[entry] !== fold || ties.indices[entry] > nodes[row]) continue;
        const count = unit * (counts?.[at] ?? 1);
        surplus += weight * count * (+(labels[ties.indices[entry]] === labels[nodes[row]]) - chance);
        spreads[entry] += spread * count;
      }
    }
  }
  let variance = 0;
  for (let entry = 0; entry < spreads.length; entry++) variance += spreads[entry] * spreads[entry];
  return [surplus, variance];
}

/** Whether communities like the candidate's, found without some pairs, tell where those pairs' edges are. */
async function predictsHeldOut(model: MultiplexModel, candidate: SharedCandidate): Promise<boolean> {
  const layerWeights = pooledLayerWeights(model, candidate);
  const folds = drawFolds(model);
  let [surplus, variance] = [0, 0];
  for (let fold = 0; fold < FOLDS && fold * folds.length < 2 * FOLDS * MOST_HIDDEN_PAIRS; fold++) {
    model.weigh(layerWeights);
    const { weights } = model.partition;
    for (let entry = 0; entry < folds.length; entry++)
      weights[entry] *= folds[entry] === fold ? 0 : FOLDS / (FOLDS - 1);
    await searchAgain(model, candidate);
    await greedySweeps(model);
    const [more, spread] = surplusOf(model, layerWeights, model.score(candidate.search), folds, fold);
    surplus += more;
    variance += spread;
    if (variance > 0 && surplus > LEAST_Z_SCORE * Math.sqrt(variance)) return true;
  }
  return false;
}

/** Whether the candidate shows that the graph has communities beyond chance. */
export async function standsOut(model: MultiplexModel, candidate: SharedCandidate): Promise<boolean> {
  const { saving, shares, cost } = candidate;
  if (saving === 0) return false;
  if (model.ties.layers.some((layer, index) => savingIn(layer, shares[index]) > WEAK_RATIO * cost)) return true;
  return predictsHeldOut(model, candidate);
}

/** `real` is whether the graph has communities beyond chance. */
export async function judgeShared(model: MultiplexModel, candidate: SharedCandidate, real: boolean): Promise<Verdict> {
  if (!real || candidate.k === 1) return noVerdict(candidate.k);
  model.weigh(model.fittedLayerWeights(candidate));
  const searches = Math.min(MOST_SEARCHES, Math.ceil(SEARCHED_ENTRIES / model.ties.indices.length));
  let agreement = 0;
  for (let done = 0; done < searches; done++) {
    await searchAgain(model, candidate);
    await dissolve(model, candidate.k);
    await greedySweeps(model);
    agreement += ari(candidate.labels, model.partition.labels) / searches;
  }
  return verdictByAgreement(agreement);
}

/** The verdict on another method's partition. `sizes` are the sizes of the layers' weights. */
export async function judgeGiven(model: MultiplexModel, sizes: number[], found: SharedCandidate): Promise<Verdict> {
  const real = await standsOut(model, (await chooseScale(model, sizes)).chosen);
  return judgeShared(model, model.score(found.search, found.labels), real);
}
