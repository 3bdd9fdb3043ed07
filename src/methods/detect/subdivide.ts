// Divides the communities that are only loose unions of denser groups. Link communities need this: they explain a
// community's edges by members who all mix freely, so they cannot see who is shared between the groups inside it.
import { mergeSmall } from "../../algorithms/multilevel/merge.js";
import type { CountedRows } from "../../algorithms/planted/counts.js";
import { type Candidate, descriptionLength, isAssortative, PlantedModel } from "../../algorithms/planted/model.js";
import type { Run } from "../../engine/run.js";
import { argMax, range } from "../../linalg/matrix.js";
import { descendLadder } from "./candidates.js";
import { COARSEST_RESOLUTION, FEW_CUTS, SMALLEST_DIVIDED, WEAK_RATIO } from "./tuning.js";

/** The graph of one community. `places` has each node's rank among the members of its own. */
function rowsAmong(rows: CountedRows, members: number[], labels: Int32Array, places: Int32Array): CountedRows {
  const { weights, dispersion } = rows;
  const indptr = new Int32Array(members.length + 1);
  const entries: number[] = [];
  for (const [place, node] of members.entries()) {
    for (let entry = rows.indptr[node]; entry < rows.indptr[node + 1]; entry++)
      if (labels[rows.indices[entry]] === labels[node]) entries.push(entry);
    indptr[place + 1] = entries.length;
  }
  return {
    indptr,
    indices: new Int32Array(entries).map((entry) => places[rows.indices[entry]]),
    weights: weights && new Float64Array(entries).map((entry) => weights[entry]),
    dispersion,
  };
}

/** Any sparse graph has divisions that cut few edges, so this also asks for one that is well clear of the noise. */
function fallsApart(division: Candidate): boolean {
  return isAssortative(division) && 1 - division.inside <= FEW_CUTS && division.saving > WEAK_RATIO * division.cost;
}

/** The shortest description among the divisions by which the graph falls apart, if there is one. */
function looseDivision(run: Run, rows: CountedRows, minSize: number): Promise<Candidate | undefined> {
  return run.scoped(async () => {
    const model = await PlantedModel.create(run, rows);
    const rungs = (await descendLadder(model, COARSEST_RESOLUTION)).filter(fallsApart);
    if (rungs.length === 0) return undefined;
    const best = rungs[argMax(rungs.map((rung) => -descriptionLength(rung)))];
    model.partition.labels.set(best.labels);
    model.partition.splitPieces();
    await mergeSmall(model.partition, Math.max(2, minSize), model.penalty(best));
    const division = model.score([]);
    return fallsApart(division) ? division : undefined;
  });
}

/** Returns `start` itself if none of its communities falls apart. */
export async function subdivide(model: PlantedModel, start: Candidate, minSize: number): Promise<Candidate> {
  const { run } = model.partition;
  const communities = range(start.k).map((): number[] => []);
  const places = start.labels.map((label, node) => communities[label].push(node) - 1);
  const labels = new Int32Array(places.length);
  let k = 0;
  for (const [index, members] of communities.entries()) {
    const division =
      members.length < SMALLEST_DIVIDED
        ? undefined
        : await run.within(index / start.k, (index + 1) / start.k, () =>
            looseDivision(run, rowsAmong(model.graph, members, start.labels, places), minSize),
          );
    for (const [place, node] of members.entries()) labels[node] = k + (division?.labels[place] ?? 0);
    k += division?.k ?? 1;
  }
  return k > start.k ? model.score([...start.steps, "subdivision"], labels) : start;
}
