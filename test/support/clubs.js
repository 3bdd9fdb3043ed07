import { Graph } from "blockfit";
import { pairsOf } from "./exact.js";
import { generator, range, sum } from "./graphs.js";

/** Groups, a club that follows them and adds nothing, and a team that matters. */
export function clubNetwork(seed, design = {}) {
  const { nodes = 420, groups = 6, within = -1.6, between = -4.4, loyalty = 0.7, teamEffect = 0.6, hubs = 0 } = design;
  const random = generator(seed);
  const below = (count) => Math.floor(count * random());
  const labels = range(nodes).map(() => below(groups));
  const club = labels.map((label) => `club${random() < loyalty ? label : below(groups)}`);
  const team = labels.map(() => "ABCD"[below(4)]);
  const activity = labels.map(() => hubs * (sum(range(12).map(random)) - 6));
  const logOdds = (i, j) =>
    (labels[i] === labels[j] ? within : between) + teamEffect * (team[i] === team[j]) + activity[i] + activity[j];
  const edges = pairsOf(nodes).filter(([i, j]) => random() < 1 / (1 + Math.exp(-logOdds(i, j))));
  return { graph: Graph.fromEdges(edges, { nodes: range(nodes) }), covariates: { club, team }, labels };
}
